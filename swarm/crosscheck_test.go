package swarm

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"iter"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"

	"pmc/graph"
)

var (
	soak      = flag.Uint64("soak", 1, "multiply the number of random graphs by this")
	firstSeed = flag.Uint64("first-seed", 0, "the seed of the first random graph")
)

// samples yields random graphs with their seeds: n plain and n general ones, or the second number where hooks
// slow the build down.
func samples(n, slow uint64, size int) iter.Seq2[uint64, sample] {
	if interleaving {
		n = slow
	}
	return func(yield func(uint64, sample) bool) {
		for seed := *firstSeed; seed < *firstSeed+n**soak; seed++ {
			if !yield(seed, randomSample(seed, size)) || !yield(seed, randomGeneralSample(seed, size)) {
				return
			}
		}
	}
}

// searches returns the configurations that differ on a sample.
func (g sample) searches(workers ...int) []Options {
	c, _ := newCondition(g.seen())
	return slices.DeleteFunc(configurations(workers...), func(o Options) bool {
		resolved, _ := o.resolved(c)
		return resolved != o
	})
}

// TestMain spaces out the collections: the tests make some hundred thousand swarms on a heap that is nearly empty.
func TestMain(m *testing.M) {
	debug.SetGCPercent(1000)
	m.Run()
}

// A schedule runs a swarm to its end.
type schedule func(ctx context.Context, s *Swarm, r *rand.Rand) (Outcome, error)

// crossCheck holds one search of a sample to the oracle.
func crossCheck(t *testing.T, g sample, o Options, seed uint64, run schedule) {
	t.Helper()
	o.Seed = seed
	s := mustNew(t, g.testGraph, o)
	defer s.Close()
	r := rand.New(rand.NewPCG(seed, 2))
	if r.IntN(2) == 0 {
		narrowWindows(s, r.IntN(16))
	}
	s.leastShared = []int64{0, 0, 20, usualLeastShared}[r.IntN(4)]
	got, err := run(t.Context(), s, r)
	if err == nil && got != g.want {
		err = fmt.Errorf("got %v, want %v", got, g.want)
	}
	for _, w := range s.workers {
		if w.outcome != Paused && w.outcome != g.want {
			err = errors.Join(err, fmt.Errorf("worker %d says %v", w.id, w.outcome))
		}
	}
	if err == nil && got == NonEmpty {
		var lasso *graph.Lasso
		if lasso, err = s.Lasso(t.Context()); err == nil {
			err = errors.Join(checkLasso(g.testGraph, lasso), checkRemoved(s, g))
		}
	}
	if err != nil {
		t.Fatalf("seed %d, %s: %v", seed, describe(o), err)
	}
}

// checkRemoved returns an error if a state was removed that leads to an accepting cycle, even though another worker
// or another cycle has saved the verdict.
func checkRemoved(s *Swarm, g sample) error {
	for state, nonEmpty := range g.nonEmpty {
		if nonEmpty && isRemoved(s, graph.State(state)) {
			return fmt.Errorf("state %d was removed, but leads to an accepting cycle", state)
		}
	}
	return nil
}

func isRemoved(s *Swarm, state graph.State) bool {
	return s.removed != nil && s.removed.has(state)
}

