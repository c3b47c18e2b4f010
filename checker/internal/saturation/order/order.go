// Package order proposes how to deal places into the levels of a decision
// diagram. Any proposal gives right results; a good one gives them soon.
package order

import (
	"math/rand/v2"
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/system"
)

// Levels lists the places of each level, from the bottom up. It has each place
// that some rule changes exactly once, and no other.
type Levels [][]int

// Source proposes orders, the most promising first.
type Source struct {
	meter *budget.Meter
	sys   *system.System
	graph *graph
	held  int64
	given []line
	round int
}

// NewSource does no work until the first call of [Source.Next].
func NewSource(meter *budget.Meter, sys *system.System) *Source {
	return &Source{meter: meter, sys: sys}
}

// Close gives back the source's memory.
func (s *Source) Close() { s.meter.Release(s.held) }

// Next returns an order that it has not returned before, or false.
func (s *Source) Next() (Levels, bool, error) {
	if s.graph == nil {
		groups, err := units(s.meter, s.sys, singles(s.sys))
		if err != nil {
			return nil, false, err
		}
		s.graph = newGraph(s.sys, groups)
	}
	g := s.graph
	for s.round < 8 {
		var l line
		if s.round++; s.round%2 == 0 {
			l = s.given[len(s.given)-1].reversed()
		} else {
			start := g.asGiven()
			if s.round > 3 {
				rand.New(rand.NewPCG(uint64(s.round), 0)).Shuffle(len(start), func(i, j int) { start[i], start[j] = start[j], start[i] })
			}
			var err error
			if s.round%4 == 1 {
				l, err = g.sloan(s.meter, start, 2)
			} else {
				l, err = g.force(s.meter, start)
			}
			if err == nil {
				l, err = g.sift(s.meter, l, 1<<20)
			}
			if err != nil {
				return nil, false, err
			}
			l = g.upright(l)
		}
		if !slices.ContainsFunc(s.given, func(old line) bool { return slices.Equal(old, l) }) {
			s.given = append(s.given, l)
			return g.levels(l), true, nil
		}
	}
	return nil, false, nil
}
