package render

import (
	"io"

	"github.com/nbcheck/nbcheck/plugin/render/internal/narrate"
)

type jsonLines struct{ w io.Writer }

func (j jsonLines) Add(model *narrate.Model) error {
	return narrate.WriteJSON(j.w, model.Report, "")
}

func (jsonLines) Close() error { return nil }