func mustNew(tb testing.TB, g *testGraph, o Options) *Swarm {
	tb.Helper()
	s, err := New(g.seen(), o)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

// narrowWindows makes the paths forget edges as they do in large graphs.
func narrowWindows(s *Swarm, window int) {
	narrow := func(p *path) { p.least, p.window = window, window }
	for _, w := range s.workers {
		switch search := w.search.(type) {
		case *couvreur:
			narrow(&search.path)
		case *streett:
			narrow(&search.path)
		case *ufscc:
			narrow(&search.path)
		case *gv04:
			narrow(&search.path)
		case *cvwy90:
			narrow(&search.path)
			narrow(&search.red)
		case *se05:
			narrow(&search.path)
			narrow(&search.red)
		case *tau03:
			narrow(&search.path)
			narrow(&search.red)
		}
	}
}

func sometimesYield() {
	if rand.IntN(8) == 0 {
		runtime.Gosched()
	}
}

func TestGoroutinesAgreeWithTheOracle(t *testing.T) {
	t.Parallel()
	for seed, g := range samples(200, 40, 60) {
		next := g.next
		g.next = func(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
			sometimesYield()
			return next(s, edges)
		}
		for _, o := range g.searches(1, 2, 8) {
			crossCheck(t, g, o, seed, func(ctx context.Context, s *Swarm, r *rand.Rand) (Outcome, error) {
				if s.sets != nil {
					s.sets.yield = sometimesYield
					defer func() { s.sets.yield = nil }()
				}
				for budget := []int64{0, 0, 0, 1 + r.Int64N(50)}[r.IntN(4)]; ; {
					if outcome, err := s.Run(ctx, budget); outcome != Paused || err != nil {
						return outcome, err
					}
				}
			})
		}
	}
}

func TestSimulationsAgreeWithTheOracle(t *testing.T) {
	t.Parallel()
	counts := map[Outcome]int{}
	for seed, g := range samples(600, 50, 80) {
		counts[g.want]++
		for _, o := range g.searches(1, 2, 8) {
			crossCheck(t, g, o, seed, func(ctx context.Context, s *Swarm, _ *rand.Rand) (Outcome, error) {
				return s.simulate(ctx)
			})
		}
	}
	if counts[Empty] > 3*counts[NonEmpty] || counts[NonEmpty] > 3*counts[Empty] {
		t.Errorf("the samples are lopsided: %v", counts)
	}
}

// interleave runs the workers as coroutines, in bursts of random length. Where the build has the hook, it switches
// between the atomic operations of the union-find too. Unlike the Go scheduler, it repeats for a seed.
func interleave(ctx context.Context, s *Swarm, r *rand.Rand) (Outcome, error) {
	var (
		suspend func(struct{}) bool
		burst   int
		first   error
		resume  []func() (struct{}, bool)
	)
	pause := func() {
		if burst--; burst <= 0 {
			own := suspend
			own(struct{}{})
			suspend = own
		}
	}
	if s.sets != nil {
		s.sets.yield = pause
		defer func() { s.sets.yield = nil }()
	}
	for _, w := range s.workers {
		next, stop := iter.Pull(func(yield func(struct{}) bool) {
			for suspend = yield; first == nil; pause() {
				if r.IntN(4) == 0 {
					w.listenAt, w.outbox.dueAt = 0, 0
				}
				if err := w.advance(1); err != nil {
					first = err
				} else if w.stats.Steps > 1e6 {
					first = errors.New("the search does not end")
				}
			}
		})
		defer stop()
		resume = append(resume, next)
	}
	for longest := 1 + r.IntN(10); len(resume) > 0; {
		i := r.IntN(len(resume))
		burst = 1 + r.IntN(1<<r.IntN(longest))
		if _, alive := resume[i](); !alive {
			resume = append(resume[:i], resume[i+1:]...)
		}
	}
	return s.conclude(ctx, first)
}

func TestUnevenSchedulesAgreeWithTheOracle(t *testing.T) {
	t.Parallel()
	for seed, g := range samples(400, 50, 80) {
		for _, o := range g.searches(2 + int(seed%4)) {
			crossCheck(t, g, o, seed, interleave)
		}
	}
}

func TestInterleavedUnionsAgreeWithTheOracle(t *testing.T) {
	t.Parallel()
	for seed, g := range samples(1500, 700, 16) {
		for _, algorithm := range []Algorithm{Couvreur, CouvreurShy, Mixed} {
			crossCheck(t, g, Options{Algorithm: algorithm, Workers: 2 + int(seed%4)}, seed, interleave)
		}
	}
}

func TestMoreThan64WorkersAgreeWithTheOracle(t *testing.T) {
	t.Parallel()
	for seed, g := range samples(4, 1, 300) {
		for _, o := range g.searches(100) {
			crossCheck(t, g, o, seed, func(ctx context.Context, s *Swarm, _ *rand.Rand) (Outcome, error) {
				if seed%2 == 0 {
					return s.simulate(ctx)
				}
				return s.Run(ctx, 0)
			})
		}
	}
}

func TestLiveStatesAndComponentCountsAgreeWithTheOracle(t *testing.T) {
	t.Parallel()
	for seed, g := range samples(2000, 300, 60) {
		live, err := Live(t.Context(), g.seen(), Options{})
		if err != nil {
			t.Fatal(err)
		}
		for s, want := range g.nonEmpty {
			if live.Has(graph.State(s)) != want {
				t.Fatalf("seed %d: state %d: want %v", seed, s, want)
			}
		}
		live.Close()
		if got, err := CountComponents(t.Context(), g); got != g.components || err != nil {
			t.Fatalf("seed %d: counted %d components, %v, want %d", seed, got, err, g.components)
		}
	}
}

func TestASetWithAllMarksNeverDies(t *testing.T) {
	// The marks of states 0 and 1 are complete only together. The first worker stalls between uniting the two and
	// reporting it, others close them, and the second worker finds the set closed.
	s := mustNew(t, table{{edge(1, 0), edge(0, 1)}, {edge(0, 0), edge(1, 2)}}.graph(2, 0), Options{Workers: 2})
	defer s.Close()
	s.sets.touch(0)
	s.sets.mark(0, 1, nil)
	s.sets.mark(1, 2, nil)
	s.sets.unite(0, 1, 0, nil)
	s.sets.close(0)
	s.sets.close(1)
	if err := s.workers[1].advance(100); s.workers[1].outcome != NonEmpty || isRemoved(s, 0) {
		t.Errorf("the second worker says %v, %v", s.workers[1].outcome, err)
	}
}

// A check that misses a cycle in one order of edges is saved by any other cycle, and large graphs have many.
func TestLoneWorkersAgreeWithTheOracleOnTinyGraphsWithOneEdgeInEachSet(t *testing.T) {
	t.Parallel()
	graphs := uint64(8000)
	if interleaving {
		graphs = 300
	}
	for seed := *firstSeed; seed < *firstSeed+graphs**soak; seed++ {
		r := rand.New(rand.NewPCG(seed, 6))
		edges, sets := make(table, 4+r.IntN(4)), 1+r.IntN(4)/3
		// Each state hangs on an earlier one, and then a few edges lead back or across.
		n := len(edges)
		for s := 1; s < n; s++ {
			parent := r.IntN(s)
			edges[parent] = append(edges[parent], edge(s, 0))
		}
		for range 2 + r.IntN(n) {
			s := 1 + r.IntN(n-1)
			edges[s] = append(edges[s], edge((s+1+r.IntN(n-1))%n, 0))
		}
		for set := range sets {
			from := edges[r.IntN(2)*r.IntN(n)]
			if len(from) > 0 {
				from[r.IntN(len(from))].Marks |= 1 << set
			}
		}
		g := edges.graph(sets, 0)
		want := oracle(edges, g).want
		for _, algorithm := range Algorithms() {
			if got, _, err := Simulate(t.Context(), g, Options{Algorithm: algorithm, Workers: 1, Seed: seed}); got != want || err != nil {
				t.Fatalf("seed %d, %s: got %v, %v, want %v", seed, algorithm, got, err, want)
			}
		}
	}
}

func TestACycleThroughAFinishedStateWithAStaleLowlinkIsFound(t *testing.T) {
	// State 2 may be finished before state 1 is known to lead back to the root. The accepting edge comes to it later.
	g := table{{edge(1, 0), edge(3, 1)}, {edge(2, 0), edge(0, 0)}, {edge(1, 0)}, {edge(2, 0)}}.graph(1, 0)
	for _, algorithm := range Algorithms() {
		for seed := range uint64(32) {
			found(t, g, Options{Algorithm: algorithm, Workers: 1, Seed: seed})
		}
	}
}
