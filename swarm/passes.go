package swarm

import (
	"github.com/puzpuzpuz/xsync/v3"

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
	key   passKey
	sets  *unionFind
	roots *rootChunks

	workers int  // changed only within Compute on its key
	over    bool // likewise: the pass has found no accepting cycle
}

// sharedPasses are those of the sets of one union-find. Workers use the map only to join or leave one.
type sharedPasses struct {
	byKey *xsync.MapOf[passKey, *sharedPass]
}

func newSharedPasses() sharedPasses { return sharedPasses{xsync.NewMapOf[passKey, *sharedPass]()} }

// join returns a pass of a complete set of outer, or nil if it is over.
func (all sharedPasses) join(key passKey, outer *unionFind, s *Swarm) (joined *sharedPass) {
	all.byKey.Compute(key, func(p *sharedPass, begun bool) (_ *sharedPass, remove bool) {
		if !begun {
			p = &sharedPass{key: key, sets: newUnionFind(outer.sets), roots: newChunks(nil, int(outer.bound.Load()), len(s.workers))}
			p.sets.yield = outer.yield
		}
		if !p.over {
			p.workers++
			joined = p
		}
		return p, false
	})
	return joined
}

// leave frees a pass when its last worker leaves. A worker leaves one that is not over only when the swarm is closed.
func (all sharedPasses) leave(left *sharedPass, over bool) {
	all.byKey.Compute(left.key, func(p *sharedPass, _ bool) (_ *sharedPass, remove bool) {
		p.over = p.over || over
		if p.workers--; p.workers == 0 {
			p.sets.free()
		}
		return p, false
	})
}
