package benchmarks

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pmc/benchmarks/internal/families"
	"pmc/graph"
	"pmc/swarm"
)

// These tests compare the emptiness checks as §5.5 of Duret-Lutz's thesis does. They count and do not time, so they
// repeat exactly. With -v they print the tables of docs/algorithms.md.

// effort is the distinct states of a graph that a search expands, the edges that it follows, and its deepest stack.
type effort [3]float64

// A stateSet counts distinct states.
type stateSet struct {
	has  []bool
	size float64
}

// add reports whether s is new.
func (set *stateSet) add(s graph.State) bool {
	set.has = append(set.has, make([]bool, max(int(s)+1-len(set.has), 0))...)
	if set.has[s] {
		return false
	}
	set.has[s] = true
	set.size++
	return true
}

// watched notes which states of a graph a lone worker expands.
type watched struct {
	graph.Graph
	expanded *stateSet
}

func (w watched) Cursor(int) graph.Cursor { return w }

func (w watched) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	w.expanded.add(s)
	return w.Graph.Cursor(0).Successors(s, edges)
}

// loneAlgorithms leaves out Mixed, which a lone worker takes for Couvreur.
func loneAlgorithms() []swarm.Algorithm {
	return slices.DeleteFunc(swarm.Algorithms(), func(a swarm.Algorithm) bool { return a == swarm.Mixed })
}

// compare runs every algorithm on a graph, in the same order of edges, and fails unless they agree.
func compare(t *testing.T, g graph.Graph, seed uint64) (swarm.Outcome, []effort) {
	t.Helper()
	var (
		agreed  swarm.Outcome
		efforts []effort
	)
	for i, algorithm := range loneAlgorithms() {
		w := watched{g, new(stateSet)}
		outcome, stats, err := swarm.Simulate(t.Context(), w, swarm.Options{Algorithm: algorithm, Workers: 1, Seed: seed})
		if err != nil || i > 0 && outcome != agreed {
			t.Fatalf("%s says %v, %v; the algorithms before it say %v", algorithm, outcome, err, agreed)
		}
		agreed = outcome
		efforts = append(efforts, effort{w.expanded.size, float64(stats[0].Edges), float64(stats[0].Depth)})
	}
	return agreed, efforts
}

// extent returns the numbers of reachable states and edges.
func extent(t *testing.T, g graph.Graph) (states, edges float64) {
	t.Helper()
	queue := slices.Clone(g.Roots())
	var met stateSet
	met.add(queue[0])
	for ; len(queue) > 0; queue = queue[1:] {
		leaving, err := g.Cursor(0).Successors(queue[0], nil)
		if err != nil {
			t.Fatal(err)
		}
		edges += float64(len(leaving))
		for _, e := range leaving {
			if met.add(e.To) {
				queue = append(queue, e.To)
			}
		}
	}
	return met.size, edges
}

// A tally sums the efforts of each algorithm over some searches.
type tally struct {
	searches int
	sums     []effort
}

// add adds the efforts of a search, in the given units.
func (y *tally) add(efforts []effort, unit effort) {
	if y.searches++; y.sums == nil {
		y.sums = make([]effort, len(efforts))
	}
	for i := range efforts {
		for j := range unit {
			y.sums[i][j] += efforts[i][j] / unit[j]
		}
	}
}

// row returns the means as a row of a Markdown table.
func (y *tally) row(title string, digits int) string {
	for _, sum := range y.sums {
		n := float64(y.searches)
		title += fmt.Sprintf(" | %.[1]*[2]f / %.[1]*[3]f / %.[1]*[4]f", digits, sum[0]/n, sum[1]/n, sum[2]/n)
	}
	return "| " + title + " |\n"
}

func heading(titles ...string) string {
	for _, algorithm := range loneAlgorithms() {
		titles = append(titles, string(algorithm))
	}
	return "\n| " + strings.Join(titles, " | ") + " |\n" + strings.Repeat("|---", len(titles)) + "|\n"
}

var studyFormulas = []string{
	"G p", "F G p", "G F p", "p U q", "G (p -> F q)", "G (p -> (q U r))", "F p -> (!q U p)", "G (p -> X (q U r))",
	"G F p -> G F q", "G F p && G F q", "F G p || G F q", "G (q -> G !p)", "G (p -> F (q && F r))",
	"(G F p && G F q) -> G F r",
}

func TestAlgorithmsAgreeOnRandomProducts(t *testing.T) {
	t.Parallel()
	const structures = 5
	automata := studyAutomata(t)
	rows := map[swarm.Outcome]string{}
	for _, extra := range []int{0, 3} {
		for _, degree := range []int{2, 3, 11} {
			sums := map[swarm.Outcome]*tally{swarm.Empty: {}, swarm.NonEmpty: {}}
			for seed := range uint64(structures) {
				k := randomStructure(rand.New(rand.NewPCG(seed, uint64(degree))), degree, extra)
				for _, a := range automata {
					// A product that dies out near its root says nothing about the algorithms.
					if states, edges := extent(t, randomProduct{k, a}); states >= structureSize/10 {
						outcome, efforts := compare(t, randomProduct{k, a}, seed)
						sums[outcome].add(efforts, effort{states / 100, edges / 100, states / 100})
					}
				}
			}
			for outcome, sum := range sums {
				if sum.searches > 0 {
					rows[outcome] += sum.row(fmt.Sprintf("%d | %d | %d %v", degree, extra, sum.searches, outcome), 1)
				}
			}
		}
	}
	t.Log(heading("Successors", "Extra sets", "Products") + rows[swarm.NonEmpty] + rows[swarm.Empty])
}

func TestAlgorithmsAgreeOnModels(t *testing.T) {
	t.Parallel()
	const (
		orders     = 10 // over which the searches of a non-empty product are averaged
		starvation = "G (P0.wait -> F P0.critical)"
		hunger     = "G (Phil0.hungry -> F Phil0.eating)"
	)
	table := heading("Model and formula", "Product")
	for _, c := range []struct {
		instance families.Instance
		formula  string // if not the instance's own
		fair     bool
		want     swarm.Outcome
	}{
		{families.TokenRing(8), "", false, swarm.Empty},
		{families.GiantSCC(6), "", false, swarm.Empty},
		{families.FilterLock(3), "", false, swarm.Empty},
		{families.FilterLock(3), starvation, true, swarm.Empty},
		{families.FilterLock(3), starvation, false, swarm.NonEmpty},
		{families.Philosophers(9), "", false, swarm.NonEmpty},
		{families.Philosophers(9), hunger, true, swarm.NonEmpty},
	} {
		title := c.instance.Name()
		if c.formula != "" {
			c.instance.Formula, title = c.formula, title+", no starvation"
		}
		if c.fair {
			title += ", weak fairness"
		}
		g := modelProduct(t, c.instance, c.fair)
		var sum tally
		for seed := uint64(0); seed == 0 || seed < orders && c.want == swarm.NonEmpty; seed++ {
			outcome, efforts := compare(t, g, seed)
			if outcome != c.want {
				t.Fatalf("%s is %v", title, outcome)
			}
			sum.add(efforts, effort{1, 1, 1})
		}
		states, edges := extent(t, g)
		table += sum.row(fmt.Sprintf("%s | %v: %.0f / %.0f, sets: %d", title, c.want, states, edges, g.Sets()), 0)
	}
	t.Log(table)
}
