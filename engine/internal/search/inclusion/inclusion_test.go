package inclusion

import (
	"maps"
	"slices"
	"testing"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/symmetry"
	"pmc/engine/internal/witness"
	"pmc/graph"
)

type pair struct {
	state string
	q     int
}

// reachablePairs searches the plain product.
func reachablePairs(p *problem.Problem) map[pair]bool {
	x, open := p.Machine.NewExpander(), []pair{{string(p.Machine.Initial()), p.Bad.Start}}
	seen := map[pair]bool{open[0]: true}
	for ; len(open) > 0; open = open[1:] {
		batch := x.Expand([]byte(open[0].state))
		for _, e := range p.Bad.Edges[open[0].q] {
			for successor := range slices.Chunk(batch.Successors, len(open[0].state)) {
				if next := (pair{string(successor), e.To}); e.Guard.Admits(batch.Sources[0].Letter) && !seen[next] {
					seen[next], open = true, append(open, next)
				}
			}
		}
	}
	return seen
}

// expandedPairs returns the union of the sets that a check has expanded.
func (c *check) expandedPairs(members int) map[pair]bool {
	apart, pairs := make([]byte, members), map[pair]bool{}
	for i := range apart {
		apart[i] = byte(i)
	}
	for id, n := range c.nodes {
		if x := graph.State(id); n.known && !n.junction {
			c.Split(c.set(x).Orbit, symmetry.Partition(apart), func(state []byte) bool {
				pairs[pair{string(state), c.set(x).q}] = true
				return true
			})
		}
	}
	return pairs
}

func TestTheSetsOfAnEmptyProductHaveJustItsStatesAndAnyOtherHasARealRun(t *testing.T) {
	const members = 3
	for name, text := range map[string]string{"arbiter": arbiter, "counters": counters} {
		m, seen := modelOf(t, text, members), map[bool]int{}
		for _, formula := range formulas(t, m, 30) {
			p := problemOf(t, m, formula)
			want, _ := onPairs(t, p)
			seen[want]++
			for v := range semi {
				empty, c, _ := checked(t, p, v)
				switch {
				case empty != want:
					t.Fatalf("%s, %s: variant %d is wrong", name, formula, v)
				case empty && !maps.Equal(c.expandedPairs(members), reachablePairs(p)):
					t.Errorf("%s, %s: the sets of variant %d have other states than the product", name, formula, v)
				case !empty:
					prefix, cycle, err := c.realRun(t.Context())
					if cycle == nil {
						t.Fatalf("%s, %s: variant %d finds no run: %v", name, formula, v, err)
					}
					must(witness.Confirm(t.Context(), p.Lasso(prefix, cycle)))
				}
			}
		}
		if seen[true] < 3 || seen[false] < 3 {
			t.Errorf("%s: the products that are empty, and those that are not: %v", name, seen)
		}
	}
}

func TestEachKindOfInclusionSavesSets(t *testing.T) {
	m := modelOf(t, counters, 4)
	var sets [semi + 1]uint64
	for _, formula := range formulas(t, m, 30) {
		for v := range semi + 1 {
			_, _, cost := checked(t, problemOf(t, m, formula), v)
			sets[v] += cost.states
		}
	}
	if sets[inRemoved] >= sets[noInclusion] || sets[decomposing] >= sets[inRemoved] || sets[semi] >= sets[decomposing] {
		t.Errorf("the variants expand %v sets", sets)
	}
}

func TestAStatementThatTellsProcessesApartLeavesFewerSetsThanStates(t *testing.T) {
	p := problemOf(t, modelOf(t, arbiter, 4), "G (P[0]@wait -> F (inside > 0 || P[0]@idle))")
	_, plain := onPairs(t, p)
	if empty, _, sets := checked(t, p, decomposing); !empty || 2*sets.states > plain.states {
		t.Errorf("%d sets for %d states; empty: %v", sets.states, plain.states, empty)
	}
}
