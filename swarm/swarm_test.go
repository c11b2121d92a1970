package swarm

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"pmc/graph"
	"pmc/internal/offheap"
)

func endlessChain() *testGraph {
	return computed(func(s int, edges []graph.Edge) []graph.Edge { return append(edges, edge(s+1, 0)) })
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, o := range []Options{{Algorithm: "tarjan"}, {Sharing: "all"}, {Workers: -1}} {
		if _, err := New(endlessChain(), o); err == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
	if _, err := New(table{nil}.graph(65, 0), Options{}); err == nil {
		t.Error("65 acceptance sets were accepted")
	}
}

func TestAGraphWithoutRootsIsEmpty(t *testing.T) {
	for _, o := range configurations(1, 3) {
		if outcome, _, err := Simulate(t.Context(), table{}.graph(0), o); outcome != Empty || err != nil {
			t.Errorf("%s: got %v, %v", describe(o), outcome, err)
		}
	}
}

func TestRunPausesAfterItsStepsAndResumes(t *testing.T) {
	for _, o := range configurations(1, 3) {
		s := mustNew(t, endlessChain(), o)
		for round := int64(1); round <= 3; round++ {
			if outcome, err := s.Run(t.Context(), 100); outcome != Paused || err != nil {
				t.Fatalf("%s: got %v, %v", describe(o), outcome, err)
			}
			for _, w := range s.Stats() {
				if w.Steps != 100*round || w.Depth != w.States || w.Edges != w.States-1 || w.States < 45*round {
					t.Errorf("%s: after %d rounds: %+v", describe(o), round, w)
				}
			}
		}
		if _, err := s.Lasso(t.Context()); err == nil {
			t.Errorf("%s: a paused search has a lasso", describe(o))
		}
		s.Close()
		if _, err := s.Run(t.Context(), 1); err == nil {
			t.Errorf("%s: a closed swarm runs", describe(o))
		}
	}
}

// failingOnce is an endless chain whose cursor calls fail the first time that it is asked for state 500.
func failingOnce(fail func() error) *testGraph {
	g := endlessChain()
	next := g.next
	var failed atomic.Bool
	g.next = func(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
		if s == 500 && !failed.Swap(true) {
			if err := fail(); err != nil {
				return nil, err
			}
		}
		return next(s, edges)
	}
	return g
}

func TestOneCursorsErrorStopsAllWorkersForGood(t *testing.T) {
	broken := errors.New("broken")
	for want, fail := range map[error]func() error{
		broken:               func() error { return broken },
		offheap.ErrExhausted: func() error { panic(offheap.ErrExhausted) },
	} {
		for _, o := range configurations(1, 4) {
			s := mustNew(t, failingOnce(fail), o)
			for range 2 {
				if outcome, err := s.Run(t.Context(), 0); outcome != Paused || !reflect.DeepEqual(err, want) {
					t.Errorf("%s: got %v, %v, want %v", describe(o), outcome, err, want)
				}
			}
			s.Close()
		}
		if _, err := CountComponents(t.Context(), failingOnce(fail)); !errors.Is(err, want) {
			t.Errorf("counting: got %v, want %v", err, want)
		}
	}
}

func TestAnEndedContextPausesTheSearch(t *testing.T) {
	cancelling := func() (context.Context, *testGraph) {
		ctx, cancel := context.WithCancel(t.Context())
		return ctx, failingOnce(func() error { cancel(); return nil })
	}
	for _, o := range configurations(1, 4) {
		ctx, g := cancelling()
		s := mustNew(t, g, o)
		if outcome, err := s.Run(ctx, 0); outcome != Paused || !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v, %v", describe(o), outcome, err)
		}
		if depth := s.Stats()[0].Depth; o.Workers == 1 && depth > 501+listenEvery {
			t.Errorf("%s: the worker went on to depth %d", describe(o), depth)
		}
		if outcome, err := s.Run(t.Context(), 10); outcome != Paused || err != nil {
			t.Errorf("%s: resuming gave %v, %v", describe(o), outcome, err)
		}
		s.Close()
	}
	ctx, g := cancelling()
	if _, _, err := Simulate(ctx, g, Options{Workers: 4}); !errors.Is(err, context.Canceled) {
		t.Errorf("simulating: got %v", err)
	}
	ctx, g = cancelling()
	if _, err := CountComponents(ctx, g); !errors.Is(err, context.Canceled) {
		t.Errorf("counting: got %v", err)
	}
}

