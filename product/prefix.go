package product

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"pmc/internal/bitmap"
	"pmc/internal/offheap"
)

// PathTo returns a path from the initial state to one that meets the goal: a shortest among those through
// expanded states. It finds no new states, and may not be called during a search.
func (p *Product) PathTo(ctx context.Context, goal func(Pair) bool) ([]Pair, error) {
	return p.pathTo(ctx, 1, goal)
}

// ParallelPathTo is PathTo on all workers, which call goal at once. Which of the shortest paths it returns may vary.
func (p *Product) ParallelPathTo(ctx context.Context, goal func(Pair) bool) ([]Pair, error) {
	return p.pathTo(ctx, len(p.workers), goal)
}

func (p *Product) pathTo(ctx context.Context, workers int, goal func(Pair) bool) ([]Pair, error) {
	s := &prefixSearch{Product: p, goal: goal, frontier: newFrontier[arrival](workers), logs: make([]visitLog, workers)}
	defer s.free()
	s.seen.Claim(p.bit(p.Initial()))
	s.frontier.push(0, []arrival{{p.Initial(), noVisit}})
	var err error
	for visit := s.visit; err == nil && s.frontier.waiting() > 0; {
		err = s.frontier.level(ctx, visit)
	}
	if last, found := errors.AsType[visitID](err); found {
		return s.pathThrough(last), nil
	}
	return nil, cmp.Or(err, errNoPath)
}

// A prefixSearch goes through the expanded part of a product level by level.
type prefixSearch struct {
	*Product
	goal     func(Pair) bool
	frontier *frontier[arrival]
	seen     bitmap.Growing[uint64] // claimed by the worker that pushes the pair
	logs     []visitLog             // by worker; only that one touches its log until the search has ended
}

// An arrival is a pair, and the visit that has led to it.
type arrival struct {
	pair Pair
	from visitID
}

// A visitID is a place in a log, times the number of logs, plus the number of that log. As an error, it ends the
// search at a pair that meets the goal.
type visitID uint64

const noVisit = ^visitID(0)

func (visitID) Error() string { return "the goal is met" }

type visitLog struct {
	visits offheap.Array[arrival]
	length uint64
	found  []arrival
	_      [64]byte
}

func (s *prefixSearch) visit(_ context.Context, worker int, batch []arrival) error {
	const ahead = 8 // states between asking for memory and reading it
	w, log := s.workers[worker], &s.logs[worker]
	log.found = log.found[:0]
	for i, a := range batch {
		if i+2*ahead < len(batch) {
			s.cache.prefetch(batch[i+2*ahead].pair.Model)
		}
		if i+ahead < len(batch) {
			s.cache.prefetchEdges(s.cache.node(batch[i+ahead].pair.Model))
		}
		visit := visitID(log.length*uint64(len(s.logs)) + uint64(worker))
		*log.visits.At(log.length) = a
		if log.length++; s.goal(a.pair) {
			return visit
		}
		if s.cache.node(a.pair.Model) == 0 {
			continue
		}
		e, err := w.edgesOf(a.pair.Model)
		if err != nil {
			return err
		}
		for _, m := range w.moves.From(a.pair.Automaton, e.letter) {
			for _, id := range e.successors {
				if to := (Pair{id, m.To}); s.seen.Claim(s.bit(to)) {
					log.found = append(log.found, arrival{to, visit})
				}
			}
		}
	}
	s.frontier.push(worker, log.found)
	return nil
}

func (s *prefixSearch) arrival(v visitID) arrival {
	n := visitID(len(s.logs))
	return *s.logs[v%n].visits.At(uint64(v / n))
}

func (s *prefixSearch) pathThrough(last visitID) []Pair {
	length := 0 // counted first, since a path of millions of states should not grow by copying
	for v := last; v != noVisit; v = s.arrival(v).from {
		length++
	}
	path := make([]Pair, length)
	for i := range slices.Backward(path) {
		a := s.arrival(last)
		path[i], last = a.pair, a.from
	}
	return path
}

func (s *prefixSearch) free() {
	s.frontier.free()
	s.seen.Free()
	for i := range s.logs {
		s.logs[i].visits.Free()
	}
}
