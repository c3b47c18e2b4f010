package expr

import (
	"strings"

	"github.com/nbcheck/nbcheck/pnml/internal/fault"
)

// place resolves a name, or reports it and returns -1.
func (p *parser) place(name token) int {
	place, problem := p.places.Find(name.text)
	if problem == nil {
		return place
	}
	problem.Code, problem.ExpressionAt = fault.InvalidFinal, name.at
	if name.kind != quotedToken {
		if whole := p.unquotedName(name.at); whole != "" {
			p.stop(problem.Try(quoteHint(whole))) // the rest of the name would only give more faults
		} else if lower := strings.ToLower(name.text); isKeyword(lower) {
			problem.Try("keywords are in lower case: " + lower)
		}
	}
	p.report(problem)
	return -1
}

// withQuoteHint replaces a syntax error's hint if missing quotes are the cause.
func (p *parser) withQuoteHint(f *fault.Fault) *fault.Fault {
	if whole := p.unquotedName(f.ExpressionAt); whole != "" && !p.stopped {
		f.Try(quoteHint(whole))
	}
	return f
}

func quoteHint(name string) string { return "this name needs quotes: " + fault.Quote(name) }

// unquotedName finds the longest id or name that needs quotes and stands in the
// text, without them, over the given offset.
func (p *parser) unquotedName(at int) (longest string) {
	if p.stopped || len(p.faults) >= 4 {
		return ""
	}
	for i := range p.places.Count {
		for _, name := range [...]string{p.places.Node(i).ID, p.places.Node(i).Name} {
			if len(name) <= len(longest) || Quote(name) == name || strings.Trim(name, "0123456789") == "" {
				continue
			}
			from := max(0, at-len(name)+1)
			if found := strings.Index(p.text[from:min(len(p.text), at+len(name))], name); found >= 0 && !isKeyword(name) {
				if start := from + found; start == 0 || p.text[start-1] != '"' {
					longest = name
				}
			}
		}
	}
	return longest
}
