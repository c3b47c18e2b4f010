package descent_test

import (
	"testing"

	"github.com/nbcheck/nbcheck/checker/internal/descent"
	"github.com/nbcheck/nbcheck/checker/internal/enginetest"
)

func TestAgreesWithOracle(t *testing.T) {
	enginetest.Seeds(t, 3000, 1<<21, descent.Decide).Expect(t, 15, 15, 50)
}
