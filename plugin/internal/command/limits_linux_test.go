package command_test

import (
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/nbcheck/nbcheck/plugin/internal/fixture"
)

// BenchmarkLimits runs searches that cannot finish, and sets the process's time
// and peak memory beside its limits.
func BenchmarkLimits(b *testing.B) {
	const timeout = 10 * time.Second
	path := saved(b, fixture.Scrambler(80))
	for _, method := range []string{"auto", "minimax", "reachability"} {
		for _, limit := range []int64{64 << 20, 256 << 20, 2 << 30} {
			b.Run(fmt.Sprintf("%s/%dMiB", method, limit>>20), func(b *testing.B) {
				for b.Loop() {
					command := nbcheck(b, "check", "--method", method, "--timeout", timeout.String(), "--max-memory", fmt.Sprint(limit), path)
					started := time.Now()
					if output, err := command.Output(); command.ProcessState.ExitCode() != 3 {
						b.Fatalf("%v: %s", err, output)
					}
					b.ReportMetric(time.Since(started).Seconds()/timeout.Seconds(), "time/limit")
					b.ReportMetric(float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss<<10)/float64(limit), "memory/limit")
				}
			})
		}
	}
}
