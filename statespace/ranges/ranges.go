package ranges

import "pmc/statespace/ir"

// Of returns, by Var.Index, bounds on every value that a variable can hold: initially, in any reachable state,
// and in the middle of any step from one, whether assertions are on or off. The same program always gives
// the same bounds.
func Of(p *ir.Program) []ir.Range {
	const base, perNode, most = 1 << 21, 256, 1 << 25 // in visits of a node

	if p.Host != nil { // it may write anything
		return p.DeclaredRanges()
	}
	s := summarize(p)
	return within(s, min(base+perNode*s.size, most))
}

func within(s *summary, budget int) []ir.Range {
	bounds := newAnalysis(s, budget).solve()
	if bounds == nil {
		bounds = ignoringFlow(s)
	}
	ranges := make([]ir.Range, len(bounds))
	for i, b := range bounds {
		ranges[i] = ir.Range{Min: int32(b.lo), Max: int32(b.hi)}
	}
	return ranges
}
