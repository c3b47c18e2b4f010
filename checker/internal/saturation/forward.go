package saturation

// reachable returns, for each level, the markings of the levels up to it that the
// rules within those levels reach. The last is the set of all reachable markings.
func (s *space) reachable() []node {
	sets := allocate[node](s.account, len(s.levels))
	sets[0] = terminal
	for k := 1; k <= s.top(); k++ {
		s.add(&s.levels[k].draft, 0, sets[k-1])
		sets[k] = s.keep(s.saturate(k, nil))
	}
	return sets
}

// saturate fires the rules of level k in its draft until nothing new comes.
// The draft's children are saturated. It notes each gain in history, if not nil.
func (s *space) saturate(k int, h *history) node {
	l := &s.levels[k]
	d := &l.draft
	if l.events == identity {
		return s.finish(d)
	}
	events := &s.relations[l.events]
	for from, ok := d.next(); ok; from, ok = d.next() {
		moves := s.movesAt(events, from)
		s.spend(workMove * (1 + len(moves)))
		for _, m := range moves {
			source := d.cells[from].child
			image := source
			if m.rest != identity {
				image = s.fire(k-1, m.rest, source)
			}
			if s.add(d, m.state, image) && h != nil {
				h.note(s.account, gain{from: from, move: m, source: source, image: image, local: true})
			}
		}
	}
	return s.finish(d)
}

// fire returns the saturated image of the saturated set n of level k.
func (s *space) fire(k int, r relationID, n node) node {
	if r == identity {
		return n
	}
	q := question{op: operation(r), a: n}
	if known, ok := s.recall(q); ok {
		return known
	}
	s.tidy()
	return s.remember(q, s.image(k, r, n, nil))
}

func (s *space) image(k int, id relationID, n node, h *history) node {
	r, d := &s.relations[id], &s.levels[k].draft
	passing := [1]move{{branch: branch{pass, id}}}
	for _, e := range s.edges(n) {
		moves := passing[:]
		if r.level == k {
			moves = s.movesAt(r, e.state)
		} else {
			passing[0].state = e.state
		}
		s.work += workMove * (1 + len(moves))
		for _, m := range moves {
			image := s.fire(k-1, m.rest, e.child)
			if s.add(d, m.state, image) && h != nil {
				h.note(s.account, gain{from: e.state, move: m, source: e.child, image: image})
			}
		}
	}
	if len(d.states) == 0 {
		return empty
	}
	return s.saturate(k, h)
}
