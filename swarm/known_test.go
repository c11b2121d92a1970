package swarm

import (
	"context"
	"math/rand/v2"
	"testing"
)

// allLean takes the bitmaps from the workers of a swarm, and then runs a schedule.
func allLean(run schedule) schedule {
	return func(ctx context.Context, s *Swarm, r *rand.Rand) (Outcome, error) {
		for _, w := range s.workers {
			if u, ok := w.search.(*ufscc); ok {
				u.known.lean = true
			}
		}
		return run(ctx, s, r)
	}
}

func TestLeanWorkersAgreeWithTheOracle(t *testing.T) {
	t.Parallel()
	inParallel := func(ctx context.Context, s *Swarm, _ *rand.Rand) (Outcome, error) { return s.Run(ctx, 0) }
	for _, size := range []int{16, 120} {
		for seed, g := range samples(300, 60, size) {
			o := Options{Algorithm: []Algorithm{Couvreur, CouvreurShy, Mixed}[seed%3], Sharing: SharePartial, Workers: 2 + int(seed%4)}
			crossCheck(t, g, o, seed, allLean(interleave))
			crossCheck(t, g, o, seed, allLean(inParallel))
		}
	}
}

func TestLeanWorkersForgetMostOfTheStatesThatTheyEnter(t *testing.T) {
	const states, workers = 40_000, 16
	s := mustNew(t, randomGiant(states, 4), Options{Sharing: SharePartial, Workers: workers})
	defer s.Close()
	if outcome, err := s.simulate(t.Context()); outcome != Empty || err != nil {
		t.Fatalf("got %v, %v", outcome, err)
	}
	for _, w := range s.workers[mostBitmaps:] {
		// The table never shrinks.
		if known := &w.search.(*ufscc).known; !known.lean || 4*int64(len(known.heads.Items)) > w.stats.States {
			t.Errorf("worker %d has entered %d states, and has room for %d", w.id, w.stats.States, len(known.heads.Items))
		}
	}
}
