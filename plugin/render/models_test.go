package render_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/checker/petri"
	"github.com/nbcheck/nbcheck/plugin/internal/fixture"
	"github.com/nbcheck/nbcheck/plugin/render"
	"github.com/nbcheck/nbcheck/pnml"
)

// awkward is what a name can hold that means something to a terminal, to XML, to HTML or to SARIF.
const awkward = "<b>&\" </script><!-- ]]> {0} [a](1) \x1b[31m\a\x00\u009b\u202e\ufffe\xff"

// awkwardShown is how it must read.
const awkwardShown = `<b>&" </script><!-- ]]> {0} [a](1) \x1b[31m\x07\x00\u009b\u202e\ufffe\xff`

func written(tb testing.TB, options render.Options, models ...render.Model) string {
	tb.Helper()
	var out strings.Builder
	if err := render.Write(&out, options, models...); err != nil {
		tb.Fatal(err)
	}
	return out.String()
}

func wantAll(tb testing.TB, text string, parts ...string) {
	tb.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			tb.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// checked reads and checks a net for real.
func checked(tb testing.TB, source string, content []byte, options pnml.Options) render.Model {
	tb.Helper()
	read, err := pnml.Read(tb.Context(), content, options)
	if err != nil {
		tb.Fatalf("%s: %v", source, err)
	}
	report := checker.Check(tb.Context(), read.Plant, checker.Options{})
	report.Source = source
	return render.Model{Report: report, Net: read.Plant.Net, Final: read.Plant.Final, Content: content}
}

func example(tb testing.TB, name string) render.Model {
	tb.Helper()
	content, err := os.ReadFile(fixture.Example(name))
	if err != nil {
		tb.Fatal(err)
	}
	return checked(tb, "examples/"+name+".pnml", content, pnml.Options{})
}

func examples(tb testing.TB) (models []render.Model) {
	tb.Helper()
	paths, err := filepath.Glob(fixture.Example("*"))
	if err != nil || len(paths) == 0 {
		tb.Fatalf("no examples: %v", err)
	}
	for _, path := range paths {
		models = append(models, example(tb, strings.TrimSuffix(filepath.Base(path), ".pnml")))
	}
	return models
}

// chain is a net without coordinates whose one token walks to a dead end. Its
// report is made up, so that it does not change with the checker's wording.
func chain(steps int, pointOfNoReturn int64) render.Model {
	net := &petri.Net{ID: "chain"}
	witness := &checker.Witness{Marking: map[string]int64{fmt.Sprint("p", steps): 1}, PointOfNoReturn: &pointOfNoReturn}
	node := func(prefix, name string, i, line int) petri.Node {
		return petri.Node{ID: fmt.Sprint(prefix, i), Name: fmt.Sprint(name, " ", i), Source: petri.Position{Line: line, Column: 3}}
	}
	net.Places = append(net.Places, petri.Place{Node: node("p", "State", 0, 10), Initial: 1})
	for i := 1; i <= steps; i++ {
		net.Places = append(net.Places, petri.Place{Node: node("p", "State", i, 10+2*i)})
		net.Transitions = append(net.Transitions, petri.Transition{
			Node:    node("t", "Step", i, 9+2*i),
			Consume: []petri.Arc{{Place: i - 1, Weight: 1}}, Produce: []petri.Arc{{Place: i, Weight: 1}},
		})
		witness.Trace = append(witness.Trace, checker.Step{Transition: fmt.Sprint("t", i), Times: 1})
	}
	fatal := net.Transitions[pointOfNoReturn-1]
	return render.Model{Net: net, Report: &checker.Report{
		SchemaVersion: checker.SchemaVersion, Source: "nets/chain.pnml", Verdict: checker.Blocking,
		Net:   &checker.NetSummary{ID: "chain", Places: steps + 1, Transitions: steps, Tokens: 1},
		Final: &checker.FinalSummary{Text: "p0 = 1", Origin: "option"},
		Stats: checker.Stats{Method: checker.MethodAuto, Engine: "hunt", Nodes: 1234, Seconds: 0.0123},
		Diagnostics: []checker.Diagnostic{{
			Code: checker.CodeDeadlock, Severity: checker.SeverityError, Message: "it gets stuck", Hint: "go back",
			Line: fatal.Source.Line, Column: 3, Witness: witness,
			Elements: []checker.Element{{Kind: "transition", ID: fatal.ID, Name: fatal.Name, Line: fatal.Source.Line, Column: 3}},
		}},
	}}
}

// awkwardModel has awkward text wherever a user's text can get.
func awkwardModel() render.Model {
	model := chain(2, 1)
	model.Net.Places[2].Name, model.Net.Transitions[0].Name = `<b>&"`, awkward
	report, d := model.Report, &model.Report.Diagnostics[0]
	report.Source, report.Final.Text, report.Proof = awkward, awkward, awkward
	d.Message, d.Hint, d.Elements[0].Name = awkward, awkward, awkward
	d.Expression = &checker.ExpressionPosition{Text: awkward, Line: 1, Column: 2}
	d.Witness.SafeChoice = awkward
	d.Cause = &checker.Cause{
		Waits:    []checker.Wait{{Transition: "t1", Place: "p2", Reason: "tokens", Needs: 2, Has: 1, HeldBy: []string{awkward}}},
		Violated: []string{awkward}, NeverFires: []string{"t1"},
	}
	return model
}

// verdictOnly is a model with one diagnostic and no net.
func verdictOnly(source string, verdict checker.Verdict, code checker.Code) render.Model {
	return render.Model{Report: &checker.Report{
		SchemaVersion: checker.SchemaVersion, Source: source, Verdict: verdict,
		Diagnostics: []checker.Diagnostic{{Code: code, Severity: code.Severity(), Message: "about " + source}},
	}}
}

func oneOfEachVerdict() []render.Model {
	return []render.Model{
		verdictOnly("fine.pnml", checker.Nonblocking, checker.CodeAssumed),
		chain(3, 2),
		verdictOnly("huge.pnml", checker.Unknown, checker.CodeLimitReached),
		verdictOnly("torn.pnml", checker.Invalid, checker.CodeInvalidXML),
	}
}
