package product

import (
	"context"
	"errors"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/offheap"
	"pmc/statespace"
)

// A Goal says at which states a search stops: those with one of the flags, or where one of the atoms is true.
type Goal struct {
	Flags statespace.Flags
	Atoms automaton.Letter
	// Path asks for a shortest path to the state, which costs four bytes for every state.
	Path bool
	// Each, if set, is called for every such state, by the worker that expanded it, and the search stops only if
	// it returns an error. It may ask for the states of the path.
	Each func(finding *Finding, path func() [][]byte, state []byte) error
	// Turn, if set, is called between two levels with the number of states so far. An error ends the search.
	Turn func(ctx context.Context, states uint64) error
}

// Reach searches a new space breadth first, and keeps no edges. It returns the nearest state that meets the goal,
// with the path to it from the initial state if that was asked for, or nil once it has seen every state.
func (s *Space) Reach(ctx context.Context, goal Goal) (*Finding, Path, error) {
	r := s.newReach(goal, nil)
	defer r.free()
	for states := uint64(0); r.frontier.waiting() > 0; {
		if states += r.frontier.waiting(); goal.Turn != nil {
			if err := goal.Turn(ctx, states); err != nil {
				return nil, nil, err
			}
		}
		if err := r.level(ctx); err != nil {
			finding, ok := errors.AsType[*Finding](err)
			if !ok {
				return nil, nil, err
			}
			return finding, r.pathTo(finding.State), nil
		}
	}
	return nil, nil, nil
}

// A reach is the breadth-first search of a space, for Reach and for a Graph.
type reach struct {
	*Space
	goal     Goal
	keep     func(worker int, x expansion) error // if not nil, it is shown each batch that does not end the search
	frontier *frontier[hashing.StateID]
	visitor  visitor[hashing.StateID]       // r.visit, bound once so that a level allocates nothing
	parents  offheap.Array[hashing.StateID] // written by the worker that found the state, before it pushes that
	found    []stateBuffer                  // by worker

	// These are for Resume.
	beforeLevel progress // of the latest that was begun
	interrupted bool     // an error has ended a round, so some states may be stored and in no queue

	// A round ends once the count of expanded states has reached roundEnd, or enough says so.
	roundEnd  uint64
	enough    func() bool
	roundOver func() bool // r.isRoundOver, bound once
}

type progress struct {
	Counts
	expanded uint64
}

// A stateBuffer has cache lines of its own.
type stateBuffer struct {
	ids []hashing.StateID
	_   [104]byte
}

func (s *Space) newReach(goal Goal, keep func(worker int, x expansion) error) *reach {
	r := &reach{Space: s, goal: goal, keep: keep, frontier: newFrontier[hashing.StateID](s.workers), found: make([]stateBuffer, s.workers)}
	r.visitor, r.roundOver = r.visit, r.isRoundOver
	r.frontier.push(0, []hashing.StateID{s.initial})
	return r
}

func (r *reach) free() {
	r.frontier.free()
	r.parents.Free()
}

// level expands the states of the next level. A state that meets the goal ends it with a *Finding.
func (r *reach) level(ctx context.Context) error { return r.frontier.level(ctx, r.visitor) }

// round expands a part of one level.
func (r *reach) round(ctx context.Context, enough func() bool) error {
	const least, most = 2 * batchSize, 1 << 16 // for each worker
	done, workers := r.expanded(), uint64(r.workers)
	r.roundEnd, r.enough = done+min(max(done/4, least*workers), most*workers), enough
	if r.frontier.left == 0 {
		r.beforeLevel = progress{r.Counts(), done}
	}
	err := r.frontier.advance(ctx, r.workers, r.roundOver, r.visitor)
	r.interrupted = r.interrupted || err != nil
	return err
}

func (r *reach) expanded() uint64 { return r.frontier.visited.total.Load() }

func (r *reach) isRoundOver() bool {
	return r.expanded() >= r.roundEnd || r.enough != nil && r.enough()
}

func (r *reach) visit(ctx context.Context, worker int, ids []hashing.StateID) error {
	g := r.generators[worker]
	return g.expand(ids, func(x expansion) error {
		g.transitions.Add(uint64(len(x.successors)))
		for i := range x.sources {
			if source := &x.sources[i]; source.Flags != 0 || source.Letter != 0 {
				g.count(source.Flags)
				if source.Flags&r.goal.Flags != 0 || source.Letter&r.goal.Atoms != 0 {
					if err := r.meet(g, x.finding(i)); err != nil {
						return err
					}
				}
			}
		}
		if r.keep != nil {
			if err := r.keep(worker, x); err != nil {
				return err
			}
		}
		found := r.found[worker].ids[:0]
		for _, at := range x.fresh {
			found = append(found, x.successors[at])
		}
		r.found[worker].ids = found
		if r.goal.Path {
			r.recordParents(x)
		}
		r.frontier.push(worker, found)
		return ctx.Err()
	})
}

// meet may read the parents of an expanded state, each of which was written before its state was pushed.
func (r *reach) meet(g *generator, finding *Finding) error {
	if r.goal.Each == nil {
		return finding
	}
	return r.goal.Each(finding, func() (states [][]byte) {
		for _, id := range r.pathTo(finding.State) {
			states = append(states, g.state(id))
		}
		return states
	}, g.state(finding.State))
}

func (r *reach) recordParents(x expansion) {
	r.parents.TouchAhead(x.newest())
	source := 0
	for _, at := range x.fresh {
		for at >= x.sources[source].End {
			source++
		}
		*r.parents.At(uint64(x.successors[at])) = x.ids[source]
	}
}

func (r *reach) pathTo(id hashing.StateID) Path {
	if !r.goal.Path {
		return nil
	}
	length := 1 // counted first, since a path of millions of states should not grow by copying
	for at := id; at != r.initial; at = *r.parents.At(uint64(at)) {
		length++
	}
	path := make(Path, length)
	for path[length-1] = id; length > 1; length-- {
		path[length-2] = *r.parents.At(uint64(path[length-1]))
	}
	return path
}
