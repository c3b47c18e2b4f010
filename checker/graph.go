package checker

import (
	"context"

	"github.com/nbcheck/nbcheck/checker/petri"
)

// Graph builds one of the plant's graphs of markings, whole. The plant needs no
// final set. Any error is a [*GraphError].
func Graph(_ context.Context, _ *petri.Plant, _ GraphOptions) (*StateGraph, error) {
	return nil, &GraphError{Verdict: Unknown, Diagnostics: []Diagnostic{{
		Code: CodeLimitReached, Severity: SeverityWarning, Message: "no kind of graph can be built yet",
	}}}
}
