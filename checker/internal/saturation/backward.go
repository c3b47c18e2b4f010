package saturation

// canReach returns the markings of limit from which the rules of levels up to k
// lead into goal, a subset of limit.
func (s *space) canReach(k int, limit, goal node) node {
	if goal == empty || goal == limit {
		return goal
	}
	q := question{opClose, limit, goal}
	if known, ok := s.recall(q); ok {
		return known
	}
	d := s.confine(k, limit)
	for _, e := range s.edges(goal) {
		s.add(d, e.state, s.canReach(k-1, d.cells[e.state].limit, e.child))
	}
	return s.remember(q, s.saturateBack(k, limit))
}

// confine sets the limits of the draft of level k.
func (s *space) confine(k int, limit node) *draft {
	d := &s.levels[k].draft
	edges := s.edges(limit)
	s.work += len(edges)
	for _, e := range edges {
		d.cells[e.state].limit = e.child
	}
	return d
}

// saturateBack is saturate against the direction of the rules, within limit.
func (s *space) saturateBack(k int, limit node) node {
	l := &s.levels[k]
	d := &l.draft
	if l.events != identity {
		events := &s.relations[l.events]
		for to, ok := d.next(); ok; to, ok = d.next() {
			moves := s.movesAt(events, to)
			s.spend(workMove * (1 + len(moves)))
			for _, m := range moves {
				if c := d.cells[m.state]; c.child != c.limit {
					s.add(d, m.state, s.unfire(k-1, m.rest, c.limit, d.cells[to].child))
				}
			}
		}
	}
	for _, e := range s.edges(limit) {
		d.cells[e.state].limit = empty
	}
	return s.finish(d)
}

// unfire returns the markings of limit that r takes into n, saturated backward.
func (s *space) unfire(k int, id relationID, limit, n node) node {
	if id == identity {
		return s.intersect(limit, n)
	}
	q := question{operation(id), n, limit}
	if known, ok := s.recall(q); ok {
		return known
	}
	s.tidy()
	r, d := &s.relations[id], s.confine(k, limit)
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
			if c := d.cells[m.state]; c.child != c.limit {
				s.add(d, m.state, s.unfire(k-1, m.rest, c.limit, e.child))
			}
		}
	}
	return s.remember(q, s.saturateBack(k, limit))
}
