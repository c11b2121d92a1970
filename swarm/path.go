package swarm

import (
	"fmt"
	"math"
	"slices"

	"pmc/graph"
)

// A frame is a state on a path, with the number of its edges that are behind.
type frame struct {
	state graph.State
	next  uint32
}

const (
	// exhausted is the next of a frame that has no edges left, so that they need not be fetched again.
	exhausted = math.MaxUint32
	// usualWindow is the weight, in edges and frames, from which a path forgets edges.
	usualWindow = 4096
	// refilled is how many frames come back into an empty window at once.
	refilled = 16
)

// A path is the stack of a depth-first search. It takes each state's edges in an order that depends only on the worker
// and the state. So it can keep the edges of just a window of frames near the top, and fetch the others again.
//
// A shy path goes through a new state's edges twice. The first time, it looks ahead: the search takes the edges that
// it can deal with on the spot and postpones the others. An edge taken in the look-ahead comes up again if its frame
// leaves the window.
type path struct {
	state        graph.State // on top
	loaded       bool        // the top's edges are in the window; if not, call load before peek
	lookingAhead bool
	at           int // the top's next edge

	edges  []graph.Edge // of the frames in the window, lowest first; those taken in a look-ahead lead to None
	starts []int        // where each of those frames begins in edges; the top is always in the window
	soon   []graph.Edge // what refill returns
	window int          // the weight at which to forget
	least  int          // the smallest window

	cursor     graph.Cursor
	pending    *pendingEdges // the cursor, on a lossy store
	acceptance acceptance
	order      order
	shy        bool
	frames     stack[frame]
}

func newPath(cursor graph.Cursor, a acceptance, o order, shy bool) path {
	// The capacities fill whole cache lines, which keeps other workers' data off them.
	return path{
		cursor: cursor, acceptance: a, order: o, shy: shy, window: usualWindow, least: usualWindow,
		edges: make([]graph.Edge, 0, 32), starts: make([]int, 0, 16),
	}
}

func (p *path) depth() uint32 { return p.frames.size }
func (p *path) start() int    { return p.starts[len(p.starts)-1] }

// stateAt returns the state at a depth, counted from 1.
func (p *path) stateAt(depth uint32) graph.State { return p.frames.at(depth - 1).state }

// push puts s on top. The old top must be loaded, and past its look-ahead.
func (p *path) push(s graph.State) {
	if p.depth() > 0 {
		next := uint32(exhausted)
		if _, ok := p.peek(); ok {
			next = uint32(p.at - p.start())
		}
		p.frames.top().next = next
	}
	if len(p.edges)+len(p.starts) > p.window {
		p.forget()
	}
	p.frames.push(frame{state: s})
	p.starts = append(p.starts, len(p.edges))
	p.state, p.loaded, p.at = s, false, len(p.edges)
}

// forget drops at most half the window's weight. A state with very many edges thus stays until as many others
// have been fetched above it, which pays for fetching it again.
func (p *path) forget() {
	half, kept := (len(p.edges)+len(p.starts))/2, 0
	for kept+1 < len(p.starts) && p.starts[kept+1]+kept+1 <= half {
		kept++
	}
	dropped := p.starts[kept]
	p.edges = append(p.edges[:0], p.edges[dropped:]...)
	if p.pending != nil {
		p.pending.forget(dropped)
	}
	p.starts = append(p.starts[:0], p.starts[kept:]...)
	for i := range p.starts {
		p.starts[i] -= dropped
	}
	p.window = max(p.least, (len(p.edges)+len(p.starts))*3/2)
}

func (p *path) pop() { p.cut(p.depth() - 1) }

// cut drops the frames above a depth, of which there must be some.
func (p *path) cut(depth uint32) {
	kept := len(p.starts) - int(p.depth()-depth)
	p.frames.size, p.lookingAhead = depth, false
	if kept > 0 {
		top := p.frames.top()
		p.edges, p.starts = p.edges[:p.starts[kept]], p.starts[:kept]
		p.state, p.loaded, p.at = top.state, true, len(p.edges)
		if top.next != exhausted {
			p.at = p.start() + int(top.next)
		}
		return
	}
	p.edges, p.starts, p.at, p.window = p.edges[:0], p.starts[:0], 0, p.least
	if depth > 0 {
		top := p.frames.top()
		p.starts = append(p.starts, 0)
		p.state, p.loaded = top.state, top.next == exhausted
	}
}

