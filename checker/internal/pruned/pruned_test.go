package pruned_test

import (
	"testing"

	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/enginetest"
	"github.com/nbcheck/nbcheck/checker/internal/pruned"
)

func TestAgreesWithOracle(t *testing.T) {
	tally := enginetest.Seeds(t, 4000, 1<<30, pruned.Decide)
	if tally[engine.Undecided] > 0 || min(tally[engine.Blocking], tally[engine.Nonblocking]) < 500 {
		t.Errorf("undecided, nonblocking, blocking: %v", tally)
	}
}
