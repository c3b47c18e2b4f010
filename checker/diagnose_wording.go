package checker

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nbcheck/nbcheck/checker/petri"
)

const (
	longestName       = 60  // in a sentence, in code points
	longestConstraint = 100 // likewise
	longestList       = 120 // likewise
	namedInList       = 3
)

// wording puts parts of a net in the modeler's own names.
type wording struct {
	net *petri.Net
	// How many nodes go by each label; made on first use.
	placeLabels, transitionLabels map[string]int
	placeIDs                      map[string]bool
}

func (w *wording) countLabels() {
	if w.placeLabels != nil {
		return
	}
	w.placeLabels, w.transitionLabels, w.placeIDs = map[string]int{}, map[string]int{}, map[string]bool{}
	for p := range w.net.Places {
		w.placeLabels[w.net.Places[p].Label()]++
		w.placeIDs[w.net.Places[p].ID] = true
	}
	for t := range w.net.Transitions {
		w.transitionLabels[w.net.Transitions[t].Label()]++
	}
}

func (w *wording) placeID(p int) string { return w.net.Places[p].ID }

func (w *wording) transitionID(t int) string { return w.net.Transitions[t].ID }

func (w *wording) place(p int) string {
	w.countLabels()
	return mention(w.net.Places[p].Node, w.placeLabels)
}

func (w *wording) transition(t int) string {
	w.countLabels()
	return mention(w.net.Transitions[t].Node, w.transitionLabels)
}

// mention quotes a node's label, and adds its id if others share the label.
func mention(node petri.Node, labels map[string]int) string {
	text := `"` + oneLine(node.Label(), longestName) + `"`
	if labels[node.Label()] > 1 {
		text += " (" + oneLine(node.ID, longestName) + ")"
	}
	return text
}

// oneLine keeps a user's text from breaking the sentence that it stands in.
func oneLine(text string, longest int) string {
	gap := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	runes := []rune(strings.Join(strings.FieldsFunc(text, gap), " "))
	if len(runes) > longest {
		return string(runes[:longest]) + "..."
	}
	return string(runes)
}

// listed gives "a", "a and b", or "a, b, c and 5 more", with fewer if they are long.
func listed[T any](items []T, word func(T) string) string {
	shown := len(items)
	if shown > namedInList+1 { // "1 more" would save nothing
		shown = namedInList
	}
	words := mapped(items[:shown], word)
	for len(items) > 2 && len(words) > 1 && utf8.RuneCountInString(strings.Join(words, "")) > longestList {
		words = words[:len(words)-1]
	}
	if len(words) < len(items) {
		words = append(words, fmt.Sprintf("%d more", len(items)-len(words)))
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

func agree(n int, one, several string) string {
	if n == 1 {
		return one
	}
	return several
}

// counted gives "a token" or "1,200 tokens".
func counted(n int64, noun string) string {
	if n == 1 {
		return "a " + noun
	}
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits + " " + noun + "s"
}

func (w *wording) tokensIn(m petri.Marking, places []int) string {
	if len(places) == 0 {
		return "no tokens"
	}
	return listed(places, func(p int) string { return counted(m[p], "token") + " in " + w.place(p) })
}

func markedIn(m petri.Marking) (places []int) {
	for p, tokens := range m {
		if tokens > 0 {
			places = append(places, p)
		}
	}
	return places
}

// constraint writes a formula in the language of final sets.
func (w *wording) constraint(f *petri.Formula) string {
	switch {
	case f.Op == petri.OpAtMost:
		return w.gmec(f)
	case len(f.Parts) == 0 && f.Op == petri.OpAll:
		return "0 = 0"
	case len(f.Parts) == 0:
		return "0 = 1"
	case f.Op == petri.OpAny:
		return strings.Join(slices.Compact(mapped(f.Parts, w.constraint)), " or ")
	}
	return strings.Join(mapped(f.Parts, func(part *petri.Formula) string {
		if part.Op == petri.OpAtMost {
			return w.gmec(part)
		}
		return "(" + w.constraint(part) + ")"
	}), " and ")
}

// gmec moves terms to the side where they are positive.
func (w *wording) gmec(f *petri.Formula) string {
	var left, right []string
	for _, term := range f.Terms {
		text := w.operand(term.Place)
		if size := max(term.Weight, -term.Weight); size != 1 {
			text = fmt.Sprintf("%d*%s", size, text)
		}
		if term.Weight < 0 {
			right = append(right, text)
		} else {
			left = append(left, text)
		}
	}
	less, more := strings.Join(left, " + "), strings.Join(right, " + ")
	switch {
	case len(f.Terms) == 0:
		return fmt.Sprintf("0 <= %d", f.Bound)
	case len(left) == 0:
		return fmt.Sprintf("%s >= %d", more, -f.Bound)
	case len(right) == 0 && f.Bound == 0:
		return less + " = 0"
	case len(right) == 0:
		return fmt.Sprintf("%s <= %d", less, f.Bound)
	case f.Bound < 0:
		return fmt.Sprintf("%s + %d <= %s", less, -f.Bound, more)
	case f.Bound > 0:
		return fmt.Sprintf("%s <= %s + %d", less, more, f.Bound)
	}
	return less + " <= " + more
}

// operand names a place so that an expression would find it: by its name if
// that is unique and nobody's id, and in quotes unless it is a plain word.
func (w *wording) operand(p int) string {
	w.countLabels()
	place := &w.net.Places[p]
	name := place.Label()
	if w.placeLabels[name] > 1 || w.placeIDs[name] || oneLine(name, longestName) != name {
		name = place.ID
	}
	odd := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.' }
	keyword := slices.Contains([]string{"and", "or", "not", "initial", "sinks"}, strings.ToLower(name))
	if name == "" || keyword || strings.ContainsFunc(name, odd) || strings.IndexFunc(name, unicode.IsDigit) == 0 {
		return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(name) + `"`
	}
	return name
}
