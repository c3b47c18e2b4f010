package pnml_test

import (
	"bytes"
	"compress/gzip"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/nbcheck/nbcheck/pnml"
)

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	writer := gzip.NewWriter(&out)
	_, _ = writer.Write(data)
	_ = writer.Close()
	return out.Bytes()
}

// waysToSave rewrite a UTF-8 file without moving any element to another line or column.
func waysToSave() map[string]func(string) []byte {
	replacing := func(pairs ...string) func(string) []byte {
		return func(text string) []byte { return []byte(strings.NewReplacer(pairs...).Replace(text)) }
	}
	in := func(e encoding.Encoding, declared string) func(string) []byte {
		return func(text string) []byte {
			encoded, err := e.NewEncoder().Bytes(replacing("UTF-8", declared)(text))
			if err != nil {
				panic(err)
			}
			return encoded
		}
	}
	return map[string]func(string) []byte{
		"CRLF":                    replacing("\n", "\r\n"),
		"CR":                      replacing("\n", "\r"),
		"trailing blanks":         replacing("\n", " \t\n"),
		"padding":                 func(text string) []byte { return []byte(text + "\n\n\x00\x00\x1a") },
		"no namespace":            replacing(` xmlns="http://www.pnml.org/version-2009/grammar/pnml"`, ""),
		"gzip":                    func(text string) []byte { return gzipped([]byte(text)) },
		"UTF-8 with a mark":       in(unicode.UTF8BOM, "UTF-8"),
		"UTF-8 declared Latin-1":  in(unicode.UTF8, "ISO-8859-1"),
		"UTF-16":                  in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"),
		"UTF-16 declared UTF-8":   in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-8"),
		"UTF-16 without its mark": in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"),
		"UTF-32":                  in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"),
		"Latin-1":                 in(charmap.ISO8859_1, "ISO-8859-1"),
		"Latin-1 declared UTF-8":  in(charmap.ISO8859_1, "UTF-8"),
		"GBK":                     in(simplifiedchinese.GBK, "GBK"),
	}
}

func accented(tb testing.TB) string {
	return strings.NewReplacer("In the press", "Pièce prête", `"done"`, `"terminé"`).Replace(string(readFile(tb, storedV1)))
}

func TestHowAFileIsSavedChangesNothing(t *testing.T) {
	text := accented(t)
	want := mustRead(t, []byte(text), pnml.Options{}).Plant
	for name, save := range waysToSave() {
		t.Run(name, func(t *testing.T) {
			if got := mustRead(t, save(text), pnml.Options{}).Plant; !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v, want %+v", got.Net, want.Net)
			}
			if name == "gzip" || name == "GBK" {
				return // a .final file is plain text, and declares no encoding
			}
			got := mustRead(t, []byte(text), pnml.Options{FinalFile: string(save("# when it is over\nterminé = 3\n"))}).Plant
			if !got.Final.Holds([]int64{0, 0, 3}) || got.Final.Holds([]int64{0, 0, 2}) {
				t.Errorf("the .final file reads as %s", got.FinalText)
			}
		})
	}
}

func TestAnnotatingKeepsTheWayAFileIsSaved(t *testing.T) {
	text := accented(t)
	for name, save := range waysToSave() {
		if name == "trailing blanks" {
			continue // new lines get none
		}
		want := save(string(mustAnnotate(t, []byte(text), "raw + busy <= 0")))
		if got := mustAnnotate(t, save(text), "raw + busy <= 0"); !bytes.Equal(got, want) {
			t.Errorf("%s: got\n%q\nwant\n%q", name, got, want)
		}
		if got := mustRead(t, mustAnnotate(t, save(text), "terminé >= 2"), pnml.Options{}).Plant.FinalText; got != "terminé >= 2" {
			t.Errorf("%s: read back %s", name, got)
		}
	}
}

func TestNamespacePrefixChangesNothing(t *testing.T) {
	text := accented(t)
	prefixed := regexp.MustCompile(`<(/?)(\w)`).ReplaceAllString(strings.Replace(text, "xmlns=", "xmlns:x=", 1), "<${1}x:$2")
	want, got := mustRead(t, []byte(text), pnml.Options{}).Plant, mustRead(t, []byte(prefixed), pnml.Options{}).Plant
	if outline(got.Net) != outline(want.Net) || !reflect.DeepEqual(got.Final, want.Final) {
		t.Errorf("got %s with %s", outline(got.Net), got.FinalText)
	}
	if annotated := mustAnnotate(t, []byte(prefixed), "sinks"); !bytes.Contains(annotated, []byte("<x:final><x:expression>sinks<")) {
		t.Errorf("got %s", annotated)
	}
}
