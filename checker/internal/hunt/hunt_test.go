package hunt_test

import (
	"testing"

	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/enginetest"
	"github.com/nbcheck/nbcheck/checker/internal/hunt"
)

func TestAgreesWithOracle(t *testing.T) {
	for name, decide := range map[string]engine.Engine{"glance": hunt.Glance, "hunt": hunt.Decide} {
		tally := enginetest.Seeds(t, 1500, 60_000, decide)
		if tally[engine.Nonblocking] > 0 || tally[engine.Blocking] < 200 {
			t.Errorf("%s: undecided, nonblocking, blocking: %v", name, tally)
		}
	}
}
