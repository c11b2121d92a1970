package checkpoint_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"pmc/engine"
	"pmc/engine/internal/checkpoint"
	"pmc/engine/internal/search"
)

// The model has two failing assertions, one near the start.
const model = `byte a, b; int n; bit done;
active proctype P() { do :: a < 2 -> a++ :: a == 2 -> a = 0 :: a == 1 && b == 0 && n == 0 -> assert(false) od }
active proctype Q() { do :: d_step { b < 2 -> b++ } :: d_step { b == 2 && n < 600 -> b = 0; n = n + 200 } :: n == 600 -> break od; done = 1; assert(a != 2) }`

// A call is one use of a state folder. It returns what it has found out, or "" if that is not all.
type call func(context.Context, *engine.Model, engine.Options) (found string, resumed uint64, _ error)

func checking(properties ...engine.Property) call {
	return func(ctx context.Context, m *engine.Model, o engine.Options) (found string, _ uint64, _ error) {
		report, err := engine.Check(ctx, m, o, properties...)
		if err != nil {
			return "", 0, err
		}
		for _, r := range report.Results {
			found += fmt.Sprint(r.Verdict, " in ways: ", len(r.Findings()), "; ")
		}
		if trace := report.Trace(); trace != nil {
			err = engine.Replay(context.WithoutCancel(ctx), m, trace)
		}
		return found, report.Resumed, err
	}
}

var calls = map[string]call{
	"explore": func(ctx context.Context, m *engine.Model, o engine.Options) (string, uint64, error) {
		x, err := engine.Explore(ctx, m, engine.ExploreOptions{Options: o})
		if err != nil || !x.Complete {
			return "inconclusive", 0, err
		}
		return fmt.Sprint(x.States, x.Transitions, x.Deadlocks), x.Resumed, nil
	},
	"safety":     checking(engine.Safety()),
	"invariants": checking(engine.Invariant("!(a == 1 && b == 1)"), engine.Invariant("n <= 600"), engine.CTL("EF done")),
	"liveness":   checking(engine.LTL("F done").Assuming("weak"), engine.LTL("G F a == 0").Assuming("weak")),
}

// A fault strikes at one write.
type fault int

const (
	crash     fault = iota // nothing is written from then on
	torn                   // but for the first half of that write
	powerCut               // and a byte that was not synced is lost too
	fullDisk               // the files cannot grow, and the process goes on
	hiccup                 // that one write fails
	interrupt              // the context ends
)

// A disk has the files of one call.
type disk struct {
	fault  fault
	cancel context.CancelFunc

	mu           sync.Mutex
	left, writes int // until the fault, and in all
}

type file struct {
	checkpoint.File
	*disk
	unsynced int64 // an offset, or 0
}

func (f *file) dead() bool { return f.left < 0 && f.fault < fullDisk }

func (f *file) WriteAt(data []byte, at int64) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.writes++
	switch f.left--; {
	case f.left >= 0, f.left < -1 && f.fault == hiccup:
	case f.fault == interrupt:
		f.cancel()
	case f.left == -1 && f.fault != crash:
		if f.fault == powerCut && f.unsynced > 0 {
			_, _ = f.File.WriteAt([]byte{0xa5}, f.unsynced)
		}
		_, _ = f.File.WriteAt(data[:len(data)/2], at)
		fallthrough
	default:
		return 0, syscall.ENOSPC
	}
	if f.unsynced == 0 {
		f.unsynced = at + int64(len(data)/2)
	}
	return f.File.WriteAt(data, at)
}

func (f *file) Sync() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.unsynced = 0
	return nil
}

func (f *file) Truncate(size int64) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.unsynced = 0; f.dead() {
		return syscall.EIO
	}
	return f.File.Truncate(size)
}

