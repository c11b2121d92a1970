//go:build unix

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// allFiles are the flags for every file that a check can write.
var allFiles = []string{"--trace", "t.json", "--report", "r.html", "--junit", "j.xml"}

// A child is pmc in a folder of its own, which holds testdata/endless.pml as m.pml.
type child struct {
	*exec.Cmd
	t *testing.T
}

func newChild(t *testing.T, args ...string) child {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // only a test that hangs gets there
	t.Cleanup(cancel)
	c := child{exec.CommandContext(ctx, "pmc", args...), t}
	c.Dir = t.TempDir()
	model, err := os.ReadFile(filepath.Join("testdata", "endless.pml"))
	must(t, errors.Join(err, os.WriteFile(filepath.Join(c.Dir, "m.pml"), model, 0o600)))
	return c
}

// endless returns a check that finds a violation and then goes on until it is stopped.
func endless(t *testing.T, flags ...string) child {
	t.Helper()
	return newChild(t, append([]string{"check", "m.pml", "--workers", "1", "--memory", "1GiB"}, flags...)...)
}

// stream connects one of the child's outputs to a pipe, starts the child, and returns the other end.
func (c child) stream(output *io.Writer) *bufio.Reader {
	c.t.Helper()
	reader, writer, err := os.Pipe()
	must(c.t, err)
	c.t.Cleanup(func() { _ = reader.Close() })
	*output = writer
	must(c.t, errors.Join(c.Start(), writer.Close()))
	return bufio.NewReader(reader)
}

// readUntil returns the text up to the end of the first line that holds a part.
func readUntil(t *testing.T, r *bufio.Reader, part string) (text string) {
	t.Helper()
	for {
		line, err := r.ReadString('\n')
		if text += line; strings.Contains(line, part) {
			return text
		} else if err != nil {
			t.Fatalf("the output ends without %q:\n%s", part, text)
		}
	}
}

func (c child) signal(s syscall.Signal) { c.t.Helper(); must(c.t, c.Process.Signal(s)) }

func (c child) wantStatus(want int) {
	c.t.Helper()
	if _ = c.Wait(); c.ProcessState.ExitCode() != want {
		c.t.Errorf("pmc ended with %v, want status %d", c.ProcessState, want)
	}
}

func (c child) wantTrace() {
	c.t.Helper()
	replay := exec.Command("pmc", "replay", "m.pml", "t.json")
	replay.Dir = c.Dir
	if output, err := replay.CombinedOutput(); err != nil {
		c.t.Errorf("the trace does not replay: %v\n%s", err, output)
	}
}

func (c child) wantFiles() {
	c.t.Helper()
	c.wantTrace()
	wantInFile(c.t, filepath.Join(c.Dir, "r.html"), "verdict large violated")
	wantInFile(c.t, filepath.Join(c.Dir, "j.xml"), `<failure type="violated"`)
}

func closedPipe(t *testing.T) *os.File {
	t.Helper()
	reader, writer, err := os.Pipe()
	must(t, errors.Join(err, reader.Close()))
	t.Cleanup(func() { _ = writer.Close() })
	return writer
}

func fullDevice(t *testing.T) *os.File {
	t.Helper()
	file, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file
}

func TestAKillCostsNeitherTheTextNorTheFilesOfAViolation(t *testing.T) {
	t.Parallel()
	c := endless(t, allFiles...)
	if text := readUntil(t, c.stream(&c.Stdout), "violated: safety"); !strings.Contains(text, "Counterexample to safety") {
		t.Errorf("the verdict comes without its run:\n%s", text)
	}
	c.wantTrace() // it is saved before the verdict is printed
	awaitInFile(t, filepath.Join(c.Dir, "r.html"), "verdict large violated")
	c.signal(syscall.SIGKILL)
	c.wantStatus(-1)
	c.wantFiles()
	wantInFile(t, filepath.Join(c.Dir, "j.xml"), `<error type="inconclusive" message="inconclusive: `+stillOpen)
}

func TestTheLinesForTheContestComeAsTheyAreKnown(t *testing.T) {
	t.Parallel()
	c := endless(t, "--mcc")
	out := c.stream(&c.Stdout)
	first := readUntil(t, out, "FORMULA")
	c.signal(syscall.SIGTERM)
	rest, _ := io.ReadAll(out)
	if text := first + string(rest); text != "FORMULA safety FALSE TECHNIQUES EXPLICIT\nFORMULA slow CANNOT_COMPUTE\n" {
		t.Errorf("the output is %q", text)
	}
	c.wantStatus(exitViolated)
}

func TestEachSignalEndsTheSearchWithASummary(t *testing.T) {
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		t.Run(s.String(), func(t *testing.T) {
			t.Parallel()
			skipIfIgnored(t, s)
			c := endless(t, allFiles...)
			out := c.stream(&c.Stdout)
			readUntil(t, out, "violated: safety")
			c.signal(s)
			if s == syscall.SIGHUP {
				_ = c.Process.Signal(s) // as the shell does after the terminal
			}
			if rest := readUntil(t, out, "the search was interrupted"); strings.Contains(rest, "Counterexample") {
				t.Errorf("the run is printed again:\n%s", rest)
			}
			c.wantStatus(exitViolated)
			c.wantFiles()
		})
	}
}

