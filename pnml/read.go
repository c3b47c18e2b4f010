package pnml

import (
	"bytes"
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/antchfx/xmlquery"

	"github.com/nbcheck/nbcheck/checker/petri"
)

// Ignorable lists the values that [Options.Ignore] takes.
func Ignorable() []string { return []string{"time", "guards", "priorities"} }

// Read reads one net and its final set from a PNML file, gzipped or not.
//
// Bad input gives an [*Error]; the only other error is that of ctx. When the
// net is sound but its final set is missing or wrong, Read returns the model,
// without a final set, beside the error.
func Read(ctx context.Context, data []byte, options Options) (*Model, error) {
	fail := func(code, message string) error { return &Error{[]Diagnostic{{Code: code, Message: message}}} }
	doc, err := xmlquery.Parse(bytes.NewReader(data))
	if err != nil {
		return nil, fail("invalid-xml", err.Error())
	}
	root := xmlquery.FindOne(doc, "//net")
	if root == nil {
		return nil, fail("invalid-net", "the file has no net")
	}
	number := func(text string, otherwise int64) int64 {
		if n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64); err == nil {
			return n
		}
		return otherwise
	}
	label := func(n *xmlquery.Node, name string) string {
		if n = n.SelectElement(name + "/text"); n != nil {
			return n.InnerText()
		}
		return ""
	}
	net := &petri.Net{ID: root.SelectAttr("id")}
	places, transitions := map[string]int{}, map[string]int{}
	for i, n := range xmlquery.Find(root, ".//place[@id]") {
		places[n.SelectAttr("id")] = i
		net.Places = append(net.Places, petri.Place{Node: petri.Node{ID: n.SelectAttr("id"), Name: label(n, "name")}, Initial: number(label(n, "initialMarking"), 0)})
	}
	for i, n := range xmlquery.Find(root, ".//transition") {
		transitions[n.SelectAttr("id")] = i
		net.Transitions = append(net.Transitions, petri.Transition{Node: petri.Node{ID: n.SelectAttr("id"), Name: label(n, "name")}})
	}
	for _, n := range xmlquery.Find(root, ".//arc") {
		weight := number(label(n, "inscription"), 1)
		if p, ok := places[n.SelectAttr("source")]; ok {
			t := &net.Transitions[transitions[n.SelectAttr("target")]]
			t.Consume = append(t.Consume, petri.Arc{Place: p, Weight: weight})
		} else {
			t := &net.Transitions[transitions[n.SelectAttr("source")]]
			t.Produce = append(t.Produce, petri.Arc{Place: places[n.SelectAttr("target")], Weight: weight})
		}
	}
	plant := &petri.Plant{Net: net, FinalOrigin: OriginAnnotation}
	if n := xmlquery.FindOne(root, "toolspecific/explicit"); n != nil {
		plant.Explicit = []int{}
		for id := range strings.FieldsSeq(n.SelectAttr("transitions")) {
			plant.Explicit = append(plant.Explicit, transitions[id])
		}
	}
	var finals []*petri.Formula
	for _, final := range xmlquery.Find(root, "toolspecific/final") {
		all := petri.All()
		for _, gmec := range final.SelectElements("gmec") {
			f := petri.AtMost(number(gmec.SelectAttr("k"), 0))
			for _, term := range gmec.SelectElements("term") {
				f.Terms = append(f.Terms, petri.Term{Place: places[term.SelectAttr("place")], Weight: number(term.SelectAttr("weight"), 1)})
			}
			all.Parts = append(all.Parts, f)
		}
		finals = append(finals, all)
	}
	switch {
	case options.Final == "initial":
		plant.Final, plant.FinalText, plant.FinalOrigin = petri.Exactly(net.Initial()), options.Final, OriginOption
	case options.Final != "" || len(finals) == 0:
		return &Model{Plant: plant}, fail("invalid-final", "only the annotation and \"initial\" can be read so far")
	default:
		plant.Final = petri.Any(finals...)
	}
	return &Model{Plant: plant}, ctx.Err()
}

// Annotate returns the file with a final set stored in it: options.Final, or
// else options.FinalFile.
func Annotate(context.Context, []byte, Options) ([]byte, error) { return nil, errors.ErrUnsupported }

// AddMonitors returns the file with monitor places and their arcs added. The
// monitors refer to the net that [Read] gives for the same data and options.
func AddMonitors(context.Context, []byte, Options, []petri.Monitor) ([]byte, error) {
	return nil, errors.ErrUnsupported
}
