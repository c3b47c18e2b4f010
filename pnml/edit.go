package pnml

import (
	"context"
	"errors"

	"github.com/nbcheck/nbcheck/checker/petri"
)

// Annotate returns the file with a final set stored in it: options.Final, or
// else options.FinalFile.
func Annotate(context.Context, []byte, Options) ([]byte, error) { return nil, errors.ErrUnsupported }

// AddMonitors returns the file with monitor places and their arcs added. The
// monitors refer to the net that [Read] gives for the same data and options.
func AddMonitors(context.Context, []byte, Options, []petri.Monitor) ([]byte, error) {
	return nil, errors.ErrUnsupported
}
