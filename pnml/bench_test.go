package pnml_test

import (
	"bytes"
	"fmt"
	"runtime"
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

// cost is the least time of a few runs, and the bytes that one allocates.
func cost(runs int, f func()) (seconds, allocated float64) {
	var times []float64
	var before, after runtime.MemStats
	for range runs {
		runtime.GC()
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
		smallTime, smallBytes := cost(9, func() { mustRead(b, small, pnml.Options{}) })
		largeTime, largeBytes := cost(5, func() { mustRead(b, large, pnml.Options{}) })
		parseTime, parseBytes := cost(1, func() { _, _ = xmlquery.Parse(bytes.NewReader(large)) })
		b.ReportMetric(largeTime, "s/50MB")
		b.ReportMetric(largeBytes/1e6, "MB/50MB")
		b.ReportMetric(largeTime/smallTime, "time/5MB")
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