func TestASignalLeavesACheckpointFromWhichTheSameCommandGoesOn(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for _, says := range []string{"The same command goes on", "resumed at"} {
		c := newChild(t, "explore", "m.pml", "--workers", "1", "--memory", "1GiB", "--progress", "json", "--state-dir", folder)
		var out bytes.Buffer
		c.Stdout = &out
		var progress struct{ States uint64 }
		for lines := json.NewDecoder(c.stream(&c.Stderr)); progress.States < 1000; {
			must(t, lines.Decode(&progress))
		}
		c.signal(syscall.SIGTERM)
		if c.wantStatus(exitInconclusive); !strings.Contains(out.String(), says) {
			t.Errorf("the report lacks %q:\n%s", says, out.String())
		}
	}
}

func TestAHangupStaysIgnoredUnderNohup(t *testing.T) {
	t.Parallel()
	nohup, err := exec.LookPath("nohup")
	if err != nil {
		t.Skip(err)
	}
	c := endless(t, "--progress", "json")
	c.Path, c.Args = nohup, append([]string{"nohup"}, c.Args...)
	progress := c.stream(&c.Stderr)
	readUntil(t, progress, `"states"`)
	c.signal(syscall.SIGHUP)
	readUntil(t, progress, `"states"`)
	c.signal(syscall.SIGTERM)
	c.wantStatus(exitViolated)
}

func TestProgressInJSONHasRisingCounts(t *testing.T) {
	t.Parallel()
	c := newChild(t, "explore", "m.pml", "--workers", "1", "--memory", "1GiB", "--progress", "json")
	lines := json.NewDecoder(c.stream(&c.Stderr))
	var first, line struct{ States, Depth, Queue, Rate uint64 }
	must(t, lines.Decode(&first))
	for line.States <= first.States || line.Depth == 0 || line.Queue == 0 || line.Rate == 0 {
		must(t, lines.Decode(&line))
	}
	c.signal(syscall.SIGINT)
	c.wantStatus(exitInconclusive)
}

func TestAnOutputThatFailsCostsNoFile(t *testing.T) {
	for name, test := range map[string]struct {
		stdout  func(*testing.T) *os.File
		status  int
		message string
	}{
		"closed": {closedPipe, exitClosedPipe, ""},
		"full":   {fullDevice, exitBadInput, "cannot write to standard output: no space left on device\n"},
	} {
		for _, format := range []string{"--no-reduce", "--json", "--mcc"} {
			t.Run(name+format, func(t *testing.T) {
				c := endless(t, append(allFiles, "--safety", format)...)
				var stderr bytes.Buffer
				c.Stdout, c.Stderr = test.stdout(t), &stderr
				must(t, c.Start())
				c.wantStatus(test.status)
				if c.wantFiles(); stderr.String() != test.message {
					t.Errorf("standard error has %q", &stderr)
				}
			})
		}
		t.Run(name+" simulate", func(t *testing.T) {
			c := newChild(t, "simulate", "m.pml", "--seed", "1", "--steps", "1000000", "--trace", "t.json")
			c.Stdout, c.Stderr = test.stdout(t), test.stdout(t)
			must(t, c.Start())
			c.wantStatus(test.status)
			c.wantTrace()
		})
		t.Run(name+" for progress", func(t *testing.T) {
			t.Parallel()
			c := endless(t, append(allFiles, "--progress", "json", "--timeout", "1500ms")...)
			c.Stderr = test.stdout(t)
			must(t, c.Start())
			c.wantStatus(exitViolated)
			c.wantFiles()
		})
	}
}

func TestASearchWhoseResultNobodyCouldLearnEnds(t *testing.T) {
	t.Parallel()
	c := endless(t)
	c.Stdout = closedPipe(t)
	must(t, c.Start())
	c.wantStatus(exitClosedPipe)
}

func TestAFileThatIsStandardOutputIsWrittenOnceAfterTheText(t *testing.T) {
	c := endless(t, "--safety", "--junit", "log")
	path := filepath.Join(c.Dir, "log")
	log, err := os.Create(path)
	must(t, err)
	c.Stdout = log
	must(t, errors.Join(c.Start(), log.Close()))
	c.wantStatus(exitViolated)
	if text, _ := os.ReadFile(path); !bytes.HasPrefix(text, []byte("Counterexample")) || bytes.Count(text, []byte("</testsuites>")) != 1 {
		t.Errorf("the log is\n%s", text)
	}
}

func skipIfIgnored(t *testing.T, s syscall.Signal) {
	if s == syscall.SIGHUP && signal.Ignored(s) {
		t.Skip("the tests run under nohup")
	}
}

func TestSlipsAreShownWhileTheSearchGoesOn(t *testing.T) {
	t.Parallel()
	c := endless(t, "-DUNUSED", "--invariant", "0 <= a + b <= 5")
	out := c.stream(&c.Stdout)
	if first := readUntil(t, out, "warning: "); !strings.Contains(first, "UNUSED") {
		t.Errorf("the output starts with %q", first)
	}
	readUntil(t, out, "warning: in invariant")
	c.signal(syscall.SIGINT)
	if rest := readUntil(t, out, "the search was interrupted"); strings.Contains(rest, "warning") {
		t.Errorf("a warning is repeated:\n%s", rest)
	}
	c.wantStatus(exitInconclusive)
}
