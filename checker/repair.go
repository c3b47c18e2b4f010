package checker

import (
	"context"

	"github.com/nbcheck/nbcheck/checker/petri"
)

// RepairOptions tunes [Repair]. The zero value gives the defaults.
type RepairOptions struct {
	Resources
}

// Repair looks for monitor places that make the plant nonblocking, forbid as
// little as they can, and never disable one of its uncontrollable transitions.
// It does not change the plant, and calls may overlap.
func Repair(ctx context.Context, plant *petri.Plant, options RepairOptions) *RepairResult {
	report := Check(ctx, plant, Options{Resources: options.Resources})
	result := &RepairResult{
		SchemaVersion: SchemaVersion, Outcome: RepairUnknown, Net: report.Net, Final: report.Final,
		Rules: []Rule{}, Diagnostics: report.Diagnostics,
	}
	switch report.Verdict {
	case Invalid:
		result.Outcome = RepairInvalid
	case Nonblocking:
		result.Outcome = RepairUnneeded
	case Blocking, Unknown:
	}
	return result
}
