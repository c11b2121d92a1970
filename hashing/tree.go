package hashing

import (
	"slices"
)

// Tree is the store that compresses states, after Laarman, van de Pol and Weber, "Parallel Recursive State
// Compression for Free" (SPIN 2011). A state is cut into pieces, and stands for the row of their numbers. That row is
// cut into pieces again, and so on, until it is short. States share most of their pieces, so one takes little more
// room than that last row, its root. Nothing is lost. A successor looks up only the pieces that its step has changed.
//
// Unlike in the paper, a node has up to eight children, which saves look-ups, and each layer of the tree has a store
// of its own, so that the numbers of the roots are dense.
type Tree struct {
	bottom *layer // nil if the states are too short to be cut
	roots  *Exact
}

// NewTree returns an empty store for states of size bytes.
func NewTree(size int) *Tree {
	const leastCut, mostHalved = 2 * minShort, 40
	if size < leastCut {
		return &Tree{roots: NewExact(size)}
	}
	least := 3
	if size <= mostHalved {
		least = 2
	}
	bottom := newLayer(size, least, 1)
	top := bottom
	for top.above != nil {
		top = top.above
	}
	return &Tree{bottom: bottom, roots: NewExact(top.numbersSize)}
}

// NewClient implements Store.
func (t *Tree) NewClient() Client {
	c := &treeClient{roots: exactClient{store: t.roots}}
	for l := t.bottom; l != nil; l = l.above {
		c.layers = append(c.layers, l.newClient())
	}
	c.sources, c.loaded = make([][]byte, len(c.layers)+1), make([][]byte, len(c.layers)+1)
	return c
}

// Bound implements Store.
func (t *Tree) Bound() StateID { return t.roots.Bound() }

// LooseBound is as for an [Exact].
func (t *Tree) LooseBound() StateID { return t.roots.LooseBound() }

// GrowOn is as for an [Exact].
func (t *Tree) GrowOn(goroutines int) { t.each(func(s *Exact) { s.GrowOn(goroutines) }) }

// Confine implements Store.
func (t *Tree) Confine(room func() uint64) { t.each(func(s *Exact) { s.Confine(room) }) }

// WasRefused is as for an [Exact] store.
func (t *Tree) WasRefused() (refused bool) {
	t.each(func(s *Exact) { refused = refused || s.WasRefused() })
	return refused
}

// Seal implements Store.
func (t *Tree) Seal() { t.each((*Exact).Seal) }

// Close implements Store.
func (t *Tree) Close() { t.each((*Exact).Close) }

func (t *Tree) each(do func(*Exact)) {
	do(t.roots)
	for l := t.bottom; l != nil; l = l.above {
		do(l.pieces)
	}
}

type treeClient struct {
	roots  exactClient
	layers []layerClient // from the bottom up

	// These hold some states in each of their forms: whole, then as the numbers of each layer. The last are roots.
	sources [][]byte // of LoadSources
	loaded  [][]byte // of Load
}

// Intern takes the states for successors of the one that is all zeros, as large states mostly are.
func (c *treeClient) Intern(states []byte) (_ []StateID, _ []uint32, err error) {
	for i := range c.layers {
		l := &c.layers[i]
		if states, err = l.numberAll(states); err != nil {
			return nil, nil, err
		}
	}
	return c.roots.Intern(states)
}

// LoadSources returns the states with the given numbers, which are valid until its next call.
func (c *treeClient) LoadSources(ids []StateID) []byte {
	c.sources[0] = c.sources[0][:0]
	return c.load(c.sources, ids)
}

// InternSuccessors is Intern for the successors of the latest sources, from the one at position first on.
// For each of those, ends has the number of its successors and all before them.
func (c *treeClient) InternSuccessors(states []byte, first int, ends []uint32) (_ []StateID, _ []uint32, err error) {
	for i := range c.layers {
		l := &c.layers[i]
		if states, err = l.number(states, c.sources[i][first*l.size:], c.sources[i+1][first*l.numbersSize:], ends); err != nil {
			return nil, nil, err
		}
	}
	return c.roots.Intern(states)
}

func (c *treeClient) Load(states []byte, ids []StateID) []byte {
	c.loaded[0] = states
	states, c.loaded[0] = c.load(c.loaded, ids), nil
	return states
}

// load appends states to the first of their forms and returns that. It overwrites the other forms.
func (c *treeClient) load(forms [][]byte, ids []StateID) []byte {
	top := len(c.layers)
	for i := range top {
		forms[i+1] = forms[i+1][:0]
	}
	forms[top] = c.roots.Load(forms[top], ids)
	for i, l := range slices.Backward(c.layers) {
		forms[i] = l.join(forms[i], forms[i+1])
	}
	return forms[0]
}
