package product

import (
	"sync/atomic"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/offheap"
	"pmc/internal/prefetch"
)

// A node says where the edges of a model state are kept. It is 0 until the state is expanded.
// From the low bits up it holds the number of successors, the letter and the offset of the successors.
// Where the number or the letter is too large, the number reads as longForm and both come before the successors.
// If edges have labels, those follow the successors.
type node uint64

const (
	countBits  = 8
	letterBits = 18
	longForm   = 1<<countBits - 1
	longHeader = 3

	// uncached is the node of a state that was expanded after the cache was dropped.
	uncached node = longForm

	edgeBlock = 4096 // words that a worker takes at a time
)

// edges are what a product needs to know of a model state. It has at least one successor.
type edges struct {
	letter     automaton.Letter
	successors []hashing.StateID
	labels     []label // one for each successor, or none
}

// An edgeCache keeps the edges of each expanded model state.
// A node is written once, atomically, after the words that it points to.
type edgeCache struct {
	nodes    offheap.Paged[uint64] // by state number
	words    offheap.Array[hashing.StateID]
	labelled bool
	dropped  bool // the words are freed, and nodes tell only whether a state was expanded
	_        [64]byte
	taken    atomic.Uint64 // words given to writers
}

// An edgeWriter holds the words of the cache that one worker has taken and not yet filled.
type edgeWriter struct {
	unused []hashing.StateID
	offset uint64 // of unused
}

func (c *edgeCache) node(id hashing.StateID) node {
	return node(atomic.LoadUint64(c.nodes.Known(uint32(id))))
}

// read returns the letter and the successors of an expanded state. The cache must not be dropped.
// The labels, if any, fill the capacity of the slice.
func (c *edgeCache) read(n node) (automaton.Letter, []hashing.StateID) {
	offset, count := uint64(n>>(countBits+letterBits)), int(n&longForm)
	letter := automaton.Letter(n >> countBits & (1<<letterBits - 1))
	if count == longForm {
		header := c.words.KnownSlice(offset, longHeader)
		offset, count, letter = offset+longHeader, int(header[0]), automaton.Letter(header[1])|automaton.Letter(header[2])<<32
	}
	if c.labelled {
		return letter, c.words.KnownSlice(offset, 2*count)[:count]
	}
	return letter, c.words.KnownSlice(offset, count)
}

// load is read into e.
func (c *edgeCache) load(n node, e *edges) {
	if e.letter, e.successors = c.read(n); c.labelled {
		e.labels = e.successors[len(e.successors):cap(e.successors)]
	}
}

// prefetch asks for the node of a state.
func (c *edgeCache) prefetch(id hashing.StateID) { prefetch.Line(c.nodes.Known(uint32(id))) }

// prefetchEdges asks for the words of a node, if it has any.
func (c *edgeCache) prefetchEdges(n node) {
	const wordsPerLine = 16
	if n == 0 || c.dropped {
		return
	}
	offset := uint64(n >> (countBits + letterBits))
	prefetch.Line(c.words.Known(offset))
	if offset%wordsPerLine+uint64(n&longForm) > wordsPerLine && offset+wordsPerLine < offheap.SegmentEnd(offset) {
		prefetch.Line(c.words.Known(offset + wordsPerLine))
	}
}

// publish keeps the edges of a state, and reports whether it was the first to.
func (c *edgeCache) publish(w *edgeWriter, id hashing.StateID, e *edges) bool {
	if c.dropped {
		return c.node(id) == 0 && atomic.CompareAndSwapUint64(c.nodes.Known(uint32(id)), 0, uint64(uncached))
	}
	header, low := 0, uint64(e.letter)<<countBits|uint64(len(e.successors))
	if len(e.successors) >= longForm || e.letter>>letterBits != 0 {
		header, low = longHeader, longForm
	}
	size := header + len(e.successors) + len(e.labels)
	if len(w.unused) < size {
		c.refill(w, size)
	}
	if header != 0 {
		w.unused[0], w.unused[1], w.unused[2] = hashing.StateID(len(e.successors)), hashing.StateID(e.letter), hashing.StateID(e.letter>>32)
	}
	copy(w.unused[header:], e.successors)
	if c.labelled {
		copy(w.unused[header+len(e.successors):], e.labels)
	}
	if !atomic.CompareAndSwapUint64(c.nodes.Known(uint32(id)), 0, w.offset<<(countBits+letterBits)|low) {
		return false
	}
	w.unused, w.offset = w.unused[size:], w.offset+uint64(size)
	return true
}

// refill gives the writer at least size words that are adjacent in memory.
func (c *edgeCache) refill(w *edgeWriter, size int) {
	for {
		taken := c.taken.Load()
		start := taken
		for offheap.SegmentEnd(start)-start < uint64(size) {
			start = offheap.SegmentEnd(start)
		}
		end := min(start+uint64(max(size, edgeBlock)), offheap.SegmentEnd(start))
		if c.taken.CompareAndSwap(taken, end) {
			w.unused, w.offset = c.words.Slice(start, int(end-start)), start
			c.words.TouchAhead(end)
			return
		}
	}
}

// drop frees the edges, which are about half the memory of a product. From then on a state is expanded whenever its
// edges are needed. It may not be called during a search, or once the store is sealed.
func (c *edgeCache) drop() {
	c.dropped = true
	c.words.Free()
}

func (c *edgeCache) free() {
	c.nodes.Free()
	c.words.Free()
}
