package checker_test

import (
	"testing"

	"github.com/nbcheck/nbcheck/checker"
)

func TestEveryReferenceNetGetsItsVerdict(t *testing.T) {
	if testing.Short() {
		t.Skip("reads over 1,000 nets")
	}
	for folder, least := range map[string]int{"models": 55, "corpus": 1000} {
		nets := listedNets(t, folder, func(row map[string]string) bool { return row["verdict"] != "" })
		if len(nets) < least {
			t.Errorf("only %d nets of %s have a verdict", len(nets), folder)
		}
		for _, net := range nets {
			a := audit{t, net.Plant, nil, checker.Check(t.Context(), net.Plant, checker.Options{SkipExplanation: true})}
			a.require(string(a.report.Verdict) == net.row["verdict"], "the verdict is "+net.row["verdict"])
			for _, d := range withCode(a.report, checker.CodeDeadlock, checker.CodeLivelock) {
				a.require(d.Witness != nil, "a fault has a witness")
			}
		}
	}
}
