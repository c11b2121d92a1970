// Package inclusion decides linear-time properties on a product whose states are sets, and skips a set that it has
// already searched as part of another. This is chapter 6 of Duret-Lutz's thesis, to which the numbers in the comments refer.
//
// The sets are orbits of a family of processes (Haddad, Ilié and Ajami, FORTE 2000). Each has its own subgroup, so a
// formula or a statement that tells the processes apart divides only the sets in which it matters.
//
// # Files
//
//	product.go  the symbolic product
//	store.go    the numbers of sets, and which of them can include each other
//	check.go    the emptiness checks
//	run.go      the run of the model inside a lasso of sets
package inclusion

import (
	"context"
	"errors"
	"fmt"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/engine/internal/symmetry"
	"pmc/internal/fair"
	"pmc/statespace"
	"pmc/swarm"
)

var errUnfit = bug.Errorf("an image of a reachable state does not fit")

// Search is the method. It gives up where the model has no family, and where it has no real run for a lasso of sets.
func Search(ctx context.Context, t *search.Task) (search.Outcome, error) {
	if o := t.Options; o.NoReduce || o.Symmetry == search.Off || o.Depth > 0 || t.Problem.Actions != nil {
		return search.GiveUp("the processes must be told apart"), nil
	}
	v := decomposing
	if t.Options.Algorithm == search.InclusionSemi {
		v = semi
	}
	return v.search(ctx, t)
}

func (v variant) search(ctx context.Context, t *search.Task) (search.Outcome, error) {
	if err := t.Problem.Plan(ctx); err != nil {
		return search.Outcome{}, err
	}
	return search.Growing(v.searchOnce)(ctx, t.On(t.Problem.WithAllStates("").Wide()))
}

func (v variant) searchOnce(ctx context.Context, t *search.Task) (search.Outcome, error) {
	p := t.Problem
	family, err := symmetry.FindPartial(ctx, p.Machine, symmetry.MostBudget)
	if err != nil || fair.New(p.Bad, p.Assumptions()).Words() > 1 {
		return search.GiveUp("there are no sets to search"), ctx.Err()
	}
	c, err := newCheck(ctx, p, family, v, t.Spend, t.Options.Seed)
	if err != nil {
		return search.Outcome{}, err
	}
	defer c.close()
	t.Monitor.WatchSets(t.Options, p, describe(p, family), c.counts)
	o, err := c.outcome(ctx, t)
	switch u, met := errors.AsType[*unusual](err); {
	case met && u.flags&statespace.Faulted != 0:
		return search.GiveUp("a state has a run-time error"), nil
	case met:
		return search.StoppedAt(u.state, u.flags), nil
	}
	return o, err
}

func (c *check) outcome(ctx context.Context, t *search.Task) (search.Outcome, error) {
	switch outcome, err := c.swarm.Run(ctx, 0); {
	case err != nil:
		return search.Outcome{}, err
	case outcome == swarm.Empty:
		return search.Complete(false), nil
	}
	ctx, done := t.Finishing(ctx)
	defer done()
	prefix, cycle, err := c.realRun(ctx)
	if cycle == nil {
		return search.GiveUp("no run of the model was found in a lasso of sets"), err
	}
	return search.RefutedBy(t.Problem.Lasso(prefix, cycle)), nil
}

// describe returns the report's words on the reductions.
func describe(p *problem.Problem, family *symmetry.Partial) string {
	text := fmt.Sprint("sets of symmetric states (", family.Family)
	for _, spoiler := range family.Asymmetric {
		text += "; divided where " + spoiler.Error()
	}
	if text += ")"; p.Machine.Program.Reduced {
		text += " and simplified local steps"
	}
	return text
}
