// Package legal finds what the most permissive supervisor of a plant allows.
//
// A set of markings is safe when it holds the initial marking, no uncontrollable
// transition leaves it, and inside it each member can be reached and can finish.
// The union of safe sets is safe, so every set has one largest safe subset. That
// of the reachable markings is the legal set.
package legal

import (
	"math"
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/cursor"
	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/pump"
	"github.com/nbcheck/nbcheck/checker/internal/store"
	"github.com/nbcheck/nbcheck/checker/internal/system"
	"github.com/nbcheck/nbcheck/checker/petri"
)

// Edge is a firing, seen from one end. Node is the marking at its other end.
type Edge struct{ Node, Transition int32 }

// Graph is a whole reachability graph. Its nodes are numbered breadth first, so
// node 0 is the initial marking.
type Graph struct {
	System *system.System
	// Uncontrollable is indexed by transition.
	Uncontrollable []bool

	meter             *budget.Meter
	markings          *store.Store
	finals            []int32
	out, in           []Edge
	firstOut, firstIn []int32
	queue             []int32 // scratch
}

// Unbounded is the error for a net that has infinitely many markings.
type Unbounded struct{ Pump *engine.Pump }

func (*Unbounded) Error() string { return "the net is unbounded" }

// firstPumpSearch is the size at which a graph is first suspected of being
// infinite. The suspicion returns each time it has grown eightfold.
const firstPumpSearch = 1 << 10

// Explore builds the graph. Its memory stays charged to the meter. With an error
// the graph is partial, and only Len may be used.
func Explore(meter *budget.Meter, sys *system.System, uncontrollable []int) (*Graph, error) {
	g := &Graph{
		System: sys, Uncontrollable: make([]bool, len(sys.Rules)),
		meter: meter, markings: store.New(meter, sys.Initial),
	}
	for _, t := range uncontrollable {
		g.Uncontrollable[t] = true
	}
	if err := g.expandAll(); err != nil {
		return g, err
	}
	return g, g.reverse()
}

func (g *Graph) expandAll() (err error) {
	if g.firstOut, err = budget.Make[int32](g.meter, 1); err != nil {
		return err
	}
	if _, _, err := g.markings.Add(g.System.Initial); err != nil {
		return err
	}
	play, m := cursor.New(g.System), slices.Clone(g.System.Initial)
	started, suspectAt := g.meter.Spent(), firstPumpSearch
	nodeWork := 8 + len(m) + size(g.System.Final)
	var enabled []int32
	var packed []uint64
	for node := int32(0); int(node) < g.Len(); node++ {
		g.Load(node, m)
		play.MoveTo(m)
		enabled = append(enabled[:0], play.Enabled...)
		slices.Sort(enabled)
		if err := g.meter.Spend(nodeWork + (24+len(packed))*len(enabled)); err != nil {
			return err
		}
		if g.System.Final.Holds(m) {
			if err := budget.Append(g.meter, &g.finals, node); err != nil {
				return err
			}
		}
		for _, t := range enabled {
			packed = append(packed[:0], g.markings.Packed(node)...)
			if err := g.addEdge(m, packed, int(t)); err != nil {
				return err
			}
		}
		if len(g.out) > math.MaxInt32-len(g.System.Rules) {
			return budget.ErrMemory
		}
		if err := budget.Append(g.meter, &g.firstOut, int32(len(g.out))); err != nil {
			return err
		}
		if g.Len() >= suspectAt {
			suspectAt *= 8
			if err := g.refuseUnbounded(g.meter.Spent() - started); err != nil {
				return err
			}
		}
	}
	return nil
}

func size(f *petri.Formula) int {
	total := 1 + len(f.Terms)
	for _, part := range f.Parts {
		total += size(part)
	}
	return total
}

// addEdge fires t at m. It works on packed, a copy of m, unless the result needs
// a wider layout.
func (g *Graph) addEdge(m petri.Marking, packed []uint64, t int) (err error) {
	rule, fits := &g.System.Rules[t], true
	for _, e := range rule.Effects {
		tokens := e.Apply(m[e.Place])
		if tokens > petri.MaxTokens {
			return budget.ErrTokens
		}
		fits = fits && g.markings.Layout().Set(packed, e.Place, tokens)
	}
	var to int32
	var added bool
	if fits {
		to, added, err = g.markings.AddPacked(packed)
	} else {
		next := slices.Clone(m)
		rule.Fire(next)
		to, added, err = g.markings.Add(next)
	}
	if err != nil {
		return err
	}
	if added && to%256 == 0 {
		g.meter.AddNodes(256)
	}
	return budget.Append(g.meter, &g.out, Edge{to, int32(t)})
}

func (g *Graph) refuseUnbounded(work int64) error {
	var found *engine.Pump
	_, err := g.meter.Within(work/2, func() (err error) {
		found, err = pump.Find(g.meter, g.System)
		return err
	})
	if err == nil && found != nil {
		return &Unbounded{found}
	}
	return err
}

func (g *Graph) reverse() (err error) {
	if g.firstIn, err = budget.Make[int32](g.meter, g.Len()+1); err != nil {
		return err
	}
	if g.in, err = budget.Make[Edge](g.meter, len(g.out)); err != nil {
		return err
	}
	if g.queue, err = budget.Make[int32](g.meter, g.Len()); err != nil {
		return err
	}
	for _, e := range g.out {
		g.firstIn[e.Node]++
	}
	for node := range g.Len() {
		g.firstIn[node+1] += g.firstIn[node]
	}
	for node := int32(g.Len() - 1); node >= 0; node-- {
		for _, e := range slices.Backward(g.Out(node)) {
			g.firstIn[e.Node]--
			g.in[g.firstIn[e.Node]] = Edge{node, e.Transition}
		}
		if err := g.meter.Spend(1 + 2*len(g.Out(node))); err != nil {
			return err
		}
	}
	return nil
}

// Len is the number of markings.
func (g *Graph) Len() int { return g.markings.Len() }

// Load writes the marking of a node into m.
func (g *Graph) Load(node int32, m petri.Marking) { g.markings.Load(node, m) }

// Out lists the firings at a node, by transition.
func (g *Graph) Out(node int32) []Edge { return g.out[g.firstOut[node]:g.firstOut[node+1]] }

// In lists the firings that lead to a node, by their source.
func (g *Graph) In(node int32) []Edge { return g.in[g.firstIn[node]:g.firstIn[node+1]] }

// Finals lists the final markings.
func (g *Graph) Finals() []int32 { return g.finals }
