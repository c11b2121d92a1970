package hunt

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

func TestNoWorkerWorksDuringATurn(t *testing.T) {
	const turns = 2
	for _, search := range []func(context.Context, *Problem, Options, *Log) error{Search, Hunt} {
		for _, temporal := range []bool{false, true} {
			var expanded atomic.Uint64
			plain := cube(20)
			m := &numeric{next: func(s uint32, to []uint32) []uint32 { expanded.Add(1); return plain.next(s, to) }}
			q, _ := safety(m, 1)
			if temporal {
				q, _ = often(m, func(uint32) bool { return false })
			}
			ctx, stop := context.WithCancel(t.Context())
			var calls, sum uint64
			q.Turn = func(work uint64) {
				before := expanded.Load()
				for range 100 {
					runtime.Gosched()
				}
				if sum += work; sum != before || expanded.Load() != before {
					t.Errorf("the turns add up to %d states, but %d and then %d were expanded", sum, before, expanded.Load())
				}
				if calls++; calls == turns {
					stop()
				}
			}
			if err := search(ctx, q, Options{Bits: 24, Workers: 3, Stack: 4 << 20}, NewLog()); !errors.Is(err, context.Canceled) {
				t.Errorf("after %d turns the search returns %v", calls, err)
			}
			stop()
		}
	}
}

func TestTurnsDoNotChangeAHunt(t *testing.T) {
	skipIfShort(t)
	calls := 0
	var found [2][]Cause
	for i, turn := range []func(uint64){nil, func(uint64) { calls++ }} {
		q, c := safety(needles(0), 4)
		q.Turn = turn
		if err := Hunt(t.Context(), q, Options{Bits: 22, Stack: 2 << 20}, NewLog()); !errors.Is(err, errDone) {
			t.Fatal(err)
		}
		found[i] = c.claimed
	}
	if calls == 0 || !slices.Equal(found[0], found[1]) {
		t.Errorf("with %d turns the hunt finds %v, and without %v", calls, found[1], found[0])
	}
}
