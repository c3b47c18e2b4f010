package checker

import (
	"fmt"
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/soundness"
	"github.com/nbcheck/nbcheck/checker/internal/system"
)

// workflow adds the rest of soundness.
func (d *diagnosis) workflow() {
	var result soundness.Result
	sinks := d.net.Sinks()
	if !d.brief {
		result = soundness.Check(d.meter, soundness.Workflow{System: d.sys, Sinks: sinks, Nonblocking: d.report.Verdict == Nonblocking})
	}
	d.report.Soundness = &Soundness{finding(result.Safe), finding(result.ProperCompletion), finding(result.NoDeadTransitions)}
	if result.Safe.Fails {
		d.unsafe(result.Safe.Trace)
	}
	if result.ProperCompletion.Fails {
		d.improperCompletion(result.ProperCompletion.Trace, sinks[0])
	}
	for _, group := range result.Dead {
		d.deadTransitions(group)
	}
}

func finding(f soundness.Finding) Finding {
	switch {
	case !f.Decided:
		return Undetermined
	case f.Fails:
		return Fails
	}
	return Holds
}

func (d *diagnosis) unsafe(trace system.Trace) {
	witness, m := d.witness(trace)
	crowded := slices.DeleteFunc(markedIn(m), func(p int) bool { return m[p] < 2 })
	last := trace[len(trace)-1].Transition
	d.report.add(Diagnostic{
		Code: CodeUnsafe, Witness: witness,
		Message:  fmt.Sprintf("%s can leave %s at once", d.transition(last), d.tokensIn(m, crowded)),
		Hint:     "branches that run in parallel should meet in a transition that waits for them all, not in a place",
		Elements: d.elements().places(crowded...).transitions(last).list,
	})
}

func (d *diagnosis) improperCompletion(trace system.Trace, sink int) {
	witness, m := d.witness(trace)
	left := slices.DeleteFunc(markedIn(m), func(p int) bool { return p == sink })
	message := fmt.Sprintf("the workflow can reach %s and leave %s behind", d.place(sink), d.tokensIn(m, left))
	if len(left) == 0 {
		message = "the workflow can end more than once, with " + d.tokensIn(m, []int{sink})
	}
	d.report.add(Diagnostic{
		Code: CodeImproperCompletion, Message: message, Witness: witness,
		Hint:     "join every parallel branch before the end",
		Elements: d.elements().places(left...).places(sink).transitions(trace[len(trace)-1].Transition).list,
	})
}

func (d *diagnosis) deadTransitions(group soundness.DeadGroup) {
	all := append([]int{group.First}, group.Behind...)
	diagnostic := Diagnostic{
		Code: CodeDeadTransition, Message: d.transition(group.First) + " can never fire",
		Elements: mapped(all, func(t int) Element { return transitionElement(d.net, t) }),
		Cause:    &Cause{NeverFires: mapped(all, d.transitionID)},
	}
	var inputs []int
	plain := true
	for _, g := range d.sys.Rules[group.First].Guards {
		inputs, plain = append(inputs, g.Place), plain && g.Min == 1 && g.Max == system.NoLimit
	}
	switch {
	case !plain:
		diagnostic.Message += ": what it needs of " + listed(inputs, d.place) + " never holds"
	case len(inputs) == 1:
		diagnostic.Message += ": " + d.place(inputs[0]) + " never gets a token"
	default:
		diagnostic.Message += ": " + listed(inputs, d.place) + " never hold tokens at the same time"
		diagnostic.Hint = "branches that exclude each other should meet in a place, not in a transition that waits for them all"
	}
	if len(group.Behind) > 0 {
		diagnostic.Message += "; so neither can " + listed(group.Behind, d.transition)
	}
	d.report.add(diagnostic)
}
