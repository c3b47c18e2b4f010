// Workbench is a browser companion to any Petri net editor. It watches a PNML
// file or a folder, checks each save through the nbcheck plugin, and shows the
// net with its verdict.
//
//	workbench [--port N] [--timeout D] [--ignore time,guards,priorities] FILE|FOLDER
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/nbcheck/nbcheck/plugin"
	"github.com/nbcheck/nbcheck/plugin/render"
)

// settings is what the command line says.
type settings struct {
	root    string
	port    int
	net     string
	ignore  []string
	timeout time.Duration
}

func main() {
	var s settings
	flag.IntVar(&s.port, "port", 0, "the port to listen on, at 127.0.0.1 (default: a free one)")
	flag.StringVar(&s.net, "net", "", "the `id` of the net to check, in files that hold several")
	flag.DurationVar(&s.timeout, "timeout", plugin.DefaultTimeout, "the time limit of each check")
	flag.Func("ignore", "`features` to read past, such as time,guards,priorities", func(list string) error {
		s.ignore = append(s.ignore, strings.Split(list, ",")...)
		return nil
	})
	flag.Usage = func() {
		fmt.Fprintln(flag.CommandLine.Output(), "usage: workbench [flags] FILE|FOLDER")
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() != 1 {
		flag.Usage()
		os.Exit(2)
	}
	s.root = flag.Arg(0)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, s, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "workbench:", render.Printable(err.Error()))
		os.Exit(2)
	}
}

// run serves until ctx ends.
func run(ctx context.Context, s settings, out io.Writer) error {
	watcher, err := newWatcher(s.root)
	if err != nil {
		return err
	}
	defer watcher.close()
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(s.port)))
	if err != nil {
		return fmt.Errorf("%w; choose another --port", err)
	}
	defer listener.Close()
	client, err := plugin.Launch(ctx, plugin.Config{})
	if err != nil {
		return err
	}
	defer client.Close()

	group, ctx := errgroup.WithContext(ctx)
	space := newWorkspace(ctx, client, s)
	defer space.checks.Wait()
	space.sync(watcher.scan(), nil)
	server := &http.Server{
		Handler:           guard(listener.Addr().(*net.TCPAddr).Port, routes(space, watcher)),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 10 * time.Second,
	}
	fmt.Fprintf(out, "Watching %s. Open http://%s/ and stop with Ctrl-C.\n", render.Printable(s.root), listener.Addr())

	group.Go(func() error {
		watcher.run(ctx, space.sync)
		return server.Close()
	})
	group.Go(func() error { return server.Serve(listener) })
	if err := group.Wait(); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
