package swarm

import (
	"math"

	"pmc/graph"
	"pmc/internal/offheap"
)

// A rank is what one search knows of a state: unseen, gone, or its place among the live states, counted from 1.
type rank uint32

const (
	unseen rank = 0
	gone   rank = math.MaxUint32
)

// A root is the first state of a component that is not finished.
type root struct {
	rank  rank
	depth uint32 // on the path
}

// components follows the strongly connected components of one depth-first search, by the path-based method.
//
// The live states are those entered and not yet removed, in that order. The roots cut them into runs. Each run is
// strongly connected, and the path leads from each to the next.
type components struct {
	ranks   offheap.Array[rank]
	live    stack[graph.State]
	roots   stack[root]
	leaving uint32 // live states, at the top, that belong to a finished component
	named   rank   // the lowest live state that another worker has announced as removed, or unseen
	touched rank   // keeps the loads of dfs.load from being optimized away
}

// rank returns the rank of a state that dfs.load has seen.
func (c *components) rank(s graph.State) rank { return *c.ranks.Known(uint64(s)) }

// lookUp returns the rank of any state.
func (c *components) lookUp(s graph.State) rank { return *c.ranks.At(uint64(s)) }

// enter makes s, which is at the given depth of the path, a component of its own.
func (c *components) enter(s graph.State, depth uint32) { c.roots.push(root{c.number(s), depth}) }

// number makes s live, and returns its rank.
func (c *components) number(s graph.State) rank {
	c.live.push(s)
	*c.ranks.Known(uint64(s)) = rank(c.live.size)
	return rank(c.live.size)
}

// below reports whether a live rank lies in a component below the top one. An edge to it closes a cycle through
// the top one, which merge then joins to the next.
func (c *components) below(r rank) bool { return r < c.roots.top().rank }
func (c *components) merge()            { c.roots.size-- }

// leave is called when the search is done with the state at the given depth. It reports whether that finishes
// a component, whose states must then all be taken with remove before the search goes on.
func (c *components) leave(depth uint32) bool {
	if c.roots.top().depth != depth {
		return false
	}
	c.finish(c.roots.pop().rank)
	return true
}

// finish declares the live states from a rank on to be a finished component.
func (c *components) finish(first rank) {
	c.leaving = c.live.size + 1 - uint32(first)
	if first <= c.named {
		c.named = unseen
	}
}

// dropTop takes the last live state off the stack, though its component is not finished.
func (c *components) dropTop() {
	if c.live.pop(); uint32(c.named) > c.live.size {
		c.named = unseen
	}
}

// finishedRoot returns the root of the finished component.
func (c *components) finishedRoot() graph.State { return *c.live.at(c.live.size - c.leaving) }

// name notes that another worker has announced the component of s as removed.
func (c *components) name(s graph.State) {
	if r := c.lookUp(s); r != unseen && uint32(r) <= c.live.size-c.leaving && (c.named == unseen || r < c.named) {
		c.named = r
	}
}

// remove removes one state of the finished component.
func (c *components) remove() graph.State {
	c.leaving--
	s := c.live.pop()
	*c.ranks.Known(uint64(s)) = gone
	return s
}

func (c *components) free() {
	c.ranks.Free()
	c.live.free()
	c.roots.free()
}
