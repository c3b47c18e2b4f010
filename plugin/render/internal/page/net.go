package page

import (
	"math"

	"github.com/nbcheck/nbcheck/checker/petri"
	"github.com/nbcheck/nbcheck/plugin/render/internal/narrate"
)

type net struct {
	Nodes []node   `json:"nodes"` // the places, then the transitions
	Final *formula `json:"final,omitempty"`
}

type node struct {
	Kind     string      `json:"kind"`
	ID       string      `json:"id"`
	Label    string      `json:"label"`
	At       *[2]float64 `json:"at,omitempty"`
	Initial  int64       `json:"initial,omitempty"`
	Capacity int64       `json:"capacity,omitempty"`
	Arcs     []arc       `json:"arcs,omitempty"` // of a transition
}

type arc struct {
	Type   string `json:"type"`
	Place  int    `json:"place"`
	Weight int64  `json:"weight"`
}

type formula struct {
	Op    string     `json:"op"`
	Parts []*formula `json:"parts,omitempty"`
	Terms [][2]int64 `json:"terms,omitempty"` // place and weight
	Bound int64      `json:"bound,omitempty"`
}

func drawable(model *narrate.Model) *net {
	if model.Net == nil {
		return nil
	}
	named := func(kind string, n petri.Node) node {
		return node{Kind: kind, ID: n.ID, Label: model.Node(kind, n.ID).Label, At: centre(n.Layout)}
	}
	nodes := make([]node, 0, len(model.Net.Places)+len(model.Net.Transitions))
	for _, place := range model.Net.Places {
		n := named(narrate.Place, place.Node)
		n.Initial, n.Capacity = place.Initial, place.Capacity
		nodes = append(nodes, n)
	}
	for i := range model.Net.Transitions {
		transition := &model.Net.Transitions[i]
		n := named(narrate.Transition, transition.Node)
		n.Arcs = arcs(transition)
		nodes = append(nodes, n)
	}
	return &net{nodes, finalSet(model.Final)}
}

// centre drops coordinates that no drawing has, and those that JSON cannot carry.
func centre(p *petri.Point) *[2]float64 {
	if p != nil && math.Abs(p.X) < 1e9 && math.Abs(p.Y) < 1e9 {
		return &[2]float64{p.X, p.Y}
	}
	return nil
}

func arcs(t *petri.Transition) []arc {
	var all []arc
	add := func(kind string, list []petri.Arc) {
		for _, a := range list {
			all = append(all, arc{kind, a.Place, a.Weight})
		}
	}
	add("consume", t.Consume)
	add("produce", t.Produce)
	add("read", t.Read)
	add("inhibit", t.Inhibit)
	for _, place := range t.Reset {
		all = append(all, arc{"reset", place, 1})
	}
	return all
}

func finalSet(f *petri.Formula) *formula {
	if f == nil {
		return nil
	}
	out := &formula{Op: "atMost", Bound: f.Bound}
	switch f.Op {
	case petri.OpAll:
		out.Op = "all"
	case petri.OpAny:
		out.Op = "any"
	}
	for _, part := range f.Parts {
		out.Parts = append(out.Parts, finalSet(part))
	}
	for _, term := range f.Terms {
		out.Terms = append(out.Terms, [2]int64{int64(term.Place), term.Weight})
	}
	return out
}
