// Command nbcheck decides whether a Petri net can always still finish. Started
// by a host it is a go-plugin gRPC plugin; from a shell, see `nbcheck help`.
package main

import (
	"os"

	"github.com/nbcheck/nbcheck/plugin/internal/command"
)

func main() { os.Exit(command.Main()) }
