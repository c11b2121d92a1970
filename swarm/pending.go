package swarm

import (
	"fmt"

	"github.com/cespare/xxhash/v2"

	"pmc/automaton"
	"pmc/graph"
)

// pendingEdges are the cursor of a path on a lossy store. They keep the targets of the edges in the path's window,
// which get numbers only when the search comes to them. Until then, the To of an edge is its place among those of
// its state, and its Label is the level of its target.
type pendingEdges struct {
	store *lossyStore
	// These hold the edges of each state in the order of the expander, from where its edges begin in the window.
	targets []byte
	hashes  []uint64
	upper   []automaton.Marks // the words of marks after the first
}

func (p *pendingEdges) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	l := p.store
	var path func() []byte
	if l.entering && !l.silent {
		path = l.pathTo
	}
	targets, marks, err := expand(l.expander, l.held.State(int(s)), path, l.words)
	if err != nil {
		return nil, err
	}
	start, level := len(edges), l.level(s)
	p.targets, p.hashes, p.upper = append(p.targets[:start*l.size], targets...), p.hashes[:start], p.upper[:start*(l.words-1)]
	for i := graph.State(0); len(marks) > 0; i, targets, marks = i+1, targets[l.size:], marks[l.words:] {
		e, hash := graph.Edge{To: i, Marks: marks[0]}, xxhash.Sum64(targets[:l.size])
		if l.levels > 1 {
			var next graph.State
			next, e.Marks = nextLevel(graph.State(level), graph.State(l.levels), e.Marks)
			e.Label = graph.Label(next)
		}
		if l.words > 1 {
			p.upper = append(p.upper, marks[1:l.words]...)
		}
		edges, p.hashes = append(edges, e), append(p.hashes, hash)
		if l.entering {
			l.prefetch(hash, uint8(e.Label))
		}
	}
	return edges, nil
}

// prefetch is for edges that are read again, of which only some are still ahead. Those of their state begin at start.
func (p *pendingEdges) prefetch(start int, ahead []graph.Edge) {
	if l := p.store; !l.entering {
		for _, e := range ahead {
			l.prefetch(p.hashes[start+int(e.To)], uint8(e.Label))
		}
	}
}

// forget drops the first edges of the window.
func (p *pendingEdges) forget(edges int) {
	l := p.store
	p.targets = append(p.targets[:0], p.targets[edges*l.size:]...)
	p.hashes = append(p.hashes[:0], p.hashes[edges:]...)
	p.upper = append(p.upper[:0], p.upper[edges*(l.words-1):]...)
}

// expand calls an expander, and checks that its targets and marks are of equally many edges.
func expand(e graph.Expander, state []byte, path func() []byte, words int) ([]byte, []automaton.Marks, error) {
	targets, marks, err := e.Expand(state, path)
	if err == nil && (len(targets)*words != len(marks)*len(state) || words > 1 && len(marks)%words != 0) {
		err = fmt.Errorf("the expander gives %d bytes of targets and %d words of marks, but an edge has %d and %d",
			len(targets), len(marks), len(state), words)
	}
	return targets, marks, err
}
