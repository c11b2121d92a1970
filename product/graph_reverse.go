package product

import (
	"context"
	"sync/atomic"

	"pmc/hashing"
	"pmc/internal/offheap"
	"pmc/internal/prefetch"
)

// A reversal holds the edges of a graph by target: the predecessors of s are sources[starts[s]:starts[s+1]],
// once for each edge. It is made by a parallel counting sort, and only read afterwards.
type reversal struct {
	starts  offheap.Block[uint64]
	sources offheap.Block[hashing.StateID]
}

// edgeWindow is how many edges have their memory on the way together.
const edgeWindow = 512

// EachRange shares out the numbers below Bound among the workers, the last ones first, in ranges whose ends are
// multiples of 64.
func (g *Graph) EachRange(ctx context.Context, work func(worker int, from, to uint64)) error {
	return eachRange(ctx, len(g.workers), g.bound, func(_ context.Context, worker int, from, to uint64) error {
		work(worker, from, to)
		return nil
	})
}

// SearchBack searches against the edges, on all workers. Seed appends the first states, among a range of numbers as
// in EachRange. Admit is shown the sources of the edges into the states of the search, each edge once, a batch at
// a time. It returns those that join the search, which it may put in the same slice. None may join twice.
func (g *Graph) SearchBack(ctx context.Context, seed func(seeds []hashing.StateID, from, to uint64) []hashing.StateID, admit func([]hashing.StateID) []hashing.StateID) error {
	f := newFrontier[hashing.StateID](len(g.workers))
	defer f.free()
	buffers := make([]stateBuffer, len(g.workers))
	err := g.EachRange(ctx, func(worker int, from, to uint64) {
		buffers[worker].ids = seed(buffers[worker].ids[:0], from, to)
		f.push(worker, buffers[worker].ids)
	})
	if err == nil && f.waiting() > 0 && g.reverse == nil {
		err = g.reverseEdges(ctx)
	}
	visit := func(_ context.Context, worker int, batch []hashing.StateID) error {
		buffers[worker].ids = g.reverse.visit(batch, buffers[worker].ids, func(sources []hashing.StateID) { f.push(worker, admit(sources)) })
		return nil
	}
	for err == nil && f.waiting() > 0 {
		err = f.level(ctx, visit)
	}
	return err
}

// visit shows the predecessors of a batch, about a window at a time. It returns the buffer, for the next call.
func (r *reversal) visit(batch, buffer []hashing.StateID, show func([]hashing.StateID)) []hashing.StateID {
	starts, sources := r.starts.Items, r.sources.Items
	for _, id := range batch {
		prefetch.Line(&starts[id])
	}
	for _, id := range batch {
		prefetch.Line(&sources[starts[id]])
	}
	buffer = buffer[:0]
	for _, id := range batch {
		for rest := sources[starts[id]:starts[uint64(id)+1]]; len(rest) > 0; {
			n := min(len(rest), edgeWindow)
			if buffer, rest = append(buffer, rest[:n]...), rest[n:]; len(buffer) >= edgeWindow {
				show(buffer)
				buffer = buffer[:0]
			}
		}
	}
	show(buffer)
	return buffer
}

func (g *Graph) reverseEdges(ctx context.Context) error {
	r := &reversal{}
	g.reverse = r
	r.starts = offheap.NewBlock[uint64](int(g.bound)+1, false)
	starts := r.starts.Items
	err := g.eachEdge(ctx, starts, func(_, targets []hashing.StateID) {
		for _, to := range targets {
			atomic.AddUint64(&starts[to], 1)
		}
	})
	if err != nil {
		return err
	}
	for i := range g.bound { // each entry becomes the end of its list, and filling the list brings it to the start
		starts[i+1] += starts[i]
	}
	r.sources = offheap.NewBlock[hashing.StateID](int(starts[g.bound])+1, false)
	sources := r.sources.Items
	return g.eachEdge(ctx, starts, func(origins, targets []hashing.StateID) {
		var places [edgeWindow]uint64 // an atomic operation waits for earlier stores, so those come after all of them
		for i, to := range targets {
			places[i] = atomic.AddUint64(&starts[to], ^uint64(0))
			prefetch.LineToWrite(&sources[places[i]])
		}
		for i, from := range origins {
			sources[places[i]] = from
		}
	})
}

// eachEdge shows all edges, at most a window at a time, after it has asked for the entries of their targets.
func (g *Graph) eachEdge(ctx context.Context, entries []uint64, show func(origins, targets []hashing.StateID)) error {
	windows := make([][2][edgeWindow]hashing.StateID, len(g.workers))
	return g.EachRange(ctx, func(worker int, from, to uint64) {
		origins, targets, n := &windows[worker][0], &windows[worker][1], 0
		for id := from; id < to; id++ {
			_, successors := g.Read(hashing.StateID(id))
			for _, target := range successors {
				prefetch.LineToWrite(&entries[target])
				origins[n], targets[n] = hashing.StateID(id), target
				if n++; n == edgeWindow {
					show(origins[:], targets[:])
					n = 0
				}
			}
		}
		show(origins[:n], targets[:n])
	})
}

func (g *Graph) dropReversal() {
	if g.reverse != nil {
		g.reverse.starts.Free()
		g.reverse.sources.Free()
		g.reverse = nil
	}
}
