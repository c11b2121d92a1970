package swarm

import (
	"reflect"
	"slices"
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
		skipped := s.Stats()[1].Skipped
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
		before := s.Stats()[1]
		advance(t, s.workers[0], 20*ringLength)
		if len(s.workers[1].inbox) == 0 {
			t.Fatalf("%s: nothing was announced", describe(o))
		}
		calls, s.workers[1].listenAt = 0, 0
		advance(t, s.workers[1], 20*ringLength)
		if unwound := s.Stats()[1].Unwound; before.Depth < ringLength/4 || unwound != before.Depth || calls > 0 {
			t.Errorf("%s: unwound %d of %d states, and expanded %d more", describe(o), unwound, before.Depth, calls)
		}
		s.Close()
	}
}

// A merge takes several steps, and the marks of the edge that closes the cycle come last. A worker that left only its
// top in between would keep a component without them, which then satisfies a Fin that it should not.
func TestUnwindingDuringAMergeLeavesTheWholeComponent(t *testing.T) {
	g := table{{edge(1, 2), edge(0, 0)}, {edge(0, 1)}}.graph(2, 0).under(2, allOf(fin(0), inf(1)))
	g.labels = [][]int{nil}
	s := mustNew(t, g, Options{Sharing: ShareRemoved, Workers: 2})
	defer s.Close()
	w := s.workers[0]
	search := w.search.(*streett)
	search.path.order.unshuffled = true
	advance(t, w, 3) // enter 0, enter 1, merge
	s.removed.add(1, 1)
	search.hear(nil)
	if err := w.advance(100); w.outcome != Empty {
		t.Errorf("got %v and %v", w.outcome, err)
	}
}

func TestInAMixedSwarmEachKindSkipsWhatTheOtherRemoved(t *testing.T) {
	for _, sharing := range []Sharing{ShareRemoved, SharePartial} {
		for first := range 2 {
			calls := 0
			s := mustNew(t, ringThenChain(&calls), Options{Algorithm: Mixed, Sharing: sharing, Workers: 2})
			if _, nested := s.workers[1].search.(*tau03); !nested || reflect.TypeOf(s.workers[0].search) == reflect.TypeOf(s.workers[1].search) {
				t.Fatalf("the workers run %T and %T", s.workers[0].search, s.workers[1].search)
			}
			advance(t, s.workers[first], 40*ringLength)
			calls = 0
			advance(t, s.workers[1-first], 20*ringLength)
			if stats := s.Stats(); calls > 0 || stats[first].Announced == 0 || stats[1-first].Skipped < ringLength/2 {
				t.Errorf("%s, worker %d first: the other expanded %d states of the ring: %+v", sharing, first, calls, stats)
			}
			s.Close()
		}
	}
}

func TestALoneMixedWorkerRunsCouvreur(t *testing.T) {
	s := mustNew(t, endlessChain(), Options{Algorithm: Mixed, Workers: 1})
	if s.Close(); s.Algorithm() != Couvreur {
		t.Errorf("%s runs", s.Algorithm())
	}
}

func TestANameUnwindsAComponentBeforeItsStatesAreRemoved(t *testing.T) {
	for _, algorithm := range Algorithms() {
		calls := 0
		s := mustNew(t, ringThenChain(&calls), Options{Algorithm: algorithm, Sharing: ShareRemoved, Workers: 2})
		sender, receiver := s.workers[0], s.workers[1]
		receiver.roots = sender.roots // both begin in the ring
		advance(t, receiver, ringLength/2)
		for len(receiver.inbox) == 0 {
			advance(t, sender, 1)
		}
		depth := receiver.stats.Depth
		if isRemoved(s, graph.State(depth)) {
			t.Fatalf("%s: the removal has already reached the other worker", algorithm)
		}
		calls, receiver.listenAt = 0, 0
		advance(t, receiver, 2*int(depth)) // to leave each state, and to remove it
		if !slices.Equal(receiver.heard.names(), []name{0}) || sender.stats.Announced != 1 || receiver.stats.Announced != 0 ||
			receiver.stats.Unwound != depth || calls > 0 {
			t.Errorf("%s: heard %v, and expanded %d more states: %+v", algorithm, receiver.heard.names(), calls, s.Stats())
		}
		s.Close()
	}
}
