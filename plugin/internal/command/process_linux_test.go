package command_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/nbcheck/nbcheck/plugin/internal/fixture"
)

// nbcheck prepares the command, which [TestMain] has put on PATH.
func nbcheck(tb testing.TB, args ...string) *exec.Cmd {
	command := exec.CommandContext(tb.Context(), "nbcheck", args...)
	command.Env = append(os.Environ(), "GORACE="+fixture.RaceOptions, "TERM=xterm", "NO_COLOR=")
	return command
}

func saved(tb testing.TB, content []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "net.pnml")
	if err := os.WriteFile(path, content, 0o666); err != nil {
		tb.Fatal(err)
	}
	return path
}

// terminal opens a pseudo-terminal: a process writes to device, and screen reads that.
func terminal(t *testing.T) (screen, device *os.File) {
	t.Helper()
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		fixture.Missing(t, "pseudo-terminals")
	}
	t.Cleanup(func() { _ = screen.Close() })
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	if err = errors.Join(err, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0)); err == nil {
		device, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return screen, device
}

// interrupt signals a command once its progress line shows a search, and returns
// what it then writes to standard error.
func interrupt(t *testing.T, command *exec.Cmd, signal syscall.Signal) string {
	t.Helper()
	screen, device := terminal(t)
	command.Stderr = device
	if err := errors.Join(command.Start(), device.Close()); err != nil {
		t.Fatal(err)
	}
	progress, lines := regexp.MustCompile(`searching: [\d,]+ nodes, [\d.]+ \w+, [\d.]+ s .*net.pnml`), bufio.NewReader(screen)
	for line := ""; !progress.MatchString(line); {
		var err error
		if line, err = lines.ReadString('\r'); err != nil {
			t.Fatalf("there was no progress line, but %q", line)
		}
	}
	if err := command.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	rest, _ := io.ReadAll(lines) // a terminal ends with an error
	if err := command.Wait(); command.ProcessState.ExitCode() != 130 {
		t.Errorf("it ended with %v", err)
	}
	return string(rest)
}

func TestCtrlCReportsHowFarItGot(t *testing.T) {
	var report bytes.Buffer
	command := nbcheck(t, "check", "--method=reachability", "--workers=1", saved(t, fixture.Switches(50)), fixture.Example("cell-ok"))
	command.Stdout = &report
	if rest := interrupt(t, command, syscall.SIGINT); !strings.HasSuffix(rest, "\r\x1b[Knbcheck: interrupted\r\n") {
		t.Errorf("the progress line was not replaced: %q", rest)
	}
	if text := report.String(); !strings.Contains(text, "cancelled") || strings.Contains(text, "cell-ok") {
		t.Errorf("want the first model cancelled and the second not begun:\n%s", text)
	}
}

func TestTerminationLeavesTheOutputFile(t *testing.T) {
	output := saved(t, []byte("earlier"))
	interrupt(t, nbcheck(t, "check", "--method=reachability", "-o", output, saved(t, fixture.Switches(50))), syscall.SIGTERM)
	content, _ := os.ReadFile(output)
	if folder, _ := os.ReadDir(filepath.Dir(output)); string(content) != "earlier" || len(folder) != 1 {
		t.Errorf("the file holds %q, and its folder %v", content, folder)
	}
}

func TestColourOnATerminal(t *testing.T) {
	for setting, want := range map[string]bool{"NO_COLOR=": true, "NO_COLOR=1": false} {
		screen, device := terminal(t)
		command := nbcheck(t, "check", fixture.Example("cell-deadlock"))
		command.Stdout, command.Env = device, append(command.Env, setting)
		if err := errors.Join(command.Start(), device.Close()); err != nil {
			t.Fatal(err)
		}
		text, _ := io.ReadAll(screen)
		if _ = command.Wait(); len(text) == 0 || bytes.Contains(text, []byte("\x1b[")) != want {
			t.Errorf("with %s it printed %q", setting, text)
		}
	}
}

// As in `nbcheck graph ... | head`.
func TestBrokenPipeIsQuiet(t *testing.T) {
	for _, name := range []string{"check", "graph"} {
		reader, writer, err := os.Pipe()
		if err := errors.Join(err, reader.Close()); err != nil {
			t.Fatal(err)
		}
		var complaints bytes.Buffer
		command := nbcheck(t, name, fixture.Example("cell-ok"))
		command.Stdout, command.Stderr = writer, &complaints
		err = errors.Join(command.Run(), writer.Close())
		if command.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGPIPE || complaints.Len() > 0 {
			t.Errorf("%s ended with %v, and said %q", name, err, &complaints)
		}
	}
}

func TestTimeLimitCoversAStalledInput(t *testing.T) {
	fifo := filepath.Join(t.TempDir(), "fifo.pnml")
	silent, writer, err := os.Pipe()
	if err := errors.Join(err, unix.Mkfifo(fifo, 0o600)); err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	command := nbcheck(t, "check", "--timeout=50ms", "-", fifo)
	command.Stdin = silent
	if output, err := command.Output(); command.ProcessState.ExitCode() != 3 || bytes.Count(output, []byte("while reading the model")) != 2 {
		t.Errorf("%v: %s", err, output)
	}
}
