package reduce_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"pmc/internal/scc"
	"pmc/statespace"
	"pmc/statespace/actions"
	"pmc/statespace/ir"
	"pmc/statespace/reduce"
)

// mostAssumptions lets an edge carry all its actions in one word.
const mostAssumptions = 15

// randomFairness draws assumptions for all processes or for some, and for whole processes or for some of their moves.
func randomFairness(r *rand.Rand, program *ir.Program) (assumed []reduce.Fairness, description string) {
	strength, some := r.IntN(3), r.IntN(2) == 0
	for _, p := range program.Processes[:min(len(program.Processes), mostAssumptions)] {
		if some && r.IntN(3) == 0 {
			continue
		}
		f, from := reduce.Fairness{Process: p, Strong: strength == 1 || strength == 2 && r.IntN(2) == 0}, -1
		if some && r.IntN(3) == 0 {
			from = r.IntN(len(p.Locations))
			f.Matches = func(m *ir.Move) bool { return m.From == from }
		}
		f.Passive = p.Passive && !f.Strong && f.Matches == nil
		assumed, description = append(assumed, f), description+fmt.Sprintf("%s from %d, strong: %t; ", p.Name, from, f.Strong)
	}
	return assumed, description
}

// noting returns the full model of a machine, with the actions that the reduced one promises. It spoils the machine.
func noting(m *ir.Machine, assumed []reduce.Fairness) statespace.Model {
	notes := func(first bool) func(*ir.Transition) []uint32 {
		return func(t *ir.Transition) []uint32 {
			var set uint32
			for i, f := range assumed {
				for k, move := range t.Moves {
					if move.Process == f.Process && !t.Silent && (f.Matches == nil || f.Matches(&move)) {
						if set |= 1 << i; !f.Passive || first && k == 0 {
							set |= 1 << (len(assumed) + i)
						}
					}
				}
			}
			return []uint32{set}
		}
	}
	actions.NoteStarts(m, 1, notes(false), notes(true))
	return actions.Split(m, 1)
}

// A fairGraph is a graph with the assumptions that each edge serves and each state asks for.
type fairGraph struct {
	*graph
	serves      [][]uint32
	asks        []uint32
	strong      uint32
	assumptions int
}

func exploreFairly(m statespace.Model, assumed []reduce.Fairness) *fairGraph {
	g, x, n := &fairGraph{graph: explore(m, 1<<20), assumptions: len(assumed)}, m.NewExpander(), len(assumed)
	for i, f := range assumed {
		if f.Strong {
			g.strong |= 1 << i
		}
	}
	for _, state := range g.states {
		var serves []uint32
		var asks uint32
		for _, set := range x.Expand([]byte(state)).Actions {
			serves, asks = append(serves, set&(1<<n-1)), asks|set>>n&(1<<n-1)
		}
		g.serves, g.asks = append(g.serves, serves), append(g.asks, asks)
	}
	return g
}

// fairComponents shows the largest sets of the states inside through which a fair cycle can pass that does not serve
// some assumptions.
func (g *fairGraph) fairComponents(inside []int, unserved uint32, show func([]int)) {
	numbers := map[int]int{}
	for number, s := range inside {
		numbers[s] = number
	}
	eachEdge := func(node int, visit func(to int, serves uint32)) {
		for k, s := range g.edges[inside[node]] {
			if to, in := numbers[s]; in && g.serves[inside[node]][k]&unserved == 0 {
				visit(to, g.serves[inside[node]][k])
			}
		}
	}
	_, component := scc.Partition(len(inside), func(node int, targets []int) []int {
		eachEdge(node, func(to int, _ uint32) { targets = append(targets, to) })
		return targets
	})
	members, served := map[int][]int{}, map[int]uint32{}
	for node, c := range component {
		members[c] = append(members[c], inside[node])
		eachEdge(node, func(to int, serves uint32) {
			if component[to] == c {
				served[c] |= serves
			}
		})
	}
	for c, got := range served {
		always, ever := ^uint32(0), uint32(0)
		for _, s := range members[c] {
			always, ever = always&g.asks[s], ever|g.asks[s]
		}
		if denied := ever & g.strong &^ got; denied != 0 {
			g.fairComponents(slices.DeleteFunc(members[c], func(s int) bool { return g.asks[s]&denied != 0 }), unserved, show)
		} else if always&^got == 0 {
			show(members[c])
		}
	}
}

