package files

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces a file in one step, so that a crash or a full disk leaves the
// old content. It writes through symbolic links and keeps permissions.
func Write(path string, data []byte) error {
	err := write(path, data)
	// Name the user's file, not the temporary one.
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	} else if inner, ok := errors.AsType[*os.LinkError](err); ok {
		err = inner.Err
	}
	if err != nil {
		return &fs.PathError{Op: "write", Path: path, Err: err}
	}
	return nil
}

func write(path string, data []byte) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !old.Mode().IsRegular(): // such as /dev/stdout, which must not be replaced
		return os.WriteFile(path, data, 0o666)
	default:
		// A rename would get round a file's being read-only.
		probe, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		_ = probe.Close()
	}
	if path, err = followLinks(path); err != nil {
		return err
	}
	folder, _ := filepath.Split(path)
	draft := folder + ".nbcheck-" + rand.Text()[:10]
	if err = writeDraft(draft, data, old); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return err
}

// followLinks is like filepath.EvalSymlinks, but the last target need not exist.
// It does not clean paths, because ".." after a link leaves the link's target.
func followLinks(path string) (string, error) {
	for range 255 {
		info, err := os.Lstat(path)
		if err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, nil //nolint:nilerr // creating the file will say what is wrong
		}
		target, err := os.Readlink(path)
		if err != nil {
			return "", err
		}
		if !filepath.IsAbs(target) {
			folder, _ := filepath.Split(path)
			target = folder + target
		}
		path = target
	}
	return "", errors.New("too many links")
}

// writeDraft creates a file like old, which is nil if there is none.
func writeDraft(path string, data []byte, old fs.FileInfo) error {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer file.Close()
	if old != nil {
		// Both are best efforts: not every user or file system can do them.
		keepOwner(file, old)
		_ = file.Chmod(mode) // what the umask took away
	}
	if _, err := file.Write(data); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	return file.Close()
}
