package source

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/text/transform"
)

// Change replaces Text[From:To] of a file.
type Change struct {
	From, To int
	Text     string
}

// ASCIIOnly reports whether new text must spell other characters as references,
// because the file's encoding, or the one that it declares, may lack them.
func (f *File) ASCIIOnly() bool { return f.legacy }

// Splice returns the file's bytes with the changes made, in its own encoding
// and compression. Insertions at one offset keep their order.
func (f *File) Splice(changes []Change) ([]byte, error) {
	slices.SortStableFunc(changes, func(a, b Change) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	out := append(make([]byte, 0, len(f.mark)+len(f.body)+1024), f.mark...)
	rest, done := f.body, 0
	var decoder transform.Transformer = transform.Nop
	encode := func(text string) (string, error) { return text, nil }
	if f.encoding != nil {
		decoder, encode = f.encoding.NewDecoder(), f.encoding.NewEncoder().String
	}
	// take decodes length bytes of text only to learn which bytes they came from.
	take := func(length int) []byte {
		_, used, _ := decoder.Transform(make([]byte, length), rest, true)
		taken := rest[:used]
		rest = rest[used:]
		return taken
	}
	for _, change := range changes {
		if change.From < done {
			return nil, errors.New("two edits overlap")
		}
		text, err := encode(change.Text)
		if err != nil {
			return nil, fmt.Errorf("encoding the new text: %w", err)
		}
		out = append(append(out, take(change.From-done)...), text...)
		take(change.To - change.From)
		done = change.To
	}
	return f.compress(append(out, rest...))
}

func (f *File) compress(plain []byte) ([]byte, error) {
	if f.gzipped == nil {
		return plain, nil
	}
	var out bytes.Buffer
	writer := gzip.NewWriter(&out)
	writer.Header = *f.gzipped
	_, err := writer.Write(plain)
	if err = errors.Join(err, writer.Close()); err != nil {
		return nil, fmt.Errorf("compressing the file: %w", err)
	}
	return out.Bytes(), nil
}
