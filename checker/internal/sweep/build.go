package sweep

import (
	"errors"
	"math"
	"sync/atomic"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
	"github.com/nbcheck/nbcheck/checker/internal/packed"
	"github.com/nbcheck/nbcheck/checker/internal/store"
)

// Sizes of batches, in words of successors. Shared ones must repay waking the
// workers; one worker's should stay in its cache.
const (
	soloBatchWords   = 1 << 11
	sharedBatchWords = 1 << 17
	partWords        = 1 << 10
)

// Options tunes [Build].
type Options struct {
	Workers  int
	MaxNodes int // no limit unless positive
	// KeepEdges keeps the edges after a non-final dead marking has settled the verdict.
	KeepEdges bool
}

// Graph is a whole graph of markings. Node 0 is the initial marking.
type Graph struct {
	Nodes   *store.Store
	meter   *budget.Meter
	method  Method
	options Options
	parents column[store.ID]
	// The edges of node n end at targets[offsets[n]:offsets[n+1]].
	offsets column[uint32]
	targets column[store.ID]
	// deadlock is the first node that stands for a non-final dead marking, or -1.
	deadlock store.ID
}

// Build explores the graph. The caller closes it, also after an error.
func Build(meter *budget.Meter, method Method, options Options) (*Graph, error) {
	g := &Graph{Nodes: store.New(meter, method.System.Initial), meter: meter, method: method, options: options, deadlock: -1}
	b := &builder{Graph: g, workers: make([]*worker, max(options.Workers, 1)), wordsPerNode: math.MaxInt32}
	defer b.close()
	if _, _, err := g.Nodes.Add(method.System.Initial); err != nil {
		return g, err
	}
	meter.AddNodes(1)
	if err := g.parents.extend(meter, []store.ID{-1}); err != nil {
		return g, err
	}
	if err := g.offsets.extend(meter, []uint32{0}); err != nil {
		return g, err
	}
	for b.expanded < g.Nodes.Len() {
		err := b.expandBatch()
		if narrow, ok := errors.AsType[*packed.NarrowError](err); ok {
			b.dismissWorkers()
			err = g.Nodes.Widen(narrow.Needs)
		} else if err == nil {
			err = b.mergeBatch()
		}
		if err != nil {
			return g, err
		}
	}
	return g, nil
}

// Close releases the graph's memory.
func (g *Graph) Close() {
	g.Nodes.Close()
	g.parents.free(g.meter)
	g.dropEdges()
}

func (g *Graph) dropEdges() {
	g.offsets.free(g.meter)
	g.targets.free(g.meter)
}

func (g *Graph) keepsEdges() bool { return g.deadlock < 0 || g.options.KeepEdges }

type builder struct {
	*Graph
	workers      []*worker // nil until first needed
	expanded     int
	lastBatch    int
	wordsPerNode int // in the last batch
	parts        []part
	claimed      atomic.Int64
	failed       atomic.Bool
	// Scratch space of the merge.
	ids     []store.ID
	fathers []store.ID
}

// part is a run of nodes, and where a worker has left their successors.
type part struct {
	first, end store.ID
	deadlock   store.ID
	by         *worker
	degrees    span
	targets    span
	unknown    span
}

type span struct{ from, to int }

// plan splits the next nodes into parts.
func (b *builder) plan() (err error) {
	words := soloBatchWords
	if len(b.workers) > 1 {
		words = sharedBatchWords * min(len(b.workers)/2, 8)
	}
	size := min(max(words/b.wordsPerNode, len(b.workers)), 4*b.lastBatch+1, b.Nodes.Len()-b.expanded)
	step := size
	if len(b.workers) > 1 {
		step = max(partWords/b.wordsPerNode, 1)
	}
	if b.parts, err = budget.Grow(b.meter, b.parts[:0], (size+step-1)/step); err != nil {
		return err
	}
	for first, end := b.expanded, b.expanded+size; first < end; first += step {
		b.parts = append(b.parts, part{first: store.ID(first), end: store.ID(min(first+step, end)), deadlock: -1})
	}
	b.lastBatch = size
	return nil
}

