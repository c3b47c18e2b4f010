package saturation

import (
	"context"
	"errors"
	"flag"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/oracle"
	"github.com/nbcheck/nbcheck/checker/internal/randnet"
	"github.com/nbcheck/nbcheck/checker/internal/saturation/order"
	"github.com/nbcheck/nbcheck/checker/internal/system"
	"github.com/nbcheck/nbcheck/checker/petri"
)

var seeds = flag.Uint64("seeds", 2500, "random nets for each property test")

// againstOracle holds decide to the oracle on every random plant that is small enough.
func againstOracle(t *testing.T, decide func(seed uint64, sys *system.System) (engine.Result, error)) {
	t.Helper()
	var nonblocking, traced uint64
	for seed := range *seeds {
		plant := randnet.Plant(seed)
		truth := oracle.Explore(plant.Net, plant.Final, 500)
		if truth == nil {
			continue
		}
		result, err := decide(seed, system.Compile(plant.Net, plant.Final))
		if err != nil || result.Verdict == engine.Undecided || (result.Verdict == engine.Nonblocking) != truth.Nonblocking() {
			t.Fatalf("seed %d: got %+v, %v; the oracle says nonblocking is %v", seed, result, err, truth.Nonblocking())
		}
		if result.AlwaysFinal == slices.Contains(truth.Final, false) {
			t.Fatalf("seed %d: AlwaysFinal is %v", seed, result.AlwaysFinal)
		}
		if result.Verdict == engine.Nonblocking {
			nonblocking++
			continue
		}
		end, ok := system.Replay(plant.Net, plant.Net.Initial(), result.Trace)
		if !ok || truth.CanFinish[truth.Index(end)] {
			t.Fatalf("seed %d: %v does not lead to a blocking marking", seed, result.Trace)
		}
		if len(result.Trace) > 0 {
			traced++
		}
	}
	if min(nonblocking, traced) < *seeds/20 {
		t.Fatalf("only %d nonblocking nets and %d with a trace", nonblocking, traced)
	}
}

func TestDecideAgreesWithOracle(t *testing.T) {
	againstOracle(t, func(seed uint64, sys *system.System) (engine.Result, error) {
		meter := budget.Unlimited()
		result, err := Decide(meter, sys)
		if used := meter.Pool().Used(); used != 0 {
			t.Fatalf("seed %d: %d bytes were not given back", seed, used)
		}
		return result, err
	})
}

// anyLevels deals the places that change into levels at random.
func anyLevels(seed uint64, sys *system.System) order.Levels {
	random := rand.New(rand.NewPCG(seed, 1))
	var levels order.Levels
	for _, p := range random.Perm(len(sys.Initial)) {
		changes := func(r system.Rule) bool {
			return slices.ContainsFunc(r.Effects, func(e system.Effect) bool { return e.Place == p })
		}
		switch last := len(levels) - 1; {
		case !slices.ContainsFunc(sys.Rules, changes):
		case last >= 0 && random.IntN(4) == 0:
			levels[last] = append(levels[last], p)
		default:
			levels = append(levels, []int{p})
		}
	}
	return levels
}

func TestAnyOrderWithConstantCollectionAgreesWithOracle(t *testing.T) {
	againstOracle(t, func(seed uint64, sys *system.System) (engine.Result, error) {
		a := newAttempt(budget.Unlimited(), sys, anyLevels(seed, sys), 0)
		defer a.close()
		for {
			if _, ended := a.advance(); ended {
				return a.result, a.err
			}
		}
	})
}

func TestResultsAndWorkRepeat(t *testing.T) {
	for seed := range uint64(200) {
		plant := randnet.Plant(seed)
		run := func() (result engine.Result, work int64) {
			meter := budget.Unlimited()
			if _, err := meter.Within(500_000, func() (err error) {
				result, err = Decide(meter, system.Compile(plant.Net, plant.Final))
				return err
			}); err != nil {
				t.Fatal(err)
			}
			return result, meter.Spent()
		}
		first, work := run()
		if second, again := run(); !reflect.DeepEqual(first, second) || work != again {
			t.Fatalf("seed %d: %+v in %d, then %+v in %d", seed, first, work, second, again)
		}
	}
}

// transfer takes a token from one place to another.
func transfer(from, to int) system.Rule {
	effects := []system.Effect{{Place: from, Delta: -1}, {Place: to, Delta: 1}}
	slices.SortFunc(effects, func(a, b system.Effect) int { return a.Place - b.Place })
	return system.Rule{Guards: []system.Guard{{Place: from, Min: 1, Max: system.NoLimit}}, Effects: effects}
}

func TestTraceThroughADeepSpace(t *testing.T) {
	const tokens = 5000
	jam := system.Rule{
		Guards:  []system.Guard{{Place: 1, Min: tokens, Max: system.NoLimit}},
		Effects: []system.Effect{{Place: 1, Delta: -tokens}},
	}
	initial := petri.Marking{tokens, 0}
	sys := &system.System{Initial: initial, Rules: []system.Rule{transfer(0, 1), transfer(1, 0), jam}, Final: petri.Exactly(initial)}
	result, err := Decide(budget.Unlimited(), sys)
	want := system.Trace{{Transition: 0, Times: tokens}, {Transition: 2, Times: 1}}
	if err != nil || result.Verdict != engine.Blocking || !slices.Equal(result.Trace, want) {
		t.Fatalf("got %+v, %v", result, err)
	}
}

func TestFinalSumsAreExact(t *testing.T) {
	// The terms are near 2^106 and cancel, except for the one token that moves.
	const most = petri.MaxTokens
	for bound, want := range map[int64]engine.Verdict{0: engine.Nonblocking, -1: engine.Blocking} {
		sys := &system.System{
			Initial: petri.Marking{most, most - 1, 0},
			Rules:   []system.Rule{transfer(0, 2), transfer(2, 1)},
			Final:   petri.AtMost(bound-most, petri.Term{Place: 0, Weight: most}, petri.Term{Place: 1, Weight: -most}),
		}
		sys.Rules[0].Guards[0].Min = most
		if result, err := Decide(budget.Unlimited(), sys); err != nil || result.Verdict != want {
			t.Errorf("bound %d: got %+v, %v", bound, result, err)
		}
	}
}

func TestLimitsStopAnUnboundedNet(t *testing.T) {
	source := func(delta int64) *system.System {
		grow := system.Rule{Effects: []system.Effect{{Place: 0, Delta: delta}}}
		return &system.System{Initial: petri.Marking{0}, Rules: []system.Rule{grow}, Final: petri.All()}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct {
		ctx    context.Context
		memory int64
		delta  int64
		want   error
	}{
		"memory":   {t.Context(), 1 << 20, 1, budget.ErrMemory},
		"context":  {cancelled, 1 << 30, 1, context.Canceled},
		"tokens":   {t.Context(), 1 << 30, 1 << 50, budget.ErrTokens},
		"gives up": {t.Context(), 1 << 30, 1, nil},
	} {
		pool := budget.NewPool(c.memory, nil)
		result, err := Decide(budget.New(c.ctx, pool), source(c.delta))
		if !errors.Is(err, c.want) || result.Verdict != engine.Undecided || pool.Used() != 0 {
			t.Errorf("%s: got %+v, %v, with %d bytes held", name, result, err, pool.Used())
		}
	}
}
