// Package expr reads and prints final-set expressions.
//
//	or      = and {"or" and}
//	and     = not {"and" not}
//	not     = "not" not | compare
//	compare = sum {("<=" | "<" | "=" | "!=" | ">=" | ">") sum}
//	sum     = product {("+" | "-") product}
//	product = factor {"*" factor}
//	factor  = ("+" | "-") factor | NUMBER | PLACE | "(" or ")"
//	        | "initial" | "sinks" | "{" [PLACE ":" NUMBER {"," PLACE ":" NUMBER}] "}"
//
// A parenthesis can hold a sum or a condition, so the two share one grammar and
// are told apart as they are built. The formula keeps the shape of the text:
// nothing is multiplied out.
package expr

import (
	"context"
	"strings"

	"github.com/nbcheck/nbcheck/checker/petri"
	"github.com/nbcheck/nbcheck/pnml/internal/fault"
	"github.com/nbcheck/nbcheck/pnml/internal/names"
)

// MaxDepth is the deepest nesting of parentheses, "not" and signs.
const MaxDepth = 256

// maxFaults is small because each fault repeats the whole expression.
const maxFaults = 50

// Set is a final set.
type Set struct {
	Formula *petri.Formula
	Text    string
	// Whole says that the text speaks of all places, as "initial", "sinks" and
	// markings do, so that its meaning changes when a place is added.
	Whole bool
}

type parser struct {
	*Builder
	places *names.Table
	done   func() error

	text   string
	token  token
	before token // the one before token
	steps  int
	depth  int
	// negated says that an odd number of "not"s apply. Building the complement
	// directly keeps nested "not"s linear.
	negated bool
	whole   bool
	faults  []*fault.Fault
	stopped bool // after a syntax error, past which nothing can be trusted
}

// value is a condition, or else a sum.
type value struct {
	at        int
	condition *petri.Formula
	sum       sum
}

// Parse reads an expression over the places of the net. It returns every unknown
// name and the first syntax error. If ctx ends, the result is of no use.
func (b *Builder) Parse(ctx context.Context, text string, places *names.Table) (Set, []*fault.Fault) {
	p := &parser{Builder: b, places: places, done: ctx.Err, text: text}
	p.advance()
	formula := p.condition(p.or())
	if p.token.kind != endToken {
		p.unexpected(`"and", "or" or the end`)
	}
	if p.TooLarge() {
		p.report(mistake(0, "%s", TooLargeMessage))
	}
	for _, f := range p.faults {
		f.Expression = text
	}
	if len(p.faults) > 0 {
		return Set{}, p.faults
	}
	return Set{formula, trim(text), p.whole}, nil
}

func (p *parser) report(f *fault.Fault) {
	if !p.stopped && len(p.faults) < maxFaults {
		p.faults = append(p.faults, f)
	}
}

// stop reports f and skips to the end, so that every rule returns at once.
func (p *parser) stop(f *fault.Fault) {
	p.report(f)
	p.stopped, p.token = true, token{endToken, "", len(p.text), len(p.text)}
}

func (p *parser) advance() {
	next, problem := scan(p.text, p.token.end)
	if p.steps++; p.steps%4096 == 0 && p.done() != nil {
		problem = mistake(next.at, "reading was cancelled")
	}
	if p.before, p.token = p.token, next; problem != nil {
		p.stop(p.withQuoteHint(problem))
	}
}

// accept passes over a symbol or a joining word, in any case.
func (p *parser) accept(text string) bool {
	found := (p.token.kind == symbolToken || p.token.kind == wordToken) && strings.EqualFold(p.token.text, text)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) unexpected(expected string) {
	found := fault.Quote(p.text[p.token.at:p.token.end])
	if p.token.kind == endToken {
		found = "the end"
	}
	f := mistake(p.token.at, "expected %s, found %s", expected, found)
	switch {
	case p.before.kind == wordToken && isKeyword(p.before.text) && p.places.Has(p.before.text):
		f.Try("a place called like a keyword needs quotes: " + Quote(p.before.text))
	case p.before.kind == numberToken && (p.token.kind == wordToken || p.token.kind == quotedToken) && p.places.Has(p.token.text):
		f.Try(`write a weight with "*", as in 2*p, and join conditions with "and" or "or"`)
	}
	p.stop(p.withQuoteHint(f))
}

func (p *parser) or() value  { return p.joined("or", petri.OpAny, p.and) }
func (p *parser) and() value { return p.joined("and", petri.OpAll, p.not) }

func (p *parser) joined(word string, op petri.Op, operand func() value) value {
	first := operand()
	if !p.isAt(word) {
		return first
	}
	parts := []*petri.Formula{p.condition(first)}
	for p.accept(word) {
		parts = append(parts, p.condition(operand()))
	}
	return value{at: first.at, condition: p.join(op, parts)}
}