func TestOneCounterexampleStopsAllWorkers(t *testing.T) {
	g := computed(func(s int, edges []graph.Edge) []graph.Edge {
		if s == 0 {
			return append(edges, edge(0, 1))
		}
		return append(edges, edge(s+1, 0))
	})
	g.roots = []graph.State{1, 0}
	for _, o := range configurations(2) {
		s := mustNew(t, g, o)
		if outcome, err := s.Run(t.Context(), 0); outcome != NonEmpty || err != nil {
			t.Errorf("%s: got %v, %v", describe(o), outcome, err)
		}
		s.Close()
	}
}

func TestAnAcceptingEdgeFarDownThePathStopsAllButTheFirstNestedSearches(t *testing.T) {
	// No state is ever finished, and only the edge from the root is accepting.
	g := computed(func(s int, edges []graph.Edge) []graph.Edge {
		if s == 0 {
			return append(edges, edge(1, 1))
		}
		if s > 10 {
			edges = append(edges, edge(0, 0))
		}
		return append(edges, edge(s+1, 0))
	})
	for _, algorithm := range Algorithms() {
		s := mustNew(t, g, Options{Algorithm: algorithm, Workers: 1})
		outcome, err := s.Run(t.Context(), 1000)
		if late := algorithm == CVWY90 || algorithm == Tau03; err != nil || late != (outcome == Paused) {
			t.Errorf("%s: got %v, %v", algorithm, outcome, err)
		}
		s.Close()
	}
}

func TestASeedRepeatsASearchAndAnotherChangesIt(t *testing.T) {
	for _, o := range configurations(1, 5) {
		search := func(seed uint64) []graph.State {
			var asked []graph.State
			g := randomGiant(200, 3)
			next := g.next
			g.next = func(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
				asked = append(asked, s)
				return next(s, edges)
			}
			o.Seed = seed
			busiest(t, g, o)
			return asked
		}
		if first := search(1); !slices.Equal(first, search(1)) || slices.Equal(first, search(2)) {
			t.Errorf("%s: the order of the search does not follow the seed", describe(o))
		}
	}
}

func TestAPathOfTenMillionStatesIsSearched(t *testing.T) {
	t.Parallel()
	n := 10_000_000
	if interleaving || testing.Short() {
		n = 100_000
	}
	ring := computed(func(s int, edges []graph.Edge) []graph.Edge {
		if s == n-1 {
			return append(edges, edge(0, 1))
		}
		return append(edges, edge(s+1, 0))
	})
	for _, o := range []Options{{Workers: 1}, {Workers: 2}, {Algorithm: Tau03Opt, Workers: 1}, {Algorithm: GV04, Workers: 1}} {
		s := mustNew(t, ring, o)
		outcome, err := s.Run(t.Context(), 0)
		deepest := slices.MaxFunc(s.Stats(), func(a, b WorkerStats) int { return int(a.Depth - b.Depth) }).Depth
		if outcome != NonEmpty || err != nil || deepest < int64(n) {
			t.Errorf("%s: got %v, %v, at depth %d", describe(o), outcome, err, deepest)
		}
		s.Close()
	}
	if count, err := CountComponents(t.Context(), ring); count != 1 || err != nil {
		t.Errorf("counted %d components, %v", count, err)
	}
}

func TestAStateWithManyEdgesIsSeldomFetchedAgain(t *testing.T) {
	const spokes = 50_000
	fetches := 0
	star := computed(func(s int, edges []graph.Edge) []graph.Edge {
		if s > 0 {
			return append(edges, edge(s, 0))
		}
		fetches++
		for to := range spokes {
			edges = append(edges, edge(to+1, 0))
		}
		return edges
	})
	for _, algorithm := range Algorithms() {
		fetches = 0
		if busiest(t, star, Options{Algorithm: algorithm, Workers: 1}); fetches > 2 {
			t.Errorf("%s fetched the hub %d times", algorithm, fetches)
		}
	}
}
