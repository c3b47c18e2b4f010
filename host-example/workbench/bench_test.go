package main

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/nbcheck/nbcheck/host-example/internal/browser"
)

// workflow has parallel branches of ten places each, and no coordinates. If it
// is faulty, the last branch can be given up, and the others then wait for ever.
func workflow(branches int, faulty bool) []byte {
	var net bytes.Buffer
	arc := func(from, to string) {
		fmt.Fprintf(&net, `<arc id="%[1]s-%[2]s" source="%[1]s" target="%[2]s"/>`, from, to)
	}
	net.WriteString(`<pnml><net id="n"><place id="start"><initialMarking><text>1</text></initialMarking></place>`)
	net.WriteString(`<place id="end"/><transition id="split"/><transition id="join"/>`)
	arc("start", "split")
	arc("join", "end")
	var place string
	for branch := range branches {
		before := "split"
		for step := range 10 {
			place = fmt.Sprintf("p%d_%d", branch, step)
			after := "join"
			if fmt.Fprintf(&net, `<place id=%q/>`, place); step < 9 {
				after = fmt.Sprintf("t%d_%d", branch, step)
				fmt.Fprintf(&net, `<transition id=%q/>`, after)
			}
			arc(before, place)
			arc(place, after)
			before = after
		}
	}
	if faulty {
		net.WriteString(`<transition id="quit"/>`)
		arc(place, "quit")
	}
	return append(net.Bytes(), "</net></pnml>"...)
}

// whenPainted gives the time at which the frame with a verdict has been painted.
const whenPainted = `void (window.painted = new Promise((resolve) => new MutationObserver((_, observer) => {
	if (!document.querySelector('%s')) return;
	observer.disconnect();
	requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
}).observe(document.body, { childList: true, subtree: true }))) ?? true`

// BenchmarkSaveToVerdict times the whole way from writing a file to the new
// verdict and picture on screen. Each save turns the verdict round.
func BenchmarkSaveToVerdict(b *testing.B) {
	chromium := browser.Start(b)
	for _, c := range []struct {
		name         string
		fine, faulty []byte
	}{
		{"cell", example("cell-ok"), example("cell-deadlock")},
		{"100-places", workflow(10, false), workflow(10, true)},
		{"1000-places", workflow(100, false), workflow(100, true)},
	} {
		b.Run(c.name, func(b *testing.B) {
			files, page := newFolder(b), chromium.Tab(b)
			files.save("net.pnml", c.fine)
			page.Open(files.watch("net.pnml").url)
			page.See(nonblocking)
			var took []int64
			for b.Loop() {
				content, verdict := c.faulty, blocking
				if len(took)%2 == 1 {
					content, verdict = c.fine, nonblocking
				}
				browser.Eval[bool](page, fmt.Sprintf(whenPainted, verdict))
				saved := time.Now()
				files.save("net.pnml", content)
				took = append(took, browser.Eval[int64](page, "painted")-saved.UnixMilli())
			}
			slices.Sort(took)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(took[len(took)/2]), "median-ms")
			b.ReportMetric(float64(took[len(took)-1]), "worst-ms")
		})
	}
}
