package summary

import (
	"cmp"
	"slices"

	"pmc/engine/internal/symmetry/term"
	"pmc/internal/scc"
	"pmc/statespace/ir"
)

// A loop over all processes is symmetric only as a whole: its rounds have an order. Inside an atomic sequence nothing
// sees that, so the step that leads into such a loop is run on to the loop's end.

// A loop is the locations of one process that lie on common cycles of an atomic sequence.
type loop struct {
	process   *ir.Process
	locations []*ir.Location
}

// findLoops finds those that count an index, and in which the process acts alone. Fairness must not tell
// its steps apart.
func (b *builder) findLoops() {
	for _, p := range b.machine.Program.Processes {
		components, _ := scc.Partition(len(p.Locations), func(at int, into []int) []int {
			for _, t := range p.Locations[at].Transitions {
				if b.spend(1); t.Then == p {
					into = append(into, t.Moves[0].To)
				}
			}
			return into
		})
		for _, component := range components {
			l := &loop{process: p}
			for _, at := range component {
				l.locations = append(l.locations, p.Locations[at])
			}
			if b.countsAlone(l) {
				for _, location := range l.locations {
					b.loops[location] = l
				}
			}
		}
	}
}

func (b *builder) countsAlone(l *loop) bool {
	if slices.ContainsFunc(b.Actions[l.process], func(a Action) bool { return a.Matches != nil }) {
		return false
	}
	counts := false
	for _, location := range l.locations {
		for _, t := range location.Transitions {
			if len(t.Moves) > 1 || t.Silent || !b.Settled.Allow(t) {
				return false
			}
			if t.Then == l.process && slices.Contains(l.locations, l.process.Locations[t.Moves[0].To]) {
				b.eachStmt(t.Effect, func(stmt ir.Stmt) {
					assign, ok := stmt.(*ir.Assign)
					counts = counts || ok && b.counters[assign.Var]
				})
			}
		}
	}
	return counts
}

// loopAfter returns the loop into which a transition leads from outside, if it does.
func (b *builder) loopAfter(t *ir.Transition) *loop {
	for _, move := range t.Moves {
		if l := b.loops[move.Process.Locations[move.To]]; move.Process == t.Then && l != nil {
			return l
		}
	}
	return nil
}

// A visit is a path that has come to a location of a loop, after going back so many times.
type visit struct {
	*path
	round, rank int
}

// follow runs some paths on until they leave a loop, block or fail. Those that have come equally far are merged.
func (x *execution) follow(l *loop, paths []*path) (done []*path) {
	var open []visit
	var order []*ir.Location
	arrive := func(paths []*path, round, from int) {
		for _, p := range paths {
			at, _ := x.Value(x.read(p, x.CellOf(l.process.PC)))
			location := l.process.Locations[at]
			if p.failed || p.holder != l.process || x.loops[location] != l {
				done = append(done, p)
				continue
			}
			if order == nil {
				order = x.inOrder(l, location)
			}
			v := visit{p, round, slices.Index(order, location)}
			if v.rank <= from {
				v.round++
			}
			open = append(open, v)
		}
	}
	for arrive(paths, 0, -1); len(open) > 0; {
		first := slices.MinFunc(open, func(v, w visit) int { return cmp.Or(v.round-w.round, v.rank-w.rank) })
		if x.spend(len(open) + len(order)); first.round == mostRounds || len(open)+len(done) > mostPaths {
			panic(tooComplex{})
		}
		var here []*path
		open = slices.DeleteFunc(open, func(v visit) bool {
			due := v.round == first.round && v.rank == first.rank
			if due {
				here = append(here, v.path)
			}
			return due
		})
		for _, p := range x.mergedApart(here, x.sameControl) {
			blocked := term.True
			for _, t := range order[first.rank].Transitions {
				next, fires := x.fire(t, p)
				blocked = x.And(blocked, x.Not(fires))
				arrive(next, first.round, first.rank)
			}
			if p.cond, p.holder = x.And(p.cond, blocked), nil; p.cond != term.False {
				done = append(done, p)
			}
		}
	}
	return done
}

// inOrder returns the locations of a loop in reverse postorder, from the one at which it is entered.
func (x *execution) inOrder(l *loop, entry *ir.Location) (order []*ir.Location) {
	seen := map[*ir.Location]bool{}
	var search func(*ir.Location)
	search = func(at *ir.Location) {
		seen[at] = true
		for _, t := range at.Transitions {
			if to := l.process.Locations[t.Moves[0].To]; x.loops[to] == l && !seen[to] {
				search(to)
			}
		}
		order = append(order, at)
	}
	search(entry)
	slices.Reverse(order)
	return order
}
