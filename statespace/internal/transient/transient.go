// Package transient finds the locations that lie only inside chains. No state of the model has a process at one, so
// their transitions never start a chain. In a model of long atomic sequences they are most of the program.
package transient

import (
	"slices"

	"pmc/statespace/ir"
)

// Locations returns those that a process enters only with control, and where it always has a step.
func Locations(p *ir.Program) map[*ir.Location]bool {
	found := map[*ir.Location]bool{}
	if p.Pool != nil || p.Host != nil {
		return found
	}
	for _, process := range p.Processes {
		for at, l := range process.Locations {
			found[l] = at != process.Start() && neverBlocks(l)
		}
	}
	seen := map[ir.Stmt]bool{}
	for t := range p.Transitions() {
		for _, move := range t.Moves {
			if move.Process != t.Then {
				delete(found, move.Process.Locations[move.To])
			}
		}
		dropEntered(t.Effect, found, seen)
	}
	return found
}

// InAllCopies returns those of some locations that each process with as many has among them too, at the same index.
// They stay transient when symmetric processes change places.
func InAllCopies(p *ir.Program, found map[*ir.Location]bool) map[*ir.Location]bool {
	rests := map[[2]int]bool{}
	for _, process := range p.Processes {
		for at, l := range process.Locations {
			rests[[2]int{len(process.Locations), at}] = rests[[2]int{len(process.Locations), at}] || !found[l]
		}
	}
	all := map[*ir.Location]bool{}
	for _, process := range p.Processes {
		for at, l := range process.Locations {
			all[l] = !rests[[2]int{len(process.Locations), at}]
		}
	}
	return all
}

// dropEntered drops the locations to which some statements may set a PC. It looks into a shared one once.
func dropEntered(block []ir.Stmt, found map[*ir.Location]bool, seen map[ir.Stmt]bool) {
	for _, stmt := range block {
		switch s := stmt.(type) {
		case *ir.If:
			if !seen[s] {
				seen[s] = true
				dropEntered(s.Then, found, seen)
				dropEntered(s.Else, found, seen)
			}
		case *ir.While:
			dropEntered(s.Body, found, seen)
		case *ir.Assign:
			if s.Var.IsPC() {
				for at, l := range s.Var.Owner.Locations {
					if s.Value.Op != ir.OpConst || int(s.Value.Value) == at {
						delete(found, l)
					}
				}
			}
		}
	}
}

// neverBlocks reports whether a location has a step without a guard, or an else for the guards of its other steps.
func neverBlocks(l *ir.Location) bool {
	const mostSteps = 64
	var guards []*ir.Expr
	visits := 4 * mostSteps
	var covered func(x *ir.Expr) bool // if x is true, so is one of the guards
	covered = func(x *ir.Expr) bool {
		visits--
		return slices.Contains(guards, x) || x.Op == ir.OpOr && visits > 0 && covered(x.X) && covered(x.Y)
	}
	for _, t := range l.Transitions[:min(len(l.Transitions), mostSteps)] {
		if len(t.Moves) > 1 {
			continue
		}
		if t.Guard == nil || t.Guard.Op == ir.OpNot && covered(t.Guard.X) {
			return true
		}
		guards = append(guards, t.Guard)
	}
	return false
}
