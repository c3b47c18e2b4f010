// Package narrate puts a report's data into words, in the modeler's names, once
// for all formats.
package narrate

import (
	"strings"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/checker/petri"
)

// The kinds of node, as [checker.Element] spells them.
const (
	Place      = "place"
	Transition = "transition"
)

// Model is a report with what it is about. All but the report may be nil.
type Model struct {
	Report  *checker.Report
	Net     *petri.Net
	Final   *petri.Formula
	Content []byte

	nodes map[nodeKey]Node // built on first use: most reports name no node
}

type nodeKey struct{ kind, id string }

// Node is a place or transition as the modeler knows it.
type Node struct {
	Label  string // printable, and with the id added where names repeat
	Index  int    // in the net's places followed by its transitions, or -1
	Source petri.Position
}

// Node looks up a place or a transition. One that is not known goes by its id.
func (m *Model) Node(kind, id string) Node {
	if m.nodes == nil {
		m.index()
	}
	if node, ok := m.nodes[nodeKey{kind, id}]; ok {
		return node
	}
	return Node{Label: Printable(id), Index: -1}
}

func (m *Model) index() {
	m.nodes = map[nodeKey]Node{}
	for _, d := range m.Report.Diagnostics {
		for _, e := range d.Elements {
			m.nodes[nodeKey{e.Kind, e.ID}] = Node{Name(petri.Node{ID: e.ID, Name: e.Name}), -1, petri.Position{Line: e.Line, Column: e.Column}}
		}
	}
	if m.Net != nil {
		m.indexKind(Place, 0, len(m.Net.Places), func(p int) petri.Node { return m.Net.Places[p].Node })
		m.indexKind(Transition, len(m.Net.Places), len(m.Net.Transitions), func(t int) petri.Node { return m.Net.Transitions[t].Node })
	}
}

func (m *Model) indexKind(kind string, first, count int, at func(int) petri.Node) {
	names, uses := make([]string, count), make(map[string]int, count)
	for i := range count {
		names[i] = Name(at(i))
		uses[names[i]]++
	}
	for i, label := range names {
		node := at(i)
		if uses[label] > 1 && label != node.ID {
			label += " (" + Printable(node.ID) + ")"
		}
		m.nodes[nodeKey{kind, node.ID}] = Node{label, first + i, node.Source}
	}
}

// Name is a node's name on one line, or else its id. Editors break long names
// over lines, so white space is folded rather than escaped.
func Name(node petri.Node) string {
	if name := strings.Join(strings.Fields(node.Name), " "); name != "" {
		return Printable(name)
	}
	return Printable(node.ID)
}

// Source is the model's printable file name.
func (m *Model) Source() string {
	if m.Report.Source == "" {
		return "model"
	}
	return Printable(m.Report.Source)
}
