//go:build !windows

package command

func prepareConsole() {}
