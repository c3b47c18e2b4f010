package render

import (
	"io"
	"os"

	"golang.org/x/term"

	"github.com/nbcheck/nbcheck/plugin/render/internal/narrate"
)

// WantsColor reports whether w is a terminal whose user has not turned colour
// off with NO_COLOR or TERM=dumb.
func WantsColor(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && term.IsTerminal(int(file.Fd()))
}

// Printable makes text from a model safe to print on one line. Control
// characters, line breaks, bidirectional overrides and bytes that are not UTF-8
// become visible escapes such as \x1b and \u202e.
func Printable(s string) string { return narrate.Printable(s) }
