package sweep

import (
	"errors"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/packed"
	"github.com/nbcheck/nbcheck/checker/internal/store"
)

var errOtherFailed = errors.New("another worker has failed")

// worker expands parts of a batch into buffers of its own. It serves one layout.
type worker struct {
	_        packed.Pad
	builder  *builder
	meter    *budget.Meter
	counters budget.Meter // what meter points at, here so that it is padded
	expander Expander
	err      error

	degrees []uint32
	targets []store.ID  // a node, or the complement of the father if not yet known
	ends    packed.List // the markings of those not yet known
	found   []store.ID
	_       packed.Pad
}

func (b *builder) hire() *worker {
	w := &worker{builder: b, counters: *b.meter.Fork()}
	w.meter = &w.counters
	w.meter.OnPoll = func() error {
		if b.failed.Load() {
			return errOtherFailed
		}
		return nil
	}
	w.ends = packed.NewList(w.meter, b.Nodes.Layout())
	return w
}

// work expands parts until none is left. In a shared batch it also looks the
// successors up, which leaves little for the merge.
func (w *worker) work(shared bool) {
	b := w.builder
	finished := false
	defer func() {
		if !finished {
			b.failed.Store(true)
		}
	}()
	w.degrees, w.targets, w.ends.Words = w.degrees[:0], w.targets[:0], w.ends.Words[:0]
	if w.expander == nil {
		w.expander, w.err = b.method.NewExpander(w.meter, b.Nodes.Layout())
	}
	for w.err == nil && !b.failed.Load() {
		next := int(b.claimed.Add(1)) - 1
		if next >= len(b.parts) {
			break
		}
		p := &b.parts[next]
		if w.err = w.expand(p); w.err == nil && shared {
			w.err = w.resolve(p)
		}
	}
	finished = w.err == nil
}

func (w *worker) expand(p *part) (err error) {
	b := w.builder
	p.by = w
	p.degrees.from, p.targets.from, p.unknown.from = len(w.degrees), len(w.targets), len(w.ends.Words)
	if w.degrees, err = budget.Grow(w.meter, w.degrees, int(p.end-p.first)); err != nil {
		return err
	}
	// With all edges kept, every node is asked about deadlocks later, and the
	// layout must have room for that.
	askAll := b.options.KeepEdges
	seek, ends := b.method.System.Final != nil && (b.deadlock < 0 || askAll), w.ends.Len()
	for node := p.first; node < p.end; node++ {
		deadlocks, err := w.expander.Successors(b.Nodes.Packed(node), &w.ends, seek)
		if err != nil {
			return err
		}
		if deadlocks && p.deadlock < 0 {
			p.deadlock, seek = node, askAll
		}
		degree := w.ends.Len() - ends
		ends += degree
		if w.targets, err = budget.Grow(w.meter, w.targets, degree); err != nil {
			return err
		}
		for range degree {
			w.targets = append(w.targets, ^node)
		}
		w.degrees = append(w.degrees, uint32(degree))
	}
	p.degrees.to, p.targets.to, p.unknown.to = len(w.degrees), len(w.targets), len(w.ends.Words)
	return nil
}

// resolve fills in the targets that the store has, and drops their markings.
func (w *worker) resolve(p *part) (err error) {
	nodes := w.builder.Nodes
	targets, markings, words := w.targets[p.targets.from:], w.ends.Words[p.unknown.from:], nodes.Layout().Words()
	if w.found, err = budget.Grow(w.meter, w.found[:0], len(targets)); err != nil {
		return err
	}
	found := w.found[:len(targets)]
	err = inSteps(w.meter, markings, found, words, func(markings []uint64, ids []store.ID) error {
		nodes.FindAll(markings, ids)
		return nil
	})
	if err != nil {
		return err
	}
	w.ends.Words = w.ends.Words[:p.unknown.from]
	for i, id := range found {
		if id >= 0 {
			targets[i] = id
		} else {
			packed.Copy(w.ends.Next(), markings[i*words:(i+1)*words])
		}
	}
	p.unknown.to = len(w.ends.Words)
	return nil
}
