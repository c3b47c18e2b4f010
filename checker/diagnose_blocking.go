package checker

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/explain"
	"github.com/nbcheck/nbcheck/checker/internal/system"
	"github.com/nbcheck/nbcheck/checker/petri"
)

// blocking reports the fault that a trace leads to. It returns the pump that
// the fault ends in, if it does.
func (d *diagnosis) blocking(trace system.Trace) *engine.Pump {
	d.report.Verdict = Blocking
	d.replay(d.sys.Initial, trace)
	tell := explain.Full
	if d.brief {
		tell = explain.Minimal
	}
	fault := tell(d.meter, d.sys, trace)
	witness, m := d.witness(fault.Trace)
	if d.sys.Final.Holds(m) || !slices.Equal(d.replay(m, fault.Cycle), m) {
		panic("checker: a witness does not show what it claims")
	}
	if fault.NoReturn == 0 {
		d.finalUnreachable(fault)
	}

	diagnostic := Diagnostic{Code: CodeLivelock, Witness: witness, Cause: d.cause(fault, m), Elements: d.faultElements(fault)}
	if d.sys.Dead(m) {
		diagnostic.Code, diagnostic.Message = CodeDeadlock, d.deadlockMessage(fault, m)
	} else {
		diagnostic.Message = d.livelockMessage(fault, m)
	}
	if fault.Cycle != nil {
		witness.Cycle = steps(d.net, fault.Cycle)
	}
	if fault.NoReturn != explain.None {
		witness.PointOfNoReturn, witness.Shortest = &fault.NoReturn, fault.Shortest
	}
	if fault.SafeChoice != explain.None {
		witness.SafeChoice = d.net.Transitions[fault.SafeChoice].ID
	}
	diagnostic.Hint = d.faultHint(fault)
	d.report.add(diagnostic)
	if fault.Growth == nil {
		return nil
	}
	witness.Pump = steps(d.net, fault.Growth)
	return &engine.Pump{Trace: fault.Trace, Loop: fault.Growth}
}

func (d *diagnosis) finalUnreachable(fault *explain.Fault) {
	diagnostic := Diagnostic{
		Code:     CodeFinalUnreachable,
		Message:  "the net cannot finish even from its initial marking",
		Hint:     "check that the final set and the initial tokens are what you meant",
		Elements: d.elements().constraints(fault.Hopeless...).list,
	}
	if len(fault.Hopeless) > 0 {
		diagnostic.Message += ": " + d.neverMet(fault.Hopeless)
		diagnostic.Cause = &Cause{Violated: mapped(fault.Hopeless, d.constraint)}
	}
	d.report.add(diagnostic)
}

func (d *diagnosis) neverMet(constraints []*petri.Formula) string {
	return listed(constraints, d.quotedConstraint) + " can never hold"
}

// opening says when it went wrong.
func (d *diagnosis) opening(fault *explain.Fault) string {
	if fault.Mistake == explain.None {
		return "the net can"
	}
	return fmt.Sprintf("after %s the net cannot finish, and can", d.transition(fault.Mistake))
}

func (d *diagnosis) deadlockMessage(fault *explain.Fault, m petri.Marking) string {
	opening := d.opening(fault) + " get stuck"
	if len(fault.Trace) == 0 {
		opening = "the net is stuck from the start"
	}
	switch {
	case fault.Circle > 0:
		return opening + " in a circular wait: " + d.waits(fault.Waits[:fault.Circle], m)
	case len(fault.Waits) > 0:
		return opening + ": " + d.waits(fault.Waits, m)
	case len(fault.Violated) > 0:
		return fmt.Sprintf("%s with %s, but the final set needs %s", opening, d.tokensIn(m, markedIn(m)), listed(fault.Violated, d.quotedConstraint))
	}
	return opening + " before it has finished"
}

func (d *diagnosis) livelockMessage(fault *explain.Fault, m petri.Marking) string {
	message := d.opening(fault)
	switch {
	case fault.Cycle != nil:
		message += " repeat " + listed(firedBy(fault.Cycle), d.transition) + " for ever"
	case fault.Growth != nil:
		message += " pile up tokens for ever by " + listed(firedBy(fault.Growth), d.transition)
	default:
		message += " keep running"
	}
	if fault.Mistake == explain.None {
		message += " with no way to finish"
	}
	switch {
	case fault.Circle > 0:
		message += ", beside a circular wait: " + d.waits(fault.Waits[:fault.Circle], m)
	case len(fault.Waits) > 0 && fault.Waits[0].Stranded != explain.None:
		message += ", while " + d.waits(fault.Waits, m)
	case len(fault.Violated) > 0:
		message += "; from then on " + d.neverMet(fault.Violated)
	}
	return message
}

