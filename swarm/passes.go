package swarm

import (
	"sync"

	"pmc/graph"
)

const (
	// sharedLevels is how deep shared passes nest. Each level takes the memory of a union-find.
	sharedLevels = 4
	// A shared pass finds the states of its set by trying all numbers. A worker turns to it after usualLeastShared
	// steps of a private refinement, and one more for every scannedPerStep numbers, which pays for that.
	usualLeastShared = 1024
	scannedPerStep   = 16
)

// A passKey names a pass by the leader of a complete set, and its place among that set's passes.
type passKey struct {
	leader graph.State
	place  int
}

// A sharedPass is what the workers share while they run one pass of a refinement.
type sharedPass struct {
	sets  *unionFind
	roots *rootChunks

	workers int  // under the lock of sharedPasses
	over    bool // likewise: the pass has found no accepting cycle
}

// sharedPasses are those of the sets of one union-find. Workers hold the lock only to join or leave one.
type sharedPasses struct {
	mu    sync.Mutex
	byKey map[passKey]*sharedPass
}

// join returns a pass of a complete set of outer, or nil if it is over.
func (all *sharedPasses) join(key passKey, outer *unionFind, s *Swarm) *sharedPass {
	all.mu.Lock()
	defer all.mu.Unlock()
	p := all.byKey[key]
	if p == nil {
		if all.byKey == nil {
			all.byKey = map[passKey]*sharedPass{}
		}
		p = &sharedPass{sets: newUnionFind(outer.sets), roots: newChunks(nil, int(outer.bound.Load()), len(s.workers))}
		p.sets.yield = outer.yield
		all.byKey[key] = p
	}
	if p.over {
		return nil
	}
	p.workers++
	return p
}

// leave frees a pass when its last worker leaves. A worker leaves one that is not over only when the swarm is closed.
func (all *sharedPasses) leave(p *sharedPass, over bool) {
	all.mu.Lock()
	defer all.mu.Unlock()
	p.over = p.over || over
	if p.workers--; p.workers == 0 {
		p.sets.free()
	}
}
