package ranges

import "pmc/statespace/ir"

// Dead returns transitions that no run can take. It finds none if that takes more than so many visits of a node.
func Dead(p *ir.Program, budget int) map[*ir.Transition]bool {
	if p.Host != nil {
		return nil
	}
	a := newAnalysis(summarize(p), budget)
	if a.solve() == nil {
		return nil
	}
	dead := map[*ir.Transition]bool{}
	for index, t := range a.transitions {
		a.running = int32(index)
		if !a.mayFire(t) && !a.exhausted() {
			dead[t] = true
		}
	}
	return dead
}

// mayFire reports whether the known facts let a transition fire without a fault in its guard.
func (a *analysis) mayFire(t *ir.Transition) bool {
	defer a.reset()
	for _, move := range t.Moves {
		if !a.place(move.Process, move.From, false) {
			return false
		}
		a.put(move.Process.PC.Index, point(int64(move.From)))
	}
	return t.Guard == nil || a.assume(t.Guard, true)
}
