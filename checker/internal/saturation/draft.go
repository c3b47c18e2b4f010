package saturation

import (
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
)

// draft is the node being saturated at a level. The recursion only ever descends,
// so a level needs no more than one.
type draft struct {
	cells    []cell   // by local state
	states   []uint32 // those with a child
	queue    []uint32 // those whose child has grown since rules were last fired from it
	head     int
	overflow uint32 // unless 0, the local state that stands for too many tokens
}

type cell struct {
	child  node
	limit  node // going backward, the reachable set that child must stay within
	queued bool
}

// add unites a set with the child of a local state, and reports whether that grew.
func (s *space) add(d *draft, state uint32, set node) bool {
	c := &d.cells[state]
	if set == empty || set == c.child {
		return false
	}
	if c.child == empty {
		if state == d.overflow && state != 0 {
			stop(budget.ErrTokens)
		}
		push(s.account, &d.states, state)
	} else if set = s.union(c.child, set); set == c.child {
		return false
	}
	c.child = set
	if !c.queued {
		c.queued = true
		push(s.account, &d.queue, state)
	}
	return true
}

// next takes a local state from the queue.
func (d *draft) next() (uint32, bool) {
	if d.head == len(d.queue) {
		return 0, false
	}
	state := d.queue[d.head]
	d.cells[state].queued = false
	if d.head++; d.head >= 64 && 2*d.head >= len(d.queue) {
		d.queue, d.head = d.queue[:copy(d.queue, d.queue[d.head:])], 0
	}
	return state, true
}

// finish turns a draft into a node, and leaves it blank.
func (s *space) finish(d *draft) node {
	base := len(s.stack)
	s.stack = lengthen(s.account, s.stack, base+len(d.states))
	edges := s.stack[base:]
	s.work += workMove * len(edges)
	if len(d.cells) <= 8*len(edges) {
		d.states = d.states[:0]
		for state := range d.cells {
			if d.cells[state].child != empty {
				d.states = append(d.states, uint32(state))
			}
		}
	} else {
		slices.Sort(d.states)
	}
	for i, state := range d.states {
		edges[i] = edge{state, d.cells[state].child}
		d.cells[state] = cell{}
	}
	d.states, d.queue, d.head = d.states[:0], d.queue[:0], 0
	return s.pop(base)
}
