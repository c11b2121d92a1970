package product

import (
	"context"
	"slices"
	"sync/atomic"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/step"
)

// A frontierItem is a model state with the automaton states that have newly met it.
type frontierItem struct {
	model  hashing.StateID
	states step.StateSet
}

// A production is the breadth-first search behind the producers of a joint. Automaton states have their numbers in
// the union.
type production struct {
	*joint
	workers  []*productionWorker
	frontier *frontier[frontierItem]
	visitor  visitor[frontierItem] // r.expand, bound once so that a level allocates nothing
	users    int                   // producers that are open
	// failure is the first error. A level may have lost states to it, so the search can never be complete.
	failure error

	// These change only while no worker runs. The sets of states are by group.
	maxDepth uint64
	terminal []uint16 // the states from which every word is accepted
	dropped  []uint16 // those of the producers that are closed
	waiting  []uint16 // all that have a pair in the frontier, and maybe more

	doomed      []atomic.Uint32 // by group, the terminal states that were reached
	needsMemory atomic.Bool
	cutOff      atomic.Bool
}

type productionWorker struct {
	*worker
	moves  step.UnionMoves
	claims claims
	pushed []uint16 // by group, the states that it has put in the next level
	_      [64]byte
}

func (j *joint) newProduction() *production {
	groups, s := j.union.Groups(), j.space
	r := &production{
		joint: j, frontier: newFrontier[frontierItem](s.workers), doomed: make([]atomic.Uint32, groups),
		terminal: make([]uint16, groups), dropped: make([]uint16, groups), waiting: make([]uint16, groups),
	}
	workers := j.products[0].workers
	if own := s.generators[s.workers:]; len(own) > 0 {
		workers = j.products[0].newWorkers(own)
	}
	for _, w := range workers {
		const padding = 32 // so that two workers never write one line
		r.workers = append(r.workers, &productionWorker{worker: w, claims: claims{joint: j}, moves: j.union.NewMoves(), pushed: make([]uint16, groups, groups+padding)})
	}
	r.visitor = r.expand
	for _, p := range j.products {
		for _, c := range p.components {
			for _, q := range c.States {
				if set := step.SetOf(p.first + uint32(q)); c.Strength == automaton.Terminal {
					r.terminal[set.Group] |= set.Members
				}
			}
		}
		start := step.SetOf(p.first + p.Initial().Automaton)
		r.waiting[start.Group] |= start.Members
	}
	for group, members := range r.waiting {
		start := step.StateSet{Group: uint16(group), Members: members}
		r.noteTerminal(start)
		c := claims{joint: j}
		c.add([]hashing.StateID{s.initial}, start)
		r.frontier.push(0, c.take())
	}
	return r
}

// advance visits the rest of a level, or some of it.
func (r *production) advance(ctx context.Context, goroutines int, enough func() bool) error {
	if r.failure == nil {
		r.failure = r.frontier.advance(ctx, goroutines, enough, r.visitor)
	}
	if r.failure == nil && r.frontier.left == 0 && len(r.products) > 1 {
		clear(r.waiting)
		for _, w := range r.workers {
			for group, members := range w.pushed {
				r.waiting[group] |= members
			}
			clear(w.pushed)
		}
	}
	return r.failure
}

// complete reports whether every product is.
func (r *production) complete() bool { return r.failure == nil && r.frontier.waiting() == 0 }

// expand expands the model states of a batch whose edges are not in the cache, and follows the edges of all.
func (r *production) expand(_ context.Context, index int, batch []frontierItem) error {
	const ahead = 8 // states between asking for edges and reading them
	cache, w := &r.cache, r.workers[index]
	w.ids = w.ids[:0]
	if r.maxDepth > 0 && r.frontier.depth() > r.maxDepth {
		all := len(batch)
		if batch = slices.DeleteFunc(batch, func(item frontierItem) bool { return cache.node(item.model) == 0 }); len(batch) < all {
			r.cutOff.Store(true)
		}
	}
	for _, item := range batch {
		if cache.dropped || cache.node(item.model) == 0 {
			w.ids = append(w.ids, item.model)
		}
	}
	var visit func(*edges)
	if cache.dropped {
		visit = func(e *edges) {
			r.follow(w, batch[0].states, e.letter, e.successors)
			batch = batch[1:]
		}
	} else if len(r.products) > 1 { // the items of several groups may have one model state
		slices.Sort(w.ids)
		w.ids = slices.Compact(w.ids)
	}
	if err := w.expand(visit); err != nil {
		return err
	}
	for i, item := range batch {
		if i+ahead < len(batch) && len(w.ids) < len(batch) {
			cache.prefetchEdges(cache.node(batch[i+ahead].model))
		}
		letter, successors := cache.read(cache.node(item.model))
		r.follow(w, item.states, letter, successors)
	}
	found := w.claims.take()
	for i := 0; i < len(found) && len(r.products) > 1; i++ {
		w.pushed[found[i].states.Group] |= found[i].states.Members
	}
	r.frontier.push(index, found)
	return nil
}

func (r *production) follow(w *productionWorker, states step.StateSet, letter automaton.Letter, successors []hashing.StateID) {
	if states.Members &^= r.dropped[states.Group]; states.Members == 0 {
		return
	}
	for _, targets := range w.moves.After(states, letter) {
		r.noteTerminal(targets)
		w.claims.add(successors, targets)
	}
}

func (r *production) noteTerminal(set step.StateSet) {
	if terminal := uint32(r.terminal[set.Group] & set.Members); terminal != 0 && terminal&^r.doomed[set.Group].Load() != 0 {
		r.doomed[set.Group].Or(terminal)
	}
}
