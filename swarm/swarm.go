package swarm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"golang.org/x/sync/errgroup"

	"pmc/graph"
	"pmc/internal/offheap"
)

// An Outcome says how far a search has come.
type Outcome int

// The outcomes.
const (
	Paused       Outcome = iota // the answer is not known yet
	Empty                       // no accepting cycle can be reached
	NonEmpty                    // one can
	Inconclusive                // a lossy search has come to its end without finding one
)

func (o Outcome) String() string {
	switch o {
	case Empty:
		return "empty"
	case NonEmpty:
		return "non-empty"
	case Inconclusive:
		return "inconclusive"
	default:
		return "paused"
	}
}

// WorkerStats count the work of one worker.
type WorkerStats struct {
	Steps   int64 // turns of about constant work, including those spent waiting or announcing
	States  int64 // states entered; nested searches count a state each time
	Edges   int64 // edges followed
	Skipped int64 // states never entered because another worker had removed them; 0 in UF-SCC from the ninth worker on
	Unwound int64 // states dropped from the stack because another worker had removed them
	Depth   int64 // deepest stack
	// Announced counts the removed components that the worker has named to the others. Where it removes small
	// ones in quick succession, it names only some.
	Announced int64
}

var (
	errClosed  = errors.New("the swarm is closed")
	errNoCycle = errors.New("no accepting cycle has been found")
	// errDecided is how the worker that knows the answer stops the others.
	errDecided = errors.New("the answer is known")
)

// A Swarm is an emptiness check of one graph. Its methods must be called one at a time.
type Swarm struct {
	graph      graph.Graph
	algorithm  Algorithm
	condition  *condition
	acceptance acceptance // of the first word of marks
	workers    []*worker
	roots      *rootChunks
	removed    *removedStates // nil with ShareNone
	sets       *unionFind     // only with SharePartial

	leastShared int64 // see usualLeastShared

	outcome Outcome
	failure error // what ended the search for good
}

// New prepares a search of g, which may be a [graph.General]. It takes the cursors numbered below o.Workers.
// The caller must Close the swarm.
//
// Here and in every other function of the package, a panic in a method of g is returned as an error.
func New(g graph.Graph, o Options) (s *Swarm, err error) {
	err = offheap.Guard(func() error {
		s, err = newSwarm(g, o)
		return err
	})
	return s, err
}

func newSwarm(g graph.Graph, o Options) (*Swarm, error) {
	c, err := newCondition(g)
	if err != nil {
		return nil, err
	}
	if o, err = o.resolved(c); err != nil {
		return nil, err
	}
	roots, err := rootsOf(g)
	if err != nil {
		return nil, err
	}
	s := blankSwarm(c, o)
	s.graph, s.roots = g, newChunks(roots, len(roots), o.Workers)
	switch o.Sharing {
	case ShareRemoved:
		s.removed = new(removedStates)
	case SharePartial:
		s.sets = newUnionFind(bits.Len64(uint64(s.acceptance.all)))
		s.removed = &removedStates{sets: s.sets}
	}
	for id := range o.Workers {
		w := newWorker(s, id, o)
		w.cursor, w.roots = g.Cursor(id), s.roots.order(id, o.Workers, w.seed)
		w.search = o.Algorithm.check().newSearch(w)
		s.workers = append(s.workers, w)
	}
	return s, nil
}

// blankSwarm returns what a swarm has on either kind of store, without its workers.
func blankSwarm(c *condition, o Options) *Swarm {
	s := &Swarm{algorithm: o.Algorithm, condition: c, acceptance: c.first, leastShared: usualLeastShared}
	if c.plain {
		s.acceptance = newAcceptance(c.sets)
	}
	return s
}

// Algorithm returns the algorithm that runs: Couvreur if the chosen one cannot check the graph's acceptance,
// or is Mixed for a lone worker.
func (s *Swarm) Algorithm() Algorithm { return s.algorithm }

// Run searches until the answer is known, or until each worker has taken the given number of further steps;
// 0 is no bound. It may be called again to resume, also after ctx has ended. An error of a cursor is returned as it is;
// like offheap.ErrExhausted, it ends the search for good.
func (s *Swarm) Run(ctx context.Context, steps int64) (Outcome, error) {
	return s.run(ctx, steps, func(ctx context.Context, w *worker, steps int64) error { return w.run(ctx, steps) })
}

// run calls work for all workers at once, unless the search is over.
func (s *Swarm) run(ctx context.Context, steps int64, work func(context.Context, *worker, int64) error) (Outcome, error) {
	switch {
	case s.failure != nil:
		return Paused, s.failure
	case s.outcome != Paused:
		return s.outcome, nil
	case steps < 0:
		return Paused, fmt.Errorf("cannot take %d steps", steps)
	case steps == 0:
		steps = math.MaxInt64
	}
	if len(s.workers) == 1 {
		return s.conclude(ctx, offheap.Guard(func() error { return work(ctx, s.workers[0], steps) }))
	}
	group, running := errgroup.WithContext(ctx)
	for _, w := range s.workers {
		group.Go(func() error {
			return offheap.Guard(func() error { return work(running, w, steps) })
		})
	}
	return s.conclude(ctx, group.Wait())
}

// conclude gathers what the workers know once all have stopped, given the first error among them.
func (s *Swarm) conclude(ctx context.Context, first error) (Outcome, error) {
	for _, w := range s.workers {
		s.outcome = max(s.outcome, w.outcome)
	}
	switch {
	case s.outcome == NonEmpty:
		return NonEmpty, nil
	case first != nil && !errors.Is(first, errDecided):
		s.outcome, s.failure = Paused, first
		return Paused, first
	case s.outcome == Empty:
		return Empty, nil
	}
	return Paused, ctx.Err()
}

// Removed reports whether s is known to have an empty language. Only a lone Couvreur worker under generalized Büchi
// acceptance tells. Its cursor may ask during a search, to leave out edges that can lead to nothing more.
func (s *Swarm) Removed(state graph.State) bool {
	c, tells := s.workers[0].search.(*couvreur)
	return tells && len(s.workers) == 1 && c.found.lookUp(state) == gone
}

// Stats returns the work of each worker so far. It may be called after Close.
func (s *Swarm) Stats() []WorkerStats {
	stats := make([]WorkerStats, len(s.workers))
	for i, w := range s.workers {
		stats[i] = w.stats
	}
	return stats
}

// Close gives back the memory of the search. The swarm is of no use afterwards.
func (s *Swarm) Close() {
	for _, w := range s.workers {
		w.search.free()
	}
	if s.removed != nil {
		s.removed.bits.Free()
	}
	if s.sets != nil {
		s.sets.free()
	}
	s.failure = errClosed
}
