package narrate

import (
	"math"

	"github.com/nbcheck/nbcheck/checker"
)

// Run is a firing sequence of a witness: its trace, its cycle or its pump.
type Run struct {
	Kind  string `json:"kind"`  // "trace", "cycle" or "pump"
	Title string `json:"title"` // such as "3 firings, none shorter"
	Moves []Move `json:"moves"`
}

// Move fires one transition some times in a row.
type Move struct {
	Transition string `json:"-"`
	Index      int    `json:"node"` // as in Node
	Label      string `json:"label"`
	Times      int64  `json:"times"`
	First      int64  `json:"first"` // the number of its first firing, counted from the start of the trace
	// Fatal marks the point of no return, which always has a move of its own.
	Fatal bool `json:"fatal,omitempty"`
}

// Text is the transition's name, and how often it fires if more than once.
func (m Move) Text() string {
	if m.Times == 1 {
		return m.Label
	}
	return m.Label + " (" + Number(m.Times) + " times)"
}

// Runs lists the sequences of a witness in the order in which they fire.
func (m *Model) Runs(w *checker.Witness) []Run {
	if w == nil {
		return nil
	}
	var fatal, fired int64
	if w.PointOfNoReturn != nil {
		fatal = *w.PointOfNoReturn
	}
	moves := func(steps []checker.Step) (list []Move, count string) {
		list = make([]Move, 0, len(steps))
		start := fired
		for _, step := range steps {
			node := m.Node(Transition, step.Transition)
			for _, times := range splitAt(step.Times, fatal-fired) {
				if times > 0 {
					first := saturatingAdd(fired, 1)
					list = append(list, Move{step.Transition, node.Index, node.Label, times, first, first == fatal})
					fired = saturatingAdd(fired, times)
				}
			}
		}
		return list, Count(fired-start, "firing")
	}

	trace, title := moves(w.Trace)
	switch {
	case len(trace) == 0:
		title = "it is so at the initial marking"
	case w.PointOfNoReturn != nil && fatal == 0:
		title += "; finishing is impossible from the start"
	case w.Shortest && w.PointOfNoReturn != nil && fatal < fired:
		title += "; no trace blocks in fewer than " + Number(fatal)
	case w.Shortest:
		title += ", the shortest there is"
	}
	runs := []Run{{"trace", title, trace}}
	if cycle, count := moves(w.Cycle); len(cycle) > 0 {
		runs = append(runs, Run{"cycle", count + " that can then repeat for ever", cycle})
	}
	if pump, count := moves(w.Pump); len(pump) > 0 {
		runs = append(runs, Run{"pump", count + " that can then repeat for ever, adding tokens each time", pump})
	}
	return runs
}

// splitAt cuts a step into the firings before the nth, the nth, and the rest.
func splitAt(times, nth int64) [3]int64 {
	if nth < 1 || nth > times {
		return [3]int64{times}
	}
	return [3]int64{nth - 1, 1, times - nth}
}

func saturatingAdd(a, b int64) int64 { return a + min(b, math.MaxInt64-a) }

// Fold picks the moves worth showing of a long run: those within margin of its
// ends or of the point of no return. It calls show for each of them, and skip
// with the number of firings in each stretch left out.
func (r Run) Fold(margin int, show func(Move), skip func(firings int64)) {
	fatal := -1
	for i, move := range r.Moves {
		if move.Fatal {
			fatal = i
		}
	}
	near := func(i int) bool {
		return len(r.Moves) <= 4*margin || i < margin || i >= len(r.Moves)-margin || fatal >= 0 && i >= fatal-margin && i <= fatal+margin/2
	}
	var skipped int64
	for i, move := range r.Moves {
		// Folding a single move would save nothing.
		if !near(i) && (!near(i-1) || !near(i+1)) {
			skipped = saturatingAdd(skipped, move.Times)
			continue
		}
		if skipped > 0 {
			skip(skipped)
			skipped = 0
		}
		show(move)
	}
}
