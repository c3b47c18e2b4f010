package checker

import (
	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/system"
	"github.com/nbcheck/nbcheck/checker/petri"
)

// diagnose turns an engine's result, or the limit that stopped it, into the
// report's verdict and diagnostics.
func (r *run) diagnose(report *Report, plant *petri.Plant, sys *system.System, result engine.Result, limit error, _ Options) {
	switch result.Verdict {
	case engine.Nonblocking:
		report.Verdict, report.Proof = Nonblocking, result.Proof
	case engine.Blocking:
		report.Verdict = Blocking
		m, ok := system.Replay(plant.Net, sys.Initial, result.Trace)
		if !ok {
			panic("checker: an engine's trace does not replay")
		}
		witness := &Witness{Trace: steps(plant.Net, result.Trace), Marking: markedPlaces(plant.Net, m)}
		if sys.Dead(m) {
			report.add(Diagnostic{Code: CodeDeadlock, Message: "the net can stop before it has finished", Witness: witness})
		} else {
			report.add(Diagnostic{Code: CodeLivelock, Message: "the net can keep running but never finish", Witness: witness})
		}
	default:
		report.Verdict = Unknown
		message := "no method decided this net"
		if limit != nil {
			message = limit.Error()
		}
		report.add(Diagnostic{Code: CodeLimitReached, Message: message})
	}
}
