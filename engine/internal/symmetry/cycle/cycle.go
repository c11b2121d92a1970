// Package cycle finds accepting cycles in a graph whose edges permute the acceptance sets.
//
// In a graph of representatives, the set "process 2 moves" means another process after each edge that permutes them.
// So a cycle on which position 2 always moves may be fair to all, and one on which each position moves may starve one
// process. What counts is the thread of a set: where it lies at each node, as the permutations carry it along (Emerson
// and Sistla, "Utilizing symmetry when model-checking under fairness assumptions", TOPLAS 1997).
//
// In a strongly connected graph, a spanning tree gives each node a frame: the name at the root of each of its sets. Each
// other edge then says that some sets are one thread. A run that stays in the graph can bring a set to every place on its
// thread, and to no other. So it can visit a set again and again exactly if its thread is marked somewhere. Where the
// condition needs a set to be left out, the edges that mark its thread go, and the search goes on in what is left.
package cycle

import (
	"context"
	"math/bits"
	"slices"

	"pmc/automaton"
	"pmc/internal/scc"
)

// A Graph has nodes that count from 0.
type Graph struct {
	Edges []Edge
	// Marks and Shifts are what edges refer to. A shift gives the set at the target for each set at the source.
	Marks  [][]automaton.Marks
	Shifts [][]uint16

	Sets      int
	Condition *automaton.Condition // which each shift must map to itself
	// Free is the number of sets, from the first on, whose part in the condition may be any. No shift moves them.
	// The others must stand in conjuncts Inf(a), or Fin(a) or Inf(b).
	Free int
}

// An Edge is marked as its source numbers the sets.
type Edge struct{ From, To, Marks, Shift int32 }

// A Component is a strongly connected part of a graph in which a run can be accepted.
type Component struct {
	*Graph
	// Nodes are in ascending order. A position is an index of it.
	Nodes []int32
	edges []int32 // by source
	first []int32 // by position, and one more: where its edges start
	to    []int32 // the position of the target of each edge

	frames  []uint16 // by position and set
	threads []uint16 // by set at the root: another of its thread, or itself
	marked  []bool   // by thread
}

// Find returns a component, or nil if the graph has no accepting cycle. Its edges must be in the order of their sources.
func Find(ctx context.Context, g *Graph) (*Component, error) {
	all := make([]int32, len(g.Edges))
	for i := range all {
		all[i] = int32(i)
	}
	return g.search(ctx, all, 0)
}

// search looks among some edges, for a cycle that need not leave out the free sets that are kept.
func (g *Graph) search(ctx context.Context, edges []int32, kept automaton.Marks) (*Component, error) {
	for _, part := range g.partOf(edges).components() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		c := g.partOf(part)
		c.followThreads()
		if found, err := c.judge(ctx, kept); found != nil || err != nil {
			return found, err
		}
	}
	return nil, nil
}

// partOf returns the subgraph of some edges. An edge to a node that has none leads to the position -1.
func (g *Graph) partOf(edges []int32) *Component {
	c := &Component{Graph: g, edges: edges, to: make([]int32, len(edges))}
	for i, e := range edges {
		if from := g.Edges[e].From; i == 0 || from != c.Nodes[len(c.Nodes)-1] {
			c.Nodes, c.first = append(c.Nodes, from), append(c.first, int32(i))
		}
	}
	c.first = append(c.first, int32(len(edges)))
	for i, e := range edges {
		c.to[i] = -1
		if at, found := slices.BinarySearch(c.Nodes, g.Edges[e].To); found {
			c.to[i] = int32(at)
		}
	}
	return c
}

// components returns the edges of each strongly connected component that has any.
func (c *Component) components() [][]int32 {
	components, of := scc.Partition(len(c.Nodes), func(at int, into []int) []int {
		for _, to := range c.to[c.first[at]:c.first[at+1]] {
			if to >= 0 {
				into = append(into, int(to))
			}
		}
		return into
	})
	parts := make([][]int32, len(components))
	for at := range c.Nodes {
		for i := c.first[at]; i < c.first[at+1]; i++ {
			if to := c.to[i]; to >= 0 && of[to] == of[at] {
				parts[of[at]] = append(parts[of[at]], c.edges[i])
			}
		}
	}
	return slices.DeleteFunc(parts, func(part []int32) bool { return part == nil })
}

