package swarm

import (
	"testing"

	"pmc/graph"
)

const ringLength = 1000

// ringThenChain has a first root in a ring, and a second that leads to it and to an endless chain. It counts the
// calls for states of the ring.
func ringThenChain(calls *int) *testGraph {
	g := computed(func(s int, edges []graph.Edge) []graph.Edge {
		if s < ringLength {
			*calls++
			return append(edges, edge((s+1)%ringLength, 0))
		}
		return append(edges, edge(s+1, 0), edge(s%ringLength, 0))
	})
	g.roots = []graph.State{0, ringLength}
	return g
}

func advance(t *testing.T, w *worker, steps int) {
	t.Helper()
	for range steps {
		if err := w.advance(1); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAWorkerSkipsAComponentThatAnotherRemoved(t *testing.T) {
	for _, o := range configurations(2) {
		calls := 0
		s := mustNew(t, ringThenChain(&calls), o)
		advance(t, s.workers[0], 20*ringLength)
		calls = 0
		advance(t, s.workers[1], 20*ringLength)
		skipped := s.stats()[1].Skipped
		if o.Sharing == ShareNone && (calls < ringLength || skipped > 0) ||
			o.Sharing != ShareNone && (calls > 0 || skipped < ringLength/2) {
			t.Errorf("%s: the second worker expanded %d states of the ring and skipped %d", describe(o), calls, skipped)
		}
		s.Close()
	}
}

func TestAWorkerUnwindsAComponentThatAnotherRemoved(t *testing.T) {
	for _, o := range configurations(2) {
		if o.Sharing == ShareNone {
			continue
		}
		calls := 0
		g := ringThenChain(&calls)
		s := mustNew(t, g, o)
		s.workers[1].roots = s.workers[0].roots // both begin in the ring
		advance(t, s.workers[1], ringLength/2)
		before := s.stats()[1]
		advance(t, s.workers[0], 20*ringLength)
		if len(s.workers[1].inbox) == 0 {
			t.Fatalf("%s: nothing was announced", describe(o))
		}
		calls, s.workers[1].listenAt = 0, 0
		advance(t, s.workers[1], 20*ringLength)
		if unwound := s.stats()[1].Unwound; before.Depth < ringLength/4 || unwound != before.Depth || calls > 0 {
			t.Errorf("%s: unwound %d of %d states, and expanded %d more", describe(o), unwound, before.Depth, calls)
		}
		s.Close()
	}
}
