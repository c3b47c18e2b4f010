// Package sarif writes a run as a SARIF 2.1.0 log: each code is a rule, each
// diagnostic a result, and each witness a code flow.
package sarif

import (
	"cmp"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/plugin/render/internal/narrate"
)

const schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

// Encoder collects results for one log.
type Encoder struct {
	w    io.Writer
	run  run
	seen map[string]bool // the URIs in run.Artifacts, which may not repeat
}

// NewEncoder returns an encoder to w.
func NewEncoder(w io.Writer, version string) *Encoder {
	var rules []rule
	for _, info := range checker.Codes() {
		help := info.Summary + " See " + string(info.Code) + " in nbcheck's docs/codes.md."
		rules = append(rules, rule{string(info.Code), plain(info.Summary), plain(info.Summary), plain(help), configuration{string(info.Severity)}})
	}
	return &Encoder{w, run{
		Tool:       tool{driver{"nbcheck", version, rules}},
		ColumnKind: "unicodeCodePoints",
		Results:    []result{},
	}, map[string]bool{}}
}

// Add notes a model as an artifact with its verdict, and its diagnostics.
func (e *Encoder) Add(model *narrate.Model) error {
	f := file{model, artifactLocation{uri(cmp.Or(model.Report.Source, model.Source()))}, map[string]int{}}
	if !e.seen[f.artifact.URI] {
		e.seen[f.artifact.URI] = true
		verdict := map[string]string{"verdict": string(model.Report.Verdict)}
		e.run.Artifacts = append(e.run.Artifacts, artifact{f.artifact, []string{"analysisTarget"}, verdict})
	}
	for i := range model.Report.Diagnostics {
		r := f.result(&model.Report.Diagnostics[i])
		// For a code from a newer checker this gives -1, SARIF's "no such rule".
		r.RuleIndex = slices.IndexFunc(e.run.Tool.Driver.Rules, func(known rule) bool { return known.ID == r.RuleID })
		e.run.Results = append(e.run.Results, r)
	}
	return nil
}

// Close writes the log.
func (e *Encoder) Close() error {
	return narrate.WriteJSON(e.w, log{schema, "2.1.0", []run{e.run}}, "  ")
}

// uri keeps a relative path relative, which is how code hosts match it to a
// file of the repository.
func uri(path string) string {
	u := url.URL{Path: filepath.ToSlash(filepath.Clean(path))}
	if filepath.IsAbs(path) {
		u.Scheme, u.Path = "file", "/"+strings.TrimPrefix(u.Path, "/")
	}
	return u.String()
}

// plain escapes what SARIF would take for a placeholder or a link.
func plain(text string) message {
	text = strings.ReplaceAll(strings.ReplaceAll(text, "{", "{{"), "}", "}}")
	if strings.Contains(text, "](") {
		text = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`).Replace(text)
	}
	return message{text}
}
