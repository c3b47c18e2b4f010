package inclusion_test

import (
	"testing"

	"github.com/nbcheck/nbcheck/checker/internal/engine"
	"github.com/nbcheck/nbcheck/checker/internal/enginetest"
	"github.com/nbcheck/nbcheck/checker/internal/inclusion"
)

func TestAgreesWithOracle(t *testing.T) {
	tally := enginetest.Seeds(t, 2000, 1<<30, inclusion.Decide)
	if tally[engine.Blocking] > 0 || tally[engine.Nonblocking] < 100 {
		t.Errorf("undecided, nonblocking, blocking: %v", tally)
	}
}
