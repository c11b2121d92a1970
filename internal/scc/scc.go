// Package scc finds the strongly connected components of a graph, by the path-based method (Gabow, "Path-based
// depth-first search for strong and biconnected components", IPL 2000), without recursion.
//
// Invariant: the live states, which were entered and are in no finished component, lie on a stack in the order in
// which they were entered. The roots cut that stack into runs. Each run is strongly connected, and an edge leads
// from each to the next.
//
// Departure: there is no stack of states with their places among their edges. When a state is entered, its edges to
// states that were entered before are dealt with at once, and the targets of the others go on a stack of pending
// edges. A component is finished when that stack is back where it was at its root. So the successors of a state are
// asked for once, and their ranks are read together, which lets the cache misses overlap.
package scc

import (
	"context"
	"iter"
	"math"
	"slices"

	"pmc/internal/offheap"
	"pmc/internal/prefetch"
)

// A State is the number of a state. Numbers index an array, so they should be nearly dense.
type State interface{ ~uint32 | ~int }

// A Graph is what Search reads.
type Graph[S State] struct {
	// Roots are the states where the search starts.
	Roots iter.Seq[S]
	// Successors is called once for each state that the roots lead to. The search does not change the slice, and
	// has done with it before the next call.
	Successors func(S) ([]S, error)
	// Bound, if it is known, is larger than all numbers. It saves growing an array.
	Bound int
}

// A Component is a strongly connected component. A state that lies on no cycle is a component of its own.
type Component[S State] struct {
	// States are in the order of the depth-first search. The slice is valid only during the visit.
	States []S
	// Bottom is set if no edge leaves the component.
	Bottom bool
}

// A rank is unseen, finished, or the place of a live state among the others, counted from 1.
type rank uint32

const (
	unseen   rank = 0
	finished rank = math.MaxUint32
)

// A root is the first state of a run.
type root struct {
	pending int // the edges that were pending when it was entered
	rank    rank
	exits   bool // an edge leads from the run to a finished component
}

type search[S State] struct {
	ranks         offheap.List[rank] // by state
	live, pending offheap.List[S]
	roots         offheap.List[root]
}

// pollEvery is how many states are entered between two looks at the context.
const pollEvery = 1 << 10

// Search visits each component that the roots lead to, after all the others that it leads to.
// It ends at the first error of the context or of Successors.
func Search[S State](ctx context.Context, g Graph[S], visit func(Component[S])) error {
	var s search[S]
	defer s.free()
	s.cover(g.Bound)
	entered := 0
	for first := range g.Roots {
		s.cover(int(first) + 1)
		for state, ok := first, s.ranks.Items[first] == unseen; ok; state, ok = s.next(visit) {
			if entered++; entered%pollEvery == 1 && ctx.Err() != nil {
				return ctx.Err()
			}
			successors, err := g.Successors(state)
			if err != nil {
				return err
			}
			s.enter(state, successors)
		}
	}
	return nil
}

// cover gives a rank to each number below a bound.
func (s *search[S]) cover(bound int) {
	if bound > len(s.ranks.Items) {
		s.ranks.Grow(bound - len(s.ranks.Items))
		s.ranks.Items = s.ranks.Items[:cap(s.ranks.Items)]
	}
}

func (s *search[S]) enter(state S, successors []S) {
	s.live.Push(state)
	s.ranks.Items[state] = rank(len(s.live.Items))
	s.roots.Push(root{pending: len(s.pending.Items), rank: rank(len(s.live.Items))})
	for _, to := range successors {
		s.cover(int(to) + 1)
		prefetch.Line(&s.ranks.Items[to])
	}
	for _, to := range slices.Backward(successors) {
		if reached := s.ranks.Items[to]; reached == unseen {
			s.pending.Push(to)
		} else {
			s.follow(reached)
		}
	}
}

// follow takes an edge from the top run to a state that was entered before. If that state is live, the edge closes
// a cycle through all the runs from its own on.
func (s *search[S]) follow(reached rank) {
	roots, exits := s.roots.Items, reached == finished
	top := len(roots) - 1
	for ; reached < roots[top].rank; top-- {
		exits = exits || roots[top].exits
	}
	roots[top].exits = roots[top].exits || exits
	s.roots.Items = roots[:top+1]
}

// next follows pending edges and finishes components, until an edge leads to an unseen state or none is left.
func (s *search[S]) next(visit func(Component[S])) (state S, ok bool) {
	for len(s.roots.Items) > 0 {
		top, last := len(s.roots.Items)-1, len(s.pending.Items)-1
		if r := s.roots.Items[top]; last < r.pending {
			states := s.live.Items[r.rank-1:]
			for _, member := range states {
				s.ranks.Items[member] = finished
			}
			visit(Component[S]{States: states, Bottom: !r.exits})
			s.live.Items, s.roots.Items = s.live.Items[:r.rank-1], s.roots.Items[:top]
			if top > 0 {
				s.roots.Items[top-1].exits = true
			}
			continue
		}
		state, s.pending.Items = s.pending.Items[last], s.pending.Items[:last]
		if s.ranks.Items[state] == unseen {
			return state, true
		}
		s.follow(s.ranks.Items[state])
	}
	return state, false
}

func (s *search[S]) free() {
	s.ranks.Free()
	s.live.Free()
	s.pending.Free()
	s.roots.Free()
}

// Partition returns the components of a small graph with n states, each after those that it leads to, and the index
// of the component of each state. Successors appends those of a state.
func Partition(n int, successors func(state int, into []int) []int) (components [][]int, of []int) {
	var buffer []int
	g := Graph[int]{
		Bound: n,
		Roots: func(yield func(int) bool) {
			for state := range n {
				if !yield(state) {
					return
				}
			}
		},
		Successors: func(state int) ([]int, error) {
			buffer = successors(state, buffer[:0])
			return buffer, nil
		},
	}
	of, all := make([]int, n), make([]int, 0, n)
	_ = Search(context.Background(), g, func(c Component[int]) { // neither the context nor the graph can fail
		for _, state := range c.States {
			of[state] = len(components)
		}
		all = append(all, c.States...)
		components = append(components, slices.Clip(all[len(all)-len(c.States):]))
	})
	return components, of
}
