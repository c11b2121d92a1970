package logic

import "pmc/internal/source"

// ParseCTL is Parse for CTL and CTL*. The result is a state formula: if a temporal operator stands outside every
// path quantifier, the whole is put under OpAll.
//
// A past operator is refused where its nearest quantifier can be asked of a state other than the first, since the
// literature has several meanings for that.
func ParseCTL(text source.Span, v Vocabulary) (*Formula, error) {
	p := &parser{vocabulary: v, ctl: true}
	f, err := p.parse(text)
	if err != nil {
		return nil, err
	}
	if lost := pastWithoutOrigin(f, false, false); lost != nil {
		return nil, p.errorf(p.past[lost], "the past operator %s cannot stand under a path quantifier that is inside a temporal operator", lost.Op)
	}
	if !isStateFormula(f) {
		f = &Formula{Op: OpAll, Left: f}
	}
	return f, nil
}

func isStateFormula(f *Formula) bool {
	return f == nil || f.Op.IsQuantifier() || !f.Op.IsTemporal() && isStateFormula(f.Left) && isStateFormula(f.Right)
}

// pastWithoutOrigin returns a past operator on a path that need not start in the first state, or nil.
// The flags describe what encloses f: moved, a temporal operator; branched, a quantifier inside a temporal operator.
func pastWithoutOrigin(f *Formula, moved, branched bool) *Formula {
	switch {
	case f == nil || branched && f.Op.IsPast():
		return f
	case f.Op.IsQuantifier():
		branched = moved
	case f.Op.IsTemporal():
		moved = true
	}
	if lost := pastWithoutOrigin(f.Left, moved, branched); lost != nil {
		return lost
	}
	return pastWithoutOrigin(f.Right, moved, branched)
}

// pathFormula reads the operand of a quantifier, which may stand in square brackets.
func (p *parser) pathFormula() (*Formula, error) {
	open := p.token(p.at)
	if open.text != "[" {
		return p.unary()
	}
	p.at++
	f, err := p.formulaUpTo(open.closer)
	p.at = open.closer + 1
	return f, err
}

// opensPathFormula reports whether token i is a bracket with a temporal operator directly inside,
// which neither an index nor an argument can have.
func (p *parser) opensPathFormula(i int) bool {
	for j := i + 1; j < p.token(i).closer; j = max(j, p.tokens[j].closer) + 1 {
		if p.isTemporal(j) {
			return true
		}
	}
	return false
}
