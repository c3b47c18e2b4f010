package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/plugin"
)

// TestMain builds the plugin, so that no other nbcheck on PATH is tested instead.
func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "nbcheck-workbench-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	binary := filepath.Join(folder, "nbcheck.exe") // Windows needs the ending, and nothing else minds it
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", binary, "../../plugin/cmd/nbcheck").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, output))
	}
	if err := os.Setenv("NBCHECK_PLUGIN", binary); err != nil {
		panic(err)
	}
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func example(name string) []byte {
	return must(os.ReadFile(filepath.Join("..", "..", "examples", name+".pnml")))
}

// folder is where a test's modeler keeps their files.
type folder struct {
	tb   testing.TB
	root string
}

func newFolder(tb testing.TB) folder { return folder{tb, tb.TempDir()} }

func (f folder) path(name string) string { return filepath.Join(f.root, name) }

func (f folder) check(err error) {
	f.tb.Helper()
	if err != nil {
		f.tb.Fatal(err)
	}
}

func (f folder) save(name string, content []byte) {
	f.tb.Helper()
	f.check(os.MkdirAll(filepath.Dir(f.path(name)), 0o777))
	f.check(os.WriteFile(f.path(name), content, 0o644))
}

func (f folder) saveByRename(name string, content []byte) {
	f.tb.Helper()
	f.save(name+".tmp", content)
	f.check(os.Rename(f.path(name+".tmp"), f.path(name)))
}

func (f folder) read(name string) []byte {
	f.tb.Helper()
	content, err := os.ReadFile(f.path(name))
	f.check(err)
	return content
}

// bench is a running workbench.
type bench struct {
	folder
	url  string
	stop func()
}

// watch serves a file of the folder, or all of it for ".", until the test ends.
func (f folder) watch(name string) bench {
	f.tb.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	greeting, out := io.Pipe()
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		err := run(ctx, settings{root: f.path(name)}, out)
		if out.CloseWithError(err); err != nil {
			f.tb.Error(err)
		}
	}()
	stop := func() {
		cancel()
		<-ended
	}
	f.tb.Cleanup(stop)
	line, err := bufio.NewReader(greeting).ReadString('\n')
	f.check(err)
	return bench{f, regexp.MustCompile(`http://\S+/`).FindString(line), stop}
}

func (b bench) send(request *http.Request) (status int, body string) {
	b.tb.Helper()
	response, err := http.DefaultClient.Do(request)
	b.check(err)
	defer response.Body.Close()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func (b bench) request(method, file string, body any) *http.Request {
	request := must(http.NewRequest(http.MethodPost, b.url+"api/"+method+"?file="+url.QueryEscape(file), bytes.NewReader(must(json.Marshal(body)))))
	request.Header.Set("Content-Type", "application/json")
	return request
}

// callFor makes a request that must work.
func callFor[Reply any](b bench, method, file string, body any) (reply Reply) {
	b.tb.Helper()
	status, text := b.send(b.request(method, file, body))
	if status != http.StatusOK {
		b.tb.Fatalf("%s: %d %s", method, status, text)
	}
	b.check(json.Unmarshal([]byte(text), &reply))
	return reply
}

func (b bench) refuses(method, file string, body any, status int, reason string) {
	b.tb.Helper()
	if got, text := b.send(b.request(method, file, body)); got != status || !strings.Contains(text, reason) {
		b.tb.Errorf("%s of %q with %+v: got %d %s, want %d with %q", method, file, body, got, text, status, reason)
	}
}

// awaitList follows the list of models until it is as wanted.
func (b bench) awaitList(wanted func([]entry) bool) {
	b.tb.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 45*time.Second)
	defer cancel()
	response, err := http.DefaultClient.Do(must(http.NewRequestWithContext(ctx, http.MethodGet, b.url+"api/events", nil)))
	b.check(err)
	defer response.Body.Close()
	var entries []entry
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		if data, ok := strings.CutPrefix(lines.Text(), "data: "); ok {
			entries = nil
			if b.check(json.Unmarshal([]byte(data), &entries)); wanted(entries) {
				return
			}
		}
	}
	b.tb.Fatalf("the list stayed at %+v", entries)
}

type verdicts map[string]checker.Verdict

// await waits until exactly these models are listed, with these verdicts.
func (b bench) await(want verdicts) {
	b.tb.Helper()
	b.awaitList(func(entries []entry) bool {
		got := verdicts{}
		for _, e := range entries {
			got[e.Name] = e.Verdict
		}
		return maps.Equal(got, want)
	})
}

// version waits for the view of a model as it is on disk, and gives its version.
func (b bench) version(file string) string {
	b.tb.Helper()
	version := versionOf(must(plugin.LoadModel(b.path(file))))
	b.awaitList(func([]entry) bool { return callFor[view](b, "view", file, struct{}{}).Version == version })
	return version
}

func TestABadStartSaysWhy(t *testing.T) {
	files := newFolder(t)
	if err := run(t.Context(), settings{root: files.path("absent.pnml")}, io.Discard); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
	port := must(strconv.Atoi(must(url.Parse(files.watch(".").url)).Port()))
	if err := run(t.Context(), settings{root: files.root, port: port}, io.Discard); err == nil || !strings.Contains(err.Error(), "--port") {
		t.Errorf("a port in use gave %v", err)
	}
}