func (c *Component) frame(at int32) []uint16 { return c.frames[int(at)*c.Sets:][:c.Sets] }

func (c *Component) threadOf(set uint16) uint16 {
	for c.threads[set] != set {
		set, c.threads[set] = c.threads[set], c.threads[c.threads[set]]
	}
	return set
}

// followThreads sets the frames, the threads and their marks.
func (c *Component) followThreads() {
	c.frames, c.threads, c.marked = make([]uint16, len(c.Nodes)*c.Sets), make([]uint16, c.Sets), make([]bool, c.Sets)
	for set := range c.threads {
		c.threads[set], c.frames[set] = uint16(set), uint16(set)
	}
	seen, marked := make([]bool, len(c.Nodes)), make([]bool, c.Sets)
	seen[0] = true
	for open := []int32{0}; len(open) > 0; open = open[1:] {
		at := open[0]
		for i, here := c.first[at], c.frame(at); i < c.first[at+1]; i++ {
			e, to := c.Edges[c.edges[i]], c.to[i]
			there, fresh := c.frame(to), !seen[to]
			if fresh {
				seen[to], open = true, append(open, to)
			}
			for set, image := range c.Shifts[e.Shift] {
				if fresh {
					there[image] = here[set]
				} else if there[image] != here[set] {
					c.threads[c.threadOf(there[image])] = c.threadOf(here[set])
				}
			}
			for set := range c.setsOf(e) {
				marked[here[set]] = true
			}
		}
	}
	for set, is := range marked {
		thread := c.threadOf(uint16(set))
		c.marked[thread] = c.marked[thread] || is
	}
}

// setsOf yields the sets that mark an edge.
func (g *Graph) setsOf(e Edge) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for i, word := range g.Marks[e.Marks] {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(uint64(word))) {
					return
				}
			}
		}
	}
}

func (c *Component) visits(setAtRoot int) bool { return c.marked[c.threadOf(uint16(setAtRoot))] }

// allows reports whether a condition holds if each set that can be visited is, but may yet count as left out.
func (c *Component) allows(cond *automaton.Condition, mayLeaveOut func(set int) bool) bool {
	switch cond.Op {
	case automaton.Inf:
		return c.visits(cond.Set)
	case automaton.Fin:
		return !c.visits(cond.Set) || mayLeaveOut(cond.Set)
	}
	for _, operand := range cond.Operands {
		if holds := c.allows(operand, mayLeaveOut); holds == (cond.Op == automaton.AnyOf) {
			return holds
		}
	}
	return cond.Op == automaton.AllOf
}

// judge returns the component itself, one inside it, or nil.
func (c *Component) judge(ctx context.Context, kept automaton.Marks) (*Component, error) {
	open := func(set int) bool { return set >= c.Free || kept>>set&1 == 0 }
	switch {
	case c.allows(c.Condition, func(int) bool { return false }):
		return c, nil
	case !c.allows(c.Condition, open):
		return nil, nil
	}
	banned, forced := make([]bool, c.Sets), false
	for set := range c.Sets {
		if c.visits(set) && !c.allows(c.Condition, func(other int) bool { return other != set && open(other) }) {
			banned[c.threadOf(uint16(set))], forced = true, true
		}
	}
	if forced {
		return c.search(ctx, c.without(banned), kept)
	}
	for set := range c.Free { // one of these must go, and it is the first that does
		if !c.visits(set) || !open(set) {
			continue
		}
		if banned[set] = true; mentionsFin(c.Condition, set) {
			if found, err := c.search(ctx, c.without(banned), kept); found != nil || err != nil {
				return found, err
			}
		}
		banned[set], kept = false, kept|1<<set
	}
	return nil, nil
}

func mentionsFin(cond *automaton.Condition, set int) bool {
	return cond.Op == automaton.Fin && cond.Set == set ||
		slices.ContainsFunc(cond.Operands, func(operand *automaton.Condition) bool { return mentionsFin(operand, set) })
}

// without returns the edges that mark none of some threads.
func (c *Component) without(banned []bool) (edges []int32) {
	for at := range int32(len(c.Nodes)) {
		for _, e := range c.edges[c.first[at]:c.first[at+1]] {
			allowed := true
			for set := range c.setsOf(c.Edges[e]) {
				allowed = allowed && !banned[c.threadOf(c.frame(at)[set])]
			}
			if allowed {
				edges = append(edges, e)
			}
		}
	}
	return edges
}
