package auto_test

import (
	"testing"

	"github.com/nbcheck/nbcheck/checker/internal/auto"
	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/enginetest"
	"github.com/nbcheck/nbcheck/checker/internal/system"
)

func withWorkers(workers int) engine.Engine {
	return func(meter *budget.Meter, sys *system.System) (engine.Result, error) {
		return auto.Decide(meter, sys, workers)
	}
}

func TestAgreesWithOracle(t *testing.T) {
	tally := enginetest.Seeds(t, 3000, 1<<40, withWorkers(2))
	if tally[engine.Undecided] > 0 || min(tally[engine.Blocking], tally[engine.Nonblocking]) < 500 {
		t.Errorf("undecided, nonblocking, blocking: %v", tally)
	}
}
