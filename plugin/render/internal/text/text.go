// Package text writes reports the way a compiler does: a line that editors can
// jump to for each diagnostic, its evidence indented below, and then the verdict.
package text

import (
	"io"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/plugin/render/internal/narrate"
)

// Style says how text looks.
type Style struct {
	Color  bool
	Unfold bool
}

// Encoder writes each model as it comes.
type Encoder struct {
	w     io.Writer
	style Style
	tally narrate.Tally
}

// NewEncoder returns an encoder to w.
func NewEncoder(w io.Writer, style Style) *Encoder {
	return &Encoder{w, style, narrate.Tally{}}
}

// Add writes a model.
func (e *Encoder) Add(model *narrate.Model) error {
	text := Report(model, e.style)
	if len(e.tally) > 0 {
		text = "\n" + text
	}
	e.tally[model.Report.Verdict]++
	_, err := io.WriteString(e.w, text)
	return err
}

// Close sums up a run of several models.
func (e *Encoder) Close() error {
	if e.tally.Models() < 2 {
		return nil
	}
	_, err := io.WriteString(e.w, "\n"+e.style.paint(bold, e.tally.String())+"\n")
	return err
}

// Report is the text of one model.
func Report(model *narrate.Model, style Style) string {
	p := printer{Style: style, model: model}
	for i := range model.Report.Diagnostics {
		p.diagnostic(&model.Report.Diagnostics[i])
	}
	p.verdict()
	return p.out.String()
}

// The parameters of ANSI's "select graphic rendition".
const (
	bold   = "1"
	faint  = "2"
	red    = "1;31"
	green  = "1;32"
	yellow = "1;33"
	cyan   = "1;36"
)

func (s Style) paint(rendition, text string) string {
	if !s.Color {
		return text
	}
	return "\x1b[" + rendition + "m" + text + "\x1b[0m"
}

func severityColor(severity checker.Severity) string {
	switch severity {
	case checker.SeverityError:
		return red
	case checker.SeverityWarning:
		return yellow
	default:
		return cyan
	}
}

func verdictColor(verdict checker.Verdict) string {
	switch verdict {
	case checker.Nonblocking:
		return green
	case checker.Unknown:
		return yellow
	default:
		return red
	}
}
