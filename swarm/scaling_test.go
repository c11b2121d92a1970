package swarm

import (
	"testing"

	"pmc/graph"
)

func busiest(t *testing.T, g *testGraph, o Options) (steps, states int64) {
	t.Helper()
	outcome, stats, err := Simulate(t.Context(), g.seen(), o)
	if outcome != Empty || err != nil {
		t.Fatalf("%s: got %v, %v", describe(o), outcome, err)
	}
	for _, w := range stats {
		steps, states = max(steps, w.Steps), states+w.States
	}
	return steps, states
}

func TestSimulated64WorkersDivideAGiantComponentBy32(t *testing.T) {
	if interleaving {
		t.Skip("a simulation has no races to find, and is slow in this build")
	}
	t.Parallel()
	for name, g := range map[string]*testGraph{
		"random": randomGiant(200_000, 4), "sparse random": randomGiant(200_000, 2),
		"torus": torus(8, 8, 8, 8, 8, 8), "long torus": torus(2000, 10, 10), "flat torus": torus(500, 500),
		"mutex": mutex(7, 7), "pipeline": pipeline(3, 60),
	} {
		for _, algorithm := range []Algorithm{Couvreur, CouvreurShy} {
			if algorithm == CouvreurShy && name != "long torus" && name != "sparse random" {
				continue // the variants differ only in the order of edges; two shapes will do
			}
			alone, states := busiest(t, g, Options{Algorithm: algorithm, Workers: 1})
			together, entered := busiest(t, g, Options{Algorithm: algorithm, Sharing: SharePartial, Workers: 64})
			t.Logf("%s, %s: %d states, each entered %.2f times; %.1f times fewer steps",
				name, algorithm, states, float64(entered)/float64(states), float64(alone)/float64(together))
			if together*32 > alone {
				t.Errorf("%s, %s: the busiest worker takes %d steps, a lone one %d", name, algorithm, together, alone)
			}
		}
	}
}

func TestWorkersDivideManyRoots(t *testing.T) {
	const roots, workers = 40_000, 16
	g := computed(func(_ int, edges []graph.Edge) []graph.Edge { return edges })
	for s := range graph.State(roots - 1) {
		g.roots = append(g.roots, s+1)
	}
	for _, o := range configurations(workers) {
		// A root takes up to four steps: to enter it, for the second pass of Tau03, to leave it and to remove it.
		if steps, states := busiest(t, g, o); states < roots || steps > 5*roots/workers {
			t.Errorf("%s: %d states entered, and %d steps by the busiest worker", describe(o), states, steps)
		}
	}
}

func TestRemovalDividesManySmallComponents(t *testing.T) {
	// A binary tree of rings.
	const rings, length = 2047, 10
	g := computed(func(s int, edges []graph.Edge) []graph.Edge {
		ring := s / length
		if child := 2*ring + 1 + s%length; s%length < 2 && child < rings {
			edges = append(edges, edge(child*length, 0))
		}
		return append(edges, edge(ring*length+(s+1)%length, 0))
	})
	for _, algorithm := range Algorithms() {
		alone, _ := busiest(t, g, Options{Algorithm: algorithm, Workers: 1})
		for _, sharing := range []Sharing{ShareRemoved, SharePartial} {
			o := Options{Algorithm: algorithm, Sharing: sharing, Workers: 8}
			if together, _ := busiest(t, g, o); together*3 > alone {
				t.Errorf("%s: the busiest worker takes %d steps, a lone one %d", describe(o), together, alone)
			}
		}
	}
}
