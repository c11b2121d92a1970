package summary

import (
	"maps"
	"math"
	"slices"

	"pmc/statespace/ir"
)

// A cell that holds 0 because it is empty must not be taken to name process 0. This file finds two kinds of such cells.

func (b *builder) findBlanks() {
	b.findEmptyPlaces()
	for process, vars := range b.privateNames() {
		b.findConstants(b.machine.Program.Processes[process], vars)
	}
}

func (b *builder) setBlank(cell, controller int, when, value int32) {
	c := &b.Summary.Cells[cell]
	if c.Blank == nil {
		c.Controller, c.Blank, b.controlled[controller] = controller, map[int32]int32{}, append(b.controlled[controller], cell)
	}
	c.Blank[when] = value
}

// findEmptyPlaces finds the places after the last message of a queue of names. The compilers keep 0 there,
// and the summary of each settled step checks that. That is worth its cost only if a message can hold 0 too, and more than one other name.
func (b *builder) findEmptyPlaces() {
	program := b.machine.Program
	meant := map[int]bool{} // by class
	for t := range program.Transitions() {
		b.eachStmt(t.Effect, func(stmt ir.Stmt) {
			assign, ok := stmt.(*ir.Assign)
			if !ok || assign.Value.Op == ir.OpLoad || assign.Value.Op == ir.OpConst && assign.Value.Value != 0 {
				return
			}
			if assign.Var.Queue == nil && assign.Var.Owner == nil || program.Roles[stmt].Kind == ir.Appends {
				meant[b.Summary.Cells[b.CellOf(assign.Var)].Class] = true
			}
		})
	}
	for _, v := range program.Vars {
		class := b.Summary.Cells[b.CellOf(v)].Class
		if v.Queue == nil || v.Queue.Scratch || class < 0 || !meant[class] || len(b.Classes[class].Values) < 3 {
			continue
		}
		for place := range v.Elements() {
			b.spend(place)
			for length := range place + 1 {
				b.setBlank(b.CellOf(v)+place, b.CellOf(v.Queue), int32(length), 0)
			}
		}
	}
}

// privateNames returns, by process, the small named variables that only its own steps use, and its creation.
func (b *builder) privateNames() [][]*ir.Var {
	const longest = 32
	program := b.machine.Program
	users := map[*ir.Var][]*ir.Process{} // that each use has moved; empty but not nil if there is none
	for _, x := range b.observations() {
		b.eachLoad(x, func(load *ir.Expr) { users[load.Var] = []*ir.Process{} })
	}
	jumped := map[*ir.Process]bool{} // from a place that may not be vacant
	for t := range program.Transitions() {
		var movers []*ir.Process
		for _, move := range t.Moves {
			movers = append(movers, move.Process)
		}
		use := func(v *ir.Var) {
			if users[v] == nil {
				users[v] = slices.Clone(movers)
			}
			users[v] = slices.DeleteFunc(users[v], func(p *ir.Process) bool { return !slices.Contains(movers, p) })
		}
		b.eachLoad(t.Guard, func(load *ir.Expr) { use(load.Var) })
		b.eachStmt(t.Effect, func(stmt ir.Stmt) {
			if assign, ok := stmt.(*ir.Assign); ok && (program.Roles[stmt].Kind != ir.Creates || assign.Var.Owner == nil) {
				if use(assign.Var); assign.Var.IsPC() {
					jumped[assign.Var.Owner] = true
				}
			}
			for _, x := range operands(stmt) {
				b.eachLoad(x, func(load *ir.Expr) { use(load.Var) })
			}
		})
	}
	private := make([][]*ir.Var, len(program.Processes))
	for _, v := range program.Vars {
		if len(users[v]) == 0 || v.Queue != nil || v.Length > longest || b.Summary.Cells[b.CellOf(v)].Class < 0 {
			continue
		}
		p := users[v][0]
		if v.Owner != nil {
			p = v.Owner
		}
		if slices.Contains(users[v], p) && !jumped[p] {
			private[p.Index] = append(private[p.Index], v)
		}
	}
	return private
}

// varies stands for more than one value.
const varies = math.MaxInt64

// constants has the value of some cells at a location.
type constants map[int]int64

// findConstants finds the locations at which the private variables of a process have one value.
func (b *builder) findConstants(p *ir.Process, vars []*ir.Var) {
	if vars == nil {
		return
	}
	known, open := make([]constants, len(p.Locations)), []int{}
	arrive := func(at int, values constants) {
		b.spend(len(values))
		changed := known[at] == nil
		if changed {
			known[at] = maps.Clone(values)
		}
		for cell, value := range values {
			if old := known[at][cell]; old != value && old != varies {
				known[at][cell], changed = varies, true
			}
		}
		if changed {
			open = append(open, at)
		}
	}
	first := constants{}
	for _, v := range vars {
		for i := range v.Elements() {
			first[b.CellOf(v)+i] = int64(initialValue(v, i))
		}
	}
	leaving, creations := b.stepsOf(p)
	for arrive(int(initialValue(p.PC, 0)), first); len(open) > 0; open = open[1:] {
		at := open[0]
		for _, s := range leaving[at] {
			arrive(s.to, b.after(known[at], s.effect))
		}
		for i := 0; p.Locations[at].Vacant && i < len(creations); i++ {
			arrive(creations[i].to, b.after(known[at], creations[i].effect))
		}
	}
	for _, cell := range slices.Sorted(maps.Keys(first)) {
		for at, values := range known {
			if values != nil && values[cell] != varies {
				b.setBlank(cell, b.CellOf(p.PC), int32(at), int32(values[cell]))
			}
		}
	}
}

// An arrival is a way in which a process comes to a location.
type arrival struct {
	to     int
	effect []ir.Stmt
}

// stepsOf returns the steps of a process by their location, and the ways to create it.
func (b *builder) stepsOf(p *ir.Process) (leaving [][]arrival, creations []arrival) {
	leaving = make([][]arrival, len(p.Locations))
	for t := range b.machine.Program.Transitions() {
		b.spend(1)
		for _, move := range t.Moves {
			if move.Process == p {
				leaving[move.From] = append(leaving[move.From], arrival{move.To, t.Effect})
			}
		}
		if b.Settled.Allow(t) {
			continue
		}
		for _, jump := range t.Creations(b.spend) {
			for _, at := range targets(jump) {
				if jump.Var == p.PC {
					creations = append(creations, arrival{at, t.Effect})
				}
			}
		}
	}
	return leaving, creations
}

// after returns the values that an effect leaves.
func (b *builder) after(before constants, effect []ir.Stmt) constants {
	values := maps.Clone(before)
	for _, outer := range effect {
		b.eachStmt([]ir.Stmt{outer}, func(stmt ir.Stmt) {
			assign, ok := stmt.(*ir.Assign)
			if !ok {
				return
			}
			first, value := b.CellOf(assign.Var), int64(varies)
			if assign.Value.Op == ir.OpConst {
				value = int64(assign.Var.Type.Wrap(assign.Value.Value))
			}
			fixed := assign.Index == nil || assign.Index.Op == ir.OpConst
			for i := 0; i < assign.Var.Elements(); i++ {
				old, tracked := values[first+i]
				switch {
				case !tracked:
					return
				case assign.Index != nil && fixed && int(assign.Index.Value) != i:
				case fixed && stmt == outer:
					values[first+i] = value
				case old != value:
					values[first+i] = varies
				}
			}
		})
	}
	return values
}
