package swarm

import (
	"context"
	"errors"
	"strings"
	"testing"

	"pmc/automaton"
	"pmc/graph"
)

func itself(set int) int { return set }

func (g *testGraph) under(sets int, condition formula) *testGraph {
	g.sets, g.condition = sets, condition
	return g
}

// marked gives new marks to the edges of a graph.
func marked(g *testGraph, marks func(s, i int) automaton.Marks) *testGraph {
	return computed(func(s int, edges []graph.Edge) []graph.Edge {
		start := len(edges)
		edges, _ = g.next(graph.State(s), edges)
		for i := range edges[start:] {
			edges[start+i].Marks = marks(s, i)
		}
		return edges
	})
}

// fairMutex is mutex under fairness to each process, but without the edges that give the first process the lock.
// A run accepts if that process waits for it in the end. Strong fairness forbids that, and weak fairness does not.
func fairMutex(processes, phases int, strong bool) *testGraph {
	plain, width := mutex(processes, phases), 1
	if strong {
		width = 2
	}
	owners := map[int]int{} // by the change of the state's number
	for p, unit := 0, 1; p < processes; p, unit = p+1, unit*phases {
		owners[unit], owners[-(phases-1)*unit] = p, p
	}
	t := make(table, 1)
	for range processes {
		t = make(table, len(t)*phases)
	}
	for s := range t {
		edges, _ := plain.next(graph.State(s), nil)
		var marks automaton.Marks
		if !strong {
			marks = automaton.AllMarks(processes) << 1
		}
		for _, e := range edges {
			marks ^= 2 << (width * owners[int(e.To)-s])
		}
		waits := s%phases == phases-3
		if waits {
			marks |= 1
		}
		for _, e := range edges {
			if p := owners[int(e.To)-s]; !waits || p != 0 {
				t[s] = append(t[s], edge(int(e.To), marks|1<<(width*(p+1))))
			}
		}
	}
	g := t.graph(1+width*processes, 0)
	if strong {
		g.condition = allOf(inf(0), pairs(allOf, anyOf, processes, func(i int) int { return i + 1 }))
	}
	return g
}

func TestStrongFairnessEndsAStarvationThatWeakFairnessAllows(t *testing.T) {
	weak, strong := fairMutex(4, 4, false), fairMutex(4, 4, true)
	for _, o := range configurations(1, 3) {
		// Three processes come to wait, and the fourth goes round. Its turns with the lock disable the others.
		if length := lassoLength(t, found(t, weak, o), weak); length != 3+4 {
			t.Errorf("%s: the lasso has %d edges", describe(o), length)
		}
		busiest(t, strong, o)
	}
}

func TestALassoAnswersOnlyTheRequestsThatItMakes(t *testing.T) {
	// The loop at the root asks nothing. The long way round asks, and gets.
	g := table{{edge(1, 1), edge(0, 0)}, {edge(2, 0)}, {edge(0, 2)}}.graph(2, 0).under(2, anyOf(fin(0), inf(1)))
	for _, o := range configurations(1, 2) {
		if length := lassoLength(t, found(t, g, o), g); length != 1 {
			t.Errorf("%s: the lasso has %d edges", describe(o), length)
		}
	}
}

func TestAConditionThatAnAlgorithmCannotCheckFallsToCouvreur(t *testing.T) {
	wide := endlessChain().under(65, nil)
	wide.labels = [][]int{nil}
	narrow, coBuchi := endlessChain().under(64, nil), endlessChain().under(1, fin(0))
	narrow.labels = wide.labels
	for _, algorithm := range Algorithms() {
		fallback := Couvreur
		if algorithm == CouvreurShy {
			fallback = algorithm
		}
		for g, want := range map[*testGraph]Algorithm{narrow: algorithm, wide: fallback, coBuchi: fallback} {
			s := mustNew(t, g, Options{Algorithm: algorithm, Workers: 2})
			if s.Close(); s.Algorithm() != want {
				t.Errorf("%s on %d sets: %s runs", algorithm, g.sets, s.Algorithm())
			}
		}
	}
}

func TestMalformedConditionsAreRefused(t *testing.T) {
	for i, f := range []formula{inf(2), fin(-1), allOf(inf(0), nil), {Op: 9}} {
		g := endlessChain().under(2, f).seen()
		_, err := New(g, Options{})
		if _, liveErr := Live(t.Context(), g, Options{}); err == nil || liveErr == nil {
			t.Errorf("condition %d: got %v and %v", i, err, liveErr)
		}
	}
}

