package stored

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/antchfx/xmlquery"

	"github.com/nbcheck/nbcheck/checker/petri"
	"github.com/nbcheck/nbcheck/pnml/internal/expr"
	"github.com/nbcheck/nbcheck/pnml/internal/fault"
	"github.com/nbcheck/nbcheck/pnml/internal/xmltree"
)

// Final reads the annotation's final set, and reports whether it has one.
// After a fault, or once ctx has ended, the set is of no use.
func (a *Annotation) Final(ctx context.Context) (set expr.Set, given bool) {
	builder := expr.NewBuilder(a.net.Net)
	var alternatives []*petri.Formula
	var texts []string
	for _, tree := range a.trees {
		finals := xmlquery.Find(tree.Root, "final")
		if given && len(finals) > 0 {
			a.faults.Add(fault.InvalidFinal, tree.Element(tree.Root).Start(), "a second annotation gives a final set").
				Try("remove one, or replace both with nbcheck annotate")
		}
		for _, final := range finals {
			if given = true; ctx.Err() != nil || builder.TooLarge() {
				return expr.Set{}, true
			}
			if one := a.alternative(ctx, tree, final, builder); one.Formula != nil {
				alternatives, texts = append(alternatives, one.Formula), append(texts, one.Text)
				set.Whole = set.Whole || one.Whole
			}
		}
	}
	separator := " or "
	if strings.Contains(strings.Join(texts, ""), "#") {
		separator = "\nor " // a comment runs to the end of its line
	}
	set.Formula, set.Text = expr.Join(petri.OpAny, alternatives), strings.Join(texts, separator)
	return set, given
}

func (a *Annotation) alternative(ctx context.Context, tree xmltree.Query, final *xmlquery.Node, builder *expr.Builder) expr.Set {
	e := tree.Element(final)
	a.expect(e, fault.InvalidFinal, "", "gmec", "expression")
	gmecs, expressions := final.SelectElements("gmec"), final.SelectElements("expression")
	switch {
	case len(expressions) == 1 && len(gmecs) == 0:
		return a.expression(ctx, tree.Element(expressions[0]), builder)
	case len(expressions) > 0:
		a.faults.Add(fault.InvalidFinal, e.Start(), "a <final> holds either <gmec>s or one <expression>")
		return expr.Set{}
	case !e.HasChildren() && e.Text() == "":
		a.faults.Add(fault.InvalidFinal, e.Start(), "this <final> is empty").Try("give it a <gmec> or an <expression>, or remove it")
	}
	var parts []*petri.Formula
	for _, gmec := range gmecs {
		if ctx.Err() != nil {
			break
		}
		parts = append(parts, a.gmec(tree, gmec, builder))
	}
	formula := expr.Join(petri.OpAll, parts)
	return expr.Set{Formula: formula, Text: expr.Format(formula, a.net.Net)}
}

func (a *Annotation) expression(ctx context.Context, e xmltree.Element, builder *expr.Builder) expr.Set {
	a.expect(e, fault.InvalidFinal, "")
	set, faults := builder.Parse(ctx, e.Text(), a.net.Places)
	for _, f := range faults {
		f.At = e.TextOffset(f.ExpressionAt)
		a.faults.Put(f)
	}
	return set
}

func (a *Annotation) gmec(tree xmltree.Query, gmec *xmlquery.Node, builder *expr.Builder) *petri.Formula {
	e := tree.Element(gmec)
	a.expect(e, fault.InvalidFinal, "k", "term")
	bound := a.integer(e, "k")
	var terms []petri.Term
	for _, node := range gmec.SelectElements("term") {
		own, term := tree.Element(node), petri.Term{Weight: 1}
		a.expect(own, fault.InvalidFinal, "place weight")
		if node.HasAttr("weight") {
			term.Weight = a.integer(own, "weight")
		}
		var problem *fault.Fault
		if term.Place, problem = a.net.Places.Find(node.SelectAttr("place")); !node.HasAttr("place") {
			a.faults.Add(fault.InvalidFinal, own.Start(), `this <term> lacks the attribute "place"`)
		} else if problem != nil {
			a.faults.Put(problem.Where(fault.InvalidFinal, own.Start()))
		} else {
			terms = append(terms, term)
		}
	}
	terms, inRange := builder.Collect(terms)
	if !inRange {
		a.faults.Add(fault.InvalidFinal, e.Start(), "the weights of one place add up to more than the limit of %d", petri.MaxTokens)
	}
	return expr.GMEC(terms, bound)
}

func (a *Annotation) integer(e xmltree.Element, name string) int64 {
	attribute, given := e.Attribute(name)
	n, err := strconv.ParseInt(attribute.Value(), 10, 64)
	switch {
	case !given:
		a.faults.Add(fault.InvalidFinal, e.Start(), "this %s lacks the attribute %q", fault.Tag(e.Name()), name)
	case errors.Is(err, strconv.ErrSyntax):
		a.faults.Add(fault.InvalidFinal, e.Start(), "%s=%s is not a whole number", name, fault.Quote(attribute.Value()))
	case n < -petri.MaxTokens || n > petri.MaxTokens:
		a.faults.Add(fault.InvalidFinal, e.Start(), "%s=%s is beyond the limit of %d", name, fault.Quote(attribute.Value()), petri.MaxTokens)
	default:
		return n
	}
	return 0
}
