package logic

// This file finds the fairness assumptions at the head of a formula, which a search can take as acceptance
// conditions instead of states of an automaton (Duret-Lutz's thesis, §8.5).

// An Assumption is "G F Premise -> G F Conclusion", or "G F Conclusion" if Premise is nil.
// Neither part has a temporal operator.
type Assumption struct {
	Premise, Conclusion *Formula
}

// Assumptions splits f so that it is equivalent to "(all the assumptions) -> rest". If there are none, rest is f.
// The atoms of f may be numbered or not, and are shared with the results.
//
// It looks at the conjuncts of A in "A -> B" and in "!A || B", and then inside B. It takes "G F p" and
// "G F p -> G F q", however negations and implications spell them, and the forms that come to the same: weak
// fairness "F G p -> G F q" is "G F (!p || q)", and a G is spread over "F p && F q" and "G p -> F q".
func Assumptions(f *Formula) (assumptions []Assumption, rest *Formula) {
	var found assumptionList
	if rest = found.fromHead(f); rest == nil {
		rest = &Formula{Op: OpFalse}
	}
	return found, rest
}

type assumptionList []Assumption

// fromHead takes the assumptions out of f, and returns what is left, or nil for false.
func (l *assumptionList) fromHead(f *Formula) *Formula {
	switch f.Op {
	case OpImplies:
		premise, conclusion := l.fromPremise(f.Left), l.fromHead(f.Right)
		if premise != nil && conclusion == nil {
			return Not(premise)
		}
		return rejoin(f, premise, conclusion)
	case OpOr:
		return rejoin(f, l.fromHead(f.Left), l.fromHead(f.Right))
	case OpNot:
		if f.Left.Op == OpAnd || f.Left.Op == OpAlways {
			return rejoin(f, l.fromPremise(f.Left), nil)
		}
	}
	return f
}

// fromPremise takes the assumptions out of a conjunction, and returns what is left, or nil for true.
func (l *assumptionList) fromPremise(f *Formula) *Formula {
	if f.Op == OpAnd {
		return rejoin(f, l.fromPremise(f.Left), l.fromPremise(f.Right))
	}
	before := len(*l)
	if l.add(signed{f, true}, false) {
		return nil
	}
	*l = (*l)[:before]
	return f
}

// rejoin returns f with new operands, of which a nil one drops out.
func rejoin(f, left, right *Formula) *Formula {
	switch {
	case left == f.Left && right == f.Right:
		return f
	case left == nil:
		return right
	case right == nil && f.Right != nil:
		return left
	}
	return &Formula{Op: f.Op, Left: left, Right: right}
}

// add adds the assumptions that make up f, or G f if always is set. It reports whether f consists of nothing else.
func (l *assumptionList) add(f signed, always bool) bool {
	switch op, left, right := f.split(); op {
	case OpAnd:
		return l.add(left, always) && l.add(right, always)
	case OpAlways:
		return l.add(left, true)
	}
	var a Assumption
	if !a.widen(f, always) || a.Conclusion == nil {
		return false
	}
	*l = append(*l, a)
	return true
}

// widen adds the disjuncts of f to a, and reports whether they fit: any number of G F q, and one F G !p.
// Under a G, F q is as good as G F q, since the other disjuncts do not depend on the position.
func (a *Assumption) widen(f signed, always bool) bool {
	op, operand, right := f.split()
	if op == OpOr {
		return a.widen(operand, always) && a.widen(right, always)
	}
	if op != OpAlways && op != OpEventually {
		return false
	}
	inner, goal, _ := operand.split()
	switch {
	case op == OpEventually && inner == OpAlways && a.Premise == nil && isPropositional(goal.formula):
		a.Premise = goal.not().value()
		return true
	case op == OpEventually && always:
		goal = operand
	case op != OpAlways || inner != OpEventually:
		return false
	}
	if a.Conclusion == nil {
		a.Conclusion = goal.value()
	} else {
		a.Conclusion = &Formula{Op: OpOr, Left: a.Conclusion, Right: goal.value()}
	}
	return isPropositional(goal.formula)
}

// A signed formula is a formula or its negation.
type signed struct {
	formula  *Formula
	positive bool
}

func (s signed) not() signed { return signed{s.formula, !s.positive} }

func (s signed) value() *Formula {
	if s.positive {
		return s.formula
	}
	return Not(s.formula)
}

// split moves negations inward, and returns the operator that comes to the root if it is &&, ||, F or G.
// For any other it returns OpAtom.
func (s signed) split() (op Op, left, right signed) {
	f := s.formula
	left, right = signed{f.Left, s.positive}, signed{f.Right, s.positive}
	pick := func(op, dual Op) Op {
		if s.positive {
			return op
		}
		return dual
	}
	switch f.Op {
	case OpNot:
		return left.not().split()
	case OpImplies:
		return pick(OpOr, OpAnd), left.not(), right
	case OpOr:
		return pick(OpOr, OpAnd), left, right
	case OpAnd:
		return pick(OpAnd, OpOr), left, right
	case OpEventually:
		return pick(OpEventually, OpAlways), left, right
	case OpAlways:
		return pick(OpAlways, OpEventually), left, right
	}
	return OpAtom, left, right
}

func isPropositional(f *Formula) bool {
	return f == nil || !f.Op.IsTemporal() && isPropositional(f.Left) && isPropositional(f.Right)
}
