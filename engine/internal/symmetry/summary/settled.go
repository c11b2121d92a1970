package summary

import (
	"slices"

	"pmc/statespace/ir"
)

// targets returns the locations to which a jump may lead.
func targets(jump *ir.Assign) (all []int) {
	for at := range jump.Var.Owner.Locations {
		if jump.Value.Op != ir.OpConst || int(jump.Value.Value) == at {
			all = append(all, at)
		}
	}
	return all
}

// findSettled sets Settled, and enters the locations at which a process may stand when all have become so.
func (b *builder) findSettled() {
	program := b.machine.Program
	b.Settled = program.Settled(b.spend, b.Early...)
	b.enterFirst()
	for _, p := range program.Processes {
		if !slices.ContainsFunc(p.Locations, func(l *ir.Location) bool {
			return b.entered[l] && (!l.Vacant || p.Locations[initialValue(p.PC, 0)].Vacant)
		}) {
			panic(stop{ErrUnsettled})
		}
	}
}

// enterFirst enters the locations that the start and the unsettled transitions lead to. A process may also be removed
// before all are settled.
func (b *builder) enterFirst() {
	for _, p := range b.machine.Program.Processes {
		for at, l := range p.Locations {
			if l.Vacant || at == int(initialValue(p.PC, 0)) {
				b.enter(p, at)
			}
		}
	}
	for t := range b.machine.Program.Transitions() {
		if b.Settled.Allow(t) {
			continue
		}
		b.enterTargets(t)
		for _, jump := range t.Creations(b.spend) {
			for _, at := range targets(jump) {
				b.enter(jump.Var.Owner, at)
			}
		}
	}
}

func (b *builder) enterTargets(t *ir.Transition) {
	for _, move := range t.Moves {
		b.enter(move.Process, move.To)
	}
}

// enter notes that a process may stand at a location between two steps.
func (b *builder) enter(p *ir.Process, at int) {
	if l := p.Locations[at]; b.Settled[p.Index][at] && !b.entered[l] {
		b.entered[l], b.open = true, append(b.open, l)
	}
}

// unsettledTest reports whether an expression asks if a process stands where none does in a settled state.
func (b *builder) unsettledTest(x *ir.Expr) bool {
	if x.Op != ir.OpEq || x.X.Op != ir.OpLoad || !x.X.Var.IsPC() || x.Y.Op != ir.OpConst {
		return false
	}
	at := b.Settled[x.X.Var.Owner.Index]
	return x.Y.Value >= 0 && int(x.Y.Value) < len(at) && !at[x.Y.Value]
}
