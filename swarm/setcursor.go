package swarm

import (
	"cmp"
	"context"
	"slices"

	"github.com/cespare/xxhash/v2"

	"pmc/automaton"
	"pmc/graph"
	"pmc/internal/offheap"
	"pmc/internal/stateset"
)

// A setCursor reads the part of an implicit graph that lies in a set, which numbers its states. So the shortener
// serves an implicit graph too. It keeps no edges.
type setCursor struct {
	expander  graph.Expander
	set       *stateset.Set
	condition *condition // whose labels are this cursor's
	hashes    []uint64

	labels map[string]graph.Label
	upper  []automaton.Marks // for each label, the words of marks after the first
}

func newSetCursor(e graph.Expander, set *stateset.Set, c *condition) *setCursor {
	cursor := &setCursor{expander: e, set: set, labels: map[string]graph.Label{}}
	cursor.condition = c.labelledBy(cursor)
	cursor.label(make([]automaton.Marks, c.implicitWords()-1)) // label 0 is that of an edge without marks
	return cursor
}

func (c *setCursor) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	edges, _, err := c.edges(s, edges, 0)
	return edges, err
}

// edges appends the edges of s that stay in the set, after adding up to some of their targets to it.
// It reports whether any leaves the set.
func (c *setCursor) edges(s graph.State, edges []graph.Edge, add int64) (_ []graph.Edge, leaves bool, _ error) {
	state, words := c.set.State(int(s)), c.condition.implicitWords()
	targets, marks, err := expand(c.expander, state, nil, words)
	if err != nil {
		return nil, false, err
	}
	c.hashes = c.hashes[:0]
	for target := range slices.Chunk(targets, len(state)) {
		c.hashes = append(c.hashes, xxhash.Sum64(target))
		c.set.Prefetch(c.hashes[len(c.hashes)-1])
	}
	for i, hash := range c.hashes {
		target := targets[i*len(state):][:len(state)]
		to := c.set.Find(target, hash)
		if to < 0 && add > 0 {
			to, _ = c.set.Add(target)
			add--
		}
		if to < 0 {
			leaves = true
			continue
		}
		e := graph.Edge{To: graph.State(to), Marks: marks[i*words]}
		if words > 1 {
			e.Label = c.label(marks[i*words+1 : (i+1)*words])
		}
		edges = append(edges, e)
	}
	return edges, leaves, nil
}

func (c *setCursor) label(upper []automaton.Marks) graph.Label {
	label, known := c.labels[string(offheap.Bytes(upper))]
	if !known {
		label = graph.Label(len(c.labels))
		c.labels[string(offheap.Bytes(upper))], c.upper = label, append(c.upper, upper...)
	}
	return label
}

// AddMarks is that of a [graph.General].
func (c *setCursor) AddMarks(label graph.Label, into []automaton.Marks) {
	n := c.condition.implicitWords() - 1
	for i, word := range c.upper[int(label)*n:][:n] {
		into[i] |= word
	}
}

// lassoFrom returns a lasso from a state among those that have at least its number, or nil if there is none.
func (c *setCursor) lassoFrom(ctx context.Context, first graph.State) (*graph.ImplicitLasso, error) {
	r := &region{cursor: c, roots: []graph.State{first}, size: int64(c.set.Len()) - int64(first)}
	for s := first; int(s) < c.set.Len(); s++ {
		r.inside.Add(s)
	}
	finder := newShortener(r, c.condition, 1)
	defer finder.free()
	if err := finder.improve(ctx); finder.best == nil {
		return nil, cmp.Or(err, r.failure)
	}
	return c.states(finder.best), nil
}

// states returns the states of a lasso.
func (c *setCursor) states(lasso *graph.Lasso) *graph.ImplicitLasso {
	states := slices.Clone(c.set.State(int(lasso.Start)))
	knot := len(lasso.Prefix) * len(states)
	for _, e := range slices.Concat(lasso.Prefix, lasso.Cycle[:len(lasso.Cycle)-1]) {
		states = append(states, c.set.State(int(e.To))...)
	}
	return &graph.ImplicitLasso{Prefix: states[:knot:knot], Cycle: states[knot:]}
}

// A growingCursor is the frontier of a region on a set. It adds the states that the region has an allowance for.
type growingCursor struct {
	cursor *setCursor
	region *region
}

func (g growingCursor) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	edges, leaves, err := g.cursor.edges(s, edges, g.region.allowance)
	g.region.refused = g.region.refused || leaves
	return edges, err
}
