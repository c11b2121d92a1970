package swarm

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"pmc/automaton"
	"pmc/graph"
)

// distances returns the length of a shortest path from the sources to each state, or -1.
func distances(t table, sources ...graph.State) []int {
	distance := slices.Repeat([]int{-1}, len(t))
	queue := slices.Clone(sources)
	for _, s := range sources {
		distance[s] = 0
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, e := range t[queue[0]] {
			if distance[e.To] < 0 {
				distance[e.To] = distance[queue[0]] + 1
				queue = append(queue, e.To)
			}
		}
	}
	return distance
}

// truth is what the oracle says of a graph.
type truth struct {
	want       Outcome
	components uint64
	nonEmpty   []bool // by state: it can be reached, and leads to an accepting cycle
}

// finSets returns the sets that a condition asks to be visited finitely often, in order.
func finSets(f formula) []int {
	if f == nil {
		return nil
	}
	var sets []int
	if f.Op == automaton.Fin {
		sets = []int{f.Set}
	}
	for _, operand := range f.Operands {
		sets = append(sets, finSets(operand)...)
	}
	slices.Sort(sets)
	return slices.Compact(sets)
}

// satisfies reports whether a cycle with exactly these edges is accepting.
func satisfies(g *testGraph, f formula, cycle []graph.Edge) bool {
	visits := func(set int) bool {
		return slices.ContainsFunc(cycle, func(e graph.Edge) bool { return g.carries(e, set) })
	}
	switch {
	case f == nil:
		for set := range g.sets {
			if !visits(set) {
				return false
			}
		}
		return true
	case f.Op == automaton.AllOf:
		return !slices.ContainsFunc(f.Operands, func(f formula) bool { return !satisfies(g, f, cycle) })
	case f.Op == automaton.AnyOf:
		return slices.ContainsFunc(f.Operands, func(f formula) bool { return satisfies(g, f, cycle) })
	}
	return visits(f.Set) == (f.Op == automaton.Inf)
}

// closure returns the states that each state leads to, itself included, as bits.
func closure(t table, keep func(graph.Edge) bool) []big.Int {
	reach := make([]big.Int, len(t))
	for s := range t {
		reach[s].SetBit(&reach[s], s, 1)
		for _, e := range t[s] {
			if keep(e) {
				reach[s].SetBit(&reach[s], int(e.To), 1)
			}
		}
	}
	for via := range t {
		for s := range t {
			if reach[s].Bit(via) == 1 {
				reach[s].Or(&reach[s], &reach[via])
			}
		}
	}
	return reach
}

// oracle works from the definitions, on the full reachability relation. An accepting cycle avoids some of the Fin
// sets, and stays accepting if it grows to its whole component in the graph without those. So it tries each choice.
func oracle(t table, g *testGraph) truth {
	answer := truth{want: Empty, nonEmpty: make([]bool, len(t))}
	reached, fins := distances(t, g.roots...), finSets(g.condition)
	whole := closure(t, func(graph.Edge) bool { return true })
	for avoided := range 1 << len(fins) {
		keep := func(e graph.Edge) bool {
			for i, set := range fins {
				if avoided>>i&1 == 1 && g.carries(e, set) {
					return false
				}
			}
			return true
		}
		reach := closure(t, keep)
		inner := make([][]graph.Edge, len(t)) // by the first state of the component
		for s := range t {
			first := 0
			for reach[s].Bit(first) == 0 || reach[first].Bit(s) == 0 {
				first++
			}
			if avoided == 0 && first == s && reached[s] >= 0 {
				answer.components++
			}
			for _, e := range t[s] {
				if keep(e) && reach[e.To].Bit(s) == 1 {
					inner[first] = append(inner[first], e)
				}
			}
		}
		for s, edges := range inner {
			if reached[s] >= 0 && len(edges) > 0 && satisfies(g, g.condition, edges) {
				answer.want = NonEmpty
				for from := range t {
					answer.nonEmpty[from] = answer.nonEmpty[from] || reached[from] >= 0 && whole[from].Bit(s) == 1
				}
			}
		}
	}
	return answer
}

// checkLasso returns why a lasso is not an accepting run of g.
func checkLasso(g *testGraph, lasso *graph.Lasso) error {
	if !slices.Contains(g.roots, lasso.Start) {
		return errors.New("the lasso does not start at a root")
	}
	at, knot := lasso.Start, lasso.Start
	var edges []graph.Edge
	for i, e := range slices.Concat(lasso.Prefix, lasso.Cycle) {
		if edges, _ = g.next(at, edges[:0]); !slices.Contains(edges, e) {
			return fmt.Errorf("state %d has no edge %v", at, e)
		}
		if at = e.To; i < len(lasso.Prefix) {
			knot = at
		}
	}
	if len(lasso.Cycle) == 0 || at != knot {
		return errors.New("the cycle is not closed")
	}
	if !satisfies(g, g.condition, lasso.Cycle) {
		return errors.New("the cycle is not accepting")
	}
	return nil
}
