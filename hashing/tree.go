package hashing

import (
	"encoding/binary"
	"slices"
)

// leafSize is the size in bytes of the largest part of a state that is stored whole.
const leafSize = 24

// Tree is the store that compresses states, after Laarman, van de Pol and Weber, "Parallel Recursive State
// Compression for Free" (SPIN 2011). A state is the pair of the numbers of its halves, each half is again such
// a pair, and so on down to small leaves. States share most of their parts, so one takes little more room than
// its pair. Nothing is lost.
//
// Unlike in the paper, each node of the tree has a store of its own, so that the root's numbers are dense;
// and a part is compared with the same part of the state before it in the batch, not of its predecessor,
// so that the store needs to know nothing of the model.
type Tree struct {
	size        int
	keys        *Exact // parts in a leaf, pairs elsewhere
	left, right *Tree  // nil in a leaf
}

// NewTree returns an empty store for states of size bytes.
func NewTree(size int) *Tree { return newTree(size, 8) }

func newTree(size, leaf int) *Tree {
	if size <= leaf {
		return &Tree{size: size, keys: NewExact(size)}
	}
	half := size / 8 * 4
	return &Tree{size: size, keys: NewExact(8), left: newTree(half, leafSize), right: newTree(size-half, leafSize)}
}

// NewClient implements Store.
func (t *Tree) NewClient() Client { return t.newClient() }

func (t *Tree) newClient() *treeClient {
	c := &treeClient{size: t.size, keys: exactClient{store: t.keys}}
	if t.left != nil {
		c.left, c.right = t.left.newClient(), t.right.newClient()
	}
	return c
}

// Bound implements Store.
func (t *Tree) Bound() StateID { return t.keys.Bound() }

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
	do(t.keys)
	if t.left != nil {
		t.left.each(do)
		t.right.each(do)
	}
}

type treeClient struct {
	size        int
	keys        exactClient
	left, right *treeClient

	buffer []byte    // keys on their way in or out
	starts []int     // offsets of the parts that this node has to number
	runs   []uint32  // for each part of the parent, which of those it equals
	wanted []StateID // parts that this node has to load
}

func (c *treeClient) Intern(states []byte) ([]StateID, []uint32, error) {
	c.starts = c.starts[:0]
	for at := 0; at < len(states); at += c.size {
		c.starts = append(c.starts, at)
	}
	return c.intern(states)
}

// intern numbers the parts at c.starts.
func (c *treeClient) intern(states []byte) ([]StateID, []uint32, error) {
	if c.left == nil {
		c.buffer = c.buffer[:0]
		for _, at := range c.starts {
			c.buffer = append(c.buffer, states[at:at+c.size]...)
		}
		return c.keys.Intern(c.buffer)
	}
	c.buffer = slices.Grow(c.buffer[:0], 8*len(c.starts))[:8*len(c.starts)]
	for side, child := range [...]*treeClient{c.left, c.right} {
		child.selectRuns(states, c.starts, side*c.left.size)
		ids, _, err := child.intern(states)
		if err != nil {
			return nil, nil, err
		}
		for i, run := range child.runs {
			binary.LittleEndian.PutUint32(c.buffer[8*i+4*side:], uint32(ids[run]))
		}
	}
	return c.keys.Intern(c.buffer)
}

// selectRuns keeps the first of each run of equal parts, which lie at offset in the parent's parts.
func (c *treeClient) selectRuns(states []byte, parents []int, offset int) {
	c.starts, c.runs = c.starts[:0], c.runs[:0]
	var last []byte
	for _, at := range parents {
		if part := states[at+offset:][:c.size]; last == nil || !equal(part, last) {
			c.starts, last = append(c.starts, at+offset), part
		}
		c.runs = append(c.runs, uint32(len(c.starts)-1))
	}
}

func (c *treeClient) Load(states []byte, ids []StateID) []byte {
	start := len(states)
	states = slices.Grow(states, len(ids)*c.size)[:start+len(ids)*c.size]
	c.wanted, c.starts = append(c.wanted[:0], ids...), c.starts[:0]
	for i := range ids {
		c.starts = append(c.starts, start+i*c.size)
	}
	c.load(states)
	return states
}

// load writes the parts numbered c.wanted at c.starts. A child loads the first of each run of equal parts.
func (c *treeClient) load(states []byte) {
	rows := &c.keys.store.states
	if c.left == nil {
		for i, id := range c.wanted {
			copy(states[c.starts[i]:], rows.Row(uint64(id)))
		}
		return
	}
	c.buffer = c.keys.Load(c.buffer[:0], c.wanted)
	for side, child := range [...]*treeClient{c.left, c.right} {
		offset := side * c.left.size
		child.wanted, child.starts, child.runs = child.wanted[:0], child.starts[:0], child.runs[:0]
		for i, at := range c.starts {
			id := StateID(binary.LittleEndian.Uint32(c.buffer[8*i+4*side:]))
			if n := len(child.wanted); n == 0 || child.wanted[n-1] != id {
				child.wanted, child.starts = append(child.wanted, id), append(child.starts, at+offset)
			}
			child.runs = append(child.runs, uint32(len(child.wanted)-1))
		}
		child.load(states)
		for i, run := range child.runs {
			if from, to := child.starts[run], c.starts[i]+offset; from != to {
				copy(states[to:], states[from:from+child.size])
			}
		}
	}
}
