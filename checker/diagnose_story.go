package checker

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nbcheck/nbcheck/checker/internal/explain"
	"github.com/nbcheck/nbcheck/checker/petri"
)

const (
	// A sentence names no more waits, nor holders of one place; the cause has all.
	waitsTold    = 2
	holdersTold  = 2
	longestWaits = 160 // in code points; a wait that would pass it is only counted
)

// subject starts a sentence that goes on with the state that the net is left in.
func (d *diagnosis) subject(fault *explain.Fault, what string) string {
	switch {
	case fault.Mistake == explain.None:
		return what + " can end up"
	case fault.OnlyEnd:
		return fmt.Sprintf("once %s has left the final set there is no way back, and %s can end up", d.transition(fault.Mistake), what)
	}
	return fmt.Sprintf("%s can leave %s", d.transition(fault.Mistake), what)
}

func (d *diagnosis) deadlockMessage(fault *explain.Fault, m petri.Marking) string {
	stuck := d.subject(fault, "the net") + " stuck"
	if len(fault.Trace) == 0 {
		stuck = "the net is stuck from the start"
	}
	switch {
	case fault.Circle > 0:
		return stuck + " in a circular wait: " + d.waits(fault.Waits[:fault.Circle], m)
	case len(fault.Waits) > 0:
		return stuck + ": " + d.waits(fault.Waits, m)
	case d.telling(fault.Violated):
		return fmt.Sprintf("%s with %s, but the final set needs %s", stuck, d.tokensIn(m, markedIn(m)), listed(fault.Violated, d.quotedConstraint))
	}
	return fmt.Sprintf("%s with %s, which is not final", stuck, d.tokensIn(m, markedIn(m)))
}

func (d *diagnosis) livelockMessage(fault *explain.Fault, m petri.Marking) string {
	if fault.Circle > 0 {
		return d.subject(fault, "part of the net") + " stuck in a circular wait while the rest runs on: " + d.waits(fault.Waits[:fault.Circle], m)
	}
	message := d.subject(fault, "the net")
	switch {
	case fault.Cycle != nil:
		message += " repeating " + listed(firedBy(fault.Cycle), d.transition) + " for ever"
	case fault.Growth != nil:
		message += " repeating " + listed(firedBy(fault.Growth), d.transition) + " for ever, with ever more tokens"
	default:
		message += " running without ever finishing"
	}
	var reasons []string
	// Of many waits with no token behind them, any one may be beside the point.
	if len(fault.Waits) == 1 || len(fault.Waits) > 1 && fault.Waits[0].Stranded != explain.None {
		reasons = append(reasons, d.waits(fault.Waits, m))
	}
	if (len(fault.Waits) <= 1 || len(reasons) == 0) && d.telling(fault.Violated) {
		reasons = append(reasons, listed(fault.Violated, d.quotedConstraint)+agree(len(fault.Violated), " stays", " stay")+" false")
	}
	if len(reasons) == 0 {
		return message
	}
	return message + ": " + strings.Join(reasons, ", and ")
}

// telling reports whether the blame is narrow enough to be worth a sentence.
func (d *diagnosis) telling(violated []*petri.Formula) bool {
	return len(violated) > 0 && !slices.ContainsFunc(violated[:min(len(violated), namedInList+1)], d.sprawling)
}

func (d *diagnosis) sprawling(f *petri.Formula) bool {
	return len(f.Parts) > explain.FewParts || utf8.RuneCountInString(d.constraint(f)) > longestConstraint
}

func (d *diagnosis) quotedConstraint(f *petri.Formula) string {
	return "`" + oneLine(d.constraint(f), longestConstraint) + "`"
}

func (d *diagnosis) faultHint(fault *explain.Fault, m petri.Marking) string {
	switch {
	case fault.OnlyEnd:
		return "if the net is not meant to come back, say where it should end with --final"
	case d.isWorkflow && d.halfFedJoin(fault, m):
		return "a transition waits for all its inputs, and this run feeds only some; if one should be enough, let the branches meet in a place"
	case fault.Mistake == explain.None:
		return ""
	}
	hint := fmt.Sprintf("hold %s back at firing %d", d.transition(fault.Mistake), fault.NoReturn)
	if fault.SafeChoice != explain.None {
		hint += fmt.Sprintf(", where %s is safe", d.transition(fault.SafeChoice))
	}
	switch {
	case fault.Circle > 0:
		return hint + "; `nbcheck repair` looks for places that do so"
	case fault.Cycle != nil && len(fault.Waits) <= 1:
		return "add a way out of the loop, or " + hint
	}
	return hint
}

// halfFedJoin reports whether the first wait is that of a join, with a token on
// another of its inputs.
func (d *diagnosis) halfFedJoin(fault *explain.Fault, m petri.Marking) bool {
	if len(fault.Waits) == 0 || fault.Circle > 0 || fault.Cycle != nil {
		return false
	}
	w := fault.Waits[0]
	return w.Stranded != explain.None && w.Stranded != w.Guard.Place && m[w.Guard.Place] < w.Guard.Min
}

// waits words the first few waits.
func (d *diagnosis) waits(waits []explain.Wait, m petri.Marking) string {
	var text string
	for i, w := range waits {
		longer := text + "; " + d.transition(w.Transition) + " waits for "
		if i > 0 && waits[i-1].Transition == w.Transition {
			longer = text + " and "
		}
		longer = strings.TrimPrefix(longer, "; ") + d.awaited(w, m)
		if left := len(waits) - i; i >= waitsTold && left > 1 || i > 0 && utf8.RuneCountInString(longer) > longestWaits {
			return fmt.Sprintf("%s; and %d more %s", text, left, agree(left, "wait", "waits"))
		}
		text = longer
	}
	return text
}

func (d *diagnosis) awaited(w explain.Wait, m petri.Marking) string {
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
	switch {
	case len(w.HeldBy) == 0 || len(w.HeldBy) > holdersTold:
		return place
	case d.isWorkflow && len(w.HeldBy) == 1:
		return place + " (its token is in " + listed(w.HeldBy, d.place) + ")"
	}
	return place + " (held in " + listed(w.HeldBy, d.place) + ")"
}
