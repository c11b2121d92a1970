package product

import (
	"encoding/binary"

	"pmc/automaton"
	"pmc/graph"
	"pmc/hashing"
)

// maxDirectWidth is the most automaton states for which a view computes its numbers. With more, too few of the
// numbers would be states, and the arrays of the swarm would be mostly holes.
const maxDirectWidth = 4

// A View shows a product, or a part of it, as a graph.General.
type View struct {
	product *Product
	part    *part // nil for the whole product
	roots   []graph.State
	cursors []*cursor

	// A pair is numbered Model*width + its automaton state's place in the part, or else by a store of its own.
	width uint64
	pairs *hashing.Exact
}

// View returns the product from a root on. Its cursors expand states on the fly. A view is sparse if the swarm
// will visit little of it.
func (p *Product) View(root Pair, sparse bool) (*View, error) {
	v := p.newView(nil, len(p.automaton.Edges), sparse)
	return v, v.addRoots([]Pair{root})
}

func (p *Product) newView(part *part, width int, sparse bool) *View {
	v := &View{product: p, part: part, width: uint64(width)}
	if sparse || width > maxDirectWidth {
		v.pairs = hashing.NewExact(8)
	}
	for _, w := range p.workers {
		c := &cursor{view: v, worker: w}
		if v.pairs != nil {
			c.client = v.pairs.NewClient()
		}
		v.cursors = append(v.cursors, c)
	}
	return v
}

func (v *View) addRoots(roots []Pair) error {
	edges := make([]graph.Edge, len(roots))
	if err := v.cursors[0].number(edges, roots); err != nil {
		return err
	}
	for _, edge := range edges {
		v.roots = append(v.roots, edge.To)
	}
	return nil
}

// Close frees the view.
func (v *View) Close() {
	if v.pairs != nil {
		v.pairs.Close()
	}
	if v.part != nil {
		v.part.free()
	}
}

// Roots implements graph.Graph.
func (v *View) Roots() []graph.State { return v.roots }

// Sets implements graph.Graph.
func (v *View) Sets() int { return v.product.labels.acceptance.Sets }

// Condition implements graph.General.
func (v *View) Condition() *automaton.Condition { return v.product.labels.acceptance.Condition }

// AddMarks implements graph.General.
func (v *View) AddMarks(label graph.Label, into []automaton.Marks) {
	v.product.labels.addMarks(label, into)
}

// Cursor implements graph.Graph, for as many workers as the space has.
func (v *View) Cursor(worker int) graph.Cursor { return v.cursors[worker] }

// Pair returns the state of the product that has a number. It may not be called during a search.
func (v *View) Pair(s graph.State) Pair { return v.cursors[0].pair(s) }

type cursor struct {
	view    *View
	worker  *worker
	client  hashing.Client // of view.pairs
	targets []Pair
	key     []byte
	id      [1]hashing.StateID
	_       [64]byte
}

func (c *cursor) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	from, part := c.pair(s), c.view.part
	p := c.view.product
	e, err := p.edgesOf(c.worker, from.Model)
	if err != nil {
		return edges, err
	}
	first := len(edges)
	c.targets = c.targets[:0]
	for _, m := range c.worker.moves.From(from.Automaton, e.letter) {
		for i, id := range e.successors {
			if to := (Pair{id, m.To}); part == nil || part.has(to) {
				var edge graph.Edge
				if p.cache.labelled {
					edge = p.labels.edge(e.labels[i])
				}
				edge.Marks |= m.Marks
				c.targets, edges = append(c.targets, to), append(edges, edge)
			}
		}
	}
	return edges, c.number(edges[first:], c.targets)
}

// number points each edge at its target.
func (c *cursor) number(edges []graph.Edge, targets []Pair) error {
	v := c.view
	if v.pairs == nil {
		for i, to := range targets {
			n := uint64(to.Model)*v.width + uint64(to.Automaton)
			if v.part != nil {
				n = v.part.bit(to)
			}
			if n >= uint64(graph.None) {
				return hashing.ErrFull
			}
			edges[i].To = graph.State(n)
		}
		return nil
	}
	c.key = c.key[:0]
	for _, to := range targets {
		c.key = binary.LittleEndian.AppendUint64(c.key, uint64(to.Model)|uint64(to.Automaton)<<32)
	}
	ids, _, err := c.client.Intern(c.key)
	for i, id := range ids {
		edges[i].To = graph.State(id)
	}
	return err
}

func (c *cursor) pair(s graph.State) Pair {
	switch v := c.view; {
	case v.pairs != nil:
		c.id[0] = hashing.StateID(s)
		c.key = c.client.Load(c.key[:0], c.id[:])
		key := binary.LittleEndian.Uint64(c.key)
		return Pair{hashing.StateID(key), uint32(key >> 32)}
	case v.part != nil:
		return v.part.pair(uint64(s))
	default:
		return Pair{hashing.StateID(uint32(s) / uint32(v.width)), uint32(s) % uint32(v.width)}
	}
}
