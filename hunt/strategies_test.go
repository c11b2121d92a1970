package hunt

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
)

// BenchmarkStrategies hunts with each strategy alone, and with the mix. It reports the states that were expanded
// before the bug, which does not depend on the machine, and the part of the hunts that found it within a limit.
func BenchmarkStrategies(b *testing.B) {
	// A counter must be driven far up, against a step that takes it down, among 20 bits of noise.
	noise := cube(20)
	counter := (&numeric{next: func(s uint32, to []uint32) []uint32 {
		if to = append(noise.next(s, to), s+1<<20); s >= 2<<20 {
			to = append(to, s-2<<20)
		}
		return to
	}}).failingAt(func(s uint32) bool { return s>>20 == 1000 })
	near := cube(30).failingAt(func(s uint32) bool { return s == 1<<3|1<<11|1<<17|1<<29 })
	scattered := cube(30).failingAt(func(s uint32) bool { return s*0x9e3779b1>>12 == 12345 })
	for i, m := range []*numeric{near, scattered, counter, lock(100)} {
		b.Run("model="+[]string{"near", "scattered", "counter", "lock"}[i], func(b *testing.B) {
			compareStrategies(b, func() *Problem {
				q, c := safety(m, 1)
				c.alike = true
				q.Fields = []Field{{0, 10}, {10, 10}, {20, 12}}
				return q
			})
		})
	}
}

func compareStrategies(b *testing.B, newProblem func() *Problem) {
	const limit = 4_000_000
	for _, name := range []string{"mix", "breadth first", "depth first", "random walks", "sweeps from rare states", "walks from rare states"} {
		b.Run("strategy="+strings.ReplaceAll(name, " ", "-"), func(b *testing.B) {
			var seed, states, found uint64
			for b.Loop() {
				seed++
				h, err := newHunter(newProblem(), Options{Bits: 28, Stack: 64 << 20, Seed: seed}, NewLog())
				if err != nil {
					b.Fatal(err)
				}
				strategies := slices.DeleteFunc(h.strategies(), func(s *strategy) bool { return name != "mix" && s.name != name })
				if errors.Is(h.alternate(&quota{b.Context(), h.worker, limit}, strategies), errDone) {
					found++
				}
				states += min(h.expanded, limit)
				h.free()
			}
			b.ReportMetric(float64(states)/float64(b.N), "states/op")
			b.ReportMetric(float64(found)/float64(b.N), "found/op")
		})
	}
}

// A quota is a context that has an error once a worker has expanded enough states.
type quota struct {
	context.Context
	worker *worker
	states uint64
}

func (q *quota) Err() error {
	if q.worker.expanded > q.states {
		return context.DeadlineExceeded
	}
	return nil
}
