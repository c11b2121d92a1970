package ctl

// The least fixed points of E[f U g] and A[f U g], after Clarke, Emerson and Sistla (1986): search backward from
// the g-states. An f-state joins when one of its successors has joined, or when a counter says that all have.
//
// Invariant: a state that has joined is in the fixed point, whatever the order, so workers never wait.
//
// Departure: a few forward passes come first. States are numbered breadth first, so most edges lead to larger
// numbers, and a pass from the last state down carries a mark along all of those at once. It reads memory in order,
// and often reaches the fixed point before the edges have to be reversed. The passes have a budget that is linear
// in the graph.

import (
	"context"
	"math/bits"
	"sync/atomic"

	"pmc/hashing"
	"pmc/internal/bitmap"
	"pmc/internal/offheap"
	"pmc/internal/prefetch"
	"pmc/product"
)

// A fixpoint adds to joined each state of through that has a successor in it or, if all is set, has no other.
type fixpoint struct {
	graph   *product.Graph
	joined  set // written atomically, by all workers
	through set // of expanded states
	all     bool
}

const (
	// passBudget is how many times the passes of one fixed point may look at each state, on average.
	// Reversing the edges and searching them costs about as much.
	passBudget = 4
	// maxPasses bounds the cost of reading the sets themselves, when few states are open.
	maxPasses = 32
)

func (p *fixpoint) solve(ctx context.Context, sets *bitmap.Arena[hashing.StateID], passes int) error {
	for spent := uint64(0); passes > 0 && spent < passBudget*p.graph.Bound(); passes-- {
		tried, added, err := p.forwardPass(ctx)
		if err != nil || added == 0 || added == tried {
			return err
		}
		spent += tried
	}
	before := sets.Build(func(i int) uint64 { return p.joined[i] })
	defer sets.Release(before)
	return p.searchBack(ctx, before)
}

// forwardPass tries each open state once. A word of joined is written only by the worker that has its range.
func (p *fixpoint) forwardPass(ctx context.Context) (tried, added uint64, _ error) {
	var allTried, allAdded atomic.Uint64
	err := p.graph.EachRange(ctx, func(_ int, from, to uint64) {
		var tried, added int
		for i := to / 64; i > from/64; {
			i--
			word := atomic.LoadUint64(&p.joined[i])
			open := p.through[i] &^ word
			tried += bits.OnesCount64(open)
			for open != 0 {
				bit := uint64(bits.Len64(open)-1) % 64
				open &^= 1 << bit
				if _, successors := p.graph.Read(hashing.StateID(64*i + bit)); p.admits(successors) {
					word, added = word|1<<bit, added+1
					atomic.StoreUint64(&p.joined[i], word)
				}
			}
		}
		allTried.Add(uint64(tried))
		allAdded.Add(uint64(added))
	})
	return allTried.Load(), allAdded.Load(), err
}

// admits looks at the last successors first, which are the likeliest to have been tried already.
func (p *fixpoint) admits(successors []hashing.StateID) bool {
	joined, all := p.joined, p.all
	for i := len(successors) - 1; i >= 0; i-- {
		if joined.Has(successors[i]) != all {
			return !all
		}
	}
	return all
}

// searchBack finishes the fixed point. The states of before, a copy of joined, never enter the search:
// its first round looks forward at them instead.
func (p *fixpoint) searchBack(ctx context.Context, before set) error {
	var counters offheap.Block[uint32]
	if p.all {
		counters = offheap.NewBlock[uint32](int(p.graph.Bound()), false)
		defer counters.Free()
	}
	missing := counters.Items // for an open state, its edges to states that the search has not visited
	seed := func(seeds []hashing.StateID, from, to uint64) []hashing.StateID {
		for i := from / 64; i < to/64; i++ {
			for open := p.through[i] &^ before[i]; open != 0; open &= open - 1 {
				id := hashing.StateID(64*i) + hashing.StateID(bits.TrailingZeros64(open))
				_, successors := p.graph.Read(id)
				outside := len(successors)
				for _, s := range successors {
					outside -= int(before[s/64] >> (s % 64) & 1)
				}
				if outside == 0 || !p.all && outside < len(successors) {
					p.joined[i] |= open & -open
					seeds = append(seeds, id)
				} else if p.all {
					missing[id] = uint32(outside)
				}
			}
		}
		return seeds
	}
	return p.graph.SearchBack(ctx, seed, func(sources []hashing.StateID) []hashing.StateID {
		open := sources[:0]
		for _, id := range sources {
			if p.through.Has(id) && !p.joined.Has(id) {
				if open = append(open, id); p.all {
					prefetch.LineToWrite(&missing[id])
				}
			}
		}
		joining := open[:0]
		for _, id := range open {
			if (!p.all || atomic.AddUint32(&missing[id], ^uint32(0)) == 0) && p.joined.Claim(id) {
				joining = append(joining, id)
			}
		}
		return joining
	})
}
