// Package settled finds where the processes of a program have done with creating others.
package settled

import (
	"slices"

	"pmc/statespace/ir"
)

// Locations has, by process and location, whether the process can no longer come to a step that creates one. A state in
// which all stand at such locations is settled, and so are its successors.
type Locations [][]bool

// Of returns the settled locations of a program without a pool. It tells spend of its work. Some early locations
// may be given, which count as if they created a process.
func Of(p *ir.Program, spend func(int), early ...*ir.Location) Locations {
	into := map[*ir.Location][]*ir.Location{}
	open := slices.Clone(early)
	for t := range p.Transitions() {
		for _, move := range t.Moves {
			to := move.Process.Locations[move.To]
			into[to] = append(into[to], move.Process.Locations[move.From])
		}
		if first := t.Moves[0]; Creations(t, spend) != nil {
			open = append(open, first.Process.Locations[first.From])
		}
	}
	unsettled := map[*ir.Location]bool{}
	for ; len(open) > 0; open = open[1:] {
		if l := open[0]; !unsettled[l] {
			unsettled[l], open = true, append(open, into[l]...)
		}
	}
	all := make(Locations, len(p.Processes))
	for i, process := range p.Processes {
		for _, l := range process.Locations {
			all[i] = append(all[i], !unsettled[l])
		}
	}
	return all
}

// Creations returns the assignments of a transition to PCs, which is how processes are created.
func Creations(t *ir.Transition, spend func(int)) (all []*ir.Assign) {
	ir.EachStmt(t.Effect, func(stmt ir.Stmt) {
		spend(1)
		if assign, ok := stmt.(*ir.Assign); ok && assign.Var.Owner != nil && assign.Var.Owner.PC == assign.Var {
			all = append(all, assign)
		}
	})
	return all
}

// Allow reports whether a transition can fire in a settled state.
func (l Locations) Allow(t *ir.Transition) bool {
	return !slices.ContainsFunc(t.Moves, func(move ir.Move) bool { return !l[move.Process.Index][move.From] })
}
