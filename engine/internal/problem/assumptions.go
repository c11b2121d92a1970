package problem

import (
	"slices"

	"pmc/automaton"
	"pmc/internal/fair"
	"pmc/logic"
)

// spellAssumptions rewrites a formula so that each side of each assumption at its head is one subformula,
// and so becomes one atom.
func spellAssumptions(f *logic.Formula) *logic.Formula {
	often := func(p *logic.Formula) *logic.Formula {
		return &logic.Formula{Op: logic.OpAlways, Left: &logic.Formula{Op: logic.OpEventually, Left: p}}
	}
	assumptions, f := logic.Assumptions(f)
	for _, a := range slices.Backward(assumptions) {
		premise := often(a.Conclusion)
		if a.Premise != nil {
			premise = &logic.Formula{Op: logic.OpImplies, Left: often(a.Premise), Right: premise}
		}
		f = &logic.Formula{Op: logic.OpImplies, Left: premise, Right: f}
	}
	return f
}

// splitAssumptions takes the assumptions out of a skeleton, if each side of each is a literal.
func splitAssumptions(skeleton *logic.Formula) ([]fair.Assumption, *logic.Formula) {
	assumptions, rest := logic.Assumptions(skeleton)
	var premises []fair.Assumption
	for _, a := range assumptions {
		premise, ok := cubeOf(a.Premise)
		conclusion, also := cubeOf(a.Conclusion)
		if !ok || !also {
			return nil, skeleton
		}
		premises = append(premises, fair.Assumption{Strong: a.Premise != nil, Action: -1, Premise: premise, Conclusion: conclusion})
	}
	return premises, rest
}

func cubeOf(f *logic.Formula) (_ automaton.Cube, literal bool) {
	switch {
	case f == nil || f.Op == logic.OpTrue:
		return automaton.Cube{}, true
	case f.Op == logic.OpAtom:
		return automaton.Cube{True: 1 << f.Index}, true
	case f.Op == logic.OpNot && f.Left.Op == logic.OpAtom:
		return automaton.Cube{False: 1 << f.Left.Index}, true
	}
	return automaton.Cube{}, false
}
