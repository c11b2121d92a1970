package ir

import "slices"

// Settled has, by process and location, whether the process can no longer come to a step that creates one. A state in
// which all stand at such locations is settled, and so are its successors.
type Settled [][]bool

// Settled returns the settled locations of a program without a pool. It tells spend of its work. Some early locations
// may be given, which count as if they created a process.
func (p *Program) Settled(spend func(int), early ...*Location) Settled {
	into := map[*Location][]*Location{}
	open := slices.Clone(early)
	for t := range p.Transitions() {
		for _, move := range t.Moves {
			to := move.Process.Locations[move.To]
			into[to] = append(into[to], move.Process.Locations[move.From])
		}
		if first := t.Moves[0]; t.Creations(spend) != nil {
			open = append(open, first.Process.Locations[first.From])
		}
	}
	unsettled := map[*Location]bool{}
	for ; len(open) > 0; open = open[1:] {
		if l := open[0]; !unsettled[l] {
			unsettled[l], open = true, append(open, into[l]...)
		}
	}
	all := make(Settled, len(p.Processes))
	for i, process := range p.Processes {
		for _, l := range process.Locations {
			all[i] = append(all[i], !unsettled[l])
		}
	}
	return all
}

// Creations returns the assignments of a transition to PCs, which is how processes are created.
func (t *Transition) Creations(spend func(int)) (all []*Assign) {
	EachStmt(t.Effect, func(stmt Stmt) {
		spend(1)
		if assign, ok := stmt.(*Assign); ok && assign.Var.IsPC() {
			all = append(all, assign)
		}
	})
	return all
}

// Allow reports whether a transition can fire in a settled state.
func (l Settled) Allow(t *Transition) bool {
	return !slices.ContainsFunc(t.Moves, func(move Move) bool { return !l[move.Process.Index][move.From] })
}
