package pnml_test

import (
	"bytes"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/antchfx/xmlquery"

	"github.com/nbcheck/nbcheck/pnml"
)

// drawnChain is a workflow net with names and coordinates, of about so many bytes.
func drawnChain(size int) []byte {
	var file bytes.Buffer
	for i := 0; file.Len() < size; i++ {
		fmt.Fprintf(&file, `<place id="p%[1]d"><name><text>State %[1]d</text></name><graphics><position x="%[1]d" y="10"/></graphics></place>
<transition id="t%[1]d"><name><text>Step %[1]d</text></name><graphics><position x="%[1]d" y="90"/></graphics></transition>
<arc id="a%[1]d" source="p%[1]d" target="t%[1]d"><inscription><text>1</text></inscription></arc>
<arc id="b%[1]d" source="t%[1]d" target="p%[2]d"/>
`, i, i+1)
		if file.Len() >= size {
			fmt.Fprintf(&file, `<place id="p%d"/>`, i+1)
		}
	}
	return document(file.String())
}

// cost is the least time of a few runs, and the bytes that one allocates. Each run
// starts without spare memory, as a process does, or only small files would find some.
func cost(runs int, f func()) (seconds, allocated float64) {
	var times []float64
	var before, after runtime.MemStats
	for range runs {
		debug.FreeOSMemory()
		runtime.ReadMemStats(&before)
		started := time.Now()
		f()
		times = append(times, time.Since(started).Seconds())
		runtime.ReadMemStats(&after)
	}
	return slices.Min(times), float64(after.TotalAlloc - before.TotalAlloc)
}

// BenchmarkReadGrowth sets a file of 50 MB beside one of 5 MB, and beside xmlquery's parse.
func BenchmarkReadGrowth(b *testing.B) {
	small, large := drawnChain(5e6), drawnChain(50e6)
	for b.Loop() {
		// Taking turns, with as many bytes on each side, evens out a busy machine.
		const rounds = 9
		var times, growths []float64
		var smallBytes, largeBytes float64
		for range rounds {
			var smallTimes, seconds float64
			for range 10 {
				seconds, smallBytes = cost(1, func() { mustRead(b, small, pnml.Options{}) })
				smallTimes += seconds
			}
			seconds, largeBytes = cost(1, func() { mustRead(b, large, pnml.Options{}) })
			times, growths = append(times, seconds), append(growths, 10*seconds/smallTimes)
		}
		slices.Sort(times)
		slices.Sort(growths)
		largeTime := times[rounds/2]
		parseTime, parseBytes := cost(1, func() { _, _ = xmlquery.Parse(bytes.NewReader(large)) })
		b.ReportMetric(largeTime, "s/50MB")
		b.ReportMetric(largeBytes/1e6, "MB/50MB")
		b.ReportMetric(growths[rounds/2], "time/5MB")
		b.ReportMetric(largeBytes/smallBytes, "bytes/5MB")
		b.ReportMetric(largeTime/parseTime, "time/xmlquery")
		b.ReportMetric(largeBytes/parseBytes, "bytes/xmlquery")
	}
}

// BenchmarkRead sets reading each file of the corpus beside xmlquery's parse of it.
func BenchmarkRead(b *testing.B) {
	samples := corpus(b, "")
	for b.Loop() {
		var ratios []float64
		for _, s := range samples {
			var unparsed error
			read, _ := cost(3, func() { _, _ = pnml.Read(b.Context(), s.data, s.options()) })
			parse, _ := cost(3, func() { _, unparsed = xmlquery.Parse(bytes.NewReader(s.data)) })
			if unparsed == nil {
				ratios = append(ratios, read/parse)
			}
		}
		slices.Sort(ratios)
		b.ReportMetric(float64(len(ratios)), "files")
		b.ReportMetric(ratios[len(ratios)/2], "median/xmlquery")
		b.ReportMetric(ratios[len(ratios)-1], "worst/xmlquery")
	}
}
