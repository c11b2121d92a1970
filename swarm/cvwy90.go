package swarm

import (
	"pmc/automaton"
	"pmc/graph"
)

// cvwy90 is the nested search of Courcoubetis, Vardi, Wolper and Yannakakis (CAV 1990), with marks on edges as in
// §5.5 of Duret-Lutz's thesis. A red search looks only for the source of its accepting edge.
//
// Invariant: between red searches, no red state lies on an accepting cycle. A red search that fails has met no state
// of the blue path, which would have led it to its goal; so all that it met was finished, with its accepting edges.
//
// Departure: a red search keeps to the states that the blue one has entered. It can leave them only from the blue
// path, and then that path takes it to its goal.
type cvwy90 struct{ nestedBuchi }

func newCVWY90(w *worker) search {
	c := new(cvwy90)
	c.init(w, c)
	return c
}

func (c *cvwy90) seeks(s graph.State) bool { return s == c.path.state }

func (*cvwy90) entered(automaton.Marks) {}
func (*cvwy90) leaving()                {}
func (*cvwy90) closes(graph.Edge) bool  { return false }
