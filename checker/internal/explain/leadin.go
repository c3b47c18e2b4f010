package explain

import (
	"errors"
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/nearest"
	"github.com/nbcheck/nbcheck/checker/internal/play"
	"github.com/nbcheck/nbcheck/checker/internal/shrink"
	"github.com/nbcheck/nbcheck/checker/internal/system"
	"github.com/nbcheck/nbcheck/checker/petri"
)

// leadIn is a trace whose end is known to be blocking.
type leadIn struct {
	trace    system.Trace
	exact    bool // no earlier marking of the trace is blocking
	shortest bool // no marking is blocking after fewer firings
}

type answer int

const (
	unsure answer = iota
	canFinish
	blocked
)

// ask judges one marking. An error means that the enclosing part must stop.
func (x *explainer) ask(m petri.Marking) (answer, error) {
	var reaches bool
	finished, err := x.meter.Within(questionWork, func() (err error) {
		reaches, err = x.finish.Reaches(m)
		return err
	})
	switch {
	case errors.Is(err, budget.ErrTokens):
		return unsure, nil
	case !finished:
		return unsure, err
	case reaches:
		return canFinish, nil
	default:
		return blocked, nil
	}
}

// leadIn finds the shortest way into a blocking marking that it can.
func (x *explainer) leadIn(trace system.Trace) leadIn {
	if len(trace) == 0 {
		return leadIn{exact: true, shortest: true}
	}
	start, _ := x.ask(x.sys.Initial)
	if start == blocked {
		return leadIn{exact: true, shortest: true}
	}
	if start == unsure {
		return x.shorten(x.cut(trace))
	}
	// Looking first without the trace gives small nets the same story from every engine.
	risky := x.riskyTransitions()
	if lead, _ := x.nearestBlocking(glanceWork, risky, system.NoLimit); lead.shortest {
		return lead
	}
	return x.prove(x.shorten(x.cut(trace)), risky)
}

// prove shows that no lead-in is shorter, or finds one that is.
func (x *explainer) prove(lead leadIn, risky []int32) leadIn {
	nearer, none := x.nearestBlocking(proofWork, risky, lead.trace.Firings()-1)
	switch {
	case none:
		lead.exact, lead.shortest = true, true
	case nearer.shortest:
		return nearer
	case nearer.trace != nil:
		return x.cut(nearer.trace)
	}
	return lead
}

// nearestBlocking searches breadth first from an initial marking that can
// finish. It returns a trace of at most limit firings, or reports that there is
// none, or does neither.
func (x *explainer) nearestBlocking(work int64, risky []int32, limit int64) (lead leadIn, none bool) {
	isRisky := make([]bool, len(x.sys.Rules))
	for _, t := range risky {
		isRisky[t] = true
	}
	firstUnsure := system.NoLimit
	goal := nearest.Goal{Entries: risky, Holds: func(a nearest.Arrival) (bool, error) {
		if !isRisky[a.Via] {
			return false, nil
		}
		answer, err := x.ask(a.Marking)
		if answer == unsure {
			firstUnsure = min(firstUnsure, a.Depth)
		}
		return answer == blocked, err
	}}
	var found bool
	finished := x.try(work, func() (err error) {
		lead.trace, found, err = x.finder.Enter(x.sys.Initial, goal, limit)
		return err
	})
	lead.shortest = found && lead.trace.Firings() <= firstUnsure
	lead.exact = lead.shortest
	return lead, finished && !found && firstUnsure == system.NoLimit
}

// cut ends a trace at the first marking that can be shown blocking. All that
// follows a blocking marking is blocking, so it can bisect.
func (x *explainer) cut(trace system.Trace) leadIn {
	if len(trace) == 0 {
		return leadIn{exact: true, shortest: true}
	}
	// The point lies in open, which fires from m, after the firings of passed.
	var passed system.Trace
	open, m := slices.Clone(trace), x.sys.Initial
	atStart := unsure
	finished := x.try(cutWork, func() (err error) {
		for len(open) > 1 || open[0].Times > 1 {
			first, second := halve(open)
			middle := play.After(x.sys, m, first...)
			answer, err := x.ask(middle)
			if err != nil {
				return err
			}
			if answer == blocked {
				open = first
			} else {
				passed, open, m, atStart = append(passed, first...), second, middle, answer
			}
		}
		if len(passed) == 0 {
			atStart, err = x.ask(m)
		}
		return err
	})
	if atStart == blocked {
		return leadIn{exact: true, shortest: true}
	}
	return leadIn{trace: play.Join(passed, open), exact: finished && atStart == canFinish}
}

func halve(trace system.Trace) (first, second system.Trace) {
	if len(trace) > 1 {
		return trace[:len(trace)/2], trace[len(trace)/2:]
	}
	t, times := trace[0].Transition, trace[0].Times
	return first.Then(t, times/2), second.Then(t, times-times/2)
}

// shorten drops the firings that the fault does not need. Independent firings
// can be its very cause, so each candidate is judged anew.
func (x *explainer) shorten(lead leadIn) leadIn {
	if len(lead.trace) == 0 {
		return lead
	}
	stillBlocked := func(m petri.Marking) (bool, error) {
		answer, err := x.ask(m)
		return answer == blocked, err
	}
	trace := lead.trace
	// Often the last firing is a mistake however the net gets to it.
	x.try(endingWork, func() error {
		_, last := splitLast(trace)
		direct, found, err := x.finder.Satisfy(x.sys.Initial, nearest.Enabling(&x.sys.Rules[last]))
		if direct = direct.Then(last, 1); !found || direct.Firings() >= trace.Firings() {
			return err
		}
		if m, ok := play.Try(x.sys, x.sys.Initial, direct...); ok {
			if ok, err = stillBlocked(m); ok {
				trace = direct
			}
		}
		return err
	})
	x.try(shrinkWork, func() (err error) {
		trace, err = shrink.Trace(x.meter, x.sys, x.sys.Initial, trace, stillBlocked)
		return err
	})
	if slices.Equal(trace, lead.trace) {
		return lead
	}
	if shorter := x.cut(trace); shorter.exact || !lead.exact {
		return shorter
	}
	return lead
}

// safeChoice returns a transition that m can fire instead of the mistake and
// still finish. One that prevents the mistake, or makes it harmless, tells more
// than one that only puts it off.
func (x *explainer) safeChoice(m petri.Marking, mistake int) int {
	var rivals, others []int
	next := slices.Clone(m)
	for t := range x.sys.Rules {
		rule := &x.sys.Rules[t]
		if t == mistake || !rule.Enabled(m) {
			continue
		}
		switch fits := rule.Fire(next); {
		case fits && x.sys.Rules[mistake].Enabled(next):
			others = append(others, t)
		case fits:
			rivals = append(rivals, t)
		}
		for _, e := range rule.Effects {
			next[e.Place] = m[e.Place]
		}
	}
	choice := None
	x.try(choiceWork, func() error {
		for i, t := range append(rivals, others...) {
			next := play.After(x.sys, m, once(t))
			answer, err := x.ask(next)
			if err != nil {
				return err
			}
			if answer != canFinish {
				continue
			}
			if choice == None {
				choice = t
			}
			if i < len(rivals) {
				return nil
			}
			if then, ok := play.Try(x.sys, next, once(mistake)); ok {
				if answer, err = x.ask(then); answer == canFinish {
					choice = t
					return err
				}
			}
		}
		return nil
	})
	return choice
}
