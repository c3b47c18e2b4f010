package checker_test

import (
	"flag"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/checker/internal/oracle"
	"github.com/nbcheck/nbcheck/checker/internal/randnet"
	"github.com/nbcheck/nbcheck/checker/petri"
)

var repairSeeds = flag.Uint64("repair-seeds", 1500, "random plants in the repair's property test")

// TestRepairAgreesWithOracle repairs each random plant as it is, and again with
// some transitions uncontrollable.
func TestRepairAgreesWithOracle(t *testing.T) {
	seen := map[string]int{}
	seeds := *repairSeeds
	if testing.Short() {
		seeds /= 3
	}
	for seed := range seeds {
		plant := randnet.Plant(seed)
		space := oracle.Explore(plant.Net, plant.Final, 150)
		if space == nil || space.Nonblocking() && seed%8 != 0 {
			continue
		}
		random := rand.New(rand.NewPCG(seed, 7))
		for _, kind := range []string{"free", "uncontrollable"} {
			result := checker.Repair(t.Context(), plant, checker.RepairOptions{})
			if t.Run(plant.Net.ID+"-"+kind, func(t *testing.T) { judgeRepair(t, plant, space, result) }); t.Failed() {
				return
			}
			seen[kind+" "+string(result.Outcome)]++
			for _, d := range result.Diagnostics {
				seen[string(d.Code)]++
			}
			if seed%16 == 0 {
				again := checker.Repair(t.Context(), plant, checker.RepairOptions{Resources: checker.Resources{Workers: 1}})
				if again.Stats = result.Stats; !reflect.DeepEqual(again, result) {
					t.Fatalf("seed %d: a second run gives %+v, the first gave %+v", seed, again, result)
				}
			}
			plant.Uncontrollable = random.Perm(len(plant.Net.Transitions))[:1+random.IntN(len(plant.Net.Transitions)/2+1)]
		}
	}
	t.Log(seen)
	for _, kind := range []string{
		"free repaired", "uncontrollable repaired", "already-nonblocking", "final-unreachable", "uncontrollable-fault", "markings-lost",
	} {
		if seen[kind] < 5 {
			t.Errorf("only %d results of the kind %q", seen[kind], kind)
		}
	}
}

func judgeRepair(t *testing.T, plant *petri.Plant, space *oracle.Space, result *checker.RepairResult) {
	legal := legalByOracle(plant, space)
	want := []checker.RepairOutcome{checker.RepairDone, checker.RepairUnknown}
	if space.Nonblocking() {
		want = []checker.RepairOutcome{checker.RepairUnneeded}
	} else if len(legal) == 0 {
		want = []checker.RepairOutcome{checker.RepairImpossible}
	}
	if !slices.Contains(want, result.Outcome) || (len(result.Rules) > 0) != (result.Outcome == checker.RepairDone) {
		t.Fatalf("got %s with %d rules, want one of %v", result.Outcome, len(result.Rules), want)
	}
	if m := result.Markings; m != nil && (int(m.Reachable) != len(space.Markings) || int(m.Legal) != len(legal)) {
		t.Fatalf("got %+v, want %d reachable and %d legal", *m, len(space.Markings), len(legal))
	}
	var kept map[int]bool
	if result.Outcome == checker.RepairDone {
		kept = judgeClosedLoop(t, plant, space, result)
	}

	codes := map[checker.Code]bool{}
	for _, d := range result.Diagnostics {
		codes[d.Code] = true
		if d.Code != checker.CodeMarkingsLost && d.Code != checker.CodeUncontrollableFault {
			continue
		}
		visited := followWitness(t, plant.Net, space, d.Witness)
		before, end := visited[len(visited)-2], visited[len(visited)-1]
		if d.Code == checker.CodeMarkingsLost && (!legal[end] || kept[end]) {
			t.Errorf("the trace ends in a marking that is not lost: %v", d.Witness)
		}
		if d.Code == checker.CodeUncontrollableFault &&
			(space.CanFinish[end] || !space.CanFinish[before] || int(*d.Witness.PointOfNoReturn) != len(visited)-1 ||
				d.Elements[0].ID != d.Witness.Trace[len(d.Witness.Trace)-1].Transition) {
			t.Errorf("the trace does not end with an uncontrollable firing that makes the net block: %v", d.Witness)
		}
	}
	for code, due := range map[checker.Code]bool{
		checker.CodeAlreadyNonblocking:  space.Nonblocking(),
		checker.CodeFinalUnreachable:    !space.CanFinish[0],
		checker.CodeUncontrollableFault: space.CanFinish[0] && len(legal) == 0,
		checker.CodeMarkingsLost:        kept != nil && len(kept) < len(legal),
		checker.CodeNoMonitorsFound:     result.Outcome == checker.RepairUnknown,
	} {
		if codes[code] != due {
			t.Errorf("%s is reported: %v, due: %v", code, codes[code], due)
		}
	}
}