// fairEnds lists what the fair cycles of a graph can do: which letters they show, and which assumption they do without.
func (g *fairGraph) fairEnds() map[string]bool {
	ends, parts := map[string]bool{}, map[string][]int{}
	for s, source := range g.sources {
		for _, part := range []string{"any letters", fmt.Sprint("only the letter ", source.Letter)} {
			parts[part] = append(parts[part], s)
		}
	}
	for part, states := range parts {
		for i := range g.assumptions + 1 { // no edge serves the last
			g.fairComponents(states, 1<<i, func(component []int) {
				for _, s := range component {
					ends[fmt.Sprintf("a cycle with %s, through %d, that does not serve %d", part, g.sources[s].Letter, i)] = true
				}
			})
		}
	}
	return ends
}

// The argument in doc.go gives more than fair runs with the same letters: each serves what its model does.
func TestTheReducedGraphKeepsFairRuns(t *testing.T) {
	for kind, write := range fairKinds() {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			smaller := uint64(0)
			for seed := *firstSeed; seed < *firstSeed+*models/5; seed++ {
				s, r := write(seed), rand.New(rand.NewPCG(seed, 5))
				m, all := compileFor(t, s, r.IntN(5)/2, ir.Request{Exact: r.IntN(2) == 0, Stutters: true, Fair: true})
				if m == nil || all.flags()&(statespace.Faulted|statespace.Asserted) != 0 {
					continue
				}
				assumed, description := randomFairness(r, m.Program)
				plan, err := reduce.AnalyseFair(t.Context(), m, reduce.Goal{}, assumed)
				if err != nil || assumed == nil {
					continue
				}
				reduced := exploreFairly(plan.Wrap(plan.Tagged()), assumed)
				full := exploreFairly(noting(m, assumed), assumed)
				if len(reduced.states) < len(full.states) {
					smaller++
				}
				if fault := reduced.differenceFrom(full); fault != "" {
					t.Fatalf("seed %d, %s%d atoms: %s\n%s", seed, description, len(m.Atoms), fault, s.text)
				}
			}
			if t.Logf("%d of %d graphs are smaller", smaller, *models/5); smaller < *models/100 {
				t.Error("too few models are reduced for the test to mean much")
			}
		})
	}
}

// differenceFrom says what a reduced graph has wrong, if anything.
func (g *fairGraph) differenceFrom(full *fairGraph) string {
	numbers, same := map[string]int{}, len(g.states) == len(full.states)
	for s, state := range full.states {
		numbers[state] = s
	}
	for s, state := range g.states {
		twin := numbers[state]
		if g.asks[s] != full.asks[twin] {
			return fmt.Sprintf("a state asks for %b, and not for %b", g.asks[s], full.asks[twin])
		}
		for k, to := range g.edges[s] {
			found := false
			for j, other := range full.edges[twin] {
				found = found || other == numbers[g.states[to]] && full.serves[twin][j] == g.serves[s][k]
			}
			if !found {
				return "an edge is not one of the full graph"
			}
		}
		same = same && len(g.edges[s]) == len(full.edges[twin])
	}
	if same {
		return ""
	}
	want, got := full.fairEnds(), g.fairEnds()
	if maps.DeleteFunc(want, func(end string, _ bool) bool { return got[end] }); len(want) > 0 {
		return fmt.Sprint("the reduced graph lacks ", slices.Sorted(maps.Keys(want)))
	}
	return ""
}