// load fetches the edges of the top. It returns edges to the states that the search will soon ask about, for it to
// read together: the top's edges that are still ahead, and those that refill adds.
func (p *path) load() ([]graph.Edge, error) {
	next := int(p.frames.top().next)
	if next > 0 {
		return p.refill()
	}
	p.at, p.loaded, p.lookingAhead = p.start(), true, p.shy
	return p.fetch(p.state, 0)
}

// refill brings back the top, whose edges were forgotten, and a few frames below it. On the way back from a deep
// descent each would otherwise wait for its own cache misses.
func (p *path) refill() ([]graph.Edge, error) {
	p.edges, p.starts, p.soon = p.edges[:0], p.starts[:0], p.soon[:0]
	for i := p.depth() - min(p.depth(), refilled, uint32(p.least)+1); i < p.depth(); i++ {
		f := p.frames.at(i)
		p.starts, p.soon = append(p.starts, len(p.edges)), append(p.soon, graph.Edge{To: f.state})
		if f.next != exhausted {
			edges, err := p.fetch(f.state, f.next)
			if err != nil {
				return nil, err
			}
			p.soon = append(p.soon, edges...)
		}
	}
	p.at, p.loaded, p.lookingAhead = p.start()+int(p.frames.top().next), true, false
	return p.soon, nil
}

// fetch appends the edges of a state to the window, in the path's order, and returns those from next on.
func (p *path) fetch(s graph.State, next uint32) ([]graph.Edge, error) {
	start := len(p.edges)
	all, err := appendEdges(p.cursor, s, p.edges)
	if err != nil {
		return nil, err
	}
	p.edges = all
	if p.pending != nil {
		p.arrange(all[start:], p.pending.store.held.Hash(int(s)))
		p.pending.prefetch(start, all[start+int(next):])
	} else if !p.arrange(all[start:], uint64(s)) {
		return nil, edgeToNone(s)
	}
	return all[start+int(next):], nil
}

// arrange shuffles the edges of the state with a number or hash, and leaves them the marks that count.
// It reports whether all have a target.
func (p *path) arrange(edges []graph.Edge, state uint64) bool {
	acceptance, random, highest := p.acceptance, p.order.at(state), graph.State(0)
	if p.order.unshuffled {
		for i := range edges {
			edges[i].Marks = acceptance.of(edges[i].Marks)
		}
		return true // only a lossy store asks for this order, and it has no use for None
	}
	for i, e := range edges {
		e.Marks, highest = acceptance.of(e.Marks), max(highest, e.To)
		j := random >> 32 * uint64(i+1) >> 32
		edges[i] = edges[j]
		edges[j] = e
		random = random*6364136223846793005 + 1442695040888963407
	}
	return highest != graph.None
}

// appendEdges calls a cursor, and catches one that returns only the new edges. That would change the verdict.
func appendEdges(cursor graph.Cursor, s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	n := len(edges)
	var last graph.Edge
	if n > 0 {
		last = edges[n-1]
	}
	all, err := cursor.Successors(s, edges)
	switch {
	case err != nil:
		return nil, err
	case len(all) < n || n > 0 && all[n-1] != last:
		return nil, fmt.Errorf("the cursor must append the edges of state %d to the slice that it is given", s)
	case len(all) == 0:
		return edges, nil
	case n == 0 && &all[0] != &edges[:1][0]: // it may be the cursor's own, and is about to be shuffled
		return slices.Clone(all), nil
	}
	return all, nil
}

func edgeToNone(s graph.State) error { return fmt.Errorf("an edge of state %d leads to graph.None", s) }

// peek returns the top's next edge, if it has one.
func (p *path) peek() (graph.Edge, bool) {
	for {
		for ; p.at < len(p.edges); p.at++ {
			if e := p.edges[p.at]; e.To != graph.None {
				return e, true
			}
		}
		if !p.lookingAhead {
			return graph.Edge{}, false
		}
		p.lookingAhead, p.at = false, p.start()
	}
}

// take puts the edge that peek returned behind.
func (p *path) take() {
	if p.lookingAhead {
		p.edges[p.at].To = graph.None
	}
	p.at++
}

// postpone leaves the edge that peek returned for after the look-ahead.
func (p *path) postpone() { p.at++ }

// abandon puts all the top's edges behind.
func (p *path) abandon() { p.loaded, p.lookingAhead, p.at = true, false, len(p.edges) }

// rewind puts all the top's edges ahead again. The path must not be shy.
func (p *path) rewind() {
	p.frames.top().next, p.at = 0, p.start()
	p.loaded = p.at < len(p.edges)
}

func (p *path) free() { p.frames.free() }
