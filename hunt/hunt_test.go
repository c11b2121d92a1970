package hunt

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"
	"testing"

	"pmc/statespace"
)

func TestRoomySearchCountsExactly(t *testing.T) {
	for _, o := range []Options{
		{Bits: 26, Workers: 3, Stack: 8 << 20},
		{Bits: 30, Grow: true, Fingerprints: true, Workers: 2, Stack: 8 << 20},
		{Bits: 26, Hashes: 12, Stack: 8 << 20},
	} {
		const side = 500
		q, _ := safety(grid(side), 1)
		log := NewLog()
		err := Search(t.Context(), q, o, log)
		if f := log.Figures(); err != nil || f.States != side*side || f.Transitions != 2*side*(side-1) || f.Deadlocks != 1 || f.Risk() > 0.01 {
			t.Errorf("%+v: the search returns %v with %+v", o, err, f)
		}
	}
}

func TestCoverageOfASearchIsEstimatedWell(t *testing.T) {
	for _, c := range []struct {
		model     *numeric
		states    float64
		tolerance float64 // where states have few predecessors, more are cut off
	}{{cube(16), 1 << 16, 0.01}, {grid(256), 1 << 16, 0.06}} {
		for _, size := range []int{17, 18, 20} {
			q, _ := safety(c.model, 1)
			log := NewLog()
			if err := Search(t.Context(), q, Options{Bits: size, Workers: 2, Stack: 16 << 20}, log); err != nil {
				t.Fatal(err)
			}
			f := log.Figures()
			if actual := float64(f.States) / c.states; actual > 1 || actual < 0.7 || f.Coverage < actual-0.01 || f.Coverage > actual+c.tolerance {
				t.Errorf("with 2^%d bits the coverage is %.3f, and the figures are %+v", size, actual, f)
			}
		}
	}
}

func TestSearchWithAFullQueueClaimsNoCoverage(t *testing.T) {
	q, _ := safety(cube(17), 1)
	log := NewLog()
	err := Search(t.Context(), q, Options{Bits: 24}, log)
	if f := log.Figures(); err != nil || f.Dropped == 0 || f.Coverage != 0 || f.States < 1<<15 {
		t.Errorf("the search returns %v with %+v", err, f)
	}
}

func TestPathsSurviveCompaction(t *testing.T) {
	// Most states are dead ends, so the paths that matter fit in a tree of paths that cannot hold all.
	m := (&numeric{next: func(s uint32, to []uint32) []uint32 {
		for i := uint32(1); i <= 200 && s%200 == 0; i++ {
			to = append(to, s+i)
		}
		return to
	}}).failingAt(func(s uint32) bool { return s == 789*200 })
	q, c := safety(m, 1)
	if err := Search(t.Context(), q, Options{Bits: 26, Workers: 2}, NewLog()); !errors.Is(err, errDone) {
		t.Fatal(err)
	}
	if checkRun(t, m, c.runs[0]); len(c.runs[0].Prefix) != 790 {
		t.Errorf("the run has %d states", len(c.runs[0].Prefix))
	}
}

// huntFor ends a hunt once it has expanded some states.
func huntFor(t *testing.T, q *Problem, o Options, states int) (Figures, error) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	limited, log := *q.Model.(*numeric), NewLog()
	next := limited.next
	limited.next = func(s uint32, to []uint32) []uint32 {
		if states--; states == 0 {
			stop()
		}
		return next(s, to)
	}
	q.Model = &limited
	err := Hunt(ctx, q, o, log)
	return log.Figures(), err
}

func TestHuntEstimatesWhatItHasSeen(t *testing.T) {
	for _, size := range []int{16, 24} {
		m, seen := cube(size), map[uint32]bool{}
		m.failingAt(func(s uint32) bool { seen[s] = true; return false })
		q, _ := safety(m, 1)
		f, err := huntFor(t, q, Options{Bits: 18, Stack: 1 << 20}, 400_000)
		if !errors.Is(err, context.Canceled) || !f.Sampled || math.Abs(float64(f.States)/float64(len(seen))-1) > 0.03 {
			t.Errorf("the hunt saw %d states, and returns %v with %+v", len(seen), err, f)
		}
		if actual := math.Ldexp(float64(len(seen)), -size); actual > 0.9 && math.Abs(f.Coverage-actual) > 0.03 || actual <= 0.9 && f.Coverage != 0 {
			t.Errorf("of 2^%d states the coverage is %.3f, and the estimate %.3f", size, actual, f.Coverage)
		}
	}
}

