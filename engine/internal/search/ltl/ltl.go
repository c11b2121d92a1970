// Package ltl decides linear-time properties on an exact store: it checks whether the product of the model and
// the automaton of bad runs is empty.
//
// Two parties explore that product. The producer builds it breadth first and in batches, which is the cheap way to
// expand states. A swarm searches it depth first, which finds a lasso far from the start. This file holds the two
// strategies that combine them, and round.go says how they share the cores.
package ltl

import (
	"context"
	"errors"

	"pmc/automaton"
	"pmc/engine/internal/bug"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/internal/bitmap"
	"pmc/internal/fair"
	"pmc/product"
	"pmc/statespace"
	"pmc/swarm"
)

// An answer says whether a product, or a part of it, has an accepting run. The zero answer is swarm.Paused: not known.
type answer struct {
	outcome swarm.Outcome
	lasso   lasso // with swarm.NonEmpty
}

func (a answer) known() bool { return a.outcome != swarm.Paused }

// An emptiness is the search for a run that the automaton of a problem accepts.
type emptiness struct {
	*search.Task
	space    *product.Space
	product  *product.Product
	producer *product.Producer

	keeper   *search.Keeper         // or nil
	recorded bitmap.Growing[uint64] // the pairs that its snapshots have given
}

// Search is the method. It refutes the property with a run that the automaton accepts, or that meets a run-time error.
func Search(ctx context.Context, t *search.Task, space *product.Space) (search.Outcome, error) {
	if t.Problem.Joint() {
		return searchJoint(ctx, t, space)
	}
	if t.Problem.Permutes() {
		return searchThreads(ctx, t, space)
	}
	return kept(ctx, t, space, t.Problem.Assumptions(), func(e *emptiness) (search.Outcome, error) { return e.concluded(e.decide(ctx)) })
}

// onProduct runs a search on the product of a space and the automaton of the problem.
func onProduct(ctx context.Context, t *search.Task, space *product.Space, assumptions []fair.Assumption, run storeSearch) (search.Outcome, error) {
	p, err := product.New(space, t.Problem.Bad, stops, assumptions...)
	if err != nil {
		return search.Outcome{}, err
	}
	e := newEmptiness(t, space, p)
	defer e.close()
	o, err := run(e)
	if finding, faulted := fault(err); faulted {
		return e.pathToFault(ctx, finding)
	}
	return o, err
}

// concluded returns the outcome for an answer, unless there is an error.
func (e *emptiness) concluded(a answer, err error) (search.Outcome, error) {
	if err != nil {
		return search.Outcome{}, err
	}
	return e.outcomeOf(a)
}

func (e *emptiness) pathToFault(ctx context.Context, finding *product.Finding) (search.Outcome, error) {
	ctx, done := e.Finishing(ctx)
	defer done()
	path, err := e.product.ParallelPathTo(ctx, func(pair product.Pair) bool { return pair.Model == finding.State })
	if err != nil {
		return search.Outcome{}, err
	}
	return search.RefutedBy(e.Problem.PathOf(e.modelStates(path, nil), statespace.Faulted)), nil
}

// stops are the flags of the states that end a search.
const stops = statespace.Faulted | problem.Incomplete

// fault returns the state at which a search has ended, if that has a run-time error.
func fault(err error) (_ *product.Finding, faulted bool) {
	finding, stopped := errors.AsType[*product.Finding](err)
	return finding, stopped && finding.Flags&statespace.Faulted != 0
}

// newEmptiness takes over a product, and gives it its producer. The caller must close the result.
func newEmptiness(t *search.Task, space *product.Space, p *product.Product) *emptiness {
	const pairsPerState = 8 // trimming so many pairs costs about as much as expanding a state
	e := &emptiness{Task: t, space: space, product: p, producer: p.NewProducer()}
	e.producer.Tight = t.Monitor.Tight.Load
	e.producer.LimitDepth(uint64(t.Options.Depth))
	e.producer.RunAhead(t.MayRunAhead())
	p.Turn = func(pairs uint64) { t.Spend(pairs / pairsPerState) }
	return e
}

func (e *emptiness) close() {
	e.producer.Close()
	e.product.Close()
}

func (e *emptiness) outcomeOf(a answer) (search.Outcome, error) {
	switch bad := e.Problem.Bad; {
	case a.outcome == swarm.NonEmpty:
		return search.RefutedBy(e.Problem.LassoOf(e.modelStates(a.lasso.prefix, a.lasso.cycle), len(a.lasso.prefix))), nil
	case a.outcome == swarm.Empty && e.producer.CutOff():
		return e.Options.CutOff(), nil
	case a.outcome == swarm.Empty:
		return search.Complete(bad.Condition == nil && readsAllWords(bad)), nil // a product does not go on where its automaton cannot
	}
	return search.Outcome{}, bug.Errorf("an emptiness check has ended without an answer")
}

