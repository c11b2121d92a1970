package ranges

import "pmc/statespace/ir"

// mostElements bounds the array elements that one step follows one by one.
const mostElements = 16

// A frame is what is known at one point inside a step, over and above the facts.
//
// There is a cell for each variable, which for an array bounds all its elements, and after those a cell for each
// element that the step follows. Changes go on a trail, so that a branch costs only what it touches.
type frame struct {
	cells    []cell
	trail    []change // the old contents of cells
	elements []element

	// These cover all branches of the step so far, and are not undone.
	origins  []int         // by process: the location where the step found it, or -1 if that is not known
	placed   []*ir.Process // those with an origin
	written  []interval    // by variable: the values assigned
	assigned []int         // the variables with some
	jumps    []jump

	stamps []int // by cell: the last call of changesSince that met it
	stamp  int
	saved  []change // a stack of the results of changesSince
}

type cell struct {
	values interval
	set    bool // else the facts apply
}

type change struct {
	index int
	cell
}

// An element is array[index], or array[constant] if index is nil.
type element struct {
	array, index *ir.Var
	constant     int32
}

// A jump names locations where a process may stand after the step.
type jump struct {
	process *ir.Process
	to      interval
}

func newFrame(s *summary) frame {
	n := len(s.variables)
	f := frame{
		cells: make([]cell, n+mostElements), stamps: make([]int, n+mostElements),
		origins: make([]int, len(s.processes)), written: make([]interval, n),
	}
	for i := range f.origins {
		f.origins[i] = -1
	}
	for i := range f.written {
		f.written[i] = empty()
	}
	return f
}

func (f *frame) reset() {
	f.undo(0)
	for _, p := range f.placed {
		f.origins[p.Index] = -1
	}
	for _, v := range f.assigned {
		f.written[v] = empty()
	}
	f.elements, f.placed, f.assigned, f.jumps = f.elements[:0], f.placed[:0], f.assigned[:0], f.jumps[:0]
}

func (f *frame) put(index int, values interval) {
	f.trail = append(f.trail, change{index, f.cells[index]})
	f.cells[index] = cell{values, true}
}

// undo goes back to the point where the trail had a length of mark.
func (f *frame) undo(mark int) {
	for i := len(f.trail) - 1; i >= mark; i-- {
		f.cells[f.trail[i].index] = f.trail[i].cell
	}
	f.trail = f.trail[:mark]
}

// changesSince returns the new contents of the cells that changed since a mark, and undoes the changes.
// The result lies on f.saved, which the caller cuts back.
func (f *frame) changesSince(mark int) []change {
	start := len(f.saved)
	f.stamp++
	for _, c := range f.trail[mark:] {
		if f.stamps[c.index] != f.stamp {
			f.stamps[c.index] = f.stamp
			f.saved = append(f.saved, change{c.index, f.cells[c.index]})
		}
	}
	f.undo(mark)
	return f.saved[start:]
}

// elementCell returns the cell that follows an element, or -1. It starts to follow one if asked to, and if it can.
func (f *frame) elementCell(array *ir.Var, index *ir.Expr, start bool) int {
	key := element{array: array}
	switch {
	case index.Op == ir.OpConst:
		key.constant = index.Value
	case index.Op == ir.OpLoad && index.X == nil:
		key.index = index.Var
	default:
		return -1
	}
	first := len(f.written)
	for i, e := range f.elements {
		if e == key {
			return first + i
		}
	}
	if !start || len(f.elements) == mostElements {
		return -1
	}
	f.elements = append(f.elements, key)
	return first + len(f.elements) - 1
}

// forget drops what is known of the elements that an assignment to v, or to v[index], may change or rename.
func (f *frame) forget(v *ir.Var, index *ir.Expr) {
	for i, e := range f.elements {
		apart := index != nil && index.Op == ir.OpConst && e.index == nil && e.constant != index.Value
		if at := len(f.written) + i; f.cells[at].set && (e.index == v || e.array == v && !apart) {
			f.put(at, anything())
		}
	}
}

// get returns the values of a cell.
func (a *analysis) get(index int) interval {
	switch {
	case a.cells[index].set:
		return a.cells[index].values
	case index >= len(a.variables):
		return anything()
	}
	if v := &a.variables[index]; v.trackedBy != nil && a.origins[v.trackedBy.Index] >= 0 {
		return a.known.located[a.location(v.trackedBy, a.origins[v.trackedBy.Index])][v.slot].join(a.known.interference[index])
	}
	a.watch(&a.variableReaders[index])
	return a.known.global[index]
}

// either runs two branches from the same point, and joins those that can end. It reports whether one can.
func (a *analysis) either(first, second func() bool) bool {
	mark, saved := len(a.trail), len(a.saved)
	if !first() {
		a.undo(mark)
		return second()
	}
	defer func() { a.saved = a.saved[:saved] }()
	left := a.changesSince(mark)
	a.work += len(left)
	if !second() {
		a.undo(mark)
		for _, c := range left {
			a.put(c.index, c.values)
		}
		return true
	}
	for i, c := range left {
		left[i].values = c.values.join(a.get(c.index))
	}
	right := a.changesSince(mark)
	a.work += len(right)
	for _, c := range right {
		a.put(c.index, c.values.join(a.get(c.index)))
	}
	for _, c := range left { // last, since these already join both branches
		a.put(c.index, c.values)
	}
	return true
}