// judgeClosedLoop explores the net with its monitors, and returns the markings
// of the plant that it reaches.
func judgeClosedLoop(t *testing.T, plant *petri.Plant, space *oracle.Space, result *checker.RepairResult) map[int]bool {
	monitors, err := result.Monitors(plant.Net)
	if err != nil {
		t.Fatal(err)
	}
	loop := oracle.Explore(withMonitors(plant.Net, monitors), plant.Final, len(space.Markings))
	if loop == nil || !loop.Nonblocking() {
		t.Fatalf("the closed loop is larger than the plant, or blocks: %+v", result.Rules)
	}
	kept, places := map[int]bool{}, len(plant.Net.Places)
	for i, m := range loop.Markings {
		inPlant := space.Index(m[:places])
		if inPlant < 0 {
			t.Fatalf("the closed loop adds the marking %v", m)
		}
		kept[inPlant] = true
		for _, e := range space.Edges[inPlant] {
			fires := func(other oracle.Edge) bool { return other.Transition == e.Transition }
			if slices.Contains(plant.Uncontrollable, e.Transition) && !slices.ContainsFunc(loop.Edges[i], fires) {
				t.Fatalf("a monitor disables the uncontrollable transition %d at %v", e.Transition, m)
			}
		}
		for j, monitor := range monitors {
			sum := m[places+j]
			for _, term := range monitor.Terms {
				sum += term.Weight * m[term.Place]
			}
			if sum != monitor.Bound {
				t.Fatalf("%s does not hold what its rule has to spare at %v", monitor.ID, m)
			}
		}
	}
	if len(kept) != len(loop.Markings) || len(kept) != int(result.Markings.Kept) {
		t.Fatalf("the closed loop has %d markings, over %d of the plant; the result says %d", len(loop.Markings), len(kept), result.Markings.Kept)
	}
	return kept
}

func withMonitors(net *petri.Net, monitors []petri.Monitor) *petri.Net {
	loop := &petri.Net{Places: slices.Clone(net.Places), Transitions: slices.Clone(net.Transitions)}
	for _, monitor := range monitors {
		p := len(loop.Places)
		loop.Places = append(loop.Places, petri.Place{Node: petri.Node{ID: monitor.ID}, Initial: monitor.Initial})
		for t, effect := range monitor.Effect {
			if tr := &loop.Transitions[t]; effect > 0 {
				tr.Produce = append(slices.Clip(tr.Produce), petri.Arc{Place: p, Weight: effect})
			} else if effect < 0 {
				tr.Consume = append(slices.Clip(tr.Consume), petri.Arc{Place: p, Weight: -effect})
			}
		}
	}
	return loop
}

// legalByOracle drops markings that break the definition until none does.
func legalByOracle(plant *petri.Plant, space *oracle.Space) map[int]bool {
	legal := map[int]bool{}
	for i := range space.Markings {
		legal[i] = true
	}
	reach := func(from int) []int {
		queue, seen := []int{from}, map[int]bool{from: true}
		for i := 0; i < len(queue); i++ {
			for _, e := range space.Edges[queue[i]] {
				if legal[e.To] && !seen[e.To] {
					queue, seen[e.To] = append(queue, e.To), true
				}
			}
		}
		return queue
	}
	for size := -1; size != len(legal); {
		size = len(legal)
		for i := range legal {
			escapes := func(e oracle.Edge) bool { return !legal[e.To] && slices.Contains(plant.Uncontrollable, e.Transition) }
			if slices.ContainsFunc(space.Edges[i], escapes) || !slices.ContainsFunc(reach(i), func(j int) bool { return space.Final[j] }) {
				delete(legal, i)
			}
		}
	}
	reached := map[int]bool{}
	if legal[0] {
		for _, i := range reach(0) {
			reached[i] = true
		}
	}
	return reached
}

// followWitness returns the markings along a witness.
func followWitness(t *testing.T, net *petri.Net, space *oracle.Space, witness *checker.Witness) []int {
	visited := []int{0}
	for _, step := range witness.Trace {
		for range step.Times {
			edges := space.Edges[visited[len(visited)-1]]
			i := slices.IndexFunc(edges, func(e oracle.Edge) bool { return net.Transitions[e.Transition].ID == step.Transition })
			if i < 0 {
				t.Fatalf("the trace %v cannot fire", witness.Trace)
			}
			visited = append(visited, edges[i].To)
		}
	}
	for p, tokens := range space.Markings[visited[len(visited)-1]] {
		if witness.Marking[net.Places[p].ID] != tokens {
			t.Fatalf("the trace does not end in %v", witness.Marking)
		}
	}
	return visited
}
