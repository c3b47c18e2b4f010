package checker

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
)

const progressEvery = 100 * time.Millisecond

// run holds the resources of one call to the package.
type run struct {
	meter   *budget.Meter
	workers int
	phase   atomic.Pointer[string]
	done    chan struct{}
	watcher budget.Group
}

// start claims the resources. The caller must call finish.
func (r Resources) start(ctx context.Context, phase string) *run {
	limit := r.MaxMemory
	if limit <= 0 {
		limit = DefaultMaxMemory()
	}
	var shared *budget.Pool
	if r.Pool != nil {
		shared = r.Pool.pool
	}
	call := &run{meter: budget.New(ctx, budget.NewPool(limit, shared)), workers: r.Workers, done: make(chan struct{})}
	if call.workers <= 0 {
		call.workers = runtime.GOMAXPROCS(0)
	}
	call.enter(phase)
	if r.Progress != nil {
		call.watcher.Go(func() { call.watch(r.Progress) })
	}
	return call
}

// enter names the phase that progress reports show from now on.
func (r *run) enter(phase string) { r.phase.Store(&phase) }

func (r *run) watch(report func(Progress)) {
	ticker := time.NewTicker(progressEvery)
	defer ticker.Stop()
	for {
		select {
		case <-r.done:
			return
		case <-ticker.C:
			report(Progress{Phase: *r.phase.Load(), Nodes: r.meter.Nodes(), Bytes: r.meter.Pool().Used()})
		}
	}
}

// finish stops the progress reports and gives all memory back, also what a
// goroutine that panicked had taken.
func (r *run) finish() {
	pool := r.meter.Pool()
	pool.Give(pool.Used())
	close(r.done)
	r.watcher.Wait()
}