func TestAnUnfinishedComponentThatSatisfiesTheConditionAccepts(t *testing.T) {
	endless := computed(func(s int, edges []graph.Edge) []graph.Edge {
		return append(edges, edge(s+1, 0), edge(max(s-1, 0), 2))
	}).under(2, allOf(fin(0), inf(1)))
	for _, o := range configurations(1, 4) {
		s := mustNew(t, endless, o)
		if outcome, err := s.Run(t.Context(), 10_000); outcome != NonEmpty || err != nil {
			t.Fatalf("%s: got %v, %v", describe(o), outcome, err)
		}
		lassoLength(t, s, endless)
		s.Close()
	}
}

func TestUsualConditionsCostAtMostAVisitForEachPair(t *testing.T) {
	// Each pair has a loop at every state, and no cycle accepts.
	const n, states = 30, 50
	loops := func(marks func(pair int) automaton.Marks) *testGraph {
		return computed(func(s int, edges []graph.Edge) []graph.Edge {
			for pair := range n {
				edges = append(edges, edge((s+1)%states, marks(pair)))
			}
			return edges
		})
	}
	// An edge asks for one pair and answers the one before, so each pass removes one pair only.
	chained := func(pair int) automaton.Marks { return 1<<(2*pair) | 1<<(2*pair)>>1 }
	both := func(pair int) automaton.Marks { return 3 << (2 * pair) }
	rabin := pairs(anyOf, allOf, n, itself)
	for name, g := range map[string]*testGraph{
		"Streett":           loops(chained).under(2*n, pairs(allOf, anyOf, n, itself)),
		"Rabin":             loops(both).under(2*n, rabin),
		"parity":            loops(both).under(2*n, parity(2*n, itself)),
		"Rabin and Streett": loops(both).under(2*n, allOf(rabin, pairs(allOf, anyOf, n, itself))),
	} {
		if _, entered := busiest(t, g, Options{Workers: 1}); entered > (n+1)*states || entered < n*states {
			t.Errorf("%s: %d states entered", name, entered)
		}
	}
}

func TestWorkersDivideTheRefinementOfAGiantComponent(t *testing.T) {
	if interleaving {
		t.Skip("a simulation has no races to find, and is slow in this build")
	}
	t.Parallel()
	// The component stays whole without the last edge of each state, which takes a second pass to refute.
	g := marked(randomGiant(100_000, 4), func(_, i int) automaton.Marks { return []automaton.Marks{0, 0, 2, 3}[i] })
	g.under(2, allOf(fin(0), anyOf(fin(1), inf(0)), inf(1)))
	alone, states := busiest(t, g, Options{Workers: 1})
	together, _ := busiest(t, g, Options{Workers: 32})
	t.Logf("%d states entered; %.1f times fewer steps", states, float64(alone)/float64(together))
	if states < 200_000 || together*12 > alone {
		t.Errorf("the busiest worker takes %d steps, a lone one %d", together, alone)
	}
}

func TestLiveStopsAtAnErrorOrAnEndedContext(t *testing.T) {
	broken := errors.New("broken")
	if _, err := Live(t.Context(), failingOnce(func() error { return broken }), Options{}); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Live(ctx, failingOnce(func() error { cancel(); return nil }), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestLiveIsLinearWhenEveryStateIsARoot(t *testing.T) {
	const n = 10_000
	calls := 0
	g := computed(func(s int, edges []graph.Edge) []graph.Edge {
		if calls++; s == n/2 {
			edges = append(edges, edge(s, 1))
		}
		return append(edges, edge(min(s+1, n-1), 0))
	})
	g.roots = nil
	for s := range graph.State(n) {
		g.roots = append(g.roots, n-1-s)
	}
	live, err := Live(t.Context(), g, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer live.Close()
	if calls > n+1 || !live.Has(0) || !live.Has(n/2) || live.Has(n/2+1) {
		t.Errorf("%d calls for %d states, or a wrong set", calls, n)
	}
}

func TestTooManyStatesToDegeneralizeAreAnError(t *testing.T) {
	g := table{{edge(1<<26, 0)}}.graph(64, 0)
	_, _, err := Simulate(t.Context(), g, Options{Algorithm: SE05, Workers: 1})
	if err == nil || !strings.Contains(err.Error(), "degeneralize") {
		t.Errorf("got %v", err)
	}
}
