// Package goal puts a set of markings in the form that searches and reductions
// reason about: an interval for each place, and whatever else must hold.
package goal

import (
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/checked"
	"github.com/nbcheck/nbcheck/checker/internal/system"
	"github.com/nbcheck/nbcheck/checker/petri"
)

// Goal is the markings with Low <= M <= High at which all of Rest holds.
type Goal struct {
	Low, High []int64 // High is system.NoLimit where there is none
	// Rest has GMECs over several places, and unions. Terms are sorted by place.
	Rest []*petri.Formula
	// Empty is set when no marking at all qualifies; the rest is then meaningless.
	Empty bool
}

// New returns the same set as f, over the given number of places.
func New(f *petri.Formula, places int) *Goal {
	g := &Goal{Low: make([]int64, places), High: slices.Repeat([]int64{system.NoLimit}, places)}
	g.require(f)
	// Tighter intervals simplify the rest, which may tighten them again.
	for range 3 {
		rest := g.Rest
		g.Rest = nil
		for _, part := range rest {
			g.require(g.simplify(part))
		}
	}
	return g
}

func (g *Goal) require(f *petri.Formula) {
	switch {
	case f.Op == petri.OpAll || f.Op == petri.OpAny && len(f.Parts) == 1:
		for _, part := range f.Parts {
			g.require(part)
		}
	case f.Op == petri.OpAny:
		g.Empty = g.Empty || len(f.Parts) == 0
		g.requireCommonEmptiness(f)
		g.Rest = append(g.Rest, f)
	case !g.tighten(f) || len(f.Terms) > 1:
		g.Rest = append(g.Rest, f)
	}
}

// tighten narrows the intervals by what a GMEC implies. It reports whether the
// arithmetic allowed that.
func (g *Goal) tighten(f *petri.Formula) bool {
	if len(f.Terms) == 1 && f.Terms[0].Weight < 0 {
		term := f.Terms[0]
		g.Narrow(term.Place, checked.Ceil(-f.Bound, -term.Weight), system.NoLimit)
		return true
	}
	least, ok := g.extreme(f.Terms, -1)
	if !ok {
		return false
	}
	if least > f.Bound {
		g.Empty = true
		return true
	}
	var calc checked.Calc
	slack := calc.Add(f.Bound, -least)
	for _, term := range f.Terms {
		if term.Weight > 0 {
			if high := calc.Add(g.Low[term.Place], slack/term.Weight); !calc.Overflowed && high <= petri.MaxTokens {
				g.Narrow(term.Place, 0, high)
			} else {
				ok = false
			}
		}
	}
	return ok
}

// requireCommonEmptiness finds the places that every alternative keeps empty.
func (g *Goal) requireCommonEmptiness(union *petri.Formula) {
	const mostCells = 1 << 18
	if len(union.Parts)*len(g.Low) > mostCells || slices.ContainsFunc(union.Parts, hasUnion) {
		return
	}
	mayHold := make([]bool, len(g.Low))
	for _, part := range union.Parts {
		alternative := New(part, len(g.Low))
		for p, high := range alternative.High {
			mayHold[p] = mayHold[p] || high > 0 && !alternative.Empty
		}
	}
	for p := range mayHold {
		if !mayHold[p] {
			g.Narrow(p, 0, 0)
		}
	}
}

func hasUnion(f *petri.Formula) bool {
	return f.Op == petri.OpAny || slices.ContainsFunc(f.Parts, hasUnion)
}

// Narrow also requires low <= M(p) <= high.
func (g *Goal) Narrow(p int, low, high int64) {
	g.Low[p], g.High[p] = max(g.Low[p], low), min(g.High[p], high)
	g.Empty = g.Empty || g.Low[p] > g.High[p]
}

// Holds reports whether m is in the set.
func (g *Goal) Holds(m petri.Marking) bool {
	for p, tokens := range m {
		if tokens < g.Low[p] || tokens > g.High[p] {
			return false
		}
	}
	for _, part := range g.Rest {
		if !part.Holds(m) {
			return false
		}
	}
	return !g.Empty
}

// Single returns the set's marking if the intervals leave just one.
func (g *Goal) Single() (petri.Marking, bool) {
	return g.Low, slices.Equal(g.Low, g.High) && g.Holds(g.Low)
}

// Formula is the set as a formula again.
func (g *Goal) Formula() *petri.Formula {
	if g.Empty {
		return petri.Any()
	}
	parts := slices.Clone(g.Rest)
	for p := range g.Low {
		if g.Low[p] > 0 {
			parts = append(parts, petri.AtMost(-g.Low[p], petri.Term{Place: p, Weight: -1}))
		}
		if g.High[p] != system.NoLimit {
			parts = append(parts, petri.AtMost(g.High[p], petri.Term{Place: p, Weight: 1}))
		}
	}
	return petri.All(parts...)
}

// GMECs calls visit for every GMEC in the formulas.
func GMECs(formulas []*petri.Formula, visit func(gmec *petri.Formula)) {
	for _, f := range formulas {
		if f.Op == petri.OpAtMost {
			visit(f)
		}
		GMECs(f.Parts, visit)
	}
}