func (p *parser) isAt(word string) bool {
	return p.token.kind != quotedToken && strings.EqualFold(p.token.text, word)
}

// join applies De Morgan's law under a "not".
func (p *parser) join(op petri.Op, parts []*petri.Formula) *petri.Formula {
	if p.negated == (op == petri.OpAll) {
		return Join(petri.OpAny, parts)
	}
	return Join(petri.OpAll, parts)
}

func (p *parser) not() value {
	at := p.token.at
	if p.token.kind == quotedToken || p.token.text != "not" && (p.token.text != "NOT" || p.places.Has("NOT")) {
		return p.compare()
	}
	p.negated = !p.negated
	inner := p.condition(p.nested(p.not))
	p.negated = !p.negated
	return value{at: at, condition: inner}
}

// nested passes over the current token and applies rule one level deeper.
func (p *parser) nested(rule func() value) value {
	if p.depth == MaxDepth {
		p.stop(mistake(p.token.at, "the expression is nested deeper than the limit of %d", MaxDepth))
		return value{}
	}
	p.advance()
	p.depth++
	inner := rule()
	p.depth--
	return inner
}

func (p *parser) condition(v value) *petri.Formula {
	if v.condition != nil {
		return v.condition
	}
	if p.token.kind == endToken && len(p.faults) == 0 && v.at < len(p.text) {
		p.stop(mistake(v.at, "this is a count, not a condition").Try(`compare it with something, as in "p >= 1"`))
	}
	p.unexpected(`a comparison such as "<=" or "="`)
	return petri.All()
}

func (p *parser) compare() value {
	left := p.sum()
	at := left.at
	var parts []*petri.Formula
	for p.token.kind == symbolToken && strings.ContainsAny(p.token.text, "<>=") {
		operator := p.token
		leftSum := p.number(left)
		p.advance()
		right := p.sum()
		parts = append(parts, p.comparison(leftSum, operator, p.number(right)))
		left = right
	}
	if parts == nil {
		return left
	}
	return value{at: at, condition: p.join(petri.OpAll, parts)}
}

func (p *parser) factor() value {
	first := p.token
	switch {
	case first.kind == numberToken:
		p.advance()
		return value{at: first.at, sum: sum{constant: p.count(first), literal: first}}
	case first.kind == quotedToken || first.kind == wordToken && !isKeyword(first.text):
		p.advance()
		return value{at: first.at, sum: sum{terms: []petri.Term{{Place: p.place(first), Weight: 1}}}}
	case first.text == "initial":
		p.advance()
		return p.wholeMarking(first.at, p.Exactly(p.net.Initial()))
	case first.text == "sinks":
		p.advance()
		return p.wholeMarking(first.at, p.Sinks())
	case first.text == "{":
		p.advance()
		return p.wholeMarking(first.at, p.Exactly(p.marking()))
	case first.text == "(":
		inner := p.nested(p.or)
		if !p.accept(")") {
			p.unexpected(`")"`)
		}
		inner.at = first.at
		return inner
	case first.text == "-" || first.text == "+":
		inner := p.number(p.nested(p.factor))
		if first.text == "-" {
			inner = p.scale(inner, -1, first.at)
		}
		return value{at: first.at, sum: inner}
	}
	p.unexpected(`a place, a number, "(", "{", "initial" or "sinks"`)
	return value{at: first.at}
}

func (p *parser) wholeMarking(at int, f *petri.Formula) value {
	if p.whole = true; p.TooLarge() {
		p.stop(mistake(at, "%s", TooLargeMessage))
	}
	if p.negated {
		f = petri.Not(f)
	}
	return value{at: at, condition: f}
}

// marking reads what follows "{".
func (p *parser) marking() petri.Marking {
	m, named := make(petri.Marking, len(p.net.Places)), map[int]bool{}
	for !p.stopped && !p.accept("}") {
		name := p.token
		if name.kind == endToken || name.kind == symbolToken {
			p.unexpected(`a place or "}"`)
			break
		}
		p.advance()
		place := p.place(name)
		if !p.accept(":") {
			p.unexpected(`":" and a number of tokens`)
		} else if p.token.kind != numberToken {
			p.unexpected("a number of tokens")
		} else if tokens := p.count(p.token); place >= 0 {
			if named[place] {
				p.report(mistake(name.at, "the marking names place %s twice", fault.Quote(name.text)))
			}
			m[place], named[place] = tokens, true
		}
		if p.advance(); !p.accept(",") && !p.isAt("}") {
			p.unexpected(`"," or "}"`)
		}
	}
	return m
}
