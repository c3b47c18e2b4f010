// Package junit writes a run as JUnit XML, with one test case for each model.
package junit

import (
	"encoding/xml"
	"fmt"
	"io"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/plugin/render/internal/narrate"
	"github.com/nbcheck/nbcheck/plugin/render/internal/text"
)

type totals struct {
	Name     string  `xml:"name,attr"`
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Time     seconds `xml:"time,attr"`
}

type suites struct {
	XMLName xml.Name `xml:"testsuites"`
	totals
	Suite suite `xml:"testsuite"`
}

type suite struct {
	totals
	Cases []testCase `xml:"testcase"`
}

type testCase struct {
	Name    string   `xml:"name,attr"`
	Class   string   `xml:"classname,attr"`
	File    string   `xml:"file,attr"`
	Time    seconds  `xml:"time,attr"`
	Failure *problem `xml:"failure"`
	Error   *problem `xml:"error"`
	Output  *output  `xml:"system-out"`
}

type problem struct {
	Type    string `xml:"type,attr"`
	Message string `xml:"message,attr"`
	output
}

type output struct {
	Text string `xml:",cdata"`
}

// seconds never takes an exponent, which readers of JUnit files refuse.
type seconds float64

func (s seconds) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%.3f", float64(s)), nil }

// Encoder collects test cases, since the totals come before them.
type Encoder struct {
	w     io.Writer
	suite suite
}

// NewEncoder returns an encoder to w.
func NewEncoder(w io.Writer) *Encoder {
	return &Encoder{w, suite{totals: totals{Name: "nbcheck"}}}
}

// Add notes a model. An unknown verdict is an error rather than a skipped test,
// so that a pipeline never shows green for a net that was not proved.
func (e *Encoder) Add(model *narrate.Model) error {
	report := model.Report
	c := testCase{Name: model.Source(), Class: "nbcheck", File: model.Source(), Time: seconds(report.Stats.Seconds)}
	body := output{text.Report(model, text.Style{})}
	switch report.Verdict {
	case checker.Nonblocking:
		c.Output = &body
	case checker.Blocking:
		c.Failure = describe(report, body)
		e.suite.Failures++
	default:
		c.Error = describe(report, body)
		e.suite.Errors++
	}
	e.suite.Tests++
	e.suite.Time += c.Time
	e.suite.Cases = append(e.suite.Cases, c)
	return nil
}

func describe(report *checker.Report, body output) *problem {
	message := narrate.Meaning(report.Verdict)
	if len(report.Diagnostics) > 0 {
		message = narrate.Printable(report.Diagnostics[0].Message)
	}
	return &problem{string(report.Verdict), message, body}
}

// Close writes the document.
func (e *Encoder) Close() error {
	document, err := xml.MarshalIndent(suites{totals: e.suite.totals, Suite: e.suite}, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(e.w, "%s%s\n", xml.Header, document)
	return err
}
