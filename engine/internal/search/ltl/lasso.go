package ltl

import (
	"context"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/bug"
	"pmc/engine/internal/witness"
	"pmc/product"
	"pmc/swarm"
)

// improvingWork is the work spent on a better counterexample when there is one already.
const improvingWork = 100_000

// A lasso is a run of the product.
type lasso struct {
	prefix, cycle []product.Pair // the last of the prefix is followed by the first of the cycle
}

func accepted(prefix, cycle []product.Pair) answer {
	return answer{outcome: swarm.NonEmpty, lasso: lasso{prefix, cycle}}
}

// leadTo puts a shortest prefix before a cycle.
func (e *emptiness) leadTo(ctx context.Context, cycle []product.Pair) (answer, error) {
	positions := make(map[product.Pair]int, len(cycle))
	for i, pair := range cycle {
		positions[pair] = i
	}
	path, err := e.product.PathTo(ctx, func(pair product.Pair) bool { _, on := positions[pair]; return on })
	if err != nil {
		return answer{}, err
	}
	entry := positions[path[len(path)-1]]
	return accepted(path[:len(path)-1], slices.Concat(cycle[entry:], cycle[:entry])), nil
}

// preferBadPrefix trades a lasso for a shortest run that violates the property in finitely many steps, if one is near.
func (e *emptiness) preferBadPrefix(ctx context.Context, found answer) (answer, error) {
	if !slices.ContainsFunc(e.product.Accepting(), func(c automaton.Component) bool { return c.Strength == automaton.Terminal }) {
		return found, nil
	}
	if before := e.producer.Work(); !e.producer.Doomed() {
		if err := e.producer.Run(ctx, before+improvingWork); err != nil {
			return answer{}, err
		}
		e.Spend(e.producer.Work() - before)
	}
	if !e.producer.Doomed() {
		return found, nil
	}
	return e.badPrefix(ctx)
}

// badPrefix returns a shortest path into a terminal component, continued to a lasso. If no cycle is near and
// the path alone refutes the property, the lasso has no cycle.
func (e *emptiness) badPrefix(ctx context.Context) (answer, error) {
	path, err := e.producer.PathToDoom(ctx)
	if err != nil {
		return answer{}, err
	}
	last := len(path) - 1
	s, err := e.swarmFrom(path[last], true, swarm.ShareRemoved)
	if err != nil {
		return answer{}, err
	}
	defer s.close()
	rest, err := s.run(ctx, improvingWork)
	if !rest.known() && err == nil {
		if read := path[:max(last, 1)]; witness.IsBadPrefix(e.Problem, e.modelStates(read)) {
			return accepted(read, nil), nil
		}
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

func (e *emptiness) modelStates(pairs []product.Pair) [][]byte {
	states := make([][]byte, len(pairs))
	for i, pair := range pairs {
		states[i] = e.space.State(pair.Model)
	}
	return states
}