func (e *emptiness) decide(ctx context.Context) (answer, error) {
	if e.Options.Algorithm != search.Auto && e.Options.Depth == 0 {
		return e.chosen(ctx)
	}
	s, err := e.newAuto()
	if err != nil {
		return answer{}, err
	}
	defer s.closeProbe()
	for {
		if a, err := s.round(ctx); a.known() || err != nil {
			return a, err
		}
		if a, err := s.look(ctx); a.known() || err != nil {
			return a, err
		}
	}
}

// chosen lets the algorithm that the user chose decide. It searches the whole product, and the producer works ahead
// of it. Once that is done, a search of the rejecting components of the automaton serves no purpose: they hold no
// accepting cycle, and the producer has found all that they lead to. So the algorithm starts again on the
// other components alone, if those are smaller than what it has left.
func (e *emptiness) chosen(ctx context.Context) (answer, error) {
	s, err := e.swarmFrom(e.product.Initial(), false, swarm.SharePartial)
	if err != nil {
		return answer{}, err
	}
	defer s.close()
	e.Monitor.SetAlgorithm(s.swarm.Algorithm())
	for r := (rounds{emptiness: e, swarm: s, share: chosenShare}); !e.producer.Done(); {
		if a, err := r.next(ctx); a.known() || err != nil {
			return a, err
		}
	}
	if all, accepting := e.product.Reached(); accepting+uint64(s.entered()) >= all {
		return s.finish(ctx)
	}
	s.close()
	return e.checkProduced(ctx, e.product.Untrimmed)
}

// An auto is the strategy that splits the automaton by strength. The producer builds the product breadth first, which
// is all that its rejecting and terminal components need. The others are trimmed, which decides the weak ones, and the
// swarm searches what is left of the strong ones. That is done when the product is complete, and now and then before,
// which finds any lasso near the start. Meanwhile a swarm probes the product depth first, for lassos far from it,
// unless the depth is bounded.
type auto struct {
	rounds
	checks checkSchedule
}

func (e *emptiness) newAuto() (_ *auto, err error) {
	s := &auto{rounds{emptiness: e, share: probeShare, untilBadPrefix: true}, checkSchedule{next: firstWork}}
	if e.Options.Depth == 0 {
		s.swarm, err = e.swarmFrom(e.product.Initial(), true, swarm.ShareRemoved)
	}
	return s, err
}

func (s *auto) closeProbe() {
	if s.swarm != nil {
		s.swarm.close()
	}
}

// round runs a round, and returns the probe's answer.
func (s *auto) round(ctx context.Context) (answer, error) {
	a, err := s.next(ctx)
	if a.outcome == swarm.NonEmpty {
		return s.preferBadPrefix(ctx, a)
	}
	return a, err
}

// look does whatever is due after a round.
func (s *auto) look(ctx context.Context) (answer, error) {
	switch {
	case s.producer.Doomed():
		return s.badPrefix(ctx)
	case s.producer.Done():
		s.closeProbe()
		return s.checkProduced(ctx, s.product.Trim)
	case s.checks.due(s.producer.Work(), s.producer.Waiting()):
		if a, err := s.checkProduced(ctx, s.product.Trim); a.outcome == swarm.NonEmpty || err != nil { // Empty is only of a part
			return a, err
		}
	}
	return answer{}, nil
}

// checkGrowth is by how much the product grows between two searches for cycles in the part that is built.
const checkGrowth = 8

// A checkSchedule says when to search that part.
type checkSchedule struct {
	next   uint64 // the work from which a search is due
	widest uint64 // the most states that have waited for the producer
}

// due is asked after each round. A search just before the product is complete would double the cost of the last one.
// A frontier that shrinks is a sign of that, so then the search is put off, until the product has doubled at most.
func (c *checkSchedule) due(work, waiting uint64) bool {
	c.widest = max(c.widest, waiting)
	if work < c.next || waiting < c.widest && work < 2*c.next {
		return false
	}
	c.next = checkGrowth * work
	return true
}

// A restriction gives a view that holds the accepting cycles of one component of the automaton, or nil if it has none.
type restriction func(context.Context, automaton.Component) (*product.View, error)

// checkProduced answers for the part of the product that the producer has reached.
func (e *emptiness) checkProduced(ctx context.Context, restrict restriction) (answer, error) {
	for _, component := range e.product.Accepting() {
		view, err := restrict(ctx, component)
		if err != nil {
			return answer{}, err
		}
		if view == nil {
			continue
		}
		s, err := e.swarmOn(view, swarm.SharePartial)
		if err != nil {
			return answer{}, err
		}
		a, err := s.finish(ctx)
		if s.close(); err != nil {
			return answer{}, err
		}
		if a.outcome == swarm.NonEmpty {
			return e.leadTo(ctx, a.lasso.cycle)
		}
	}
	return answer{outcome: swarm.Empty}, nil
}
