package render

import (
	"io"

	"github.com/nbcheck/nbcheck/plugin/render/internal/text"
)

// WriteDiagnostics writes only the diagnostics of a model, as text. It is for
// results that have no verdict to show, such as a repair.
func WriteDiagnostics(w io.Writer, options Options, model Model) error {
	narrated, err := model.narrated()
	if err != nil {
		return err
	}
	style := text.Style{Color: options.Color, Unfold: options.Unfold}
	_, err = io.WriteString(w, text.Diagnostics(narrated, style))
	return err
}
