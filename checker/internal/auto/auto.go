// Package auto is the default method: the cheap arguments first, then reductions,
// then a race of the engines on what is left.
package auto

import (
	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/hunt"
	"github.com/nbcheck/nbcheck/checker/internal/inclusion"
	"github.com/nbcheck/nbcheck/checker/internal/portfolio"
	"github.com/nbcheck/nbcheck/checker/internal/pruned"
	"github.com/nbcheck/nbcheck/checker/internal/pump"
	"github.com/nbcheck/nbcheck/checker/internal/reduce"
	"github.com/nbcheck/nbcheck/checker/internal/saturation"
	"github.com/nbcheck/nbcheck/checker/internal/system"
)

// Allowances of work, in sizes of the system.
const (
	openingWork   = 200
	reductionWork = 3000
)

// millisecond is about that much work.
const millisecond = 1 << 18

// Decide decides with up to workers threads. The result does not depend on them.
func Decide(meter *budget.Meter, sys *system.System, workers int) (engine.Result, error) {
	size := int64(sys.Size())
	for _, opening := range [...]engine.Engine{named("hunt", hunt.Glance), named("inclusion", inclusion.Decide)} {
		var result engine.Result
		_, err := meter.Within(openingWork*size+millisecond, func() (err error) {
			result, err = opening(meter, sys)
			return err
		})
		if err != nil || result.Verdict != engine.Undecided {
			return result, err
		}
	}
	reduced, err := reduce.Apply(meter, sys, reduce.AllRules, reductionWork*size)
	if err != nil {
		return engine.Result{}, err
	}
	result, err := race(meter, sys, reduced.System, workers)
	if result.Verdict == engine.Blocking {
		if result.Trace, err = reduced.Lift(meter, result.Trace); err != nil {
			return engine.Result{Nodes: result.Nodes}, err
		}
	}
	return result, err
}

func race(meter *budget.Meter, whole, reduced *system.System, workers int) (engine.Result, error) {
	if len(reduced.Rules) == 0 {
		return standstill(reduced), nil
	}
	on := func(sys *system.System, decide engine.Engine) func(*budget.Meter) (engine.Result, error) {
		return func(meter *budget.Meter) (engine.Result, error) { return decide(meter, sys) }
	}
	return portfolio.Run(meter, workers, []portfolio.Lane{
		{Run: on(reduced, named("pruned", reduce.Separately(pruned.Decide))), Clock: clock(0, 20*millisecond, 2)},
		{Run: on(reduced, named("hunt", hunt.Decide)), Clock: clock(0, 10*millisecond, 6)},
		{Run: on(reduced, named("saturation", saturation.Decide)), Clock: clock(millisecond/2, 0, 1)},
		{Run: on(whole, named("inclusion", inclusion.Decide)), Clock: clock(4*millisecond, 0, 4)},
		{Run: on(whole, findPump), Clock: clock(4*millisecond, 0, 16)},
	}, func(time int64) int64 { return time + 1000*millisecond })
}

// clock starts late by delay, and runs faster by slowdown once a first spurt of
// work has brought nothing.
func clock(delay, spurt, slowdown int64) func(int64) int64 {
	return func(work int64) int64 { return delay + min(work, spurt) + max(work-spurt, 0)*slowdown }
}

// standstill decides a system that was reduced to its initial marking.
func standstill(sys *system.System) engine.Result {
	if !sys.Final.Holds(sys.Initial) {
		return engine.Result{Verdict: engine.Blocking, Engine: "reduction", Nodes: 1}
	}
	return engine.Result{
		Verdict: engine.Nonblocking, Engine: "reduction", Nodes: 1,
		Proof: "Reductions that keep the verdict shrink the net to a single marking, which is final.",
	}
}

func findPump(meter *budget.Meter, sys *system.System) (engine.Result, error) {
	found, err := pump.Find(meter, sys)
	return engine.Result{Pump: found}, err
}

func named(name string, decide engine.Engine) engine.Engine {
	return func(meter *budget.Meter, sys *system.System) (engine.Result, error) {
		result, err := decide(meter, sys)
		if result.Verdict != engine.Undecided {
			result.Engine = name
		}
		return result, err
	}
}
