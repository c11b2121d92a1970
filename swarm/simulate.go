package swarm

import (
	"context"

	"pmc/graph"
	"pmc/internal/offheap"
)

// Simulate runs the workers of a swarm on one goroutine, one step each in turn, until the answer is known.
// It is deterministic, and shows how the work would divide among more cores than the machine has. It does not show
// what memory costs, and since steps do not overlap, no worker ever finds a lock taken.
func Simulate(ctx context.Context, g graph.Graph, o Options) (Outcome, []WorkerStats, error) {
	s, err := New(g, o)
	if err != nil {
		return Paused, nil, err
	}
	defer s.Close()
	outcome, err := s.simulate(ctx)
	return outcome, s.Stats(), err
}

func (s *Swarm) simulate(ctx context.Context) (Outcome, error) {
	return s.conclude(ctx, offheap.Guard(func() error {
		for !ended(ctx) {
			for _, w := range s.workers {
				if err := w.advance(1); err != nil {
					return err
				}
			}
		}
		return nil
	}))
}
