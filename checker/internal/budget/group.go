package budget

import (
	"fmt"
	"runtime/debug"
	"sync"
)

// Group runs goroutines and hands a panic in any of them to the goroutine that
// waits, so that it fails one call and not the process.
type Group struct {
	running sync.WaitGroup
	once    sync.Once
	failure any
}

// Go runs f in a new goroutine.
func (g *Group) Go(f func()) {
	g.running.Go(func() {
		defer func() {
			if cause := recover(); cause != nil {
				g.once.Do(func() { g.failure = fmt.Sprintf("%v\n%s", cause, debug.Stack()) })
			}
		}()
		f()
	})
}

// Wait returns when all goroutines have ended, and panics if one of them did.
func (g *Group) Wait() {
	g.running.Wait()
	if g.failure != nil {
		panic(g.failure)
	}
}
