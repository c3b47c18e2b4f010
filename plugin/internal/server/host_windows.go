package server

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// watchParent returns a test of whether the parent has exited. The handle keeps
// its id from being reused.
func watchParent() func() bool {
	parent, err := windows.OpenProcess(windows.SYNCHRONIZE, false, uint32(os.Getppid()))
	if err != nil {
		alreadyGone := errors.Is(err, windows.ERROR_INVALID_PARAMETER)
		return func() bool { return alreadyGone }
	}
	return func() bool {
		state, err := windows.WaitForSingleObject(parent, 0)
		return err == nil && state == windows.WAIT_OBJECT_0
	}
}

// unread reports whether the other end of a pipe is closed, which fails even a
// write of no bytes.
func unread(pipe *os.File) bool {
	var written uint32
	err := windows.WriteFile(windows.Handle(pipe.Fd()), nil, &written, nil)
	return errors.Is(err, windows.ERROR_NO_DATA) || errors.Is(err, windows.ERROR_BROKEN_PIPE)
}
