package ctl

// Witnesses and counterexamples, after Clarke, Grumberg, McMillan and Zhao (1995). A counterexample is a witness of
// the negation. Each existential operator extends the run from its last state, by a shortest path or a short lasso,
// and then hands on to the operand that is true there. Of a conjunction, one run can follow only one side.

import (
	"context"
	"errors"
	"slices"

	"pmc/hashing"
	"pmc/logic"
	"pmc/statespace"
)

var errNoRun = errors.New("ctl: no run shows what the marks say")

// An explanation is a run in the making.
type explanation struct {
	*valuation
	run      Run
	followed bool // the explanation has gone into a temporal operator
}

// explain returns a run that shows why the initial state satisfies a term, or nil.
func (v *valuation) explain(ctx context.Context, t term) (*Run, error) {
	x := &explanation{valuation: v, run: Run{States: []hashing.StateID{v.graph.Initial()}, Loop: -1}}
	claim, err := x.show(ctx, t, true)
	if err != nil || !x.followed && (t == v.formula || len(x.run.Rest) > 0) {
		return nil, err
	}
	x.run.Claim = claim
	if v.marks { // an EX may have gone on past the end of the run
		ends := func(id hashing.StateID) bool { return v.graph.Flags(id)&statespace.Dead != 0 }
		if end := slices.IndexFunc(x.run.States[:len(x.run.States)-1], ends); end >= 0 {
			x.run.States, x.run.Loop, x.run.Choices = x.run.States[:end+1], end, nil
		}
	}
	return &x.run, nil
}

func (x *explanation) last() hashing.StateID { return x.run.States[len(x.run.States)-1] }

// holds reports whether the last state surely satisfies a term.
func (x *explanation) holds(ctx context.Context, t term) (bool, error) {
	if !x.followed {
		return x.initially(ctx, t)
	}
	states, err := x.marking.mark(ctx, t, surely)
	return err == nil && states.Has(x.last()), err
}

// show explains a term that the last state satisfies, and returns what it claims of the run from there on.
// It extends the run only if it may follow.
func (x *explanation) show(ctx context.Context, t term, follow bool) (*logic.Formula, error) {
	switch {
	case t.isLiteral():
		return x.literals(t), nil
	case t.kind == and && t.negated:
		return x.showEither(ctx, t.left.not(), t.right.not(), follow)
	case t.kind == and:
		return x.showBoth(ctx, t.left, t.right, follow)
	case t.negated || !follow:
		x.run.Rest = append(x.run.Rest, t.formula())
		return constant(true), nil
	}
	first := !x.followed
	x.followed = true
	if i, watched := x.watched[t.node]; first && watched {
		witness, _ := x.graph.Found(i)
		path, err := x.graph.PathTo(ctx, witness)
		x.extend(path)
		return untilOf(constant(true), x.literals(t.right)), err
	}
	switch t.kind {
	case next:
		return x.showNext(ctx, t.left)
	case exists:
		return x.showPath(ctx, t.node, first)
	}
	return x.showUntil(ctx, t)
}

// showEither takes a literal if one will do, and else prefers a side that a run can show.
func (x *explanation) showEither(ctx context.Context, a, b term, follow bool) (*logic.Formula, error) {
	if !a.isLiteral() && (b.isLiteral() || !a.hasRun()) {
		a, b = b, a
	}
	holds, err := x.holds(ctx, a)
	if err != nil {
		return nil, err
	}
	if !holds {
		a = b
	}
	return x.show(ctx, a, follow)
}

func (x *explanation) showBoth(ctx context.Context, a, b term, follow bool) (*logic.Formula, error) {
	if a.hasRun() {
		a, b = b, a
	}
	here, err := x.show(ctx, a, false)
	if err != nil {
		return nil, err
	}
	onward, err := x.show(ctx, b, follow)
	if err != nil {
		return nil, err
	}
	return both(here, onward), nil
}

func (x *explanation) showNext(ctx context.Context, operand term) (*logic.Formula, error) {
	states, err := x.marking.mark(ctx, operand, surely)
	if err != nil {
		return nil, err
	}
	_, successors := x.graph.Read(x.last())
	i := slices.IndexFunc(successors, states.Has)
	if i < 0 {
		return nil, errNoRun
	}
	x.extend([]hashing.StateID{x.last(), successors[i]})
	claim, err := x.show(ctx, operand, true)
	return &logic.Formula{Op: logic.OpNext, Left: claim}, err
}

// showUntil explains an until, or an unless: by a path to its right operand if there is one, and else by a lasso.
func (x *explanation) showUntil(ctx context.Context, t term) (*logic.Formula, error) {
	left, err := x.marking.mark(ctx, t.left, surely)
	if err != nil {
		return nil, err
	}
	right, err := x.marking.mark(ctx, t.right, surely)
	if err != nil {
		return nil, err
	}
	if !right.Has(x.last()) && !t.right.not().isTrue() {
		path, err := x.graph.ShortestPath(ctx, x.last(), func(to, _ hashing.StateID) (bool, bool) { return left.Has(to), right.Has(to) })
		if err != nil {
			return nil, err
		}
		x.extend(path)
	}
	if right.Has(x.last()) {
		claim, err := x.show(ctx, t.right, true)
		return untilOf(x.literals(t.left), claim), err
	}
	within, err := x.marking.mark(ctx, t, surely) // all those that can be reached satisfy the left operand
	if err != nil {
		return nil, err
	}
	lasso, err := x.marking.pathsWithin(within).lasso(ctx, x.last())
	if err != nil {
		return nil, err
	}
	return &logic.Formula{Op: logic.OpAlways, Left: x.literals(t.left)}, x.close(lasso)
}

func (x *explanation) showPath(ctx context.Context, n *node, first bool) (*logic.Formula, error) {
	lasso := x.lassos[n]
	if !first {
		p, err := x.marking.pathsOf(ctx, n)
		if err != nil {
			return nil, err
		}
		if lasso, err = p.lasso(ctx, x.last()); err != nil {
			return nil, err
		}
	}
	return x.weaken(n.path, n.operands, true), x.close(lasso)
}

// extend appends a path that starts in the last state.
func (x *explanation) extend(path []hashing.StateID) {
	if len(path) > 1 {
		x.run.States, x.run.Rest = append(x.run.States, path[1:]...), nil
	}
}

// close ends the run with a lasso that starts in the last state.
func (x *explanation) close(lasso *Run) error {
	if lasso == nil {
		return errNoRun
	}
	x.run.Loop, x.run.Choices, x.run.Rest = len(x.run.States)-1+lasso.Loop, lasso.Choices, nil
	x.extend(lasso.States)
	return nil
}
