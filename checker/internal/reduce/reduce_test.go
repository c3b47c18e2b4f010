package reduce_test

import (
	"testing"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/enginetest"
	"github.com/nbcheck/nbcheck/checker/internal/fullgraph"
	"github.com/nbcheck/nbcheck/checker/internal/oracle"
	"github.com/nbcheck/nbcheck/checker/internal/randnet"
	"github.com/nbcheck/nbcheck/checker/internal/reduce"
	"github.com/nbcheck/nbcheck/checker/internal/system"
)

func exhaustively(meter *budget.Meter, sys *system.System) (engine.Result, error) {
	result, err := fullgraph.Decide(meter, sys, 1)
	result.AlwaysFinal = false
	return result, err
}

func TestEachRuleAloneAndAllTogetherAgreeWithOracle(t *testing.T) {
	sets := []reduce.Rules{reduce.AllRules}
	for rule := reduce.Rules(1); rule < reduce.AllRules; rule *= 2 {
		sets = append(sets, rule)
	}
	shrunk := map[reduce.Rules]int{}
	for seed := range uint64(3000) {
		plant := randnet.Plant(seed)
		space := oracle.Explore(plant.Net, plant.Final, 200)
		if space == nil {
			continue
		}
		for _, rules := range sets {
			size := system.Compile(plant.Net, plant.Final).Size()
			_, err := enginetest.Compare(plant, space, 1<<40, reduce.Before(rules, 1<<20, func(meter *budget.Meter, sys *system.System) (engine.Result, error) {
				if sys.Size() == size {
					return engine.Result{}, nil
				}
				shrunk[rules]++
				return exhaustively(meter, sys)
			}))
			if err != nil {
				t.Fatalf("seed %d, rules %b: %v", seed, rules, err)
			}
		}
	}
	for _, rules := range sets {
		if shrunk[rules] < 30 {
			t.Errorf("rules %b applied to only %d plants", rules, shrunk[rules])
		}
	}
}

func TestPartsAgreeWithOracle(t *testing.T) {
	calls := 0
	tally := enginetest.Seeds(t, 2000, 1<<40, reduce.Separately(func(meter *budget.Meter, sys *system.System) (engine.Result, error) {
		calls++
		return exhaustively(meter, sys)
	}))
	if extra := calls - tally[engine.Blocking] - tally[engine.Nonblocking]; extra < 100 || tally[engine.Undecided] > 0 {
		t.Errorf("%d further parts; undecided, nonblocking, blocking: %v", extra, tally)
	}
}