func (b *builder) expandBatch() error {
	if err := b.plan(); err != nil {
		return err
	}
	b.claimed.Store(0)
	b.failed.Store(false)
	crew := b.workers[:min(len(b.workers), len(b.parts))]
	for i, w := range crew {
		if w == nil {
			crew[i] = b.hire()
		}
	}
	if len(crew) == 1 {
		crew[0].work(false)
	} else {
		b.share(crew)
	}
	var failure error
	for _, w := range crew {
		if w.err != nil && !errors.Is(w.err, errOtherFailed) {
			failure = w.err
		}
	}
	return failure
}

func (b *builder) share(crew []*worker) {
	var group budget.Group
	defer group.Wait()
	for _, w := range crew[1:] {
		group.Go(func() { w.work(true) })
	}
	crew[0].work(true)
}

func (b *builder) mergeBatch() error {
	before, edges := b.Nodes.Len(), 0
	for i := range b.parts {
		p := &b.parts[i]
		if p.deadlock >= 0 && b.deadlock < 0 {
			if b.deadlock = p.deadlock; !b.keepsEdges() {
				b.dropEdges()
			}
		}
		if err := b.merge(p); err != nil {
			return err
		}
		if b.options.MaxNodes > 0 && b.Nodes.Len() > b.options.MaxNodes {
			return ErrNodes
		}
		edges += p.targets.to - p.targets.from
	}
	b.meter.AddNodes(b.Nodes.Len() - before)
	b.expanded += b.lastBatch
	b.wordsPerNode = (edges/b.lastBatch + 1) * b.Nodes.Layout().Words()
	return nil
}

// merge numbers the markings that a part's worker did not find in the store.
func (b *builder) merge(p *part) (err error) {
	degrees, targets := p.by.degrees[p.degrees.from:p.degrees.to], p.by.targets[p.targets.from:p.targets.to]
	next := store.ID(b.Nodes.Len())
	ids, err := b.addUnknown(p.by.ends.Words[p.unknown.from:p.unknown.to])
	if err != nil {
		return err
	}
	if b.fathers, err = budget.Grow(b.meter, b.fathers[:0], b.Nodes.Len()-int(next)); err != nil {
		return err
	}
	// An unknown target holds the complement of its father.
	for i, used := 0, 0; used < len(ids); i++ {
		if father := ^targets[i]; father >= 0 {
			if targets[i] = ids[used]; ids[used] == next {
				b.fathers = append(b.fathers, father)
				next++
			}
			used++
		}
	}
	if err := b.parents.extend(b.meter, b.fathers); err != nil || !b.keepsEdges() {
		return err
	}
	if int64(b.targets.length)+int64(len(targets)) > math.MaxUint32 {
		return budget.ErrMemory
	}
	offset := uint32(b.targets.length)
	for i, degree := range degrees {
		offset += degree
		degrees[i] = offset
	}
	if err := b.offsets.extend(b.meter, degrees); err != nil {
		return err
	}
	return b.targets.extend(b.meter, targets)
}

func (b *builder) addUnknown(markings []uint64) (ids []store.ID, err error) {
	words := b.Nodes.Layout().Words()
	count := len(markings) / words
	if b.ids, err = budget.Grow(b.meter, b.ids[:0], count); err != nil {
		return nil, err
	}
	ids = b.ids[:count]
	return ids, inSteps(b.meter, markings, ids, words, b.Nodes.AddAll)
}

// inSteps does a look-up of many markings piece by piece, under the meter.
func inSteps(meter *budget.Meter, markings []uint64, ids []store.ID, words int, lookUp func([]uint64, []store.ID) error) error {
	const step = 1 << 10
	for from := 0; from < len(ids); from += step {
		to := min(from+step, len(ids))
		if err := lookUp(markings[from*words:to*words], ids[from:to]); err != nil {
			return err
		}
		if err := meter.Spend((to - from) * (4 + words)); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) dismissWorkers() {
	for i, w := range b.workers {
		if w != nil {
			w.meter.Close()
			b.workers[i] = nil
		}
	}
}

func (b *builder) close() {
	b.dismissWorkers()
	budget.Free(b.meter, b.parts)
	budget.Free(b.meter, b.ids)
	budget.Free(b.meter, b.fathers)
}
