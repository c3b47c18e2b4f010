package budget

import "sync/atomic"

// Pool is an amount of memory that goroutines draw on. A pool may itself draw
// on a parent, which is how overlapping calls share one limit.
type Pool struct {
	limit  int64
	parent *Pool
	used   atomic.Int64
	peak   atomic.Int64
}

// NewPool returns a pool of limit bytes; parent may be nil.
func NewPool(limit int64, parent *Pool) *Pool {
	return &Pool{limit: limit, parent: parent}
}

// Limit is the size of the pool, or of an ancestor if that is smaller.
func (p *Pool) Limit() int64 {
	if p.parent != nil {
		return min(p.limit, p.parent.Limit())
	}
	return p.limit
}

// Used is the number of bytes drawn now.
func (p *Pool) Used() int64 { return p.used.Load() }

// Peak is the most that was ever drawn at once.
func (p *Pool) Peak() int64 { return p.peak.Load() }

// Take draws bytes from the pool, or reports false and draws nothing.
func (p *Pool) Take(bytes int64) bool {
	used := p.used.Add(bytes)
	if used > p.limit || p.parent != nil && !p.parent.Take(bytes) {
		p.used.Add(-bytes)
		return false
	}
	for peak := p.peak.Load(); used > peak && !p.peak.CompareAndSwap(peak, used); {
		peak = p.peak.Load()
	}
	return true
}

// Give returns bytes that were taken.
func (p *Pool) Give(bytes int64) {
	for ; p != nil; p = p.parent {
		p.used.Add(-bytes)
	}
}
