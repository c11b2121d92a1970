package ltl

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"pmc/automaton"
	"pmc/engine/internal/bug"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/witness"
	"pmc/product"
	"pmc/swarm"
)

// improvingEdges returns how many edges to follow for a better counterexample when there is one already: as many as so
// far, within bounds. The least takes a few milliseconds.
func (e *emptiness) improvingEdges() uint64 {
	return min(max(e.space.Counts().Transitions, 50_000), 500_000)
}

// A lasso is a run of the product.
type lasso struct {
	prefix, cycle []product.Pair // the last of the prefix is followed by the first of the cycle
}

func accepted(prefix, cycle []product.Pair) answer {
	return answer{outcome: swarm.NonEmpty, lasso: lasso{prefix, cycle}}
}

// leadTo puts a shortest prefix before a cycle.
func (e *emptiness) leadTo(ctx context.Context, cycle []product.Pair) (answer, error) {
	ctx, done := e.Finishing(ctx)
	defer done()
	byState := func(a, b product.Pair) int {
		return cmp.Or(cmp.Compare(a.Model, b.Model), cmp.Compare(a.Automaton, b.Automaton))
	}
	sorted := slices.Clone(cycle) // a map would take five times the memory
	slices.SortFunc(sorted, byState)
	path, err := e.product.ParallelPathTo(ctx, func(pair product.Pair) bool { _, on := slices.BinarySearchFunc(sorted, pair, byState); return on })
	if err != nil {
		return answer{}, err
	}
	entry := slices.Index(cycle, path[len(path)-1])
	return accepted(path[:len(path)-1], slices.Concat(cycle[entry:], cycle[:entry])), nil
}

// preferBadPrefix trades a lasso for a shortest run that violates the property in finitely many steps, if one is near.
func (e *emptiness) preferBadPrefix(ctx context.Context, found answer) (answer, error) {
	if !slices.ContainsFunc(e.product.Accepting(), func(c automaton.Component) bool { return c.Strength == automaton.Terminal }) {
		return found, nil
	}
	spent := func() uint64 { return e.space.Counts().Transitions + e.producer.Work() } // some states have their edges already
	goal := spent() + e.improvingEdges()
	err := e.producer.Advance(ctx, e.Options.Workers, func() bool { return spent() >= goal || e.producer.Doomed() })
	if _, stopped := errors.AsType[*product.Finding](err); err != nil && !stopped && ctx.Err() == nil {
		return answer{}, err
	}
	if err == nil && e.producer.Doomed() {
		return e.badPrefix(ctx)
	}
	return found, nil // neither a deadline nor what lies beside the lasso can take it back
}

// badPrefix returns a shortest path into a terminal component, continued to a lasso. If no cycle is near and
// the path alone refutes the property, the lasso has no cycle.
func (e *emptiness) badPrefix(ctx context.Context) (answer, error) {
	finishing, done := e.Finishing(ctx)
	defer done()
	path, err := e.producer.PathToDoom(finishing)
	if err != nil {
		return answer{}, err
	}
	last := len(path) - 1
	read := path[:max(last, 1)]
	refutes := sync.OnceValue(func() bool { return witness.IsBadPrefix(e.Problem, e.modelStates(read, nil)) })
	if e.Options.Depth > 0 && refutes() {
		return accepted(read, nil), nil
	}
	s, err := e.swarmFrom(path[last], true, swarm.ShareRemoved)
	if err != nil {
		return answer{}, err
	}
	defer s.close()
	rest, err := s.run(ctx, int64(e.improvingEdges())/int64(e.Options.Workers))
	if !rest.known() && (err == nil || ctx.Err() != nil) && refutes() {
		return accepted(read, nil), nil
	}
	if !rest.known() && err == nil {
		rest, err = s.finish(ctx)
	}
	if err != nil {
		return answer{}, err
	}
	if rest.outcome != swarm.NonEmpty {
		return answer{}, bug.Errorf("no run is accepted from a terminal state of the automaton")
	}
	return accepted(slices.Concat(path[:last], rest.lasso.prefix), rest.lasso.cycle), nil
}

// modelStates returns the states of the model along one path and then another.
func (e *emptiness) modelStates(first, second []product.Pair) problem.States {
	return problem.Numbered(len(first)+len(second), func(i int) []byte {
		if i < len(first) {
			return e.space.State(first[i].Model)
		}
		return e.space.State(second[i-len(first)].Model)
	})
}
