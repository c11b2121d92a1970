package checkpoint_test

import (
	"bytes"
	"context"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"pmc/engine"
	"pmc/engine/internal/checkpoint"
	"pmc/engine/internal/search"
)

// A watcher is shown the kind and the payload of each frame before it is written. It may end the call, or fail the write.
type watcher func(kind byte, payload []byte, interrupt func()) error

type watched struct {
	checkpoint.File
	before func([]byte) error
}

func (w watched) Sync() error { return nil }

func (w watched) WriteAt(data []byte, at int64) (int, error) {
	if at > 0 {
		if err := w.before(data); err != nil {
			return 0, err
		}
	}
	return w.File.WriteAt(data, at)
}

func checkWatched(t *testing.T, text string, o engine.Options, w watcher, properties ...engine.Property) *engine.Report {
	t.Helper()
	m, err := engine.Parse("m.pml", text, engine.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var mu sync.Mutex
	before := func(frame []byte) error {
		mu.Lock()
		defer mu.Unlock()
		if w == nil {
			return nil
		}
		return w(frame[4], frame[5:], cancel)
	}
	o.Workers = 1
	report, err := engine.Check(search.Trial{Wrap: func(f checkpoint.File) checkpoint.File { return watched{f, before} }}.In(ctx), m, o, properties...)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func atFirstNote(kind byte, _ []byte, interrupt func()) error {
	if kind == 'N' {
		interrupt()
	}
	return nil
}

func withoutNotes(kind byte, _ []byte, _ func()) error {
	if kind == 'N' {
		return syscall.ENOSPC
	}
	return nil
}

// cube has three counters that go up to a top, and any more options.
func cube(top, more string) string {
	return "#define TOP " + top + "\nbyte a, b, c, k; int n, m, q, r, s, u; active proctype P() { do\n" +
		":: d_step { a < TOP -> a++ } :: d_step { b < TOP -> b++ } :: d_step { c < TOP -> c++ }\n" + more + " od }"
}

func TestAViolationBeforeTheProgramGrewIsFoundAgainWithoutItsNote(t *testing.T) {
	text := cube("35", `:: a == 1 && b + c == 0 -> assert(false) :: a + b + c == 3*TOP
		:: d_step { a == TOP && b == TOP && c == 10 && k < 20 -> k++; n++; m++; q++; r++; s++; u++ }`)
	o := engine.Options{StateDir: t.TempDir(), KeepGoing: true, NoReduce: true, CheckpointEvery: time.Nanosecond}
	grown := false
	checkWatched(t, text, o, func(kind byte, payload []byte, interrupt func()) error {
		if grown = grown || kind == 'H' && bytes.Contains(payload, []byte(`"needs":[`)); grown && kind == 'M' {
			interrupt()
		}
		return withoutNotes(kind, payload, interrupt)
	}, engine.Safety())
	if got := checkWatched(t, text, o, nil, engine.Safety()); !grown || got.Verdict != engine.Violated || got.Resumed < 1<<15 {
		t.Errorf("%s after %d states were resumed; grown: %v", got.Verdict, got.Resumed, grown)
	}
}

func TestAWitnessInTheLastLevelIsFoundAgainWithoutItsNote(t *testing.T) {
	text, o := cube("2", ""), engine.Options{StateDir: t.TempDir(), Store: "disk", CheckpointEvery: time.Nanosecond}
	for i, w := range []watcher{withoutNotes, nil} {
		if got := checkWatched(t, text, o, w, engine.CTL("EF a + b + c == 6")); got.Verdict != engine.Holds || (got.Resumed > 0) != (i > 0) {
			t.Errorf("call %d: %s after %d states were resumed", i, got.Verdict, got.Resumed)
		}
	}
}

func TestASnapshotThatHasLostAPageIsNeverCommitted(t *testing.T) {
	text, property := cube("50", ""), engine.LTL("F a + b + c == 150")
	o, failed := engine.Options{StateDir: t.TempDir(), NoReduce: true, CheckpointEvery: time.Nanosecond}, false
	checkWatched(t, text, o, func(kind byte, payload []byte, _ func()) error {
		if kind == 'P' && len(payload) > 16_000 && !failed { // a full page is written in the middle of a snapshot
			failed = true
			return syscall.ENOSPC
		}
		return nil
	}, property)
	if got := checkWatched(t, text, o, nil, property); !failed || got.States != 51*51*51 {
		t.Errorf("%d states; a page was lost: %v", got.States, failed)
	}
}

func TestACallThatKeepsGoingAddsToTheFindingsOfTheLast(t *testing.T) {
	text, o := cube("9", ":: a == 1 -> assert(false)\n:: a + b + c == 3*TOP -> assert(false)"), engine.Options{StateDir: t.TempDir(), KeepGoing: true}
	checkWatched(t, text, o, atFirstNote, engine.Safety())
	if got := checkWatched(t, text, o, nil, engine.Safety()); got.Violations != 2 {
		t.Errorf("%d violations", got.Violations)
	}
}

func TestAWitnessThatAProbeHasSavedSettlesItsFormula(t *testing.T) {
	o := engine.Options{StateDir: t.TempDir(), KeepGoing: true}
	for _, w := range []watcher{atFirstNote, nil} {
		if got := checkWatched(t, cube("100", ""), o, w, engine.CTL("EF a + b + c == 290")); got.Verdict != engine.Holds {
			t.Errorf("%s: %s", got.Verdict, got.Results[0].Reason)
		}
	}
}

func TestOnePropertyThatIsGivenTwiceHasTwoJournals(t *testing.T) {
	o, property := engine.Options{StateDir: t.TempDir(), Store: "disk"}, engine.LTL("F G a == TOP")
	checkWatched(t, cube("3", ""), o, withoutNotes, property, property)
	if journals, _ := filepath.Glob(filepath.Join(o.StateDir, "search-*")); len(journals) != 2 {
		t.Errorf("the journals are %v", journals)
	}
}
