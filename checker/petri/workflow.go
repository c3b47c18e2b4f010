package petri

// Sinks lists the places without an outgoing arc of any kind.
func (n *Net) Sinks() []int {
	used := make([]bool, len(n.Places))
	for t := range n.Transitions {
		tr := &n.Transitions[t]
		for _, arcs := range [...][]Arc{tr.Consume, tr.Read, tr.Inhibit} {
			for _, a := range arcs {
				used[a.Place] = true
			}
		}
		for _, p := range tr.Reset {
			used[p] = true
		}
	}
	return unset(used)
}

// WorkflowSource returns the source place if n is a workflow net: it has one
// place without incoming arcs, some other place without outgoing arcs, an input
// place for every transition, and no token but at most one on the source.
func (n *Net) WorkflowSource() (source int, ok bool) {
	fed := make([]bool, len(n.Places))
	for t := range n.Transitions {
		if len(n.Transitions[t].Consume) == 0 {
			return 0, false
		}
		for _, a := range n.Transitions[t].Produce {
			fed[a.Place] = true
		}
	}
	sources, sinks := unset(fed), n.Sinks()
	if len(sources) != 1 || len(sinks) == 0 || len(sinks) == 1 && sinks[0] == sources[0] {
		return 0, false
	}
	for p := range n.Places {
		if tokens := n.Places[p].Initial; tokens > 1 || tokens == 1 && p != sources[0] {
			return 0, false
		}
	}
	return sources[0], true
}

func unset(flags []bool) []int {
	var indexes []int
	for i, flag := range flags {
		if !flag {
			indexes = append(indexes, i)
		}
	}
	return indexes
}
