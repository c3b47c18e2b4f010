// Package files finds, reads and writes model files, for the command and for hosts.
package files

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/nbcheck/nbcheck/plugin/internal/size"
)

// TooLargeError says that a file has more bytes than its limit.
type TooLargeError struct{ Limit int64 }

func (e TooLargeError) Error() string {
	return fmt.Sprintf("the file is larger than the limit of %s", size.Format(e.Limit))
}

// Size is the length of a regular file, and 0 for anything else.
func Size(file *os.File) int64 {
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return info.Size()
	}
	return 0
}

// ReadAll reads to the end of a file, unless that is more than limit bytes away.
func ReadAll(file *os.File, limit int64) ([]byte, error) {
	tooLarge := &fs.PathError{Op: "read", Path: file.Name(), Err: TooLargeError{limit}}
	expected := Size(file)
	if expected > limit {
		return nil, tooLarge
	}
	content := bytes.NewBuffer(make([]byte, 0, expected+bytes.MinRead))
	if _, err := content.ReadFrom(io.LimitReader(file, min(limit, math.MaxInt64-1)+1)); err != nil {
		return nil, err
	}
	if int64(content.Len()) > limit {
		return nil, tooLarge
	}
	return content.Bytes(), nil
}

// ReadFinal returns the content of the NAME.final beside a model, or nil if
// there is none. One that cannot be read is an error, since going on without it
// would check another final set.
func ReadFinal(model string, limit int64) ([]byte, error) {
	path := FinalPath(model)
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENAMETOOLONG) {
		if _, err := os.Lstat(path); err != nil { // else it is a broken link
			return nil, nil //nolint:nilerr // no file is no fault
		}
	}
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return ReadAll(file, limit)
}

// FinalPath is NAME.final for NAME.EXT and NAME.EXT.gz.
func FinalPath(model string) string {
	name, _ := cutExtension(model, ".gz")
	name, _ = cutExtension(name, filepath.Ext(name))
	if name+".final" == model { // a model is not its own final set
		name = model
	}
	return name + ".final"
}

// cutExtension is strings.CutSuffix in any case, as Windows users save names.
func cutExtension(path, extension string) (string, bool) {
	if strings.EqualFold(filepath.Ext(path), extension) {
		return path[:len(path)-len(filepath.Ext(path))], true
	}
	return path, false
}
