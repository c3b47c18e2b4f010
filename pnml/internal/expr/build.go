package expr

import (
	"slices"

	"github.com/nbcheck/nbcheck/checker/petri"
)

// maxSize bounds the terms of a formula, since a few characters such as
// "initial" stand for a term on every place.
const maxSize = 1 << 22

// TooLargeMessage is the fault for [Builder.TooLarge].
const TooLargeMessage = "the final set lists too many whole markings for a net of this size"

// Builder makes the parts of formulas over one net.
type Builder struct {
	net   *petri.Net
	size  int
	slots []int // for Collect: one past each place's index in the terms
}

// NewBuilder returns a builder for formulas over net.
func NewBuilder(net *petri.Net) *Builder { return &Builder{net: net} }

// TooLarge reports whether the builder has made more than a final set may hold.
func (b *Builder) TooLarge() bool { return b.size > max(maxSize, 4*len(b.net.Places)) }

// Exactly is petri.Exactly, but in a few allocations.
func (b *Builder) Exactly(m petri.Marking) *petri.Formula {
	count := len(m)
	for _, tokens := range m {
		count += int(min(tokens, 1))
	}
	b.size += count
	gmecs, terms, parts := make([]petri.Formula, count), make([]petri.Term, count), make([]*petri.Formula, 0, count)
	add := func(place int, weight, bound int64) {
		i := len(parts)
		terms[i] = petri.Term{Place: place, Weight: weight}
		gmecs[i] = petri.Formula{Op: petri.OpAtMost, Terms: terms[i : i+1 : i+1], Bound: bound}
		parts = append(parts, &gmecs[i])
	}
	for place, tokens := range m {
		if tokens > 0 {
			add(place, -1, -tokens)
		}
		add(place, 1, tokens)
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return petri.All(parts...)
}

// Sinks holds when only places without outgoing arcs are marked: a lone one
// with exactly one token, or else at least one of them.
func (b *Builder) Sinks() *petri.Formula {
	sinks := b.net.Sinks()
	m := make(petri.Marking, len(b.net.Places))
	switch len(sinks) {
	case 0:
		return petri.Any()
	case 1:
		m[sinks[0]] = 1
		return b.Exactly(m)
	}
	parts, some := b.Exactly(m).Parts, petri.AtMost(-1)
	for _, place := range sinks {
		parts[place] = nil
		some.Terms = append(some.Terms, petri.Term{Place: place, Weight: -1})
	}
	return Join(petri.OpAll, append(slices.DeleteFunc(parts, func(f *petri.Formula) bool { return f == nil }), some))
}

// Collect adds up the weights of each place, in place, and drops those that come
// to zero and places below 0. It reports whether all stay within the limit.
func (b *Builder) Collect(terms []petri.Term) (_ []petri.Term, inRange bool) {
	if b.slots == nil {
		b.slots = make([]int, len(b.net.Places))
	}
	collected, inRange := terms[:0], true
	for _, term := range terms {
		switch {
		case term.Place < 0:
		case b.slots[term.Place] == 0:
			collected = append(collected, term)
			b.slots[term.Place] = len(collected)
		default:
			weight := &collected[b.slots[term.Place]-1].Weight
			*weight += term.Weight
			inRange = inRange && max(*weight, -*weight) <= petri.MaxTokens
		}
	}
	for _, term := range collected {
		b.slots[term.Place] = 0
	}
	return slices.DeleteFunc(collected, func(term petri.Term) bool { return term.Weight == 0 }), inRange
}

// GMEC is terms·M <= bound. Without terms it is the set of all markings, or of none.
func GMEC(terms []petri.Term, bound int64) *petri.Formula {
	switch {
	case len(terms) > 0:
		return petri.AtMost(bound, terms...)
	case bound >= 0:
		return petri.All()
	}
	return petri.Any()
}

// Join is the intersection or union of parts, without needless nesting.
func Join(op petri.Op, parts []*petri.Formula) *petri.Formula {
	if len(parts) == 1 {
		return parts[0]
	}
	flat := make([]*petri.Formula, 0, len(parts))
	for _, part := range parts {
		if part.Op == op {
			flat = append(flat, part.Parts...)
		} else {
			flat = append(flat, part)
		}
	}
	if len(flat) == 1 {
		return flat[0]
	}
	return &petri.Formula{Op: op, Parts: flat}
}
