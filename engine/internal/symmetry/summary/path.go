package summary

import (
	"maps"
	"slices"

	"pmc/engine/internal/symmetry/term"
	"pmc/statespace"
	"pmc/statespace/ir"
)

// A path is one way through a step.
type path struct {
	cond   term.Term         // on the state before the step
	store  map[int]term.Term // the cells that it has written, and its failures
	failed bool              // for certain, so that only its failures matter
	holder *ir.Process       // of control, once the step is over
}

// These bound the paths of one execution, and the rounds of one loop.
const mostPaths, mostRounds = 512, 1024

func (x *execution) narrowed(p *path, cond term.Term) *path {
	x.spend(len(p.store))
	return &path{cond: x.And(p.cond, cond), store: maps.Clone(p.store), failed: p.failed, holder: p.holder}
}

// run runs some statements on paths that exclude each other, and returns such paths.
func (x *execution) run(block []ir.Stmt, paths ...*path) []*path {
	for _, stmt := range block {
		var next []*path
		for _, p := range paths {
			if x.spend(1); p.failed {
				next = append(next, p)
			} else {
				next = append(next, x.statement(stmt, p)...)
			}
		}
		paths = x.merged(next, x.sameControl)
	}
	return paths
}

func (x *execution) statement(stmt ir.Stmt, p *path) []*path {
	switch s := stmt.(type) {
	case *ir.Assign:
		x.assign(s, p)
	case *ir.If:
		yes, no := x.split(p, x.branchOn(p, s.Cond, term.True))
		return append(x.run(s.Then, yes...), x.run(s.Else, no...)...)
	case *ir.While:
		return x.repeat(s, p)
	case *ir.Assert:
		if x.machine.Assertions {
			x.fail(p, failure{statespace.Asserted, s.Pos}, x.Not(x.test(p, s.Cond, term.True)))
		}
	case *ir.Fail:
		x.fail(p, failure{statespace.Faulted, s.Pos}, term.True)
		p.failed = true
	case *ir.Outgrow:
		x.fail(p, failure{kind: statespace.Outgrown}, term.True)
		p.failed = true
	}
	return []*path{p}
}

func (x *execution) assign(s *ir.Assign, p *path) {
	cell, inRange := x.element(p, s.Var, s.Index, term.True, s.Pos)
	if p.failed = !inRange; p.failed {
		return
	}
	value := x.Stored(x.eval(p, s.Value, term.True), s.Var.Type)
	if class := x.Summary.Cells[cell].Class; !s.Var.Scratch && (class < 0 || !x.IsNameIn(value, class)) {
		x.number(value)
	}
	p.store[cell] = value
}

// split returns the parts of a path on which a condition is true and false: one each, or none.
func (x *execution) split(p *path, cond term.Term) (yes, no []*path) {
	switch {
	case x.And(p.cond, cond) == term.False:
		return nil, []*path{p}
	case x.And(p.cond, x.Not(cond)) == term.False:
		return []*path{p}, nil
	}
	return []*path{x.narrowed(p, cond)}, []*path{x.narrowed(p, x.Not(cond))}
}

func (x *execution) repeat(loop *ir.While, p *path) (done []*path) {
	const mostOpenRounds = 64 // in which the loop may or may not end
	for paths, rounds, open := []*path{p}, 0, 0; len(paths) > 0; rounds++ {
		if rounds == mostRounds || open > mostOpenRounds {
			panic(tooComplex{})
		}
		var going []*path
		for _, p := range paths {
			if p.failed {
				done = append(done, p)
				continue
			}
			cond := x.eval(p, loop.Cond, term.True)
			for _, part := range x.Conjuncts(x.number(x.Truth(cond))) {
				if n := x.Nodes[part]; n.Kind == term.In {
					panic(needsValue{int(n.Number)})
				}
			}
			yes, no := x.split(p, x.Truth(cond))
			going, done = append(going, yes...), append(done, no...)
		}
		if len(going) > 0 && len(done) > 0 {
			open++
		}
		paths, done = x.run(loop.Body, going...), x.merged(done, x.sameControl)
	}
	return done
}

// sameControl reports whether two paths agree on what steers the rest of the step. Others are kept apart, so that
// those values stay constants.
func (x *execution) sameControl(p, q *path) bool {
	return x.sameControllers(p, q) && !x.anyDiffers(p, q, func(cell int) bool {
		_, fixed := x.Value(x.read(p, cell))
		_, bothFixed := x.Value(x.read(q, cell))
		return fixed && bothFixed
	}, func(v *ir.Var, _ int) bool { return v.Scratch || x.counters[v] })
}

// sameControllers reports whether two paths leave the processes at the same locations, and the same cells blank.
func (x *execution) sameControllers(p, q *path) bool {
	return p.holder == q.holder && !x.anyDiffers(p, q, nil, func(v *ir.Var, cell int) bool { return v.IsPC() || x.controlled[cell] != nil })
}

// anyDiffers reports whether two paths differ in one of some cells, in a way that counts if that is not nil.
func (x *execution) anyDiffers(p, q *path, counts func(cell int) bool, among func(*ir.Var, int) bool) bool {
	return slices.ContainsFunc(x.written(p, q), func(cell int) bool {
		return cell >= 0 && among(x.Summary.Cells[cell].Var, cell) && x.read(p, cell) != x.read(q, cell) && (counts == nil || counts(cell))
	})
}

// written returns the cells that either of two paths has written, in order.
func (x *execution) written(p, q *path) []int {
	x.spend(len(p.store) + len(q.store))
	cells := slices.AppendSeq(slices.Collect(maps.Keys(p.store)), maps.Keys(q.store))
	slices.Sort(cells)
	return slices.Compact(cells)
}

// merged joins the paths that are alike, and those that have failed to any other. They must exclude each other.
func (x *execution) merged(paths []*path, alike func(p, q *path) bool) []*path {
	return x.mergedWhere(paths, func(p, q *path) bool { return p.failed || q.failed || alike(p, q) })
}

func (x *execution) mergedWhere(paths []*path, joins func(p, q *path) bool) []*path {
	if len(paths) > mostPaths {
		panic(tooComplex{})
	}
	kept := paths[:0]
	for _, p := range paths {
		if i := slices.IndexFunc(kept, func(q *path) bool { return joins(p, q) }); i >= 0 {
			kept[i] = x.join(kept[i], p)
		} else {
			kept = append(kept, p)
		}
	}
	return kept
}

// join returns the path that stands for two which exclude each other.
func (x *execution) join(p, q *path) *path {
	if p.failed {
		p, q = q, p
	}
	both := &path{cond: x.Or(p.cond, q.cond), store: map[int]term.Term{}, failed: p.failed, holder: p.holder}
	inP, inQ := x.Apart(p.cond, q.cond)
	for _, cell := range x.written(p, q) {
		if _, own := p.store[cell]; cell >= 0 && q.failed {
			if own {
				both.store[cell] = p.store[cell]
			}
			continue
		}
		first, second := term.Choice{If: inP, Value: x.read(p, cell)}, term.Choice{If: inQ, Value: x.read(q, cell)}
		switch {
		case first.Value == second.Value:
			both.store[cell] = first.Value
		case cell < 0:
			both.store[cell] = x.ChooseNumber(ir.Type{Bits: 1}, first, second)
		case x.Summary.Cells[cell].Class >= 0 || x.ClassOf(first.Value) >= 0 || x.ClassOf(second.Value) >= 0:
			both.store[cell] = x.Choose(first, second)
		default:
			both.store[cell] = x.ChooseNumber(x.Summary.Cells[cell].Var.Type, first, second)
		}
	}
	return both
}
