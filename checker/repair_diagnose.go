package checker

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/legal"
	"github.com/nbcheck/nbcheck/checker/internal/supervisor"
	"github.com/nbcheck/nbcheck/checker/internal/system"
)

// mostCulpritsNamed bounds the transitions in a sentence; Elements has them all.
const mostCulpritsNamed = 6

// explainDefeat says why no marking is legal.
func (r *repair) explainDefeat() error {
	path, err := r.graph.Defeat()
	if err != nil {
		return err
	}
	if len(path.Trace) > 0 {
		r.explainForced(path.Trace)
		return nil
	}
	r.notes.add(Diagnostic{
		Code:    CodeFinalUnreachable,
		Message: "not even the initial marking can finish, and a repair can only forbid firings",
		Hint:    "check the final set and the initial marking",
	})
	r.relay(CodeDeadlock, CodeLivelock)
	return nil
}

// explainForced reports a trace that no supervisor can avoid, and whose last
// firing is the first to lead to a blocking marking.
func (r *repair) explainForced(trace system.Trace) {
	net := r.plant.Net
	d := Diagnostic{Code: CodeUncontrollableFault, Witness: r.witness(trace)}
	firings := trace.Firings()
	d.Witness.PointOfNoReturn = &firings
	var culprits []int
	alone := true
	for _, step := range slices.Backward(trace) {
		if !slices.Contains(r.plant.Uncontrollable, step.Transition) {
			alone = false
		} else if !slices.Contains(culprits, step.Transition) {
			culprits = append(culprits, step.Transition)
		}
	}
	var labels []string
	for _, t := range culprits {
		d.Elements = append(d.Elements, transitionElement(net, t))
		labels = append(labels, net.Transitions[t].Label())
	}
	if more := len(labels) - mostCulpritsNamed; more > 1 {
		labels = append(labels[:mostCulpritsNamed], fmt.Sprint(more, " more"))
	}
	who := "the uncontrollable transition " + labels[0]
	if len(labels) > 1 {
		who = "the uncontrollable transitions " + series(labels, "and")
	}
	d.Message = "no supervisor exists: on every way to finish there is a point where " + who + ", or others like it, can make the net block"
	if alone {
		d.Message = "no supervisor exists: " + who + " can make the net block before a supervisor has any say"
	}
	d.Hint = "make " + labels[0] + " controllable, or give the net a way to finish after it"
	r.notes.add(d)
}

func (r *repair) explainLoss(lost *legal.Path) {
	counts := r.result.Markings
	r.notes.add(Diagnostic{
		Code: CodeMarkingsLost,
		Message: fmt.Sprintf("the rules also forbid %d of the %d legal markings, since no linear rules were found that keep them all; the trace leads to one",
			counts.Legal-counts.Kept, counts.Legal),
		Elements: []Element{transitionElement(r.plant.Net, lost.Trace[len(lost.Trace)-1].Transition)},
		Witness:  r.witness(lost.Trace),
	})
}

// giveUp says what ended the synthesis, beside the fault that was to be repaired.
func (r *repair) giveUp(err error) RepairOutcome {
	if trace := r.forcedByCheck(); trace != nil {
		r.explainForced(trace)
		return RepairImpossible
	}
	r.relay(CodeDeadlock, CodeLivelock)
	unbounded, isUnbounded := errors.AsType[*legal.Unbounded](err)
	switch {
	case isUnbounded:
		r.notes.add(Diagnostic{
			Code:    CodeLimitReached,
			Message: "a repair needs all markings, and this net has infinitely many",
			Hint:    "bound the places that grow, by a capacity or by a place that counts their free room",
		})
		if !r.relay(CodeUnbounded) {
			r.explainPump(unbounded)
		}
	case errors.Is(err, supervisor.ErrNoMonitors):
		r.notes.add(Diagnostic{
			Code: CodeNoMonitorsFound,
			Message: fmt.Sprintf("a supervisor that keeps %d markings exists, but no monitor places were found that make the net nonblocking",
				r.result.Markings.Legal),
			Hint: "a monitor sees only weighted sums of places that are never reset; a place that records which way the net went may help",
		})
	case r.result.Markings == nil:
		r.notes.add(Diagnostic{
			Code:    CodeLimitReached,
			Message: fmt.Sprintf("a repair needs all markings, and %s ended the search after %d of them", limitPhrase(err), r.graph.Len()),
			Hint:    limitHint(err),
		})
	default:
		r.notes.add(Diagnostic{Code: CodeLimitReached, Message: limitPhrase(err) + " ended the search for monitors", Hint: limitHint(err)})
	}
	return RepairUnknown
}

// forcedByCheck returns the check's trace up to its point of no return, if all of
// that is uncontrollable. This settles a net of any size.
func (r *repair) forcedByCheck() system.Trace {
	uncontrollable := map[string]int{}
	for _, t := range r.plant.Uncontrollable {
		uncontrollable[r.plant.Net.Transitions[t].ID] = t
	}
	i := slices.IndexFunc(r.check.Diagnostics, func(d Diagnostic) bool { return d.Code == CodeDeadlock || d.Code == CodeLivelock })
	if i < 0 || r.check.Diagnostics[i].Witness.PointOfNoReturn == nil {
		return nil
	}
	witness := r.check.Diagnostics[i].Witness
	var trace system.Trace
	for left, rest := *witness.PointOfNoReturn, witness.Trace; left > 0; left, rest = left-rest[0].Times, rest[1:] {
		t, ok := uncontrollable[rest[0].Transition]
		if !ok {
			return nil
		}
		trace = trace.Then(t, min(left, rest[0].Times))
	}
	return trace
}

func (r *repair) explainPump(unbounded *legal.Unbounded) {
	net, pump := r.plant.Net, unbounded.Pump
	d := Diagnostic{Code: CodeUnbounded, Witness: r.witness(pump.Trace), Cause: &Cause{}}
	d.Witness.Pump = steps(net, pump.Loop)
	after := r.witness(slices.Concat(pump.Trace, pump.Loop)).Marking
	var labels []string
	for p, place := range net.Places {
		if after[place.ID] > d.Witness.Marking[place.ID] {
			d.Elements, d.Cause.Growing = append(d.Elements, placeElement(net, p)), append(d.Cause.Growing, place.ID)
			labels = append(labels, place.Label())
		}
	}
	d.Message = "tokens can pile up for ever in " + series(labels, "and")
	r.notes.add(d)
}

func (r *repair) witness(trace system.Trace) *Witness {
	m, ok := system.Replay(r.plant.Net, r.plant.Net.Initial(), trace)
	if !ok {
		panic("checker: a repair's trace does not replay")
	}
	return &Witness{Trace: steps(r.plant.Net, trace), Marking: markedPlaces(r.plant.Net, m)}
}

func limitPhrase(err error) string {
	switch {
	case errors.Is(err, budget.ErrMemory):
		return "the memory limit"
	case errors.Is(err, budget.ErrTokens):
		return "the limit of 2^53-1 tokens on a place"
	case errors.Is(err, context.Canceled):
		return "cancellation"
	default:
		return "the time limit"
	}
}

func limitHint(err error) string {
	if errors.Is(err, budget.ErrMemory) || errors.Is(err, context.DeadlineExceeded) {
		return "raise " + limitPhrase(err) + ", or start with fewer tokens"
	}
	return ""
}
