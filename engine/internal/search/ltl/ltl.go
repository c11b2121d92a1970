// Package ltl decides linear-time properties on an exact store: it checks whether the product of the model and
// the automaton of bad runs is empty.
package ltl

import (
	"context"
	"errors"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/bug"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/engine/internal/witness"
	"pmc/graph"
	"pmc/product"
	"pmc/statespace"
	"pmc/swarm"
)

// The cores go back and forth between the swarm and the producer, in turns that double in length. Turns are
// counted in work, not time, so that one worker and one seed repeat exactly.
const (
	firstSteps = 2000 // of each worker, before the producer starts
	firstWork  = 1024 // of the producer

	// A step of a worker that expands states one by one costs as much as a few states of the producer. So that
	// a property that holds pays little for the swarm, it gets one step for this many of the producer's states.
	probeShare  = 32
	chosenShare = 2 // if the user chose the algorithm

	// checkGrowth is by how much the product grows between two searches for cycles in the part that is built.
	checkGrowth = 8
	// patience is the work spent on a better counterexample when there is one already.
	patience = 100_000
)

// A lasso is a run of the product.
type lasso struct {
	prefix, cycle []product.Pair // the last of the prefix is followed by the first of the cycle
}

// An emptiness is the search for a run that the automaton of a problem accepts.
type emptiness struct {
	*search.Task
	space    *product.Space
	product  *product.Product
	producer *product.Producer
}

// Search is the method. It refutes the property with a run that the automaton accepts, or that meets a run-time error.
func Search(ctx context.Context, t *search.Task, space *product.Space) (search.Outcome, error) {
	bad := t.Problem.Bad
	p, err := product.New(space, bad, statespace.Faulted|problem.Incomplete, t.Problem.Assumptions()...)
	if err != nil {
		return search.Outcome{}, err
	}
	defer p.Close()
	e := &emptiness{Task: t, space: space, product: p, producer: p.NewProducer()}
	defer e.producer.Close()
	e.producer.Tight = t.Monitor.Tight.Load

	strategy := e.chosen
	if t.Options.Algorithm == search.Auto {
		strategy = e.auto
	}
	found, err := strategy(ctx)
	if finding, ok := errors.AsType[*product.Finding](err); ok && finding.Flags&statespace.Faulted != 0 {
		path, err := p.PathTo(ctx, func(pair product.Pair) bool { return pair.Model == finding.State })
		if err != nil {
			return search.Outcome{}, err
		}
		return search.RefutedBy(t.Problem.Path(e.modelStates(path), statespace.Faulted)), nil
	}
	switch {
	case err != nil:
		return search.Outcome{}, err
	case found != nil:
		return search.RefutedBy(t.Problem.Lasso(e.modelStates(found.prefix), e.modelStates(found.cycle))), nil
	}
	return search.Complete(bad.Condition == nil && readsAllWords(bad)), nil // a product does not go on where its automaton cannot
}

// produce lets the producer go on until it has done so much work in all.
func (e *emptiness) produce(ctx context.Context, work uint64) error {
	before := e.producer.Work()
	err := e.producer.Run(ctx, work)
	e.Spend(e.producer.Work() - before)
	return err
}

// chosen lets the algorithm that the user chose decide, on the whole product. The producer only works ahead of it.
func (e *emptiness) chosen(ctx context.Context) (*lasso, error) {
	s, err := e.swarmFrom(e.product.Initial(), false, swarm.SharePartial)
	if err != nil {
		return nil, err
	}
	defer s.close()
	e.Monitor.SetAlgorithm(s.swarm.Algorithm())
	for work := uint64(firstWork); !e.producer.Done(); work = 2 * e.producer.Work() {
		if found, decided, err := s.run(ctx, e.turn(chosenShare)); decided {
			return found, err
		}
		if err := e.produce(ctx, work); err != nil {
			return nil, err
		}
	}
	found, _, err := s.run(ctx, 0)
	return found, err
}

// auto splits the automaton by strength. The producer builds the product breadth first, which is all that its
// rejecting and terminal components need. The others are trimmed, which decides the weak ones, and the swarm
// searches what is left of the strong ones. That is done when the product is complete, and now and then before,
// which finds any lasso near the start. Meanwhile a swarm probes the product depth first, for lassos far from it.
func (e *emptiness) auto(ctx context.Context) (*lasso, error) {
	probe, err := e.swarmFrom(e.product.Initial(), true, swarm.ShareRemoved)
	if err != nil {
		return nil, err
	}
	defer probe.close()
	nextCheck := uint64(firstWork)
	for work := uint64(firstWork); ; work = 2 * e.producer.Work() {
		if found, decided, err := probe.run(ctx, e.turn(probeShare)); found != nil {
			return e.preferDoom(ctx, found)
		} else if decided {
			return nil, err
		}
		if err := e.produce(ctx, work); err != nil {
			return nil, err
		}
		switch {
		case e.producer.Doomed():
			return e.doomedRun(ctx)
		case e.producer.Done():
			probe.close()
			return e.cycleInProduced(ctx)
		case e.producer.Work() >= nextCheck:
			nextCheck = checkGrowth * e.producer.Work()
			if found, err := e.cycleInProduced(ctx); found != nil || err != nil {
				return found, err
			}
		}
	}
}

