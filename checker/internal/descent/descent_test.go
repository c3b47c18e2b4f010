package descent_test

import (
	"testing"

	"github.com/nbcheck/nbcheck/checker/internal/descent"
	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/enginetest"
)

func TestAgreesWithOracle(t *testing.T) {
	tally := enginetest.Seeds(t, 3000, 1<<22, descent.Decide)
	if min(tally[engine.Blocking], tally[engine.Nonblocking]) < 500 {
		t.Errorf("undecided, nonblocking, blocking: %v", tally)
	}
}
