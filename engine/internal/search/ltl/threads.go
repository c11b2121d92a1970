package ltl

// Under fairness to actions, a graph of representatives cannot be searched as a plain product: its edges rename the
// processes. So the producer builds the product without that fairness, and each component of it that might accept is
// judged by package threads, on edges that carry their permutations. Meanwhile a probe searches the states themselves.

import (
	"context"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/engine/internal/search/threads"
	"pmc/engine/internal/witness"
	"pmc/internal/fair"
	"pmc/product"
	"pmc/statespace"
	"pmc/swarm"
)

// A threaded is the search of the representatives of a problem with fairness to actions.
type threaded struct {
	*emptiness
	whole    *problem.Problem    // without the representatives
	expander statespace.Expander // of that
	judge    *threads.Judge
	probe    *search.Search // nil once it has ended
}

func searchThreads(ctx context.Context, t *search.Task, space *product.Space) (search.Outcome, error) {
	onAtoms := slices.DeleteFunc(t.Problem.Assumptions(), func(a fair.Assumption) bool { return a.Action >= 0 })
	return kept(ctx, t, space, onAtoms, func(e *emptiness) (search.Outcome, error) {
		s := &threaded{emptiness: e, whole: t.Problem.Unfolded("a probe has found the answer first")}
		return s.run(ctx)
	})
}

func (s *threaded) run(ctx context.Context) (search.Outcome, error) {
	t := s.Task
	model, free := s.whole.NewModel()
	defer free()
	s.expander = model.NewExpander()
	s.judge = threads.NewJudge(t, s.space, s.expander, t.Problem.Bad, nil)
	probing := t.On(s.whole)
	probing.Options.Folder, probing.Monitor = nil, search.NewMonitor(t.Options)
	probe := search.Start(ctx, probing, search.Exact(probeAlone))
	defer probe.Close()
	if !search.TrialOf(ctx).Unprobed {
		s.probe = probe
	}
	return s.decide(ctx)
}

// probeAlone is the method that searches a product depth first, with no producer.
func probeAlone(ctx context.Context, t *search.Task, space *product.Space) (search.Outcome, error) {
	return onProduct(ctx, t, space, t.Problem.Assumptions(), func(e *emptiness) (search.Outcome, error) {
		s, err := e.swarmFrom(e.product.Initial(), true, swarm.ShareRemoved)
		if err != nil {
			return search.Outcome{}, err
		}
		defer s.close()
		return e.concluded(s.finish(ctx))
	})
}

func (s *threaded) decide(ctx context.Context) (search.Outcome, error) {
	r, checks, doomed := rounds{emptiness: s.emptiness}, checkSchedule{next: firstWork}, false
	for {
		before := s.producer.Work()
		if _, err := r.next(ctx); err != nil {
			return search.Outcome{}, err
		}
		if !doomed && s.producer.Doomed() {
			doomed = true
			if run, err := s.pathToDoom(ctx); run != nil || err != nil {
				return search.RefutedBy(run), err
			}
		}
		if done := s.producer.Done(); done || checks.due(s.producer.Work(), s.producer.Waiting()) {
			if run, err := s.check(ctx); run != nil || err != nil {
				return search.RefutedBy(run), err
			} else if done {
				return s.outcomeOf(answer{outcome: swarm.Empty})
			}
		}
		if s.letProbe(s.producer.Work() - before); s.Answered() {
			return search.GiveUp("the probe has answered"), nil
		}
	}
}

// letProbe gives the probe its share of some work. If it fails, the search goes on without it.
func (s *threaded) letProbe(work uint64) {
	if s.probe == nil {
		return
	}
	if o, err := s.probe.Resume(search.Work(float64(work) * probeShare.usual)); err != nil || o.Verdict != search.NotYet {
		s.probe = nil
	}
}

// pathToDoom returns a shortest path into a terminal component, if that alone refutes the property.
func (s *threaded) pathToDoom(ctx context.Context) (*problem.Run, error) {
	ctx, done := s.Finishing(ctx)
	defer done()
	path, err := s.producer.PathToDoom(ctx)
	if err != nil {
		return nil, err
	}
	return badPrefixRun(s.Problem, s.modelStates(path[:max(len(path)-1, 1)], nil), s.expander), nil
}

// badPrefixRun returns the run through some states that the automaton has read, if that alone refutes the property.
func badPrefixRun(p *problem.Problem, read problem.States, x statespace.Expander) *problem.Run {
	switch {
	case !witness.IsBadPrefix(p, read):
		return nil
	case x.Expand(read.At(read.Len - 1)).Sources[0].Flags&statespace.Dead != 0: // the formula may need its repeats
		return p.LassoOf(read, read.Len-1)
	}
	return p.PathOf(read, 0)
}

// check returns a fair run that the automaton accepts, if the part of the product that is built has one.
func (s *threaded) check(ctx context.Context) (*problem.Run, error) {
	for _, component := range s.product.Accepting() {
		component.Strength = automaton.Strong // not every cycle of a weak one is fair, so a few roots would not do
		view, err := s.product.Trim(ctx, component)
		if view == nil && err == nil {
			continue
		}
		var run *problem.Run
		if err == nil {
			run, err = s.checkView(ctx, view)
			view.Close()
		}
		if run != nil || err != nil {
			return run, err
		}
	}
	return nil, nil
}

func (s *threaded) checkView(ctx context.Context, view *product.View) (*problem.Run, error) {
	found, err := s.judge.Find(ctx, view)
	if found == nil {
		return nil, err
	}
	ctx, done := s.Finishing(ctx)
	defer done()
	path, err := s.product.ParallelPathTo(ctx, found.Has)
	if err != nil {
		return nil, err
	}
	_, choices, err := found.From(ctx, path[len(path)-1])
	if err != nil {
		return nil, err
	}
	return s.Problem.Unfold(ctx, s.whole, s.expander, s.modelStates(path, nil), choices)
}
