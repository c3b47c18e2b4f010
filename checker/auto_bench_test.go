//go:build unix

package checker_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/checker/petri"
)

func decide(ctx context.Context, plant *petri.Plant, workers int, limit time.Duration) *checker.Report {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	return checker.Check(ctx, plant, checker.Options{SkipExplanation: true, Resources: checker.Resources{Workers: workers}})
}

// BenchmarkAuto decides the scale and contest nets in process. With -v it lists them.
func BenchmarkAuto(b *testing.B) {
	for _, set := range []struct {
		folder, name string
		limit        time.Duration
	}{{"models", "scale", 5 * time.Second}, {"corpus", "contest", 2 * time.Second}} {
		nets := listedNets(b, set.folder, func(row map[string]string) bool { return strings.HasPrefix(row["file"], set.name) })
		for workers := 1; workers <= 2; workers++ {
			b.Run(fmt.Sprintf("%s/workers=%d", set.name, workers), func(b *testing.B) {
				var decided, slowest float64
				for b.Loop() {
					decided, slowest = 0, 0
					for _, net := range nets {
						report := decide(b.Context(), net.Plant, workers, set.limit)
						if report.Verdict != checker.Unknown {
							decided++
						}
						if slowest = max(slowest, report.Stats.Seconds); testing.Verbose() {
							fmt.Printf("%s: %s by %s in %.4f s\n", net.Net.ID, report.Verdict, report.Stats.Engine, report.Stats.Seconds)
						}
					}
				}
				b.ReportMetric(float64(len(nets)), "nets")
				b.ReportMetric(decided, "decided")
				b.ReportMetric(1000*slowest, "slowest-ms")
			})
		}
	}
}

// philosophers all take the left fork first, but for the last one if they are to be nonblocking.
func philosophers(b *testing.B, n int, nonblocking bool) *petri.Plant {
	var tokens, rules []string
	for i := range n {
		first, second := i, (i+1)%n
		if nonblocking && second == 0 {
			first, second = second, first
		}
		tokens = append(tokens, fmt.Sprintf("idle%d fork%[1]d", i))
		rules = append(rules, fmt.Sprintf("one%d: idle%[1]d fork%d -> hungry%[1]d", i, first),
			fmt.Sprintf("two%d: hungry%[1]d fork%d -> eating%[1]d", i, second),
			fmt.Sprintf("done%d: eating%[1]d -> idle%[1]d fork%d fork%d", i, first, second))
	}
	return sketch(b, strings.Join(tokens, " "), "initial", rules...)
}

func kanban(b *testing.B, cards int) *petri.Plant {
	tokens, rules := "", []string{
		"in: free1 -> work1", "fork: good1 free2 free3 -> free1 work2 work3",
		"meet: good2 good3 free4 -> free2 free3 work4", "out: good4 -> free4",
	}
	for i := 1; i <= 4; i++ {
		tokens += fmt.Sprintf(" %d*free%d", cards, i)
		for _, rule := range []string{"pass%d: work%[1]d -> good%[1]d", "fail%d: work%[1]d -> bad%[1]d", "again%d: bad%[1]d -> work%[1]d"} {
			rules = append(rules, fmt.Sprintf(rule, i))
		}
	}
	return sketch(b, tokens, "initial", rules...)
}

// branches is a sound workflow net of parallel rows of tasks, each of which can be skipped or redone.
func branches(b *testing.B, rows, tasks int) *petri.Plant {
	fork, meet, rules := "fork: source ->", "meet:", []string{}
	for row := range rows {
		fork, meet = fmt.Sprintf("%s at%d_0", fork, row), fmt.Sprintf("%s at%d_%d", meet, row, tasks)
		for task := range tasks {
			before, busy, after := fmt.Sprintf("at%d_%d", row, task), fmt.Sprintf("busy%d_%d", row, task), fmt.Sprintf("at%d_%d", row, task+1)
			for _, move := range [][2]string{{before, busy}, {busy, before}, {busy, after}, {before, after}} {
				rules = append(rules, fmt.Sprintf("t%d: %s -> %s", len(rules), move[0], move[1]))
			}
		}
	}
	return sketch(b, "source", "sinks", append(rules, fork, meet+" -> sink")...)
}

// BenchmarkGrowth decides each family at one size and at ten times that size.
func BenchmarkGrowth(b *testing.B) {
	for _, family := range []struct {
		name string
		size int
		make func(size int) *petri.Plant
	}{
		{"philosophers-ok", 200, func(n int) *petri.Plant { return philosophers(b, n, true) }},
		{"philosophers-dead", 200, func(n int) *petri.Plant { return philosophers(b, n, false) }},
		{"kanban", 1000, func(n int) *petri.Plant { return kanban(b, n) }},
		{"workflow-wider", 50, func(n int) *petri.Plant { return branches(b, n, 20) }},
		{"workflow-longer", 20, func(n int) *petri.Plant { return branches(b, 50, n) }},
	} {
		plants := []*petri.Plant{family.make(family.size), family.make(10 * family.size)}
		b.Run(fmt.Sprint(family.name, "-", family.size), func(b *testing.B) {
			least := []float64{math.Inf(1), math.Inf(1)}
			for b.Loop() {
				for i := range 10 {
					report := decide(b.Context(), plants[i%2], 1, time.Minute)
					if least[i%2] = min(least[i%2], report.Stats.Seconds); report.Verdict == checker.Unknown {
						b.Fatal("undecided")
					}
				}
			}
			b.ReportMetric(1000*least[0], "ms")
			b.ReportMetric(1000*least[1], "ms-tenfold")
			b.ReportMetric(least[1]/least[0], "growth")
		})
	}
}
