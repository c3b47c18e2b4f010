package checker

import (
	"fmt"

	"github.com/nbcheck/nbcheck/checker/petri"
)

// RepairOutcome says how a repair ended.
type RepairOutcome string

// The outcomes.
const (
	// RepairDone: the result's rules make the plant nonblocking.
	RepairDone RepairOutcome = "repaired"
	// RepairUnneeded: the plant is nonblocking as it is.
	RepairUnneeded RepairOutcome = "already-nonblocking"
	// RepairImpossible: no supervisor of any kind makes the plant nonblocking.
	RepairImpossible RepairOutcome = "no-supervisor"
	// RepairUnknown: a limit was reached, or a supervisor exists but no monitors
	// were found for it. The diagnostics say which.
	RepairUnknown RepairOutcome = "unknown"
	// RepairInvalid: the model or an option cannot be used.
	RepairInvalid RepairOutcome = "invalid"
)

// RepairResult is the result of repairing one model. Unless a limit was reached,
// all of it but Stats depends on the model and the options alone.
type RepairResult struct {
	SchemaVersion int           `json:"schemaVersion"`
	Source        string        `json:"source"`
	Outcome       RepairOutcome `json:"outcome"`
	Net           *NetSummary   `json:"net,omitempty"`   // before the repair; nil if no net could be read
	Final         *FinalSummary `json:"final,omitempty"` // nil if no final set could be read
	// Markings is nil when the legal markings were not listed.
	Markings *RepairMarkings `json:"markings,omitempty"`
	// Rules is empty unless the outcome is RepairDone. It is never nil.
	Rules []Rule `json:"rules"`
	// Diagnostics holds errors, then warnings, then notes. It is never nil.
	Diagnostics []Diagnostic `json:"diagnostics"`
	Stats       RepairStats  `json:"stats"`
}

// RepairMarkings measures what a repair forbids. It is lossless when Kept
// equals Legal.
type RepairMarkings struct {
	// Reachable counts those of the plant as it is; 0 if they are too many to count.
	Reachable int64 `json:"reachable,omitempty"`
	Legal     int64 `json:"legal"` // under the most permissive supervisor
	Kept      int64 `json:"kept"`  // under the rules; 0 if there is no repair
}

// RepairStats describes the run. It may differ between runs.
type RepairStats struct {
	Bytes   int64   `json:"bytes"` // the most memory that the searches held at once
	Seconds float64 `json:"seconds"`
}

// Rule is a GMEC, the weighted sum of Terms is at most Bound, together with the
// monitor place that enforces it.
type Rule struct {
	// Text is the rule in the modeler's names, such as "at most 2 tokens in A,
	// B and C together".
	Text    string       `json:"text"`
	Terms   []RuleTerm   `json:"terms"`
	Bound   int64        `json:"bound"`
	Monitor MonitorPlace `json:"monitor"`
}

// RuleTerm weighs a place, given by id. The weight may have either sign.
type RuleTerm struct {
	Place  string `json:"place"`
	Weight int64  `json:"weight"`
}

// MonitorPlace is a place to add. It always holds what its rule has to spare.
type MonitorPlace struct {
	ID      string       `json:"id"`
	Name    string       `json:"name"`
	Initial int64        `json:"initial"`
	Arcs    []MonitorArc `json:"arcs"`
}

// MonitorArc says that a transition, given by id, adds tokens to a monitor
// (Effect is positive) or takes tokens from it (negative).
type MonitorArc struct {
	Transition string `json:"transition"`
	Effect     int64  `json:"effect"`
}

// Monitors gives the rules by the indexes of the net that was repaired, which is
// how pnml.AddMonitors takes them. It fails if net lacks a node that they name.
func (r *RepairResult) Monitors(net *petri.Net) ([]petri.Monitor, error) {
	places, transitions := map[string]int{}, map[string]int{}
	for p := range net.Places {
		places[net.Places[p].ID] = p
	}
	for t := range net.Transitions {
		transitions[net.Transitions[t].ID] = t
	}
	monitors := make([]petri.Monitor, len(r.Rules))
	for i, rule := range r.Rules {
		monitor := petri.Monitor{
			ID: rule.Monitor.ID, Name: rule.Monitor.Name, Bound: rule.Bound, Initial: rule.Monitor.Initial,
			Effect: make([]int64, len(net.Transitions)),
		}
		for _, term := range rule.Terms {
			p, ok := places[term.Place]
			if !ok {
				return nil, fmt.Errorf("the net has no place %q", term.Place)
			}
			monitor.Terms = append(monitor.Terms, petri.Term{Place: p, Weight: term.Weight})
		}
		for _, arc := range rule.Monitor.Arcs {
			t, ok := transitions[arc.Transition]
			if !ok {
				return nil, fmt.Errorf("the net has no transition %q", arc.Transition)
			}
			monitor.Effect[t] = arc.Effect
		}
		monitors[i] = monitor
	}
	return monitors, nil
}
