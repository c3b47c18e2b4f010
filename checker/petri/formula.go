package petri

import (
	"math/big"
	"math/bits"
)

// Formula is a set of markings: GMECs joined by "and" and "or".
// Build one with [AtMost], [All], [Any] and [Exactly].
type Formula struct {
	Op    Op
	Parts []*Formula // for OpAll and OpAny
	Terms []Term     // for OpAtMost
	Bound int64      // for OpAtMost
}

// Op is the kind of a [Formula].
type Op uint8

// The kinds of formula. With no parts, OpAll always holds and OpAny never does.
const (
	OpAtMost Op = iota // the weighted sum of Terms is at most Bound
	OpAll              // every part holds
	OpAny              // some part holds
)

// Term is one summand of a GMEC. Its weight may have either sign.
type Term struct {
	Place  int
	Weight int64
}

// AtMost is the GMEC terms·M <= bound.
func AtMost(bound int64, terms ...Term) *Formula {
	return &Formula{Op: OpAtMost, Terms: terms, Bound: bound}
}

// All is the intersection of parts.
func All(parts ...*Formula) *Formula { return &Formula{Op: OpAll, Parts: parts} }

// Any is the union of parts.
func Any(parts ...*Formula) *Formula { return &Formula{Op: OpAny, Parts: parts} }

// Exactly holds at m alone.
func Exactly(m Marking) *Formula {
	parts := make([]*Formula, 0, len(m))
	for p, tokens := range m {
		if tokens > 0 {
			parts = append(parts, AtMost(-tokens, Term{p, -1}))
		}
		parts = append(parts, AtMost(tokens, Term{p, 1}))
	}
	return All(parts...)
}

// Not is the complement of f.
func Not(f *Formula) *Formula {
	if f.Op == OpAtMost {
		terms := make([]Term, len(f.Terms))
		for i, term := range f.Terms {
			terms[i] = Term{term.Place, -term.Weight}
		}
		return AtMost(-f.Bound-1, terms...)
	}
	parts := make([]*Formula, len(f.Parts))
	for i, part := range f.Parts {
		parts[i] = Not(part)
	}
	if f.Op == OpAll {
		return Any(parts...)
	}
	return All(parts...)
}

// Holds reports whether m is in the set. The arithmetic is exact.
func (f *Formula) Holds(m Marking) bool {
	if f.Op == OpAtMost {
		return f.atMost(m)
	}
	decisive := f.Op == OpAny
	for _, part := range f.Parts {
		if part.Holds(m) == decisive {
			return decisive
		}
	}
	return !decisive
}

func (f *Formula) atMost(m Marking) bool {
	var sum int64
	var weights, tokens uint64
	for _, term := range f.Terms {
		sum += term.Weight * m[term.Place]
		weights |= uint64(max(term.Weight, -term.Weight))
		tokens |= uint64(m[term.Place])
	}
	if bits.Len64(weights)+bits.Len64(tokens)+bits.Len(uint(len(f.Terms))) < 64 {
		return sum <= f.Bound
	}
	var total, product big.Int
	for _, term := range f.Terms {
		total.Add(&total, product.Mul(big.NewInt(term.Weight), big.NewInt(m[term.Place])))
	}
	return total.Cmp(big.NewInt(f.Bound)) <= 0
}
