package ctl

import "context"

// A valuation answers for the subformulas that stand outside all temporal operators. Only their value in the initial
// state matters, which often costs less than their sets.
type valuation struct {
	*check
	marking *marking // may be nil
	known   map[term]bool
	lassos  map[*node]*Run // of the nodes of the kind exists; nil for one that is false
}

// initially reports whether the initial state surely satisfies a term.
func (v *valuation) initially(ctx context.Context, t term) (sure bool, err error) {
	sure, known := v.known[t]
	if !known {
		sure, err = v.evaluate(ctx, t)
		v.known[t] = sure
	}
	return sure, err
}

func (v *valuation) evaluate(ctx context.Context, t term) (bool, error) {
	if i, watched := v.watched[t.node]; watched {
		witness, found := v.graph.Found(i)
		if t.kind == atom {
			return (found && witness == v.graph.Initial()) != t.negated, nil
		}
		return found != t.negated && (found || v.graph.Done()), nil
	}
	switch {
	case t.kind == truth:
		return !t.negated, nil
	case t.kind == and:
		if sure, err := v.initially(ctx, t.left.negatedIf(t.negated)); err != nil || sure == t.negated {
			return sure, err
		}
		return v.initially(ctx, t.right.negatedIf(t.negated))
	case v.marking == nil:
		return false, nil
	case t.kind == exists:
		lasso, err := v.lasso(ctx, t.node)
		return (lasso != nil) != t.negated, err
	case t.kind == until && t.left.isTrue():
		return v.anywhere(ctx, t)
	}
	states, err := v.marking.mark(ctx, t, surely)
	return err == nil && states.Has(v.graph.Initial()), err
}

// anywhere evaluates an EF or its negation without a fixed point: the initial state leads to every state.
func (v *valuation) anywhere(ctx context.Context, t term) (bool, error) {
	if t.negated && !v.graph.Done() {
		return false, nil
	}
	goal, err := v.marking.mark(ctx, t.right, surely)
	for i, word := range goal {
		if word&v.marking.expanded[i] != 0 {
			return !t.negated, nil
		}
	}
	return t.negated, err
}

func (v *valuation) lasso(ctx context.Context, n *node) (*Run, error) {
	if lasso, known := v.lassos[n]; known {
		return lasso, nil
	}
	p, err := v.marking.pathsOf(ctx, n)
	if err == nil {
		v.lassos[n], err = p.lasso(ctx, v.graph.Initial())
	}
	return v.lassos[n], err
}
