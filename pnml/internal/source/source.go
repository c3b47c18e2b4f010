// Package source stands between a file's bytes and its text: compression,
// character encodings, lines and columns, and edits that keep all other bytes.
package source

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"math"

	"golang.org/x/text/encoding"

	"github.com/nbcheck/nbcheck/pnml/internal/fault"
)

// maxText is the longest text that 32-bit offsets can address.
const maxText = math.MaxInt32 - 1

// File is a decoded file.
type File struct {
	// Text is the content in UTF-8, without a byte-order mark.
	Text string
	// Guess, unless nil, is a note on an encoding that had to be guessed.
	Guess *fault.Fault

	mark     []byte            // the byte-order mark
	body     []byte            // what follows the mark
	encoding encoding.Encoding // nil for UTF-8
	legacy   bool              // the encoding may lack characters
	gzipped  *gzip.Header
}

// Open decodes an XML file of at most limit bytes after decompression.
// Its error is a [fault.Fatal], or that of ctx.
func Open(ctx context.Context, data []byte, limit int64) (*File, error) {
	limit = min(limit, maxText)
	file := &File{}
	if bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		var err error
		if data, file.gzipped, err = gunzip(ctx, data, limit); err != nil {
			return nil, err
		}
	}
	if int64(len(data)) > limit {
		return nil, tooLarge(limit)
	}
	if format := archiveFormat(data); format != "" {
		return nil, fault.New(fault.InvalidXML, 0, "the file is %s, not XML", format).
			Try("unpack it first; only gzip is read directly").Fatal()
	}
	if err := file.decode(data); err != nil {
		return nil, err
	}
	if len(file.Text) > maxText {
		return nil, tooLarge(maxText)
	}
	return file, nil
}

// PlainText decodes a text file that declares no encoding.
func PlainText(content string) string {
	var file File
	if file.decode([]byte(content)) != nil {
		return content
	}
	return file.Text
}

func tooLarge(limit int64) error {
	f := fault.New(fault.InvalidXML, fault.Nowhere, "the file is larger than the size limit of %d bytes", limit)
	if limit < maxText {
		f.Try("raise the limit with --max-file-size")
	}
	return f.Fatal()
}

// gunzip stops one byte past the limit, however much the stream holds.
func gunzip(ctx context.Context, data []byte, limit int64) ([]byte, *gzip.Header, error) {
	const chunk = 4 << 20
	reader, err := gzip.NewReader(bytes.NewReader(data))
	var plain bytes.Buffer
	for err == nil && int64(plain.Len()) <= limit {
		if ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		_, err = io.CopyN(&plain, reader, min(chunk, limit+1-int64(plain.Len())))
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, fault.New(fault.InvalidXML, fault.Nowhere, "the gzip file is damaged or cut short: %v", err).Fatal()
	}
	return plain.Bytes(), &reader.Header, nil
}

func archiveFormat(data []byte) string {
	for _, format := range [...]struct{ magic, name string }{
		{"PK\x03\x04", "a zip archive"},
		{"\xfd7zXZ", "compressed with xz"},
		{"BZh", "compressed with bzip2"},
		{"\x28\xb5\x2f\xfd", "compressed with zstd"},
		{"\x1f\x8b", "compressed twice"},
	} {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return format.name
		}
	}
	return ""
}
