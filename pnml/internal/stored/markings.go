package stored

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/antchfx/xmlquery"

	"github.com/nbcheck/nbcheck/checker/petri"
	"github.com/nbcheck/nbcheck/pnml/internal/dialect"
	"github.com/nbcheck/nbcheck/pnml/internal/expr"
	"github.com/nbcheck/nbcheck/pnml/internal/fault"
	"github.com/nbcheck/nbcheck/pnml/internal/netread"
	"github.com/nbcheck/nbcheck/pnml/internal/xmltree"
)

// markings gathers alternatives, one place after another.
type markings struct {
	net     *netread.Result
	faults  *fault.List
	builder *expr.Builder
	current map[int]int64
	sets    []*petri.Formula
	texts   []string
	seen    map[string]bool
}

// FinalMarkings reads the exact markings that ProM, pm4py and the Petri Net API
// write, and reports whether there are any. One without a token counts as absent.
// After a fault, or once ctx has ended, the set is of no use.
func FinalMarkings(ctx context.Context, net *netread.Result, faults *fault.List) (set expr.Set, given bool) {
	before := faults.Count()
	m := markings{net: net, faults: faults, builder: expr.NewBuilder(net.Net), current: map[int]int64{}, seen: map[string]bool{}}
	for _, e := range net.FinalMarkings {
		m.readList(ctx, e.Query())
	}
	listed := len(m.sets)
	for i := range net.FinalTokens {
		m.put(net.FinalTokens[i].Place, &net.FinalTokens[i].Label)
	}
	if m.finish(); listed > 0 && len(m.sets) > listed {
		faults.Add(fault.Assumed, net.FinalTokens[0].Label.At(), "the places' <finalMarking> labels give %s, which <finalmarkings> lacks; only <finalmarkings> was used", fault.Quote(m.texts[listed]))
		m.sets, m.texts = m.sets[:listed], m.texts[:listed]
	}
	if m.builder.TooLarge() {
		faults.Add(fault.InvalidFinal, net.Element.Start(), "%s", expr.TooLargeMessage)
	}
	set = expr.Set{Formula: expr.Join(petri.OpAny, m.sets), Text: strings.Join(m.texts, " or "), Whole: true}
	return set, len(m.sets) > 0 || faults.Count() > before
}

func (m *markings) readList(ctx context.Context, tree xmltree.Query) {
	for _, marking := range xmlquery.Find(tree.Root, "*") {
		if ctx.Err() != nil || m.builder.TooLarge() {
			return
		}
		if !m.is(tree.Element(marking), "marking") {
			continue
		}
		for _, entry := range marking.SelectElements("*") {
			if e := tree.Element(entry); m.is(e, "place") {
				m.readEntry(e, cmp.Or(entry.SelectAttr("idref"), entry.SelectAttr("id")))
			}
		}
		m.finish()
	}
}

// is reports whether e is called name. Anything else but decoration is a fault.
func (m *markings) is(e xmltree.Element, name string) bool {
	if !e.Is(name) && !e.Is("graphics") && !e.Is("toolspecific") && !e.Is("name") {
		m.faults.Add(fault.InvalidFinal, e.Start(), "%s holds %s where %s is expected", fault.Tag(e.Parent().Name()), fault.Tag(e.Name()), fault.Tag(name)).
			Try("give the final set with --final instead")
	}
	return e.Is(name)
}

func (m *markings) readEntry(e xmltree.Element, id string) {
	label := dialect.Label{Name: e.Name(), Element: e}
	switch place, problem := m.net.Places.Find(id); {
	case problem != nil:
		problem.Message += ", which a final marking names"
		m.faults.Put(problem.Where(fault.InvalidFinal, e.Start()))
	case label.Value().Text == "":
		m.faults.Add(fault.InvalidFinal, e.Start(), "a final marking names %s without a number of tokens", m.net.PlaceSubject(place)).About(m.net.PlaceSubject(place))
	default:
		m.put(place, &label)
	}
}

func (m *markings) put(place int, label *dialect.Label) {
	value, subject := label.Value(), m.net.PlaceSubject(place)
	tokens, problem := dialect.Count(cmp.Or(value.Text, "0"))
	switch earlier, named := m.current[place]; {
	case value.Extra.Exists():
		m.faults.Add(fault.InvalidFinal, label.At(), "the final marking of %s is not one plain number", subject).About(subject)
	case problem != "":
		m.faults.Add(fault.InvalidFinal, label.At(), "the final marking %s of %s %s", fault.Quote(value.Text), subject, problem).About(subject)
	case named && earlier != tokens:
		m.faults.Add(fault.InvalidFinal, label.At(), "the final marking of %s is given as both %d and %d", subject, earlier, tokens).About(subject)
	default:
		m.current[place] = tokens
	}
}

// finish adds the current marking, unless it is empty or a repeat.
func (m *markings) finish() {
	var marked []petri.Term
	for place, tokens := range m.current {
		if tokens > 0 {
			marked = append(marked, petri.Term{Place: place, Weight: tokens})
		}
	}
	m.current = map[int]int64{}
	slices.SortFunc(marked, func(a, b petri.Term) int { return a.Place - b.Place })
	text := expr.FormatMarking(marked, m.net.Net)
	if len(marked) == 0 || m.seen[text] {
		return
	}
	marking := make(petri.Marking, len(m.net.Net.Places))
	for _, term := range marked {
		marking[term.Place] = term.Weight
	}
	m.sets, m.texts, m.seen[text] = append(m.sets, m.builder.Exactly(marking)), append(m.texts, text), true
}
