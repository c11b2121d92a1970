package swarm

import (
	"math/bits"

	"pmc/automaton"
	"pmc/graph"
	"pmc/internal/offheap"
)

// A nestedDFS is what the nested searches are built on. Its path is that of the blue search, which enters each state
// once. A red search keeps to the states that the blue one has entered, and adds marks to their labels.
//
// Labels are never shared. They mean something only in the order of one blue search: another worker's label would
// stop a red search short of a cycle that this worker alone is placed to close. What holds for all is that a state has
// an empty language, and where workers share, the blue search follows its components to find such states.
//
// Let C be a component whose language is not empty; nobody removes its states. While its root is on the blue path,
// every red search that enters C starts in C, none that leaves it comes back, and none has entered before. So the
// labels of C evolve as in a search of C alone, which accepts before it leaves the root if C has an accepting cycle.
// Hence, by induction on the order in which components finish, a finished one has an empty language.
//
// On a lossy store only the states of the blue path are live (§5.7 of Duret-Lutz's thesis). Any other is a colour in
// the table, and so is each mark of its label; those can only stop a search. The component of such a state is not
// known, so it counts as that of the root of the graph, which at worst keeps a component from being removed.
type nestedDFS struct {
	dfs
	red     path
	sharing bool                  // the blue search follows its components
	labels  offheap.Array[uint64] // packed, so that they take a bit a state if there is one set
	width   uint64                // of a label, in bits; a power of two
}

// init prepares a search. With oneSet, the graph is degeneralized.
func (n *nestedDFS) init(w *worker, oneSet bool) {
	n.dfs.init(w, false)
	if oneSet {
		n.degeneralize()
	}
	n.red, n.sharing = w.newPath(false), w.inbox != nil
	n.red.cursor, n.red.acceptance = n.path.cursor, n.path.acceptance
	n.width = 1 << bits.Len(uint(bits.Len64(uint64(n.path.acceptance.all))-1))
	if n.lossy != nil {
		n.lossy.nest(&n.red)
	}
}

// label returns the label of a live state.
func (n *nestedDFS) label(s graph.State) automaton.Marks {
	at := uint64(s) * n.width
	return automaton.Marks(*n.labels.At(at / 64)>>(at%64)) & n.path.acceptance.all
}

// addToLabel adds marks to the label of a state that the blue search has entered, and reports whether any was new.
func (n *nestedDFS) addToLabel(s graph.State, m automaton.Marks) bool {
	if n.lossy != nil && uint32(s) >= n.found.live.size {
		return n.lossy.addToLabel(s, m)
	}
	at := uint64(s) * n.width
	word, added := n.labels.At(at/64), uint64(m)<<(at%64)
	if added&^*word == 0 {
		return false
	}
	*word |= added
	return true
}

func (n *nestedDFS) pushBlue(s graph.State) {
	n.path.push(s)
	if n.sharing {
		n.found.enter(s, n.path.depth())
	} else {
		n.found.number(s)
	}
	n.worker.entered(n.path.depth())
}

// closesCycle reports whether a blue edge to a state of rank r calls for a merge of components before it is taken.
func (n *nestedDFS) closesCycle(r rank) bool { return n.sharing && n.found.below(r) }

// popBlue leaves the top of the blue path. Unless that finishes a component, a red search may then start at it.
func (n *nestedDFS) popBlue() event {
	finishes := n.sharing && n.found.leave(n.path.depth())
	if s := n.path.state; n.lossy != nil {
		label, at := n.label(s), uint64(s)*n.width
		*n.labels.Known(at / 64) &^= uint64(label) << (at % 64) // the number is about to be used again
		if !finishes {
			n.found.dropTop()
			n.lossy.finish(s, label)
		}
	}
	return n.pop()
}

func (n *nestedDFS) pushRed(s graph.State) {
	n.red.push(s)
	n.worker.again++
	n.worker.entered(n.path.depth() + n.red.depth())
}

// followRed takes a step of a red search, whose top is loaded. If that follows an edge to a state that the blue
// search has entered, and that is not removed, it returns it.
func (n *nestedDFS) followRed() (graph.State, bool) {
	e, r, ok := n.peek(&n.red)
	if !ok {
		n.red.pop()
		return graph.None, false
	}
	n.red.take()
	n.worker.stats.Edges++
	return e.To, r != unseen && r != gone
}

// unwind is that of dfs, and also ends the red search of a top that must be left.
func (n *nestedDFS) unwind() bool {
	if n.dfs.unwind() && n.red.depth() > 0 {
		n.red.cut(0)
	}
	return n.unwinding
}

func (n *nestedDFS) free() {
	n.dfs.free()
	n.red.free()
	n.labels.Free()
}
