package expr

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nbcheck/nbcheck/checker/petri"
)

// Format writes a formula with places by id. Parsing the text gives the same
// set, whatever places the net gains later.
func Format(f *petri.Formula, net *petri.Net) string {
	w := writer{net: net}
	w.formula(f, petri.OpAny)
	return w.String()
}

// FormatMarking writes the marked places, each with its tokens for a weight, as in {end: 1}.
func FormatMarking(marked []petri.Term, net *petri.Net) string {
	var entries []string
	for _, term := range marked {
		entries = append(entries, Quote(net.Places[term.Place].ID)+": "+strconv.FormatInt(term.Weight, 10))
	}
	return "{" + strings.Join(entries, ", ") + "}"
}

type writer struct {
	strings.Builder
	net *petri.Net
}

func (w *writer) formula(f *petri.Formula, within petri.Op) {
	switch {
	case f.Op == petri.OpAtMost:
		w.gmec(f, false)
	case len(f.Parts) == 0:
		// A sum on the left is never mistaken for a place whose id is a number.
		if w.WriteString("0 + 0 "); f.Op == petri.OpAll {
			w.WriteString("<= 0")
		} else {
			w.WriteString("> 0")
		}
	case f.Op == petri.OpAny && within == petri.OpAll:
		w.WriteString("(")
		w.parts(f, " or ")
		w.WriteString(")")
	case f.Op == petri.OpAny:
		w.parts(f, " or ")
	default:
		w.parts(f, " and ")
	}
}

func (w *writer) parts(f *petri.Formula, separator string) {
	for i := 0; i < len(f.Parts); i++ {
		if i > 0 {
			w.WriteString(separator)
		}
		if f.Op == petri.OpAll && i+1 < len(f.Parts) && isEquation(f.Parts[i], f.Parts[i+1]) {
			i++
			w.gmec(f.Parts[i], true)
		} else {
			w.formula(f.Parts[i], f.Op)
		}
	}
}

func isEquation(a, b *petri.Formula) bool {
	opposite := func(s, t petri.Term) bool { return s.Place == t.Place && s.Weight == -t.Weight }
	return a.Op == petri.OpAtMost && b.Op == petri.OpAtMost && a.Bound == -b.Bound &&
		slices.EqualFunc(a.Terms, b.Terms, opposite) && !alwaysHolds(a) && !alwaysHolds(b)
}

// gmec writes a constraint so that it starts with a positive weight.
func (w *writer) gmec(f *petri.Formula, equation bool) {
	sign, relation, bound := int64(1), " <= ", f.Bound
	if bound < -petri.MaxTokens {
		relation, bound = " < ", bound+1
	}
	if f.Terms[0].Weight < 0 {
		sign, relation = -1, strings.Replace(relation, "<", ">", 1)
	}
	if equation || bound == 0 && !slices.ContainsFunc(f.Terms, func(t petri.Term) bool { return t.Weight < 0 }) {
		relation = " = "
	}
	for i, term := range f.Terms {
		weight := sign * term.Weight
		if weight < 0 {
			weight = -weight
			w.WriteString(" - ")
		} else if i > 0 {
			w.WriteString(" + ")
		}
		if weight != 1 {
			w.WriteString(strconv.FormatInt(weight, 10) + "*")
		}
		w.WriteString(Quote(w.net.Places[term.Place].ID))
	}
	w.WriteString(relation)
	w.WriteString(strconv.FormatInt(sign*bound, 10))
}
