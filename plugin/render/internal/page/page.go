// Package page writes a run as one HTML file that needs nothing else. The file
// holds each model as a scene in JSON, and the viewer from the web folder.
package page

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"html"
	"io"

	"github.com/nbcheck/nbcheck/plugin/render/internal/narrate"
	"github.com/nbcheck/nbcheck/plugin/render/internal/text"
)

// The policy lets only the viewer run, and lets it fetch nothing.
const head = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src '%s'; style-src '%s'; base-uri 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>nbcheck report</title>
<style>%s</style>
<script type="module">%s</script>
</head>
<body>
`

// Where scripts may not run, as in some pipelines' previews, the text remains.
const entry = `<pre class="plain">%s</pre>
<script type="application/json" data-source="%s" data-verdict="%s">%s</script>
`

// Encoder writes each model as it comes, so a long run holds no nets.
type Encoder struct {
	w     io.Writer
	begun bool
}

// NewEncoder returns an encoder to w.
func NewEncoder(w io.Writer) *Encoder { return &Encoder{w: w} }

func (e *Encoder) begin() error {
	if e.begun {
		return nil
	}
	e.begun = true
	style, err := read("viewer.css", "drawing.css")
	if err != nil {
		return err
	}
	script, err := bundle("report.js")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(e.w, head, digest(script), digest(style), style, script)
	return err
}

func digest(content string) string {
	sum := sha256.Sum256([]byte(content))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

// Add writes a model.
func (e *Encoder) Add(model *narrate.Model) error {
	if err := e.begin(); err != nil {
		return err
	}
	scene, err := Scene(model)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(e.w, entry, html.EscapeString(text.Report(model, text.Style{})),
		html.EscapeString(model.Source()), html.EscapeString(string(model.Report.Verdict)), scene)
	return err
}

// Close ends the page.
func (e *Encoder) Close() error {
	if err := e.begin(); err != nil {
		return err
	}
	_, err := io.WriteString(e.w, "</body>\n</html>\n")
	return err
}
