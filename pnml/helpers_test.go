package pnml_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nbcheck/nbcheck/checker/petri"
	"github.com/nbcheck/nbcheck/pnml"
)

// document wraps the content of a net, which starts on line 2.
func document(content string) []byte {
	return []byte("<pnml><net id=\"n\">\n" + content + "\n</net></pnml>")
}

func quote(id string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(id) + `"`
}

func mustRead(tb testing.TB, data []byte, options pnml.Options) *pnml.Model {
	tb.Helper()
	model, err := pnml.Read(tb.Context(), data, options)
	if err != nil {
		tb.Fatal(err)
	}
	if err := model.Plant.Validate(); err != nil {
		tb.Fatal(err)
	}
	return model
}

func mustAnnotate(tb testing.TB, data []byte, final string) []byte {
	tb.Helper()
	annotated, err := pnml.Annotate(tb.Context(), data, pnml.Options{Final: final})
	if err != nil {
		tb.Fatal(err)
	}
	return annotated
}

// faultsOf returns the faults in err, of which there must be some.
func faultsOf(tb testing.TB, err error) []pnml.Diagnostic {
	tb.Helper()
	var refusal *pnml.Error
	if !errors.As(err, &refusal) || len(refusal.Faults) == 0 {
		tb.Fatalf("got the error %v, want faults", err)
	}
	return refusal.Faults
}

// spell gives each diagnostic a line: position, code, message and hint.
func spell(diagnostics []pnml.Diagnostic) string {
	var lines []string
	for _, d := range diagnostics {
		lines = append(lines, strings.TrimSuffix(fmt.Sprintf("%d:%d %s: %s; %s", d.Line, d.Column, d.Code, d.Message, d.Hint), "; "))
	}
	return strings.Join(lines, "\n")
}

// outline spells a net's behaviour whatever the order of its nodes. A place is
// id=tokens/capacity; arcs consume (-), produce (+), read (?), inhibit (!) or reset (0).
func outline(net *petri.Net) string {
	var places, transitions []string
	for _, p := range net.Places {
		places = append(places, strings.TrimSuffix(fmt.Sprintf("%s=%d/%d", p.ID, p.Initial, p.Capacity), "/0"))
	}
	for _, t := range net.Transitions {
		var arcs []string
		for sign, list := range map[string][]petri.Arc{"-": t.Consume, "+": t.Produce, "?": t.Read, "!": t.Inhibit} {
			for _, arc := range list {
				arcs = append(arcs, fmt.Sprint(net.Places[arc.Place].ID, sign, arc.Weight))
			}
		}
		for _, p := range t.Reset {
			arcs = append(arcs, net.Places[p].ID+":0")
		}
		slices.Sort(arcs)
		transitions = append(transitions, t.ID+"("+strings.Join(arcs, " ")+")")
	}
	slices.Sort(places)
	slices.Sort(transitions)
	return strings.Join(append(places, transitions...), " ")
}
