package browser_test

import (
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/plugin/render"
	"github.com/nbcheck/nbcheck/pnml"
)

const examplesFolder = "../../../examples"

func checked(t *testing.T, source string, content []byte, final string) render.Model {
	t.Helper()
	read, err := pnml.Read(t.Context(), content, pnml.Options{Final: final})
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	report := checker.Check(t.Context(), read.Plant, checker.Options{})
	report.Source = source
	return render.Model{Report: report, Net: read.Plant.Net, Final: read.Plant.Final, Content: content}
}

func example(t *testing.T, name string) render.Model {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(examplesFolder, name+".pnml"))
	if err != nil {
		t.Fatal(err)
	}
	return checked(t, name, content, "")
}

func examples(t *testing.T) (models []render.Model) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(examplesFolder, "*.pnml"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no examples: %v", err)
	}
	for _, path := range paths {
		models = append(models, example(t, strings.TrimSuffix(filepath.Base(path), ".pnml")))
	}
	return models
}

// chain is a net without coordinates whose token should walk to the end, but
// can turn into a dead end after so many steps.
func chain(t *testing.T, steps, turn int, turnName string) render.Model {
	t.Helper()
	var file strings.Builder
	file.WriteString(`<pnml><net id="chain"><place id="p0" initialMarking="1"/>`)
	for i := 1; i <= steps; i++ {
		fmt.Fprintf(&file, `<place id="p%[2]d"/><transition id="t%[2]d"/><arc source="p%[1]d" target="t%[2]d"/><arc source="t%[2]d" target="p%[2]d"/>`, i-1, i)
	}
	fmt.Fprintf(&file, `<place id="stuck" name="&lt;b>&amp;&quot;"/><transition id="wrong" name="%s"/>
		<arc source="p%d" target="wrong"/><arc source="wrong" target="stuck"/></net></pnml>`, html.EscapeString(turnName), turn)
	return checked(t, turnName, []byte(file.String()), fmt.Sprintf("stuck = 0 and p%d = 1", steps))
}

const awkward = "<b>&amp; </script><!-- ]]>"

func awkwardModel(t *testing.T) render.Model {
	t.Helper()
	return chain(t, 2, 0, awkward)
}
