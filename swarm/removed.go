package swarm

import (
	"pmc/graph"
	"pmc/internal/bitmap"
)

// removedStates are the states that some worker has found to have an empty language. All workers use them at once.
//
// They are kept in a bitmap, unless Couvreur workers share a union-find. Then they are its dead sets, so that the
// other workers of a Mixed swarm read and write the same facts as those do.
type removedStates struct {
	bits bitmap.Growing[graph.State]
	sets *unionFind
}

func (r *removedStates) has(s graph.State) bool {
	if r.sets == nil {
		return r.bits.Has(s)
	}
	r.sets.touch(s)
	return r.sets.dead(r.sets.find(s))
}

// add removes a state of the component of root. If that is news, it returns the name of the component.
func (r *removedStates) add(s, root graph.State) (component name, news bool) {
	if r.sets == nil {
		return name(root), r.bits.Claim(s)
	}
	// A set of several states is on the path of a Couvreur worker, which finishes whatever is left undone here.
	if r.sets.touch(s); !r.sets.close(s) {
		return 0, false
	}
	if _, found := r.sets.seek(s); found != foundNone {
		return 0, false
	}
	leader := r.sets.find(s)
	if leader != s {
		root = leader // by which those workers know it
	}
	return name(root), r.sets.kill(leader)
}
