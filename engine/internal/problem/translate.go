package problem

import (
	"context"
	"errors"

	"pmc/automaton"
	"pmc/internal/source"
	"pmc/logic"
	"pmc/statespace/reduce"
)

// Translated returns the problem with its automaton of bad runs, if its property has one. A search needs that.
// The assumptions at the head of a formula do not go into the automaton, but into Assumptions.
// The automaton has any acceptance condition, where that makes the search cheaper.
func (p *Problem) Translated(ctx context.Context) (*Problem, error) {
	return p.translatedBy(ctx, p.cheapestAutomaton)
}

// TranslatedToBuchi is Translated with a generalized Büchi automaton, for the algorithms that check no other.
func (p *Problem) TranslatedToBuchi(ctx context.Context) (*Problem, error) {
	return p.translatedBy(ctx, automaton.Translate)
}

func (p *Problem) translatedBy(ctx context.Context, translate func(context.Context, *logic.Formula) (*automaton.Automaton, error)) (_ *Problem, err error) {
	if p.Bad != nil || !p.Property.Linear() || p.Joint() {
		return p, nil
	}
	q := p.derive()
	if p.selection != nil { // the reductions of a joint problem depend on no automaton
		q.chain = p.chain
	}
	var rest *logic.Formula
	q.premises, rest = splitAssumptions(p.Skeleton)
	if q.Bad, err = translate(ctx, logic.Not(rest)); err != nil {
		return nil, p.Placed(err)
	}
	return q, nil
}

// mostStutterAtoms is the most atoms for which reduce.Stutters can decide.
const mostStutterAtoms = 10

// cheapestAutomaton keeps to generalized Büchi acceptance if stubborn sets depend on it. They serve a formula with X
// only if its automaton is shown to ignore stuttering, and that test takes no other acceptance and few atoms.
func (p *Problem) cheapestAutomaton(ctx context.Context, f *logic.Formula) (*automaton.Automaton, error) {
	a, err := automaton.TranslateForSearch(ctx, f)
	if err != nil || a.Condition == nil || p.Request.Stutters || len(a.Atoms) > mostStutterAtoms {
		return a, err
	}
	switch plain, err := automaton.Translate(ctx, f); {
	case err == nil:
		if invariant, _ := reduce.Stutters(plain); invariant {
			return plain, nil
		}
	case !errors.Is(err, automaton.ErrTooLarge):
		return nil, err
	}
	return a, nil
}

// Placed gives the refusal of a formula that is too large the place of the formula.
func (p *Problem) Placed(err error) error {
	if errors.Is(err, automaton.ErrTooLarge) {
		return source.Errorf(p.formulaAt, "%v", err)
	}
	return err
}

// WithLTL returns the problem of an LTL formula over the same propositions, under the same fairness to actions.
// The program is that of p, so what the compiler has merged must keep the new formula too.
func (p *Problem) WithLTL(skeleton *logic.Formula) *Problem {
	q := p.derive()
	q.Property.Kind, q.Skeleton, q.Bad, q.premises = LTL, skeleton, nil, nil
	q.Request.Stutters = p.Request.Stutters && !countsSteps(skeleton)
	return q
}
