package saturation

import (
	"math"
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/system"
)

// gain is a step of saturation that made a draft grow: a move took the set source
// of the local state from to the set image.
type gain struct {
	from uint32
	move
	source, image node
	local         bool // by a rule of the draft's level, and not by the relation being fired
	later         int  // the next gain of the same local state, or 0
}

// history is how one node came about.
type history struct {
	of    question
	gains []gain // entry 0 is not used
	spans []span // by local state
}

type span struct{ first, last int }

func (h *history) reset(a *account, of question) {
	for _, g := range h.gains[min(1, len(h.gains)):] {
		h.spans[g.state] = span{}
	}
	h.of, h.gains = of, lengthen(a, h.gains, 1)[:1]
}

func (h *history) note(a *account, g gain) {
	h.spans = lengthen(a, h.spans, int(g.state)+1)
	at, s := len(h.gains), &h.spans[g.state]
	if s.first == 0 {
		s.first = at
	} else {
		h.gains[s.last].later = at
	}
	s.last = at
	push(a, &h.gains, g)
}

// tracer walks from a marking back to the initial one. It repeats the saturation
// of just the nodes on its way, with their children's results in the cache, and
// undoes the step that first brought the marking in. So it needs no layers by
// distance, and its cost goes with the length of the trace.
type tracer struct {
	*space
	at        point
	histories []history // by level
	actions   chain     // of the rules being undone, outermost first
	reversed  system.Trace
}

// traceTo returns a firing sequence to a reachable marking.
func (s *space) traceTo(target point, reachable []node) system.Trace {
	s.face(false)
	s.collectAt = math.MaxInt // histories hold nodes that nothing else does
	t := tracer{space: s, at: target, histories: allocate[history](s.account, len(s.levels))}
	for k := s.top(); k > 0; k-- {
		h := &t.histories[k]
		h.reset(s.account, question{})
		h.note(s.account, gain{image: reachable[k-1]})
		s.add(&s.levels[k].draft, 0, reachable[k-1])
		s.saturate(k, h)
		t.unwind(k)
	}
	slices.Reverse(t.reversed)
	return t.reversed
}

// unwind undoes rules of level k, and returns the gain that the draft began with.
func (t *tracer) unwind(k int) gain {
	h := &t.histories[k]
	for {
		g := h.gains[h.spans[t.at[k]].first]
		for !t.contains(k-1, g.image, t.at) {
			g = h.gains[g.later]
			if g.image == empty {
				panic("saturation: a marking of a node has no origin")
			}
		}
		if !g.local {
			return g
		}
		t.undo(k, g, len(t.actions))
	}
}

// undo takes the marking from the image of a gain of level k to its source.
// The actions of the rule concerned begin at position first.
func (t *tracer) undo(k int, g gain, first int) {
	t.spend(workMap)
	t.at[k] = g.from
	outer := len(t.actions)
	if g.action != pass {
		t.actions = append(t.actions, g.action)
	}
	if g.rest == identity {
		t.key = t.actions[first:].key(t.key[:0])
		roomy, err := budget.Grow(t.meter, t.reversed, 1)
		must(err)
		t.reversed = system.Trace(roomy).Then(t.ruleOf[string(t.key)], 1)
	} else {
		h := &t.histories[k-1]
		if q := (question{op: operation(g.rest), a: g.source}); h.of != q {
			h.reset(t.account, q)
			t.image(k-1, g.rest, g.source, h)
		}
		t.undo(k-1, t.unwind(k-1), first)
	}
	t.actions = t.actions[:outer]
}
