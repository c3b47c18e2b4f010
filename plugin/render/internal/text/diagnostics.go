package text

import "github.com/nbcheck/nbcheck/plugin/render/internal/narrate"

// Diagnostics is the text of one model, without its verdict.
func Diagnostics(model *narrate.Model, style Style) string {
	p := printer{Style: style, model: model}
	for i := range model.Report.Diagnostics {
		p.diagnostic(&model.Report.Diagnostics[i])
	}
	return p.out.String()
}
