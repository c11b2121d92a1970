package search

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"

	"pmc/engine/internal/bug"
)

// counting returns a method whose workers together do so many units of work, one at a time.
func counting(workers int, units int64, done *atomic.Int64) Method {
	return func(ctx context.Context, t *Task) (Outcome, error) {
		var taken atomic.Int64
		err := t.Parallel(ctx, workers, func(ctx context.Context, _ int) error {
			for taken.Add(1) <= units && ctx.Err() == nil {
				done.Add(1)
				t.Spend(1)
			}
			return ctx.Err()
		})
		return Complete(true), err
	}
}

func TestASearchDoesItsRationAndThenStandsStill(t *testing.T) {
	const ration, units = 100, 2050
	for _, workers := range []int{1, 2, 8} {
		var done atomic.Int64
		s := Start(t.Context(), NewTask(nil, Options{}), counting(workers, units, &done))
		if done.Load() != 0 {
			t.Errorf("%d workers: the search works before it has a ration", workers)
		}
		for given := int64(ration); ; given += ration {
			o, err := s.Resume(ration)
			if err != nil {
				t.Fatal(err)
			}
			if o.Verdict == Proved && done.Load() == units {
				break
			}
			// Each worker finds out only after its unit that the ration is spent.
			if n := done.Load(); o.Verdict != NotYet || n < given || n >= given+int64(workers) {
				t.Fatalf("%d workers: verdict %d after %d units, for rations of %d", workers, o.Verdict, n, given)
			}
		}
		s.Close()
	}
}

func TestAnOverdraftIsTakenOffTheNextRations(t *testing.T) {
	s := Start(t.Context(), NewTask(nil, Options{}), func(_ context.Context, t *Task) (Outcome, error) {
		t.Spend(35)
		return GiveUp("for the test"), nil
	})
	defer s.Close()
	for i, want := range []Verdict{NotYet, NotYet, NotYet, Unknown, Unknown} {
		if o, err := s.Resume(10); o.Verdict != want || err != nil {
			t.Errorf("ration %d: got %+v and %v", i, o, err)
		}
	}
}

func TestClosingEndsASearchThatIsPausedOrHasNotStarted(t *testing.T) {
	for _, rations := range []int{0, 3} {
		var done atomic.Int64
		s := Start(t.Context(), NewTask(nil, Options{}), counting(4, 1<<40, &done))
		for range rations {
			if _, err := s.Resume(10); err != nil {
				t.Fatal(err)
			}
		}
		before := done.Load()
		if s.Close(); done.Load() != before {
			t.Errorf("closing took the work from %d to %d", before, done.Load())
		}
	}
}

func TestNothingButAReturnedProofIsAProof(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct {
		ctx    context.Context
		method Method
		want   error
	}{
		"no outcome": {t.Context(), func(context.Context, *Task) (Outcome, error) { return Outcome{}, nil }, bug.Err},
		"a panic":    {t.Context(), func(context.Context, *Task) (Outcome, error) { panic("for the test") }, bug.Err},
		"an exit":    {t.Context(), func(context.Context, *Task) (Outcome, error) { runtime.Goexit(); return Complete(true), nil }, bug.Err},
		"a worker's panic": {t.Context(), func(ctx context.Context, t *Task) (Outcome, error) {
			return Complete(true), t.Parallel(ctx, 3, func(context.Context, int) error { panic("for the test") })
		}, bug.Err},
		"an ended context": {ended, counting(1, 5, new(atomic.Int64)), context.Canceled},
	} {
		s := Start(c.ctx, NewTask(nil, Options{}), c.method)
		if o, err := s.Resume(1000); o.Verdict != NotYet || !errors.Is(err, c.want) {
			t.Errorf("%s: got %+v and %v", name, o, err)
		}
		s.Close()
	}
}
