package ltl

// Under fairness to actions, a graph of representatives cannot be searched as a plain product: its edges rename the
// processes. So the producer builds the product without that fairness, and each component of it that might accept is
// judged by package cycle, on edges that carry their permutations. Meanwhile a probe searches the states themselves.

import (
	"context"
	"encoding/binary"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/engine/internal/witness"
	"pmc/graph"
	"pmc/internal/fair"
	"pmc/internal/scc"
	"pmc/product"
	"pmc/statespace"
	"pmc/swarm"
)

// A threaded is the search of the representatives of a problem with fairness to actions.
type threaded struct {
	*emptiness
	*annotator
	whole *problem.Problem // without the representatives
	probe *search.Search   // nil once it has ended
}

func searchThreads(ctx context.Context, t *search.Task, space *product.Space) (search.Outcome, error) {
	onAtoms := slices.DeleteFunc(t.Problem.Assumptions(), func(a fair.Assumption) bool { return a.Action >= 0 })
	p, err := product.New(space, t.Problem.Bad, stops, onAtoms...)
	if err != nil {
		return search.Outcome{}, err
	}
	s := &threaded{emptiness: newEmptiness(t, space, p), whole: t.Problem.Unfolded("a probe has found the answer first")}
	defer s.close()
	model, free := s.whole.NewModel()
	defer free()
	s.annotator = newAnnotator(t.Problem, model)
	probing := t.On(s.whole)
	probing.Monitor = search.NewMonitor(t.Options)
	probe := search.Start(ctx, probing, search.Exact(probeAlone))
	defer probe.Close()
	s.probe = probe

	o, err := s.decide(ctx)
	if finding, faulted := fault(err); faulted {
		return s.pathToFault(ctx, finding)
	}
	return o, err
}

// probeAlone is the method that searches a product depth first, with no producer.
func probeAlone(ctx context.Context, t *search.Task, space *product.Space) (search.Outcome, error) {
	return onProduct(ctx, t, space, func(e *emptiness, ctx context.Context) (answer, error) {
		s, err := e.swarmFrom(e.product.Initial(), true, swarm.ShareRemoved)
		if err != nil {
			return answer{}, err
		}
		defer s.close()
		return s.finish(ctx)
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
	read := s.modelStates(path[:max(len(path)-1, 1)], nil)
	switch {
	case !witness.IsBadPrefix(s.Problem, read):
		return nil, nil
	case s.expander.Expand(read.At(read.Len - 1)).Sources[0].Flags&statespace.Dead != 0: // the formula may need its repeats
		return s.Problem.LassoOf(read, read.Len-1), nil
	}
	return s.Problem.PathOf(read, 0), nil
}

// check returns a fair run that the automaton accepts, if the part of the product that is built has one.
func (s *threaded) check(ctx context.Context) (*problem.Run, error) {
	for _, component := range s.product.Accepting() {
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

func (s *threaded) checkView(ctx context.Context, view *product.View) (run *problem.Run, failure error) {
	var edges []graph.Edge
	var targets []graph.State
	successors := func(state graph.State) (_ []graph.State, err error) {
		edges, err = view.Cursor(0).Successors(state, edges[:0])
		targets = targets[:0]
		for _, e := range edges {
			targets = append(targets, e.To)
		}
		return targets, err
	}
	searching, stop := context.WithCancel(ctx)
	defer stop()
	var candidate []product.Pair
	err := scc.Search(searching, scc.Graph[graph.State]{Roots: slices.Values(view.Roots()), Successors: successors}, func(c scc.Component[graph.State]) {
		if searching.Err() != nil || len(c.States) == 1 && !loops(view, c.States[0]) {
			return
		}
		candidate = candidate[:0]
		for _, state := range c.States {
			candidate = append(candidate, view.Pair(state))
		}
		if run, failure = s.judge(ctx, candidate); run != nil || failure != nil {
			stop()
		}
	})
	if run != nil || failure != nil {
		return run, failure
	}
	return nil, err
}

func loops(view *product.View, state graph.State) bool {
	edges, err := view.Cursor(0).Successors(state, nil)
	return err != nil || slices.ContainsFunc(edges, func(e graph.Edge) bool { return e.To == state })
}

// keyOf returns the text by which a pair is looked up.
func keyOf(key, state []byte, q uint32) []byte {
	return binary.LittleEndian.AppendUint32(append(key[:0], state...), q)
}

// marksKey returns the text by which some marks are looked up.
func marksKey(key []byte, marks []automaton.Marks) []byte {
	key = key[:0]
	for _, word := range marks {
		key = binary.LittleEndian.AppendUint64(key, uint64(word))
	}
	return key
}
