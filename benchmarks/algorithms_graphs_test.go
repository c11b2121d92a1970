package benchmarks

import (
	"math/rand/v2"
	"testing"

	"pmc/automaton"
	"pmc/benchmarks/internal/families"
	"pmc/benchmarks/internal/trial"
	"pmc/graph"
	"pmc/internal/source"
	"pmc/logic"
)

const structureSize = 1024

// A structure is a random model. Its edges may carry marks, which stand for weak fairness.
type structure struct {
	sets    int
	letters []automaton.Letter
	edges   [][]graph.Edge
}

// randomStructure gives each state the given number of successors on average, and each edge each mark with a
// probability of 1/75, as the thesis does. All states can be reached.
func randomStructure(r *rand.Rand, degree, sets int) *structure {
	k := &structure{sets: sets, edges: make([][]graph.Edge, structureSize)}
	link := func(from, to int) {
		e := graph.Edge{To: graph.State(to)}
		for set := range sets {
			if r.IntN(75) == 0 {
				e.Marks |= 1 << set
			}
		}
		k.edges[from] = append(k.edges[from], e)
	}
	for s := range structureSize {
		k.letters = append(k.letters, automaton.Letter(r.Uint64()))
		link(s, (s+1)%structureSize)
		for range degree - 1 {
			link(r.IntN(structureSize), r.IntN(structureSize))
		}
	}
	return k
}

type randomProduct struct {
	model *structure
	bad   *automaton.Automaton
}

func (p randomProduct) Roots() []graph.State {
	return []graph.State{graph.State(p.bad.Start * structureSize)}
}
func (p randomProduct) Sets() int               { return p.model.sets + p.bad.Sets }
func (p randomProduct) Cursor(int) graph.Cursor { return p }

func (p randomProduct) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	for _, move := range p.bad.Edges[s/structureSize] {
		if move.Guard.Admits(p.model.letters[s%structureSize]) {
			for _, e := range p.model.edges[s%structureSize] {
				edges = append(edges, graph.Edge{To: graph.State(move.To*structureSize) + e.To, Marks: move.Marks | e.Marks<<p.bad.Sets})
			}
		}
	}
	return edges, nil
}

// must returns a function that gives the value, or fails the test with the error.
func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// refuting returns the automaton of the runs that violate a formula.
func refuting(t *testing.T, text string) *automaton.Automaton {
	t.Helper()
	skeleton, _ := logic.Atoms(must(logic.Parse(source.New("formula", text).All(), nil))(t))
	return must(automaton.Translate(t.Context(), logic.Not(skeleton)))(t)
}

// studyAutomata returns those of the study's formulas and of their negations.
func studyAutomata(t *testing.T) []*automaton.Automaton {
	t.Helper()
	var all []*automaton.Automaton
	for _, text := range studyFormulas {
		for _, signed := range []string{text, "!(" + text + ")"} {
			all = append(all, refuting(t, signed))
		}
	}
	return all
}

// modelProduct returns the product of an instance, under weak fairness to each process if asked.
func modelProduct(t *testing.T, instance families.Instance, weak bool) graph.Graph {
	t.Helper()
	p, free, err := trial.NewProduct(t.Context(), instance, trial.ProductOptions{Workers: 1, Weak: weak})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(free)
	view := must(p.View(p.Initial(), false))(t)
	t.Cleanup(view.Close)
	return view
}
