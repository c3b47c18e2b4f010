//go:build unix

package server

import (
	"os"

	"golang.org/x/sys/unix"
)

// watchParent returns a test of whether the parent has exited, upon which
// another process adopts this one.
func watchParent() func() bool {
	parent := os.Getppid()
	return func() bool { return os.Getppid() != parent }
}

// unread reports whether the other end of a pipe is closed.
func unread(pipe *os.File) bool {
	// macOS reports nothing about a descriptor unless some event is asked for.
	watched := []unix.PollFd{{Fd: int32(pipe.Fd()), Events: unix.POLLOUT}}
	_, err := unix.Poll(watched, 0)
	return err == nil && watched[0].Revents&(unix.POLLERR|unix.POLLHUP) != 0
}
