package product

import (
	"iter"

	"pmc/automaton"
	"pmc/graph"
	"pmc/hashing"
	"pmc/internal/step"
)

// ViewOptions describe the product of a Graph and an automaton.
type ViewOptions struct {
	Automaton *automaton.Automaton
	// Letter returns what the automaton reads in a state. Many goroutines call it at once.
	Letter func(hashing.StateID) automaton.Letter
	// Within holds the states that runs may pass, all of them expanded: state i is bit i%64 of word i/64.
	// It has a bit for each number below the bound of the graph.
	Within []uint64
	// Starts are the states in which runs start.
	Starts iter.Seq[hashing.StateID]
	// Cursors is how many workers may search the view.
	Cursors int
}

// View returns the product of an automaton and a graph that keeps edges but no actions. Only the runs that are fair
// under the graph's assumptions accept. The graph must not grow until the caller has closed the view.
func (g *Graph) View(o ViewOptions) (*View, error) {
	index := indexOfAll(o.Automaton)
	v := newView(g.labels.acceptance(o.Automaton), &g.cache, index, index.width*g.bound >= uint64(graph.None))
	v.within = o.Within
	for range max(o.Cursors, 1) {
		r := &graphReader{cache: &g.cache, letter: o.Letter, moves: step.NewMoves(o.Automaton)}
		v.addCursor(r, &r.moves)
	}
	return v.from(func(yield func(Pair) bool) {
		for id := range o.Starts {
			if !yield(Pair{id, uint32(o.Automaton.Start)}) {
				return
			}
		}
	})
}

// A graphReader is the edgeReader of a Graph. It gives each state the letter that the view asks for.
type graphReader struct {
	cache  *edgeCache
	letter func(hashing.StateID) automaton.Letter
	moves  step.Moves
	latest edges
	_      [64]byte
}

func (r *graphReader) edgesOf(id hashing.StateID) (*edges, error) {
	if n := r.cache.node(id); n == 0 {
		r.latest = edges{}
	} else {
		r.cache.load(n, &r.latest)
	}
	r.latest.letter = r.letter(id)
	return &r.latest, nil
}
