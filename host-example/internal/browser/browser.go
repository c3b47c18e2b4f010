// Package browser drives headless Chromium, for the tests of the workbench and,
// beside it here, of the HTML report that shares its drawing code.
// Whatever goes wrong in a page fails the test.
package browser

import (
	"context"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// patience only bounds a failing test, so it allows for a loaded machine.
const patience = 45 * time.Second

// Browser is a running Chromium with an empty profile.
type Browser struct{ ctx context.Context }

// Start runs Chromium until the test ends. Without one on PATH it skips the
// test, or fails it when CI is true.
func Start(tb testing.TB) *Browser {
	tb.Helper()
	if testing.Short() {
		tb.Skip("-short leaves out the tests in Chromium")
	}
	path, err := exec.LookPath("chromium")
	if err != nil {
		if os.Getenv("CI") == "true" {
			tb.Fatal("this test needs chromium on PATH")
		}
		tb.Skip("this test needs chromium on PATH")
	}
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(path),
		chromedp.DisableGPU,
		chromedp.StartTimeout(patience),
		chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-sync", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // as root it does not start otherwise
	})
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	tb.Cleanup(release)
	ctx, stop := chromedp.NewContext(allocator)
	tb.Cleanup(stop)
	if err := chromedp.Do(ctx); err != nil {
		tb.Fatalf("starting %s: %v", path, err)
	}
	return &Browser{ctx}
}

// Tab opens an empty tab of 1280 by 800 pixels until the test ends.
func (b *Browser) Tab(tb testing.TB) *Page {
	tb.Helper()
	ctx, closeTab := chromedp.NewContext(b.ctx)
	messages, complaints := chromedp.Console(ctx), make(chan []string)
	go func() {
		var found []string
		for message, err := range messages {
			if err != nil {
				break
			}
			// Chromium logs every refused request, and tests make those on purpose.
			if message.IsException() || message.Type == chromedp.ConsoleError && message.Source != "network" {
				found = append(found, message.String())
			}
		}
		complaints <- found
	}()
	tb.Cleanup(func() {
		closeTab()
		for _, complaint := range <-complaints {
			tb.Errorf("the page logged %s", complaint)
		}
	})
	page := &Page{tb, ctx}
	page.Do(chromedp.EmulateViewport(1280, 800))
	return page
}
