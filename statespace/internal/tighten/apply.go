package tighten

import (
	"slices"

	"pmc/statespace/internal/interrupt"
	"pmc/statespace/ir"
)

// Facts are what the compiler knows of a program, and the program does not show.
type Facts struct {
	Exact     bool // the states must be those that Spin counts
	Finite    bool // every run that is shown ends, and so is taken again on the exact program
	Counted   bool // atoms or a claim may tell how many steps a run takes
	Fair      bool // runs are judged by which processes could move in their states
	Symmetric bool // a symmetry is worth more states
	Arguments bool // some process is given any
	Inspected bool // a process looks at where another stands, or at which one moved last
	Probed    bool // something asks whether a process is enabled

	Private map[*ir.Var]bool        // locals that only their owner reads
	Hidden  map[*ir.Var]bool        // globals that are declared hidden
	Awaited map[*ir.Location]bool   // where a sender can tell whether the receiver has arrived
	Total   map[*ir.Location]bool   // where an else leaves no way to block
	Jumps   map[*ir.Transition]bool // steps that only move the process
	Runs    map[*ir.Transition]bool // steps that end by starting a process
	Sure    map[*ir.Location]bool   // where the text shows that there is always exactly one step
	Ended   map[*ir.Location]bool   // where a process of a pool waits for its removal, if nothing can tell when that comes

	// Removals are the steps that remove a process, if the processes are in the order of their pids.
	Removals map[*ir.Transition]bool
	// Joins are the only steps of their locations, and wait for nothing but the removal of all later processes.
	// Nothing else may hold up those removals.
	Joins map[*ir.Transition]bool

	// Prove is ranges.Prove, or nil for a language whose programs gain little from that.
	Prove func(_ *ir.Program, cancelled func() error) (ir.Proof, error)
	// Poll counts the work. If that is cancelled, the functions of this package unwind to an interrupt.Catch.
	Poll *interrupt.Poll
}

// Apply changes a program compiled from Promela in place.
func Apply(p *ir.Program, facts Facts) {
	fuse(p, facts)
	if !facts.goesFurther(p) {
		dropUnread(p, facts)
	}
	clearHidden(p, facts)
	if !facts.Exact {
		Reduce(p, facts)
	}
}

// goesFurther reports whether globals may be left out, cleared and taken as local too. That keeps the same properties.
// But a cycle of such a program seldom closes in the exact one, and would have to be shown without those values.
func (f Facts) goesFurther(p *ir.Program) bool { return f.Finite && !f.Exact && p.Pool == nil }

// Reduce merges local steps and clears dead variables, in place.
func Reduce(p *ir.Program, facts Facts) {
	if !facts.Counted {
		keepEnded(p, facts)
	}
	var uses *sharing
	if facts.goesFurther(p) {
		known := prove(p, facts)
		settleGuards(p, facts, known)
		slice(p, facts, known)
		uses = newSharing(p, facts, known)
	}
	if !facts.Counted && !facts.Inspected {
		merge(p, facts, uses) // the steps that it chains are not fused, since a reduced program keeps the exact one's moves
	}
	if !facts.Probed {
		clearDead(p, facts)
	}
	if !facts.Probed && uses != nil {
		clearDeadGlobals(p, facts)
	}
}

// PrivateVars returns the locals that no atom or invariant reads, and no step touches unless it moves their owner.
func PrivateVars(p *ir.Program, poll *interrupt.Poll) map[*ir.Var]bool {
	private := map[*ir.Var]bool{}
	for _, v := range p.Vars {
		private[v] = v.Owner != nil && v != v.Owner.PC
	}
	for _, x := range observations(p) {
		eachExpr(poll, x, func(part *ir.Expr) { delete(private, part.Var) })
	}
	for t := range transitions(poll, p) {
		touch := func(v *ir.Var) {
			if private[v] && !slices.ContainsFunc(t.Moves, func(m ir.Move) bool { return m.Process == v.Owner }) {
				delete(private, v)
			}
		}
		read := func(x *ir.Expr) { touch(x.Var) }
		eachExpr(poll, t.Guard, read)
		eachRead(poll, t.Effect, read)
		ir.EachStmt(t.Effect, func(stmt ir.Stmt) {
			if assign, ok := stmt.(*ir.Assign); ok {
				touch(assign.Var)
			}
		})
	}
	return private
}