// turn returns the steps that each worker gets now.
func (e *emptiness) turn(share uint64) int64 {
	if e.producer.Work() == 0 {
		return firstSteps
	}
	return int64(e.producer.Work()/share)/int64(e.Options.Workers) + 1
}

// cycleInProduced searches the part of the product that the producer has reached.
func (e *emptiness) cycleInProduced(ctx context.Context) (*lasso, error) {
	for _, component := range e.product.Accepting() {
		view, err := e.product.Trim(ctx, component)
		if err != nil {
			return nil, err
		}
		if view == nil {
			continue
		}
		s, err := e.swarmOn(view, swarm.SharePartial)
		if err != nil {
			return nil, err
		}
		found, _, err := s.run(ctx, 0)
		s.close()
		if err != nil {
			return nil, err
		}
		if found != nil {
			return e.leadTo(ctx, found.cycle)
		}
	}
	return nil, nil
}

// leadTo puts a shortest prefix before a cycle.
func (e *emptiness) leadTo(ctx context.Context, cycle []product.Pair) (*lasso, error) {
	places := make(map[product.Pair]int, len(cycle))
	for i, pair := range cycle {
		places[pair] = i
	}
	path, err := e.product.PathTo(ctx, func(pair product.Pair) bool { _, on := places[pair]; return on })
	if err != nil {
		return nil, err
	}
	entry := places[path[len(path)-1]]
	return &lasso{prefix: path[:len(path)-1], cycle: slices.Concat(cycle[entry:], cycle[:entry])}, nil
}

// preferDoom trades a lasso for a shortest run that violates the property in finitely many steps, if one is near.
func (e *emptiness) preferDoom(ctx context.Context, found *lasso) (*lasso, error) {
	if !slices.ContainsFunc(e.product.Accepting(), func(c automaton.Component) bool { return c.Strength == automaton.Terminal }) {
		return found, nil
	}
	if err := e.producer.Run(ctx, e.producer.Work()+patience); err != nil {
		return nil, err
	}
	if !e.producer.Doomed() {
		return found, nil
	}
	return e.doomedRun(ctx)
}

// doomedRun returns a shortest path into a terminal component, continued to a lasso. If no cycle is near and
// the path alone refutes the property, the lasso has no cycle.
func (e *emptiness) doomedRun(ctx context.Context) (*lasso, error) {
	path, err := e.producer.PathToDoom(ctx)
	if err != nil {
		return nil, err
	}
	last := len(path) - 1
	s, err := e.swarmFrom(path[last], true, swarm.ShareRemoved)
	if err != nil {
		return nil, err
	}
	defer s.close()
	rest, decided, err := s.run(ctx, patience)
	if !decided {
		seen := path[:max(last, 1)]
		if witness.IsBadPrefix(e.Problem, e.modelStates(seen)) {
			return &lasso{prefix: seen}, nil
		}
		rest, _, err = s.run(ctx, 0)
	}
	if err != nil {
		return nil, err
	}
	if rest == nil {
		return nil, bug.Errorf("no run is accepted from a terminal state of the automaton")
	}
	return &lasso{prefix: slices.Concat(path[:last], rest.prefix), cycle: rest.cycle}, nil
}

// A viewSwarm is a swarm with the view that it searches.
type viewSwarm struct {
	view    *product.View
	swarm   *swarm.Swarm
	monitor *search.Monitor
}

func (e *emptiness) swarmFrom(root product.Pair, sparse bool, sharing swarm.Sharing) (*viewSwarm, error) {
	view, err := e.product.View(root, sparse)
	if err != nil {
		return nil, err
	}
	return e.swarmOn(view, sharing)
}

func (e *emptiness) swarmOn(view *product.View, sharing swarm.Sharing) (*viewSwarm, error) {
	s, err := swarm.New(view, e.Options.Swarm(sharing))
	if err != nil {
		view.Close()
		return nil, err
	}
	return &viewSwarm{view, s, e.Monitor}, nil
}

// close may be called twice.
func (s *viewSwarm) close() {
	if s.swarm != nil {
		s.monitor.AddSharing(s.swarm.Stats())
		s.swarm.Close()
		s.view.Close()
		s.swarm = nil
	}
}

// run gives each worker some steps, or with 0 all that it needs. An error decides the search too.
func (s *viewSwarm) run(ctx context.Context, steps int64) (found *lasso, decided bool, _ error) {
	outcome, err := s.swarm.Run(ctx, steps)
	if err != nil || outcome != swarm.NonEmpty {
		return nil, err != nil || outcome == swarm.Empty, err
	}
	l, err := s.swarm.Lasso(ctx)
	if err != nil {
		return nil, true, err
	}
	pairs := []product.Pair{s.view.Pair(l.Start)}
	for _, edges := range [][]graph.Edge{l.Prefix, l.Cycle[:len(l.Cycle)-1]} {
		for _, edge := range edges {
			pairs = append(pairs, s.view.Pair(edge.To))
		}
	}
	return &lasso{prefix: pairs[:len(l.Prefix)], cycle: pairs[len(l.Prefix):]}, true, nil
}

func (e *emptiness) modelStates(pairs []product.Pair) [][]byte {
	states := make([][]byte, len(pairs))
	for i, pair := range pairs {
		states[i] = e.space.State(pair.Model)
	}
	return states
}
