// Package fullgraph decides nonblockingness on the whole reachability graph.
package fullgraph

import (
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/store"
	"github.com/nbcheck/nbcheck/checker/internal/system"
)

// Decide lists every reachable marking, and then those that can finish.
func Decide(meter *budget.Meter, sys *system.System, _ int) (result engine.Result, err error) {
	type edge struct{ from, rule, to int32 }
	nodes := store.New(meter, sys.Initial)
	defer nodes.Close()
	if _, _, err := nodes.Add(sys.Initial); err != nil {
		return result, err
	}
	var edges []edge
	var finishes []bool
	parent := []edge{{}}
	m, next := slices.Clone(sys.Initial), slices.Clone(sys.Initial)
	for id := int32(0); int(id) < nodes.Len(); id++ {
		result.Nodes = int64(nodes.Len())
		nodes.Load(id, m)
		finishes = append(finishes, sys.Final.Holds(m))
		for t := range sys.Rules {
			if !sys.Rules[t].Enabled(m) {
				continue
			}
			copy(next, m)
			if !sys.Rules[t].Fire(next) {
				return result, budget.ErrTokens
			}
			to, added, err := nodes.Add(next)
			if err == nil {
				err = budget.Append(meter, &edges, edge{id, int32(t), to})
			}
			if err == nil {
				err = meter.Spend(len(m))
			}
			if err != nil {
				return result, err
			}
			if added {
				parent = append(parent, edge{id, int32(t), to})
			}
		}
	}
	for changed := true; changed; {
		changed = false
		for _, e := range slices.Backward(edges) {
			if finishes[e.to] && !finishes[e.from] {
				finishes[e.from], changed = true, true
			}
		}
		if err := meter.Spend(len(edges)); err != nil {
			return result, err
		}
	}
	blocking := slices.Index(finishes, false)
	if blocking < 0 {
		result.Verdict, result.Proof = engine.Nonblocking, "Every reachable marking was listed, and each can reach a final one."
		return result, nil
	}
	result.Verdict = engine.Blocking
	for ; blocking > 0; blocking = int(parent[blocking].from) {
		result.Trace = result.Trace.Then(int(parent[blocking].rule), 1)
	}
	slices.Reverse(result.Trace)
	return result, nil
}
