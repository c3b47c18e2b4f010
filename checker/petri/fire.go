package petri

import "slices"

// Enabled reports whether transition t can fire at m: each place holds what t
// consumes and what it reads, each inhibiting place holds less than its arc's
// weight, and no place would end above its capacity.
func (n *Net) Enabled(m Marking, t int) bool {
	tr := &n.Transitions[t]
	for _, needs := range [...][]Arc{tr.Consume, tr.Read} {
		for _, a := range needs {
			if m[a.Place] < a.Weight {
				return false
			}
		}
	}
	for _, a := range tr.Inhibit {
		if m[a.Place] >= a.Weight {
			return false
		}
	}
	for _, a := range tr.Produce {
		capacity := n.Places[a.Place].Capacity
		if capacity > 0 && tr.kept(m, a.Place)+a.Weight > capacity {
			return false
		}
	}
	return true
}

// kept is what place p holds after consuming and resetting, before producing.
func (tr *Transition) kept(m Marking, p int) int64 {
	if slices.Contains(tr.Reset, p) {
		return 0
	}
	for _, a := range tr.Consume {
		if a.Place == p {
			return m[p] - a.Weight
		}
	}
	return m[p]
}

// Fire changes m by firing t, which must be enabled: it consumes, then empties
// the places that it resets, then produces. It reports false when a place ends
// above [MaxTokens].
func (n *Net) Fire(m Marking, t int) bool {
	tr := &n.Transitions[t]
	for _, a := range tr.Consume {
		m[a.Place] -= a.Weight
	}
	for _, p := range tr.Reset {
		m[p] = 0
	}
	fits := true
	for _, a := range tr.Produce {
		m[a.Place] += a.Weight
		fits = fits && m[a.Place] <= MaxTokens
	}
	return fits
}