func TestHuntEndsWhenOneSearchHasSeenEverything(t *testing.T) {
	q, _ := safety(grid(60), 1)
	if f, err := huntFor(t, q, Options{Bits: 22}, 2_000_000); err != nil || f.States != 3600 || f.Stored != 3600 || f.Risk() > 1e-9 {
		t.Errorf("the hunt returns %v with %+v", err, f)
	}
	q, _ = safety(grid(60), 1)
	if _, err := huntFor(t, q, Options{Bits: 14}, 300_000); !errors.Is(err, context.Canceled) {
		t.Errorf("with a table that is too small, the hunt returns %v", err)
	}
}

func needles(batch int) *numeric {
	m := cube(26).failingAt(func(s uint32) bool { return s*0x9e3779b1>>17 == 12345 })
	m.batch = batch
	return m
}

func TestHuntCollectsShortRunsAndRepeatsWhateverTheBatches(t *testing.T) {
	var first []Cause
	for i, c := range []struct {
		batch int
		seed  uint64
	}{{0, 1}, {7, 1}, {0, 2}} {
		m := needles(c.batch)
		q, found := safety(m, 6)
		if err := Hunt(t.Context(), q, Options{Bits: 22, Stack: 2 << 20, Seed: c.seed}, NewLog()); !errors.Is(err, errDone) {
			t.Fatal(err)
		}
		for _, r := range found.runs {
			if checkRun(t, m, r); len(r.Prefix) != 1+bits.OnesCount32(number(r.Prefix[len(r.Prefix)-1])) {
				t.Errorf("the run to %s has %d states", r.Cause.Name, len(r.Prefix))
			}
		}
		if i == 0 {
			first = found.claimed
		} else if slices.Equal(first, found.claimed) != (c.seed == 1) {
			t.Errorf("%+v finds %v, and the first hunt %v", c, found.claimed, first)
		}
	}
}

// lock opens after some right moves in a row, among 24 bits of noise. Any of three wrong moves starts it again.
func lock(length uint32) *numeric {
	noise := cube(24)
	return (&numeric{next: func(s uint32, to []uint32) []uint32 {
		to = noise.next(s, to)
		for move := range uint32(4) {
			if move == s>>24*7/3%4 {
				to = append(to, s+1<<24)
			} else {
				to = append(to, s%(1<<24)^move)
			}
		}
		return to
	}}).failingAt(func(s uint32) bool { return s>>24 == length })
}

func TestRareStatesLeadThroughALockThatBlindSearchesCannotOpen(t *testing.T) {
	m := lock(100)
	q, c := safety(m, 1)
	c.alike = true
	if _, err := huntFor(t, q, Options{Bits: 22, Stack: 4 << 20}, 1_000_000); !errors.Is(err, errDone) {
		t.Fatal(err)
	}
	if checkRun(t, m, c.runs[0]); len(c.runs[0].Prefix) != 101 {
		t.Errorf("the run has %d states", len(c.runs[0].Prefix))
	}
}

func TestIncompleteStateEndsTheSearch(t *testing.T) {
	m := grid(30)
	m.flags = func(s uint32) statespace.Flags { return statespace.Outgrown * statespace.Flags(s/(29<<16|29)) }
	for _, search := range []func(context.Context, *Problem, Options, *Log) error{Search, Hunt} {
		q, _ := safety(m, 1)
		stop, ok := errors.AsType[*Incomplete](search(t.Context(), q, Options{Bits: 20}, NewLog()))
		if !ok || number(stop.State) != 29<<16|29 {
			t.Errorf("the search stops with %v", stop)
		}
	}
}
