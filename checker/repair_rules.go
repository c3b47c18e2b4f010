package checker

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/nbcheck/nbcheck/checker/petri"
)

// rules words the monitors, and gives them ids and names that no node has.
func (w *wording) rules(monitors []petri.Monitor) []Rule {
	net := w.net
	taken := map[string]bool{net.ID: true}
	for _, place := range net.Places {
		taken[place.ID], taken[place.Name] = true, true
	}
	for _, transition := range net.Transitions {
		taken[transition.ID], taken[transition.Name] = true, true
	}
	list, number := make([]Rule, len(monitors)), 0
	for i, monitor := range monitors {
		place := MonitorPlace{Initial: monitor.Initial}
		for place.ID == "" || taken[place.ID] {
			number++
			place.ID = fmt.Sprint("monitor", number)
		}
		place.Name = place.ID
		for t, effect := range monitor.Effect {
			if effect != 0 {
				place.Arcs = append(place.Arcs, MonitorArc{net.Transitions[t].ID, effect})
			}
		}
		list[i] = Rule{Text: ruleText(monitor.Terms, monitor.Bound, w.placeInRule), Bound: monitor.Bound, Monitor: place}
		for _, term := range monitor.Terms {
			list[i].Terms = append(list[i].Terms, RuleTerm{net.Places[term.Place].ID, term.Weight})
		}
	}
	return list
}

// placeInRule leaves out the quotes where a name is plainly one word.
func (w *wording) placeInRule(p int) string {
	quoted, label := w.place(p), w.net.Places[p].Label()
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_.-", r)
	}
	if quoted == `"`+label+`"` && strings.IndexFunc(label, unicode.IsLetter) == 0 && !strings.ContainsFunc(label, special) {
		return label
	}
	return quoted
}

// ruleText says terms·M <= bound in words.
func ruleText(terms []petri.Term, bound int64, label func(place int) string) string {
	var positive, negative []string
	byWeight := map[int64][]string{}
	for _, term := range terms {
		name := label(term.Place)
		if term.Weight > 0 {
			positive = append(positive, name)
		} else {
			negative = append(negative, name)
		}
		if weight := max(term.Weight, -term.Weight); weight > 1 {
			byWeight[weight] = append(byWeight[weight], name)
		}
	}
	var text string
	switch {
	case negative == nil && bound == 0:
		return "no token in " + series(positive, "or")
	case positive == nil && bound == -1:
		return "at least 1 token in " + series(negative, "or")
	case negative == nil:
		text = fmt.Sprintf("at most %d %s in %s", bound, tokenNoun(bound), together(positive))
	case positive == nil:
		text = fmt.Sprintf("at least %d tokens in %s", -bound, together(negative))
	case bound == 0:
		text = fmt.Sprintf("no more tokens in %s than in %s", together(positive), together(negative))
	case bound > 0:
		text = fmt.Sprintf("at most %d more %s in %s than in %s", bound, tokenNoun(bound), together(positive), together(negative))
	default:
		text = fmt.Sprintf("at least %d more %s in %s than in %s", -bound, tokenNoun(-bound), together(negative), together(positive))
	}
	var weighted []string
	for _, weight := range slices.Sorted(maps.Keys(byWeight)) {
		times := fmt.Sprint(weight, " times")
		if weight == 2 {
			times = "twice"
		}
		weighted = append(weighted, series(byWeight[weight], "and")+" "+times)
	}
	if weighted != nil {
		text += ", counting " + strings.Join(weighted, "; ")
	}
	return text
}

func tokenNoun(count int64) string {
	if count == 1 {
		return "token"
	}
	return "tokens"
}

func together(names []string) string {
	if len(names) == 1 {
		return names[0]
	}
	return series(names, "and") + " together"
}

// series joins names as in "A, B and C".
func series(names []string, conjunction string) string {
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
}
