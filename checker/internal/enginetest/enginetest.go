// Package enginetest holds an engine against the oracle. Only tests import it.
package enginetest

import (
	"fmt"
	"testing"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/oracle"
	"github.com/nbcheck/nbcheck/checker/internal/randnet"
	"github.com/nbcheck/nbcheck/checker/internal/system"
	"github.com/nbcheck/nbcheck/checker/petri"
)

// MostMarkings is the size of the largest state spaces that [Seeds] uses.
const MostMarkings = 400

// Tally counts an engine's answers, by verdict.
type Tally [3]int

// Seeds runs an engine on the random plants of some seeds, with an allowance of
// work for each, and fails the test on a wrong answer.
func Seeds(tb testing.TB, seeds uint64, work int64, decide engine.Engine) (tally Tally) {
	tb.Helper()
	for seed := range seeds {
		plant := randnet.Plant(seed)
		if space := oracle.Explore(plant.Net, plant.Final, MostMarkings); space != nil {
			verdict, err := Compare(plant, space, work, decide)
			if err != nil {
				tb.Fatalf("seed %d: %v", seed, err)
			}
			tally[verdict]++
		}
	}
	return tally
}

// Compare returns the engine's verdict, and an error if its result is wrong or
// it kept memory.
func Compare(plant *petri.Plant, space *oracle.Space, work int64, decide engine.Engine) (engine.Verdict, error) {
	var result engine.Result
	meter := budget.Unlimited()
	_, err := meter.Within(work, func() (err error) {
		result, err = decide(meter, system.Compile(plant.Net, plant.Final))
		return err
	})
	switch {
	case err != nil:
		return result.Verdict, err
	case meter.Pool().Used() != 0:
		return result.Verdict, fmt.Errorf("%d bytes are still held", meter.Pool().Used())
	case result.Pump != nil:
		return result.Verdict, fmt.Errorf("a bounded net has the pump %v", result.Pump)
	case result.Verdict == engine.Nonblocking && !space.Nonblocking():
		return result.Verdict, fmt.Errorf("%s calls a blocking plant nonblocking", result.Engine)
	case result.Verdict == engine.Blocking:
		end, replays := system.Replay(plant.Net, plant.Net.Initial(), result.Trace)
		if !replays || space.CanFinish[space.Index(end)] {
			return result.Verdict, fmt.Errorf("%s: the trace %v does not lead to a blocking marking", result.Engine, result.Trace)
		}
	}
	for _, final := range space.Final {
		if result.AlwaysFinal && !final {
			return result.Verdict, fmt.Errorf("%s: not every marking is final", result.Engine)
		}
	}
	return result.Verdict, nil
}