func (d *diagnosis) faultHint(fault *explain.Fault) string {
	switch {
	case fault.Mistake == explain.None:
		return ""
	case fault.SafeChoice == explain.None:
		return fmt.Sprintf("firing %d, %s, is the point of no return", fault.NoReturn, d.transition(fault.Mistake))
	}
	return fmt.Sprintf("firing %d is the point of no return: %s instead of %s would have been safe",
		fault.NoReturn, d.transition(fault.SafeChoice), d.transition(fault.Mistake))
}

// waits words the first few waits.
func (d *diagnosis) waits(waits []explain.Wait, m petri.Marking) string {
	shown := shownOf(len(waits))
	text := strings.Join(mapped(waits[:shown], func(w explain.Wait) string { return d.wait(w, m) }), "; ")
	if shown < len(waits) {
		text += fmt.Sprintf("; and %d more waits", len(waits)-shown)
	}
	return text
}

func (d *diagnosis) wait(w explain.Wait, m petri.Marking) string {
	wait, place := d.waitData(w, m), d.place(w.Guard.Place)
	switch {
	case wait.Reason == "capacity":
		place = "room in " + place
	case wait.Reason == "inhibitor" && wait.Needs == 0:
		place += " to be empty"
	case wait.Reason == "inhibitor":
		place += " to hold at most " + counted(wait.Needs, "token")
	case wait.Needs > 1:
		place = counted(wait.Needs, "token") + " in " + place
	}
	if len(w.HeldBy) > 0 {
		place += " (held in " + listed(w.HeldBy, d.place) + ")"
	}
	return d.transition(w.Transition) + " waits for " + place
}

func (d *diagnosis) waitData(w explain.Wait, m petri.Marking) Wait {
	p, tr := w.Guard.Place, &d.net.Transitions[w.Transition]
	wait := Wait{Transition: tr.ID, Place: d.placeID(p), Reason: "tokens", Needs: w.Guard.Min, Has: m[p], HeldBy: mapped(w.HeldBy, d.placeID)}
	if m[p] < w.Guard.Min && w.Guard.Min <= w.Guard.Max {
		return wait
	}
	wait.Reason, wait.Needs = "capacity", max(w.Guard.Max, 0)
	if slices.Contains(tr.Inhibit, petri.Arc{Place: p, Weight: w.Guard.Max + 1}) {
		wait.Reason = "inhibitor"
		// The arcs contradict each other; name the one that fails here.
		if m[p] <= w.Guard.Max {
			wait.Reason, wait.Needs = "tokens", w.Guard.Min
		}
	}
	return wait
}

func (d *diagnosis) cause(fault *explain.Fault, m petri.Marking) *Cause {
	if len(fault.Waits)+len(fault.Violated)+len(fault.NeverFires) == 0 {
		return nil
	}
	return &Cause{
		Waits:      mapped(fault.Waits, func(w explain.Wait) Wait { return d.waitData(w, m) }),
		Violated:   mapped(fault.Violated, d.constraint),
		NeverFires: mapped(fault.NeverFires, d.transitionID),
	}
}

func (d *diagnosis) faultElements(fault *explain.Fault) []Element {
	elements := d.elements()
	if fault.Mistake != explain.None {
		elements.transitions(fault.Mistake)
	}
	if fault.Circle == 0 {
		elements.transitions(firedBy(slices.Concat(fault.Cycle, fault.Growth))...)
	}
	waits := fault.Waits
	if fault.Circle > 0 {
		waits = waits[:fault.Circle]
	}
	for _, w := range waits {
		elements.transitions(w.Transition).places(w.Guard.Place).places(w.HeldBy...)
		if w.Stranded != explain.None {
			elements.places(w.Stranded)
		}
	}
	if len(waits) == 0 || waits[0].Stranded == explain.None {
		elements.constraints(fault.Violated...)
	}
	if last := len(fault.Trace) - 1; last >= 0 && len(elements.list) == 0 {
		elements.transitions(fault.Trace[last].Transition)
	}
	return elements.list
}
