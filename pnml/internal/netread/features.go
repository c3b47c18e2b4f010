package netread

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nbcheck/nbcheck/pnml/internal/dialect"
	"github.com/nbcheck/nbcheck/pnml/internal/fault"
)

// feature is something beyond place/transition nets that changes behaviour.
type feature uint8

const (
	timeFeature feature = iota
	guardsFeature
	prioritiesFeature
	portsFeature
	componentsFeature
	labelsFeature
	coloursFeature
	routingFeature
	arcTypeFeature
	functionFeature
	netTypeFeature
	featureCount
)

// featureInfo has either the word that ignores a feature, or else a hint.
type featureInfo struct{ name, word, hint string }

func (f feature) info() featureInfo {
	return [...]featureInfo{
		timeFeature:       {name: "time", word: "time"},
		guardsFeature:     {name: "guards", word: "guards"},
		prioritiesFeature: {name: "priorities", word: "priorities"},
		portsFeature:      {name: "the ports of an open net", word: "ports"},
		componentsFeature: {name: "components that share nodes", word: "components"},
		labelsFeature:     {name: "unknown labels that may change behaviour", word: "labels"},
		coloursFeature:    {name: "colours", hint: "unfold the coloured net into a place/transition net first"},
		routingFeature:    {name: "OR and XOR splits and joins", hint: "draw each choice as a place with one transition for each branch"},
		arcTypeFeature:    {name: "an unknown arc type", hint: "the known types are normal, inhibitor, reset and read"},
		functionFeature:   {name: "weights that depend on the marking", hint: "give the arc a fixed weight"},
		netTypeFeature:    {name: "this type of net", hint: "export it as a place/transition net"},
	}[f]
}

// Ignorable lists the words for the features that can be read past.
func Ignorable() []string {
	var words []string
	for f := range featureCount {
		if word := f.info().word; word != "" {
			words = append(words, word)
		}
	}
	return words
}

type use struct {
	subject fault.Subject
	at      int
	what    string // completes a sentence that starts with the subject
}

// features gathers the uses of each feature.
type features [featureCount]struct {
	ignored bool
	uses    []use
	count   int
}

func (s *features) ignore(words []string, faults *fault.List) {
	for _, word := range words {
		known := false
		for f := range featureCount {
			if own := f.info().word; own != "" && strings.EqualFold(own, strings.TrimSpace(word)) {
				s[f].ignored, known = true, true
			}
		}
		if !known {
			faults.Add(fault.InvalidOption, fault.Nowhere, "%s cannot be ignored", fault.Quote(word)).
				Try("--ignore takes " + strings.Join(Ignorable(), ", "))
		}
	}
}

func (s *features) has(f feature) bool { return s[f].count > 0 }

// found records a use. A feature that runs through a whole net is reported once.
func (s *features) found(f feature, subject fault.Subject, at int, what string) {
	most := 20
	if s[f].ignored || f == coloursFeature {
		most = 1
	}
	if s[f].count++; len(s[f].uses) < most {
		s[f].uses = append(s[f].uses, use{subject, at, what})
	}
}

func (s *features) report(faults *fault.List) {
	for f := range featureCount {
		info := f.info()
		if info.word != "" {
			info.hint = "--ignore " + info.word + " checks the plain net underneath"
		}
		for i, u := range s[f].uses {
			detail := u.subject.String() + " " + u.what
			if more := s[f].count - len(s[f].uses); more > 0 && i == len(s[f].uses)-1 {
				detail += fmt.Sprintf(" (and %d more)", more)
			}
			if s[f].ignored {
				faults.Add(fault.Ignored, u.at, "the verdict is about the plain net, without %s: %s", info.name, detail).About(u.subject)
			} else {
				faults.Add(fault.Unsupported, u.at, "nbcheck does not support %s: %s", info.name, detail).About(u.subject).Try(info.hint)
			}
		}
	}
}

func (r *reader) refuseUnless(harmless bool, f feature, label *dialect.Label, subject fault.Subject) {
	if harmless {
		return
	}
	what := "has " + label.String()
	if text := label.Value().Text; text != "" && !label.IsAttribute() {
		what += " " + fault.Quote(text)
	}
	r.features.found(f, subject, label.At(), what)
}

// readOther reads the labels that mean the same on every kind of element.
func (r *reader) readOther(label *dialect.Label, subject fault.Subject) {
	switch label.Meaning {
	case dialect.Colours, dialect.ColouredCount:
		r.refuseUnless(r.uncoloured || label.Value().IsOneOf(), coloursFeature, label, subject)
	case dialect.Port:
		// An empty <synchronize id="x"/> names its port in the attribute.
		namesPort := !label.IsAttribute() && label.Element.Attr("id") != ""
		r.refuseUnless(!namesPort && label.Value().IsOff(), portsFeature, label, subject)
	case dialect.Suspect:
		// An empty element may be a switch, as in <isInhibitor/>, or a node of ePNK's early format.
		value := label.Value()
		isSwitch := value.Text == "" && !label.IsAttribute() && (subject.Kind == "arc" || label.Element.Is("object"))
		r.refuseUnless(!isSwitch && (value.IsOff() || value.IsOneOf("normal", "default", "regular")), labelsFeature, label, subject)
	case dialect.Unknown:
		r.unknown.add(label)
	default:
	}
}

// unknownLabels gathers the labels that were passed over without being known.
type unknownLabels struct {
	names []string
	at    int
}

func (u *unknownLabels) add(label *dialect.Label) {
	const most = 12
	if len(u.names) == 0 {
		u.at = label.At()
	}
	if len(u.names) < most && !slices.Contains(u.names, label.Name) {
		u.names = append(u.names, label.Name)
	}
}

func (u *unknownLabels) report(faults *fault.List) {
	if len(u.names) == 0 {
		return
	}
	for i, name := range u.names {
		u.names[i] = fault.Quote(name)
	}
	faults.Add(fault.Assumed, u.at, "labels that nbcheck does not know were taken to have no effect: %s", strings.Join(u.names, ", "))
}
