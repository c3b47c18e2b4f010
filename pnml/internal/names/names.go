// Package names finds places and transitions by what a user calls them.
package names

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nbcheck/nbcheck/checker/petri"
	"github.com/nbcheck/nbcheck/pnml/internal/fault"
)

// maxSuggestions bounds the searches for near misses, each of which reads all names.
const maxSuggestions = 25

// Table looks up the nodes of one kind.
type Table struct {
	Kind  string // "place" or "transition"
	Count int
	Node  func(index int) *petri.Node
	// ByID also knows the ids of reference nodes.
	ByID func(id string) (index int, ok bool)

	byName    map[string][]int
	suggested int
}

// Find returns the node with this id, or else with this unique name. Otherwise
// it returns a fault that still lacks its code and position.
func (t *Table) Find(name string) (int, *fault.Fault) {
	if index, ok := t.ByID(name); ok {
		return index, nil
	}
	switch matches := t.named(name); len(matches) {
	case 0:
		return 0, fault.New("", fault.Nowhere, "there is no %s %s", t.Kind, fault.Quote(name)).Try(t.Suggest(name))
	case 1:
		return matches[0], nil
	default:
		var ids []string
		for _, index := range matches[:min(len(matches), 8)] {
			ids = append(ids, fault.Quote(t.Node(index).ID))
		}
		return 0, fault.New("", fault.Nowhere, "%d %ss are named %s", len(matches), t.Kind, fault.Quote(name)).
			Try("use an id instead: " + strings.Join(ids, ", "))
	}
}

// Has reports whether some node has this id or name.
func (t *Table) Has(name string) bool {
	_, ok := t.ByID(name)
	return ok || len(t.named(name)) > 0
}

func (t *Table) named(name string) []int {
	if t.byName == nil {
		t.byName = make(map[string][]int, t.Count)
		for index := range t.Count {
			if own := t.Node(index).Name; own != "" {
				t.byName[own] = append(t.byName[own], index)
			}
		}
	}
	return t.byName[Tidy(name)]
}

// Tidy writes each run of white space as one blank, so that a name stays the
// same when a file is wrapped or indented anew.
func Tidy(name string) string {
	for i := range len(name) {
		if c := name[i]; c < ' ' || c == ' ' && (i == 0 || i == len(name)-1 || name[i-1] == ' ') {
			return strings.Join(strings.Fields(name), " ")
		}
	}
	return name
}

// Suggest returns a hint with the id or name nearest to a wrong one, or "".
func (t *Table) Suggest(wrong string) string {
	const longest = 200
	if t.suggested++; t.suggested > maxSuggestions || len(wrong) > longest {
		return ""
	}
	target := []rune(strings.ToLower(wrong))
	nearest, limit, longer := "", max(1, (len(target)+1)/3)+1, ""
	rows := make([]int, 3*(len(target)+1))
	var candidate []rune
	for index := range t.Count {
		node := t.Node(index)
		for _, own := range [...]string{node.ID, node.Name} {
			lower := strings.ToLower(own)
			candidate = candidate[:0]
			for _, r := range lower {
				candidate = append(candidate, r)
			}
			if d := distance(target, candidate, limit, rows); d < limit && own != "" {
				nearest, limit = own, d
			} else if longer == "" && len(target) >= 3 && len(candidate) > len(target) && slices.Equal(candidate[:len(target)], target) {
				longer = own
			}
		}
	}
	if nearest == "" {
		nearest = longer
	}
	if nearest == "" {
		return ""
	}
	return fmt.Sprintf("did you mean %s?", fault.Quote(nearest))
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b. It gives up at limit.
func distance(a, b []rune, limit int, rows []int) int {
	if max(len(a)-len(b), len(b)-len(a)) >= limit {
		return limit
	}
	width := len(a) + 1
	older, previous, row := rows[:width], rows[width:2*width], rows[2*width:]
	for i := range previous {
		previous[i] = i
	}
	for j := range b {
		row[0] = j + 1
		for i := range a {
			cost := previous[i]
			if a[i] != b[j] {
				cost = 1 + min(cost, row[i], previous[i+1])
				if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
					cost = min(cost, older[i-1]+1)
				}
			}
			row[i+1] = cost
		}
		if slices.Min(row) >= limit {
			return limit
		}
		older, previous, row = previous, row, older
	}
	return previous[len(a)]
}
