package swarm

import (
	"math/rand/v2"
	"slices"

	"pmc/automaton"
	"pmc/graph"
)

// A generalGraph gives a testGraph a condition, and sets beyond the first 64.
type generalGraph struct{ *testGraph }

func (g generalGraph) Condition() *automaton.Condition { return g.condition }

func (g generalGraph) AddMarks(label graph.Label, into []automaton.Marks) {
	for _, set := range g.labels[label] {
		into[set/64-1] |= 1 << (set % 64)
	}
}

// seen returns the graph as the swarm is to see it.
func (g *testGraph) seen() graph.Graph {
	if g.condition != nil || g.labels != nil {
		return generalGraph{g}
	}
	return g
}

func (g *testGraph) carries(e graph.Edge, set int) bool {
	if set < 64 {
		return e.Marks>>set&1 == 1
	}
	return slices.Contains(g.labels[e.Label], set)
}

// put puts an edge in a set.
func (g *testGraph) put(e *graph.Edge, set int) {
	switch {
	case set < 64:
		e.Marks |= 1 << set
	case e.Label == 0:
		e.Label, g.labels = graph.Label(len(g.labels)), append(g.labels, []int{set})
	default:
		g.labels[e.Label] = append(g.labels[e.Label], set)
	}
}

type formula = *automaton.Condition

func inf(set int) formula         { return &automaton.Condition{Op: automaton.Inf, Set: set} }
func fin(set int) formula         { return &automaton.Condition{Op: automaton.Fin, Set: set} }
func allOf(fs ...formula) formula { return &automaton.Condition{Op: automaton.AllOf, Operands: fs} }
func anyOf(fs ...formula) formula { return &automaton.Condition{Op: automaton.AnyOf, Operands: fs} }

// pairs returns a Streett condition for allOf and anyOf, and a Rabin one for anyOf and allOf.
func pairs(outer, inner func(...formula) formula, n int, set func(int) int) formula {
	var all []formula
	for i := range n {
		all = append(all, inner(fin(set(2*i)), inf(set(2*i+1))))
	}
	return outer(all...)
}

func parity(n int, set func(int) int) formula {
	f := anyOf()
	for i := n - 1; i >= 0; i-- {
		if i%2 == 1 {
			f = anyOf(inf(set(i)), f)
		} else {
			f = allOf(fin(set(i)), f)
		}
	}
	return f
}

func randomFormula(r *rand.Rand, depth int, set func(int) int) formula {
	if depth == 0 || r.IntN(5) == 0 {
		return []func(int) formula{inf, fin}[r.IntN(2)](set(r.IntN(64)))
	}
	operands := make([]formula, []int{0, 1, 2, 2, 2, 2, 2, 3, 3, 3, 3, 4}[r.IntN(12)])
	for i := range operands {
		operands[i] = randomFormula(r, depth-1, set)
	}
	return []func(...formula) formula{allOf, anyOf}[r.IntN(2)](operands...)
}

// randomGeneralSample returns a graph with a condition on a few of its sets, or with more than 64 sets and none.
func randomGeneralSample(seed uint64, size int) sample {
	r := rand.New(rand.NewPCG(seed, 3))
	t := randomTable(r, 1+r.IntN(1+r.IntN(size)))
	g := t.graph([]int{2, 4, 6, 6, 8, 31, 32, 63, 64, 65, 100, 128, 200}[r.IntN(13)], randomRoots(r, len(t))...)
	g.labels = [][]int{nil}
	used := r.Perm(g.sets)[:min(g.sets, 2+r.IntN(7))]
	if !slices.Contains(used, g.sets-1) {
		used[0] = g.sets - 1
	}
	set := func(i int) int { return used[i%len(used)] }
	anySet := func(int) int { return set(r.IntN(8)) }
	g.condition = []formula{
		pairs(allOf, anyOf, len(used)/2, set), pairs(allOf, anyOf, 4, anySet), pairs(anyOf, allOf, len(used)/2, set),
		allOf(inf(set(1)), pairs(allOf, anyOf, 4, anySet)), parity(len(used), set), fin(set(0)),
		allOf(pairs(anyOf, allOf, 2, anySet), pairs(allOf, anyOf, 2, anySet)),
		randomFormula(r, 2, set), randomFormula(r, 3, set), randomFormula(r, 4, set),
	}[r.IntN(10)]
	if g.sets > 64 && r.IntN(4) == 0 {
		g.condition = nil
	}
	for i := range g.sets {
		// Sets that must be avoided are mostly dense and the others sparse, so that components need refining.
		share := []int{0, 1, 2, 4, 8}[r.IntN(5)]
		switch {
		case slices.Contains(finSets(g.condition), i):
			share = []int{2, 6, 10, 16, 22, 28}[r.IntN(6)]
		case g.condition == nil && slices.Contains(used, i):
			share++
		case g.condition == nil:
			share = 32
		}
		for s := range t {
			for j := range t[s] {
				if r.IntN(32) < share {
					g.put(&t[s][j], i)
				}
			}
		}
	}
	return sample{testGraph: g, table: t, truth: oracle(t, g)}
}
