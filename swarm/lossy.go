package swarm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"pmc/graph"
	"pmc/hashing"
	"pmc/internal/distinct"
	"pmc/internal/offheap"
	"pmc/internal/splitmix"
)

// A Lossy swarm searches a [graph.Implicit], in memory that is fixed beforehand. Its workers are those of a [Swarm].
// They keep exactly only the states that can close a cycle, and leave traces of the others in a table. So they may
// miss an accepting cycle, but never invent one.
//
// When the live states of a search for components outgrow a worker's memory, Tau03Opt takes over in that worker, as
// §5.8 of Duret-Lutz's thesis proposes. It starts at the root again, and skips the components that were removed.
// Where it cannot check the condition, or its own path is too long, the worker passes successors over.
//
// The methods must be called one at a time.
type Lossy struct {
	condition *condition
	stores    []*lossyStore
	bytes     int
	swarm     *Swarm // of the current search, or nil
}

// LossyOptions configure one search of a [Lossy] swarm.
type LossyOptions struct {
	Algorithm Algorithm // Couvreur if empty
	// Sharing is ShareNone, or else workers share the components that they have removed.
	Sharing Sharing
	Seed    uint64 // with one worker, the same seed repeats a search exactly
	// MaxDepth, unless it is 0, bounds the states on the path.
	MaxDepth int
	// Unshuffled makes the workers take edges in the order of their expanders.
	Unshuffled bool
}

// LossyStats count the work of one worker in the current search.
type LossyStats struct {
	// The table does not say who removed a state. So Skipped is estimated from a sample once there are thousands,
	// and includes states that the table took for removed ones.
	WorkerStats
	Table    hashing.Tally // what the worker has put in the table
	Dropped  uint64        // times that it passed a successor over, for lack of memory or at MaxDepth
	FellBack bool          // Tau03Opt has taken over
}

var errNotStarted = errors.New("no search is under way")

// NewLossy returns a swarm whose workers each take about the given bytes at most, beside the table. It takes the
// expanders numbered below workers. The caller must Close it.
func NewLossy(g graph.Implicit, workers, bytes int) (*Lossy, error) {
	l := &Lossy{bytes: bytes}
	err := offheap.Guard(func() (err error) {
		if workers < 1 {
			return fmt.Errorf("cannot search with %d workers", workers)
		}
		if l.condition, err = implicitCondition(g); err != nil {
			return err
		}
		for id := range workers {
			l.stores = append(l.stores, newLossyStore(g, id, l.condition, bytes))
		}
		return nil
	})
	if err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

// Start ends the current search, if there is one, and begins another from a root. If the table has served earlier
// searches, this one may skip the components that they have removed.
func (l *Lossy) Start(root []byte, table hashing.Filter, o LossyOptions) error {
	return l.start(l.stores, root, table, o)
}

func (l *Lossy) start(stores []*lossyStore, root []byte, table hashing.Filter, o LossyOptions) error {
	l.stop()
	switch {
	case len(stores) == 0:
		return errClosed
	case len(root) != stores[0].size:
		return fmt.Errorf("the root has %d bytes, but a state has %d", len(root), stores[0].size)
	case table == nil:
		return errors.New("a lossy search needs a table")
	}
	resolved, err := Options{Algorithm: o.Algorithm, Sharing: o.Sharing, Workers: len(stores), Seed: o.Seed}.resolved(l.condition)
	if err != nil {
		return err
	}
	s := blankSwarm(l.condition, resolved)
	for id, store := range stores {
		w := newWorker(s, id, resolved)
		seeds := splitmix.Source(w.seed)
		store.lossyRun = lossyRun{LossyOptions: o, root: slices.Clone(root), table: table, blue: colour(seeds.Next())}
		if resolved.Sharing != ShareNone {
			store.met = distinct.NewSample[struct{}](skipSample)
		} else if len(stores) > 1 {
			store.removed = colour(seeds.Next())
		}
		w.lossy, w.condition = store, l.condition.labelledBy(store)
		w.search = resolved.Algorithm.check().newSearch(w)
		s.workers = append(s.workers, w)
	}
	l.swarm = s
	return nil
}

// fallBack replaces the search of a worker whose live states have outgrown its lossy store.
func (w *worker) fallBack() {
	w.search.free()
	w.lossy.fellBack = true
	w.search = newTau03(w, true)
}

// Algorithm is that of [Swarm], for the current search.
func (l *Lossy) Algorithm() Algorithm {
	if l.swarm == nil {
		return ""
	}
	return l.swarm.algorithm
}

// Run searches until a worker has found an accepting cycle or has run out of states, or until every worker has taken
// at least the given number of further steps; 0 is no bound. It never returns Empty. It may be called again to resume.
// An error of an expander is returned as it is, and ends the search for good.
func (l *Lossy) Run(ctx context.Context, steps int64) (Outcome, error) {
	if l.swarm == nil {
		return Paused, errNotStarted
	}
	// Steps differ in cost from one worker to another, so those that have taken theirs go on until all have.
	var behind atomic.Int64
	behind.Store(int64(len(l.swarm.workers)))
	outcome, err := l.swarm.run(ctx, steps, func(ctx context.Context, w *worker, steps int64) error {
		err := w.run(ctx, steps)
		for behind.Add(-1); err == nil && behind.Load() > 0 && !ended(ctx); {
			err = w.run(ctx, listenEvery)
		}
		return err
	})
	for _, w := range l.swarm.workers {
		if w.failure != nil { // it may be the caller's way to end the search, and must not get lost beside an answer
			return Paused, w.failure
		}
	}
	if outcome == Empty {
		outcome = Inconclusive
	}
	return outcome, err
}

// Stats returns the work of each worker in the current search.
func (l *Lossy) Stats() []LossyStats {
	if l.swarm == nil {
		return nil
	}
	stats := make([]LossyStats, len(l.swarm.workers))
	for i, w := range l.swarm.workers {
		stats[i] = LossyStats{WorkerStats: w.stats, Table: w.lossy.tally, Dropped: w.lossy.dropped, FellBack: w.lossy.fellBack}
	}
	return stats
}

func (l *Lossy) stop() {
	if l.swarm != nil {
		l.swarm.Close()
		l.swarm = nil
	}
}

// Close gives back the memory of the swarm, but not that of a table.
func (l *Lossy) Close() {
	l.stop()
	for _, store := range l.stores {
		store.free()
	}
	l.stores = nil
}
