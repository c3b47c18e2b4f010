package pnml_test

import (
	"reflect"
	"testing"

	"github.com/nbcheck/nbcheck/checker/petri"
	"github.com/nbcheck/nbcheck/pnml"
)

// Any bytes give a valid plant or faults, and a file that reads can be annotated
// without a change to its net.
func FuzzRead(f *testing.F) {
	text := accented(f)
	for _, save := range waysToSave() {
		f.Add(save(text))
	}
	for _, content := range []string{
		line + `<finalmarkings><marking><place idref="c"><text>1</text></place></marking></finalmarkings>`,
		input(`<type value="reset"/><inscription><value>Default,2</value></inscription>`),
		input(``) + `<page id="t"><net><place id="p"/><referencePlace id="r" ref="p"/></net></page>`,
		place(`<name><text><![CDATA[<&]]><!-- -- -->&#x41;</text></name><graphics><position x="1,5" y="2"/></graphics><capacity>3</capacity>`),
		pair + `<constant name="N" value="2"/><transportArc source="p" transition="t" target="p" weight="N" inscription="[0,inf):1"/>`,
	} {
		f.Add(document(content))
	}
	f.Add([]byte(`<!DOCTYPE pnml [<!ENTITY a "b">]><?x?><pnml><module><net id="n"/></module></pnml>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := pnml.Read(t.Context(), data, pnml.Options{MaxBytes: 1 << 20}); err != nil {
			faultsOf(t, err)
		}
		options := pnml.Options{Final: "initial", MaxBytes: 1 << 20}
		if _, err := pnml.Read(t.Context(), data, options); err != nil {
			return
		}
		before := mustRead(t, data, options).Plant
		annotated, err := pnml.Annotate(t.Context(), data, options)
		if err != nil {
			faultsOf(t, err)
		} else if after := mustRead(t, annotated, pnml.Options{}).Plant; outline(after.Net) != outline(before.Net) || !reflect.DeepEqual(after.Final, before.Final) {
			t.Errorf("annotating turned %s into %s", outline(before.Net), outline(after.Net))
		}
	})
}

// Any text gives faults, or a set that stays the same when it is stored.
func FuzzFinal(f *testing.F) {
	for _, seed := range []string{
		"a + 2*b - c <= 3", `not ("Robot idle" != 1 or -a > -2) # why`, "{a: 1, c: 2} or sinks and initial",
		"0 < a*3*2 ≤ (b)", "9007199254740991*a < -9007199254740991", "“b” <> 'c' && !a == 1", `"\"`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		options := pnml.Options{Final: text}
		if _, err := pnml.Read(t.Context(), document(line), options); err != nil {
			if at := faultsOf(t, err)[0].Expression; at == nil || at.Column == 0 {
				t.Errorf("%v has no column", err)
			}
			return
		}
		if given := mustRead(t, document(line), options).Plant; given.FinalOrigin == pnml.OriginOption {
			stored := mustRead(t, mustAnnotate(t, document(line), text), pnml.Options{}).Plant
			wantSet(t, stored, func(a, b, c int64) bool { return given.Final.Holds(petri.Marking{a, b, c}) })
		}
	})
}
