package swarm

import (
	"fmt"
	"math/rand/v2"

	"pmc/automaton"
	"pmc/graph"
	"pmc/internal/splitmix"
)

// A testGraph computes its edges with a function, which all its cursors share.
type testGraph struct {
	roots     []graph.State
	sets      int
	condition *automaton.Condition
	labels    [][]int // the sets from 64 on of each label
	next      func(s graph.State, edges []graph.Edge) ([]graph.Edge, error)
}

func (g *testGraph) Roots() []graph.State    { return g.roots }
func (g *testGraph) Sets() int               { return g.sets }
func (g *testGraph) Cursor(int) graph.Cursor { return g }

func (g *testGraph) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	return g.next(s, edges)
}

func edge(to int, marks automaton.Marks) graph.Edge {
	return graph.Edge{To: graph.State(to), Marks: marks}
}

// computed returns a graph with root 0 and one acceptance set.
func computed(next func(s int, edges []graph.Edge) []graph.Edge) *testGraph {
	return &testGraph{roots: []graph.State{0}, sets: 1, next: func(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
		return next(int(s), edges), nil
	}}
}

// A table lists the edges of each state.
type table [][]graph.Edge

func (t table) graph(sets int, roots ...graph.State) *testGraph {
	g := computed(func(s int, edges []graph.Edge) []graph.Edge { return append(edges, t[s]...) })
	g.sets, g.roots = sets, roots
	return g
}

// randomTable returns edges without marks, in one of several shapes.
func randomTable(r *rand.Rand, n int) table {
	t := make(table, n)
	shape, degree, block := r.IntN(7), 1+r.IntN(4), 1+r.IntN(12)
	for s := range t {
		add := func(to int) { t[s] = append(t[s], edge(min(max(to, 0), n-1), 0)) }
		if shape >= 4 {
			add((s + 1) % (n + r.IntN(2)))
		}
		for range r.IntN(degree + 1) {
			switch shape {
			case 0, 4: // anywhere
				add(r.IntN(n))
			case 1: // nearly acyclic
				if to := s + 1 + r.IntN(block); to < n {
					add(to)
				} else if r.IntN(8) == 0 {
					add(r.IntN(n))
				}
			case 2: // blocks that lead to later blocks
				add(s/block*block + r.IntN(block))
				add(s + r.IntN(2*block))
			case 3, 5: // a band
				add(s - block + r.IntN(2*block+2))
			case 6: // a ring with few chords
				if r.IntN(8) == 0 {
					add(r.IntN(n))
				}
			}
		}
	}
	return t
}

// A sample is a random graph with the oracle's answers.
type sample struct {
	*testGraph
	table table
	truth
}

// randomSample returns a graph of at most the given size. Many are just barely empty or non-empty: some marks
// lie on a single edge, so that losing any one edge or mark changes the answer.
func randomSample(seed uint64, size int) sample {
	r := rand.New(rand.NewPCG(seed, 1))
	t := randomTable(r, 1+r.IntN(1+r.IntN(size)))
	sets := []int{0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 32, 33, 64, r.IntN(65)}[r.IntN(15)]
	var edges []*graph.Edge
	for s := range t {
		for i := range t[s] {
			edges = append(edges, &t[s][i])
		}
	}
	for set := 0; set < sets && len(edges) > 0; set++ {
		copies := 1 + r.IntN(len(edges))
		if r.IntN(sets) < 3 {
			copies = []int{0, 1, 1, 1, 1, 1, 1, 2, 3}[r.IntN(9)]
		}
		for range copies {
			edges[r.IntN(len(edges))].Marks |= 1 << set
		}
	}
	g := t.graph(sets, randomRoots(r, len(t))...)
	return sample{testGraph: g, table: t, truth: oracle(t, g)}
}

func randomRoots(r *rand.Rand, n int) []graph.State {
	roots := []graph.State{0}
	for range []int{0, 0, 1, 3, n}[r.IntN(5)] {
		roots = append(roots, graph.State(r.IntN(n)))
	}
	return roots
}

// configurations returns every algorithm with every sharing level and the given numbers of workers.
func configurations(workers ...int) []Options {
	var all []Options
	for _, algorithm := range Algorithms() {
		for _, sharing := range []Sharing{ShareNone, ShareRemoved, SharePartial} {
			for _, n := range workers {
				all = append(all, Options{Algorithm: algorithm, Sharing: sharing, Workers: n})
			}
		}
	}
	return all
}

func describe(o Options) string { return fmt.Sprintf("%s/%s/%d", o.Algorithm, o.Sharing, o.Workers) }

// The next graphs are each one component, with no marks.

func randomGiant(n, degree int) *testGraph {
	return computed(func(s int, edges []graph.Edge) []graph.Edge {
		edges = append(edges, edge((s+1)%n, 0))
		for i := 1; i < degree; i++ {
			edges = append(edges, edge(int(splitmix.Mix(uint64(s*degree+i))%uint64(n)), 0))
		}
		return edges
	})
}

// torus is the product of cycles of the given lengths.
func torus(lengths ...int) *testGraph {
	return computed(func(s int, edges []graph.Edge) []graph.Edge {
		unit := 1
		for _, length := range lengths {
			digit := s / unit % length
			edges = append(edges, edge(s+((digit+1)%length-digit)*unit, 0))
			unit *= length
		}
		return edges
	})
}

// mutex has processes that each go round some phases, of which the last two need a lock.
func mutex(processes, phases int) *testGraph {
	return computed(func(s int, edges []graph.Edge) []graph.Edge {
		locked := false
		for rest := s; rest > 0; rest /= phases {
			locked = locked || rest%phases >= phases-2
		}
		for p, unit := 0, 1; p < processes; p, unit = p+1, unit*phases {
			if phase := s / unit % phases; phase != phases-3 || !locked {
				edges = append(edges, edge(s+((phase+1)%phases-phase)*unit, 0))
			}
		}
		return edges
	})
}

// pipeline passes items through bounded buffers, from a source to a sink.
func pipeline(buffers, capacity int) *testGraph {
	base := capacity + 1
	return computed(func(s int, edges []graph.Edge) []graph.Edge {
		if s%base < capacity {
			edges = append(edges, edge(s+1, 0))
		}
		for b, unit := 0, 1; b < buffers; b, unit = b+1, unit*base {
			switch {
			case s/unit%base == 0:
			case b == buffers-1:
				edges = append(edges, edge(s-unit, 0))
			case s/unit/base%base < capacity:
				edges = append(edges, edge(s-unit+unit*base, 0))
			}
		}
		return edges
	})
}
