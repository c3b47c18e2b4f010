// Package game plays the token game on one marking, and keeps the set of
// enabled transitions up to date from the places that change.
package game

import (
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/system"
	"github.com/nbcheck/nbcheck/checker/petri"
)

// Watcher is a guard seen from its place.
type Watcher struct {
	Transition int
	Min, Max   int64
}

// Change is what a place held before a firing.
type Change struct {
	Place  int
	Tokens int64
}

// Game is a system with a current marking.
type Game struct {
	// Marking changes only through the game's methods.
	Marking petri.Marking
	// Enabled is in no fixed order, but a transition joins it at the end.
	Enabled []int

	meter    *budget.Meter
	rules    []system.Rule
	watchers []Watcher
	first    []int32 // of each place's watchers
	unmet    []int32 // guards, by transition
	slot     []int32 // in Enabled, by transition
	work     int     // not yet charged
}

// New starts a game at the initial marking.
func New(meter *budget.Meter, sys *system.System) *Game {
	g := &Game{
		Marking: slices.Clone(sys.Initial), meter: meter, rules: sys.Rules,
		first: make([]int32, len(sys.Initial)+1),
		unmet: make([]int32, len(sys.Rules)), slot: make([]int32, len(sys.Rules)),
	}
	for t := range sys.Rules {
		for _, guard := range sys.Rules[t].Guards {
			g.first[guard.Place]++
		}
	}
	for p := range sys.Initial {
		g.first[p+1] += g.first[p]
	}
	g.watchers = make([]Watcher, g.first[len(sys.Initial)])
	for t := len(sys.Rules) - 1; t >= 0; t-- {
		for _, guard := range sys.Rules[t].Guards {
			g.first[guard.Place]--
			g.watchers[g.first[guard.Place]] = Watcher{t, guard.Min, guard.Max}
			if !guard.Holds(g.Marking[guard.Place]) {
				g.unmet[t]++
			}
		}
	}
	for t, unmet := range g.unmet {
		if unmet == 0 {
			g.enable(t)
		}
	}
	g.work = len(g.watchers) + len(sys.Initial)
	return g
}

// Watchers lists the guards on place p, by transition.
func (g *Game) Watchers(p int) []Watcher { return g.watchers[g.first[p]:g.first[p+1]] }

// CanFire reports whether t is enabled.
func (g *Game) CanFire(t int) bool { return g.unmet[t] == 0 }

// Fire fires t, which must be enabled, and charges the meter for all moves
// since the last firing. The firing is complete even if there is an error.
func (g *Game) Fire(t int) error {
	fits := true
	for _, e := range g.rules[t].Effects {
		tokens := e.Apply(g.Marking[e.Place])
		fits = fits && tokens <= petri.MaxTokens
		g.Set(e.Place, tokens)
	}
	if !fits {
		return budget.ErrTokens
	}
	work := g.work + 4
	g.work = 0
	return g.meter.Spend(work)
}

// Record appends to log what firing t is about to overwrite.
func (g *Game) Record(log []Change, t int) []Change {
	for _, e := range g.rules[t].Effects {
		log = append(log, Change{e.Place, g.Marking[e.Place]})
	}
	return log
}

// Undo takes back the firings of a log.
func (g *Game) Undo(log []Change) {
	for _, change := range slices.Backward(log) {
		g.Set(change.Place, change.Tokens)
	}
}

// Load moves the game to m.
func (g *Game) Load(m petri.Marking) {
	g.work += len(m) / 4
	for p, tokens := range m {
		if g.Marking[p] != tokens {
			g.Set(p, tokens)
		}
	}
}

// Set changes one place.
func (g *Game) Set(p int, tokens int64) {
	before := g.Marking[p]
	g.Marking[p] = tokens
	watchers := g.Watchers(p)
	g.work += 1 + len(watchers)
	for _, w := range watchers {
		held, holds := w.Min <= before && before <= w.Max, w.Min <= tokens && tokens <= w.Max
		switch t := w.Transition; {
		case held == holds:
		case holds:
			if g.unmet[t]--; g.unmet[t] == 0 {
				g.enable(t)
			}
		default:
			if g.unmet[t]++; g.unmet[t] == 1 {
				g.disable(t)
			}
		}
	}
}

func (g *Game) enable(t int) {
	g.slot[t] = int32(len(g.Enabled))
	g.Enabled = append(g.Enabled, t)
}

func (g *Game) disable(t int) {
	last := g.Enabled[len(g.Enabled)-1]
	g.Enabled[g.slot[t]], g.slot[last] = last, g.slot[t]
	g.Enabled = g.Enabled[:len(g.Enabled)-1]
}
