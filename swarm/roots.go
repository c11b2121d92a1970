package swarm

import (
	"errors"
	"slices"
	"sync/atomic"

	"pmc/graph"
)

// chunksPerWorker bounds the number of chunks, and so the writes to rootChunks, whatever the number of roots.
const chunksPerWorker = 16

// rootsOf returns the roots of a graph, after checking them.
func rootsOf(g graph.Graph) ([]graph.State, error) {
	roots := g.Roots()
	if slices.Contains(roots, graph.None) {
		return nil, errors.New("a root of the graph is graph.None")
	}
	return roots, nil
}

// rootChunks divides the roots. Nobody owns a chunk: any worker may search any chunk that is not settled, so with
// fewer roots than workers all still have work, and none waits for a slow one.
type rootChunks struct {
	roots   []graph.State // nil if the roots are all numbers below count
	count   int
	settled []atomic.Bool // set by a worker that has found the language of all the chunk's roots empty
	left    atomic.Int64  // chunks not settled
}

func newChunks(roots []graph.State, count, workers int) *rootChunks {
	c := &rootChunks{roots: roots, count: count, settled: make([]atomic.Bool, min(count, chunksPerWorker*workers))}
	c.left.Store(int64(len(c.settled)))
	return c
}

// start returns the index of the first root of a chunk.
func (c *rootChunks) start(chunk int) int { return chunk * c.count / len(c.settled) }

func (c *rootChunks) root(i int) graph.State {
	if c.roots == nil {
		return graph.State(i)
	}
	return c.roots[i]
}

// A rootOrder is one worker's way through the chunks: forwards through its own share, then backwards through the
// others, so that it meets their workers head on instead of trailing them.
type rootOrder struct {
	chunks       *rootChunks
	first, share int
	offset       int // where in each chunk to begin

	passed int // chunks that are behind, all settled
	index  int // of the current chunk
	start  int // of the current chunk
	size   int // of the current chunk; 0 between chunks
	done   int // roots of the current chunk that are behind
}

func (c *rootChunks) order(id, workers int, seed uint64) rootOrder {
	first, end := id*len(c.settled)/workers, (id+1)*len(c.settled)/workers
	return rootOrder{chunks: c, first: first, share: end - first, offset: int(seed >> 34)}
}

// next returns the root to search. If it returns None, the step is over with the given event.
func (o *rootOrder) next() (graph.State, event) {
	n := len(o.chunks.settled)
	if o.size == 0 {
		if o.passed == n {
			return graph.None, finished
		}
		o.index = o.first + o.passed
		if o.passed >= o.share {
			o.index = (o.first + n - 1 - (o.passed - o.share)) % n
		}
		o.start, o.done = o.chunks.start(o.index), 0
		o.size = o.chunks.start(o.index+1) - o.start
	}
	if o.chunks.settled[o.index].Load() {
		o.size = 0
		o.passed++
		return graph.None, proceeded
	}
	return o.chunks.root(o.start + (o.offset+o.done)%o.size), proceeded
}

// settle records that the root that next returned has an empty language.
func (o *rootOrder) settle() event {
	o.done++
	if o.done == o.size && !o.chunks.settled[o.index].Swap(true) && o.chunks.left.Add(-1) == 0 {
		return finished
	}
	return proceeded
}