// run makes a call whose files are on the disk.
func (d *disk) run(t *testing.T, c call, tiny bool, o engine.Options) (string, uint64, error) {
	t.Helper()
	m, err := engine.Parse("m.pml", model, engine.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	var ctx context.Context
	ctx, d.cancel = context.WithCancel(t.Context())
	defer d.cancel()
	o.KeepGoing, o.NoReduce = true, true
	if o.StateDir != "" {
		o.CheckpointEvery = time.Nanosecond
	}
	return c(search.Trial{Tiny: tiny, Wrap: func(f checkpoint.File) checkpoint.File { return &file{File: f, disk: d} }}.In(ctx), m, o)
}

func sound() *disk { return &disk{left: 1 << 30} }

// contradicts reports whether what a call has found when it was cut short is against the truth.
func contradicts(found, truth string) bool {
	all := strings.Split(truth, "; ")
	for i, part := range strings.Split(found, "; ") {
		verdict, _, _ := strings.Cut(part, " in ways")
		if part != "" && verdict != "inconclusive" && !strings.HasPrefix(all[i], verdict) {
			return true
		}
	}
	return false
}

func TestAFaultAtAnyWriteCostsWorkAndNeverTheRightAnswer(t *testing.T) {
	for name, c := range calls {
		for _, tiny := range []bool{false, true} {
			t.Run(fmt.Sprint(name, ", tiny ", tiny), func(t *testing.T) {
				t.Parallel()
				truth, _, err := sound().run(t, c, false, engine.Options{})
				whole := sound()
				if found, _, failure := whole.run(t, c, tiny, engine.Options{Workers: 1, StateDir: t.TempDir()}); found != truth || errors.Join(err, failure) != nil {
					t.Fatalf("%s, but %s without a folder: %v", found, truth, errors.Join(err, failure))
				}
				resumes, step := 0, 1
				if testing.Short() {
					step += whole.writes / 4
				}
				for write := 0; write < whole.writes; write += step {
					for f := range interrupt + 1 {
						resumes += strike(t, c, tiny, &disk{fault: f, left: write}, truth)
					}
				}
				if t.Log(whole.writes, " writes; ", resumes, " calls went on from an earlier one"); resumes == 0 {
					t.Fail()
				}
			})
		}
	}
}

// strike makes a call on a faulty disk and again on a sound one, and returns 1 if the second has resumed the first.
func strike(t *testing.T, c call, tiny bool, d *disk, truth string) int {
	t.Helper()
	folder, write := t.TempDir(), d.left
	found, _, err := d.run(t, c, tiny, engine.Options{Workers: 1, StateDir: folder})
	if err != nil && !errors.Is(err, checkpoint.ErrDisk) || contradicts(found, truth) {
		t.Fatalf("fault %d at write %d: %s, and not %s: %v", d.fault, write, found, truth, err)
	}
	found, resumed, err := sound().run(t, c, write%2 == 0, engine.Options{Workers: 1 + write%3, StateDir: folder})
	if err != nil || found != truth {
		t.Fatalf("after fault %d at write %d: %s, and not %s: %v", d.fault, write, found, truth, err)
	}
	return int(min(resumed, 1))
}

func TestADamagedOrMissingFileCostsWorkAndNeverTheRightAnswer(t *testing.T) {
	for name, c := range calls {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, whole := rand.New(rand.NewPCG(5, 6)), sound()
			truth, _, _ := whole.run(t, c, true, engine.Options{Workers: 1, StateDir: t.TempDir()})
			for range 12 {
				folder := t.TempDir()
				_, _, _ = (&disk{fault: interrupt, left: whole.writes/2 + r.IntN(whole.writes/2)}).run(t, c, true, engine.Options{Workers: 1, StateDir: folder})
				files, _ := filepath.Glob(filepath.Join(folder, "*"))
				path := files[r.IntN(len(files))]
				data, _ := os.ReadFile(path)
				if at := r.IntN(len(data)); r.IntN(2) == 0 {
					data[at] ^= 1 << r.IntN(8)
				} else {
					data = data[:at*r.IntN(2)]
				}
				if err := os.WriteFile(path, data, 0o600); err != nil {
					t.Fatal(err)
				}
				if found, _, err := sound().run(t, c, true, engine.Options{StateDir: folder}); err != nil || found != truth {
					t.Fatalf("with a damaged %s: %s, and not %s: %v", filepath.Base(path), found, truth, err)
				}
			}
		})
	}
}
