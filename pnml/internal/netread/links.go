package netread

import (
	"github.com/nbcheck/nbcheck/checker/petri"
	"github.com/nbcheck/nbcheck/pnml/internal/fault"
)

// link is an entry for one of a transition's lists.
type link struct {
	weight                int64
	place, transition, at int32
	list                  uint8
}

const (
	consumeList uint8 = iota
	produceList
	readList
	inhibitList
	resetList
	lists
)

// attach sorts links into the transitions' lists, which share one array, and
// merges parallel arcs: weights add up, and the strictest test wins.
func (r *reader) attach(links []link) {
	bucket := func(l *link) int { return int(l.transition)*int(lists) + int(l.list) }
	ends := make([]int32, len(r.Net.Transitions)*int(lists)+1)
	for i := range links {
		ends[bucket(&links[i])+1]++
	}
	for b := 1; b < len(ends); b++ {
		ends[b] += ends[b-1]
	}
	order := make([]int32, len(links))
	for i := range links {
		b := bucket(&links[i])
		order[ends[b]] = int32(i)
		ends[b]++
	}
	arcs := make([]petri.Arc, 0, len(links))
	latest := make([]int32, len(r.Net.Places)) // one past each place's latest entry in arcs
	for len(order) > 0 {
		head, first := &links[order[0]], len(arcs)
		for ; len(order) > 0 && bucket(&links[order[0]]) == bucket(head); order = order[1:] {
			if l := &links[order[0]]; int(latest[l.place]) > first {
				r.merge(&arcs[latest[l.place]-1], l)
			} else {
				arcs = append(arcs, petri.Arc{Place: int(l.place), Weight: l.weight})
				latest[l.place] = int32(len(arcs))
			}
		}
		setList(&r.Net.Transitions[head.transition], head.list, arcs[first:len(arcs):len(arcs)])
	}
}

func (r *reader) merge(arc *petri.Arc, l *link) {
	switch l.list {
	case readList, resetList:
		arc.Weight = max(arc.Weight, l.weight)
	case inhibitList:
		arc.Weight = min(arc.Weight, l.weight)
	default:
		if arc.Weight += l.weight; arc.Weight > petri.MaxTokens {
			arc.Weight = petri.MaxTokens
			r.faults.Add(fault.InvalidNet, int(l.at), "parallel arcs at %s add up to more than the limit of %d", r.PlaceSubject(arc.Place), petri.MaxTokens)
		}
	}
}

func setList(t *petri.Transition, list uint8, arcs []petri.Arc) {
	if list != resetList {
		*[...]*[]petri.Arc{&t.Consume, &t.Produce, &t.Read, &t.Inhibit}[list] = arcs
		return
	}
	for _, arc := range arcs {
		t.Reset = append(t.Reset, arc.Place)
	}
}
