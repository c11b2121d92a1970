package tighten

import (
	"slices"

	"pmc/statespace/ir"
)

// keepEnded lets the processes that have ended stay, once no more can be created, if nothing can tell.
//
// Promela removes them from the last pid down, so their removals tell apart processes that are otherwise alike. But a
// removal commutes with each step that touches nothing which it changes. That includes the steps of a process with the
// same or a higher pid, since it waits for that to be gone. If all steps and atoms are such, removals only enable each
// other, change no letter, and put off a timeout or the end of the run. A run keeps its letters without them, up to
// repeats, and a process that has ended is a valid end whether or not it is removed.
//
// A join can tell, but only by waiting for removals that could all be taken just before it. So it waits for the ends
// instead, unless it is inside an atomic sequence, which its waiting would interrupt.
//
// Where a process can end before the next is created, its pid may be used again. Processes with arguments then stay in many
// combinations that their removal would merge. So there they stay only for the sake of a symmetry.
func keepEnded(p *ir.Program, facts Facts) {
	r := removals{facts: facts, changers: map[*ir.Var]int{}, ends: map[*ir.Process][]int{}, held: map[*ir.Location]bool{}}
	if r.find(p); r.steps == nil {
		return
	}
	at := p.Settled(facts.Poll.Spend)
	var joins []*ir.Transition
	for _, x := range observations(p) {
		r.read(x, -1)
	}
	for t := range transitions(facts.Poll, p) {
		if facts.Removals[t] || !at.Allow(t) {
			continue
		}
		last := slices.MaxFunc(t.Moves, func(x, y ir.Move) int { return x.Process.Index - y.Process.Index }).Process.Index
		if facts.Joins[t] && !r.held[t.Moves[0].Process.Locations[t.Moves[0].From]] {
			joins = append(joins, t)
		} else {
			r.read(t.Guard, last)
		}
		ir.EachStmt(t.Effect, func(stmt ir.Stmt) {
			if assign, ok := stmt.(*ir.Assign); ok {
				r.touch(assign.Var, last)
			}
			if _, prints := stmt.(*ir.Print); !prints {
				for _, x := range operands(stmt) {
					r.read(x, last)
				}
			}
		})
	}
	var creating []*ir.Expr
	for i, process := range p.Processes {
		for location, is := range at[i] {
			if !is {
				creating = append(creating, ir.At(process, location))
			}
		}
	}
	const mostTests = 512 // in each guard
	if r.seen || len(creating) > mostTests {
		return
	}
	if facts.Arguments && !facts.Symmetric && pausesBetweenCreations(p, at, facts) {
		p.HidesSymmetry = true
		return
	}
	early := ir.Or(creating...)
	for _, t := range r.steps {
		t.Guard, p.Reduced = ir.And(early, t.Guard), true
	}
	for _, t := range joins {
		t.Guard = ir.Or(t.Guard, ir.And(ir.Not(early), r.allEnded(p.Processes[t.Moves[0].Process.Index+1:])))
	}
}

// pausesBetweenCreations reports whether other processes can move just after a creation that is not the last.
func pausesBetweenCreations(p *ir.Program, at ir.Settled, facts Facts) bool {
	for t := range transitions(facts.Poll, p) {
		if move := t.Moves[0]; t.Then == nil && !at[move.Process.Index][move.To] && t.Creations(facts.Poll.Spend) != nil {
			return true
		}
	}
	return false
}

// allEnded returns whether none of some processes exists but to be removed.
func (r *removals) allEnded(processes []*ir.Process) *ir.Expr {
	var all []*ir.Expr
	for _, process := range processes {
		var places []*ir.Expr
		for at, l := range process.Locations {
			if r.facts.Poll.Spend(1); l.Vacant || slices.Contains(r.ends[process], at) {
				places = append(places, ir.At(process, at))
			}
		}
		all = append(all, ir.Or(places...))
	}
	return ir.And(all...)
}

// removals are those that a program can come to, and what they change.
type removals struct {
	facts    Facts
	steps    []*ir.Transition
	changers map[*ir.Var]int       // the index of the last process whose removal changes a variable
	ends     map[*ir.Process][]int // the locations between which a removal moves a process
	held     map[*ir.Location]bool // where a process may have control
	seen     bool                  // something can tell
}

func (r *removals) find(p *ir.Program) {
	entered := map[*ir.Location]bool{}
	for process, locations := range entries(p, r.facts.Poll) {
		for _, at := range locations {
			entered[process.Locations[at]] = true
		}
	}
	for t := range transitions(r.facts.Poll, p) {
		for _, move := range t.Moves {
			to := move.Process.Locations[move.To]
			entered[to], r.held[to] = true, r.held[to] || t.Then != nil
		}
	}
	for t := range transitions(r.facts.Poll, p) {
		move := t.Moves[0]
		if !r.facts.Removals[t] || !entered[move.Process.Locations[move.From]] && move.From != move.Process.Start() {
			continue
		}
		r.steps, r.seen = append(r.steps, t), r.seen || mayFail(r.facts.Poll, t.Guard)
		r.changers[move.Process.PC], r.ends[move.Process] = move.Process.Index, append(r.ends[move.Process], move.From, move.To)
		ir.EachStmt(t.Effect, func(stmt ir.Stmt) {
			switch s := stmt.(type) {
			case *ir.Assign:
				if !s.Var.Scratch {
					r.changers[s.Var] = move.Process.Index
				}
			case *ir.Assert, *ir.Fail, *ir.Outgrow:
				r.seen = true
			}
		})
	}
}

// touch notes a use of a variable by a step, the last of whose processes has an index.
func (r *removals) touch(v *ir.Var, last int) {
	changer, changed := r.changers[v]
	r.seen = r.seen || changed && last < changer
}

func (r *removals) read(x *ir.Expr, last int) {
	switch r.facts.Poll.Spend(1); {
	case x == nil:
	case x.Op == ir.OpDead:
		r.seen = true
	case (x.Op == ir.OpEq || x.Op == ir.OpNe) && x.X.Op == ir.OpLoad && x.X.Var.IsPC() && x.Y.Op == ir.OpConst:
		if slices.Contains(r.ends[x.X.Var.Owner], int(x.Y.Value)) {
			r.touch(x.X.Var, last)
		}
	default:
		r.touch(x.Var, last)
		r.read(x.X, last)
		r.read(x.Y, last)
		r.read(x.Z, last)
	}
}
