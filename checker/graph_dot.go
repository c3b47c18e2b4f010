package checker

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/encoding"
	"gonum.org/v1/gonum/graph/encoding/dot"
	"gonum.org/v1/gonum/graph/multi"
)

// dotLineLength keeps a marking or an explanation from growing into a ribbon.
const dotLineLength = 32

// WriteDOT writes the graph for Graphviz, with nodes and transitions under the
// names that the modeler gave them.
func (g *StateGraph) WriteDOT(w io.Writer) error {
	drawing := dotGraph{multi.NewDirectedGraph()}
	for i := range g.Nodes {
		drawing.AddNode(dotNode{multi.Node(i), g})
	}
	names := make(map[string]string, len(g.Transitions))
	for _, t := range g.Transitions {
		names[t.ID] = t.Name
	}
	for i, e := range g.Edges {
		if min(e.From, e.To) < 0 || max(e.From, e.To) >= len(g.Nodes) {
			return fmt.Errorf("edge %d joins a node that the graph does not have", i)
		}
		line := multi.Line{F: drawing.Node(int64(e.From)), T: drawing.Node(int64(e.To)), UID: int64(i)}
		drawing.SetLine(dotEdge{line, &g.Edges[i], names})
	}
	text, err := dot.MarshalMulti(drawing, dotString(string(g.Kind)), "", "  ")
	if err != nil {
		return err
	}
	_, err = w.Write(append(text, '\n'))
	return err
}

type dotGraph struct{ *multi.DirectedGraph }

func (dotGraph) DOTAttributers() (whole, node, edge encoding.Attributer) {
	font := encoding.Attribute{Key: "fontname", Value: "Helvetica"}
	return &encoding.Attributes{font},
		&encoding.Attributes{font, {Key: "shape", Value: "box"}, {Key: "style", Value: "rounded"}},
		&encoding.Attributes{font, {Key: "fontsize", Value: "11"}}
}

type dotNode struct {
	graph.Node
	of *StateGraph
}

func (n dotNode) DOTID() string { return "M" + strconv.FormatInt(n.ID(), 10) }

// Attributes repeats every flag in words, so that colour is never the only signal.
func (n dotNode) Attributes() []encoding.Attribute {
	node := &n.of.Nodes[n.ID()]
	title := n.DOTID()
	if words := node.words(); len(words) > 0 {
		title += " (" + strings.Join(words, ", ") + ")"
	}
	attributes := []encoding.Attribute{{Key: "label", Value: dotString(append([]string{title}, n.markingLines()...)...)}}
	if node.Final {
		attributes = append(attributes, encoding.Attribute{Key: "peripheries", Value: "2"})
	}
	if fill := node.fill(); fill != "" {
		attributes = append(attributes,
			encoding.Attribute{Key: "style", Value: dotString("rounded,filled")},
			encoding.Attribute{Key: "fillcolor", Value: dotString(fill)})
	}
	return attributes
}

func (n dotNode) markingLines() []string {
	var entries []string
	for _, p := range n.of.Places {
		if tokens := n.of.Nodes[n.ID()].Marking[p.ID]; tokens != 0 {
			entries = append(entries, fmt.Sprintf("%s: %d", cmp.Or(p.Name, p.ID), tokens))
		}
	}
	if len(entries) == 0 {
		return []string{"no tokens"}
	}
	return dotList(entries)
}

// dotList joins entries by commas, and breaks lines between them.
func dotList(entries []string) []string {
	lines := []string{entries[0]}
	for _, entry := range entries[1:] {
		last := &lines[len(lines)-1]
		if utf8.RuneCountInString(*last)+utf8.RuneCountInString(entry)+2 <= dotLineLength {
			*last += ", " + entry
		} else {
			*last += ","
			lines = append(lines, entry)
		}
	}
	return lines
}

func (n *GraphNode) words() []string {
	var words []string
	for _, flag := range []struct {
		set  bool
		word string
	}{
		{n.Final, "final"},
		{n.ICoreachable && !n.Final, "i-coreachable"},
		{n.Dead, "dead"},
		{n.Deadlocks && !n.Dead, "deadlocks"},
		{n.Obstructed, "obstructed"},
	} {
		if flag.set {
			words = append(words, flag.word)
		}
	}
	return words
}

func (n *GraphNode) fill() string {
	switch {
	case n.Obstructed:
		return "#f8d0cc"
	case n.Deadlocks:
		return "#fde9b8"
	case n.ICoreachable:
		return "#d5eed8"
	default:
		return ""
	}
}

type dotEdge struct {
	multi.Line
	edge  *GraphEdge
	names map[string]string
}

func (e dotEdge) Attributes() []encoding.Attribute {
	name := func(id string) string { return cmp.Or(e.names[id], id) }
	lines := []string{name(e.edge.Transition)}
	if len(e.edge.Explanation) > 0 {
		firings := make([]string, len(e.edge.Explanation))
		for i, step := range e.edge.Explanation {
			if firings[i] = name(step.Transition); step.Times > 1 {
				firings[i] += fmt.Sprintf(" ×%d", step.Times)
			}
		}
		firings[0] = "after " + firings[0]
		lines = append(lines, dotList(firings)...)
	}
	return []encoding.Attribute{{Key: "label", Value: dotString(lines...)}}
}

// dotString quotes lines so that Graphviz shows them as they are. Left alone it
// would expand escapes such as \N and entities such as &lt;, and the encoder
// would pass a name in angle brackets on as HTML.
func dotString(lines ...string) string {
	var quoted strings.Builder
	quoted.WriteByte('"')
	for i, line := range lines {
		if i > 0 {
			quoted.WriteString(`\n`)
		}
		for _, r := range line {
			switch {
			case r == '"' || r == '\\':
				quoted.WriteByte('\\')
				quoted.WriteRune(r)
			case r == '&':
				quoted.WriteString("&amp;")
			case unicode.IsGraphic(r):
				quoted.WriteRune(r)
			default:
				fmt.Fprintf(&quoted, `\\u%04x`, r)
			}
		}
	}
	quoted.WriteByte('"')
	return quoted.String()
}
