package ops

import (
	"context"
	"strings"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/plugin"
	"github.com/nbcheck/nbcheck/pnml"
)

// Annotate stores the request's final set in its file.
func (r *Runner) Annotate(ctx context.Context, request plugin.AnnotateRequest) *plugin.AnnotateResult {
	ctx, call := r.begin(ctx, request.Limits, nil)
	defer call.end()
	annotated, failure := call.annotate(ctx, request.Model)
	if failure != nil {
		return &plugin.AnnotateResult{Verdict: failure.Verdict, Diagnostics: failure.Diagnostics}
	}
	return &plugin.AnnotateResult{PNML: annotated, Diagnostics: []checker.Diagnostic{}}
}

func (c *call) annotate(ctx context.Context, model plugin.Model) (annotated []byte, failure *Failure) {
	if strings.TrimSpace(model.Final) == "" && len(model.FinalFile) == 0 {
		return nil, Fail(checker.Invalid, checker.CodeInvalidFinal, "there is no final set to store", "give one, as in --final 'done = 1'")
	}
	cost, failure := c.admit(ctx, model)
	if failure != nil {
		return nil, failure
	}
	failure = c.during(ctx, "annotating", editingCost(cost), func() (err error) {
		annotated, err = pnml.Annotate(ctx, model.PNML, model.ReadOptions())
		return err
	})
	return annotated, failure
}

// editingCost is the memory for an edit, which keeps the old file as read while
// it makes and tries the new one.
func editingCost(readingCost int64) int64 { return 2 * readingCost }
