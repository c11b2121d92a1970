package reduce

import (
	"slices"

	"pmc/internal/scc"
	"pmc/statespace/ir"
)

// This file chooses steps so that every cycle of states, also one inside a chain, takes at least one.
//
// The candidates are the steps that may lie on a cycle without a chosen step. A cycle brings each process back to its
// location and each variable back to its value. So a step is cleared if one of its moves lies on no cycle of the
// candidates' moves, or if it is sure to raise a variable that no candidate can lower, or the other way round. While
// candidates are left, the ones that are least likely to be in a small set are chosen.

// A direction is a variable and a way for it to go: twice its index, plus 1 for down.
type direction int32

func upward(v *ir.Var) direction { return direction(2 * v.Index) }

func (d direction) opposite() direction { return d ^ 1 }

type candidate struct {
	cleared   bool
	sure, may []direction
	moves     []*arc
}

// An arc is a change of location that a step makes, or may make by creating the process.
type arc struct {
	process, from, to int
	step              int32
	sure              bool
}

type stickySearch struct {
	*analysis
	bounds     *ir.Layout
	candidates []candidate
	left       int
	able       []int     // by direction: how many candidates may go that way
	bound      [][]int32 // by direction: the steps that are sure to
	arcs       [][]*arc  // by process
	changed    []bool    // by process: it has lost an arc since its cycles were last found
}

// sticky returns which steps are sticky, given those that are visible.
func (a *analysis) sticky(visible []bool, bounds *ir.Layout) []bool {
	q := &stickySearch{
		analysis: a, bounds: bounds, candidates: make([]candidate, len(a.actions)), left: len(a.actions),
		able: make([]int, 2*len(a.Program.Vars)), bound: make([][]int32, 2*len(a.Program.Vars)),
		arcs: make([][]*arc, len(a.processes)), changed: slices.Repeat([]bool{true}, len(a.processes)),
	}
	order := make([]int32, len(a.actions))
	for i := range order {
		order[i] = int32(i)
		q.describe(int32(i))
	}
	for i := range order {
		if visible[i] || slices.ContainsFunc(q.candidates[i].sure, func(d direction) bool { return q.able[d.opposite()] == 0 }) {
			q.clear(int32(i))
		}
	}
	merits, entries := make([]int, len(order)), q.entries()
	for i := range merits {
		if first := a.actions[i].Moves[0]; !entries[first.Process.Locations[first.From]] {
			merits[i] = 1 + q.merit(i)
		}
	}
	slices.SortStableFunc(order, func(x, y int32) int { return merits[y] - merits[x] })
	sticky := slices.Clone(visible)
	for q.clearAcyclic(); q.left > 0 && a.work >= 0; q.clearAcyclic() {
		const rounds = 256 // a large program gets several at a time
		for n := 1 + q.left/rounds; n > 0 && q.left > 0; order = order[1:] {
			if step := order[0]; !q.candidates[step].cleared {
				sticky[step], n = true, n-1
				q.clear(step)
			}
		}
	}
	return sticky
}

// entries returns the locations of the chain with which a process starts, if later chains go on through them too.
// Their steps are chosen last: if they were sticky, the processes would start in every order.
func (q *stickySearch) entries() map[*ir.Location]bool {
	entered := map[*ir.Location]bool{}
	for _, act := range q.actions {
		if move := moveOf(act.Transition, act.Then); move != nil {
			entered[move.Process.Locations[move.To]] = true
		}
	}
	entries := map[*ir.Location]bool{}
	var visit func(p *ir.Process, l *ir.Location)
	visit = func(p *ir.Process, l *ir.Location) {
		if entries[l] || !entered[l] {
			return
		}
		entries[l] = true
		for _, t := range l.Transitions {
			if t.Then == p {
				visit(p, p.Locations[t.Moves[0].To])
			}
		}
	}
	for i, p := range q.Program.Processes {
		visit(p, p.Locations[p.Start()])
		for _, creation := range q.arcs[i] {
			if !creation.sure {
				visit(p, p.Locations[creation.to])
			}
		}
	}
	return entries
}

// merit says how little is lost if a step is sticky.
func (q *stickySearch) merit(step int) int {
	act, rivals := &q.actions[step], 0
	for _, p := range act.conflicting {
		if p.created == nil {
			rivals = max(rivals, len(p.members))
		}
	}
	merit := 4 * rivals
	if s := &q.candidates[step]; slices.ContainsFunc(s.may, func(d direction) bool { return len(q.bound[d]) > 0 && !slices.Contains(s.sure, d) }) {
		merit += 2 // it resets a counter, and so belongs to an outer loop
	}
	if act.Moves[0].To <= act.Moves[0].From {
		merit++
	}
	return merit
}

func (q *stickySearch) describe(step int32) {
	s, t := &q.candidates[step], q.actions[step].Transition
	addArc := func(p *ir.Process, from, to int, sure bool) {
		if !q.processes[p.Index].assignsPC {
			move := &arc{p.Index, from, to, step, sure}
			s.moves, q.arcs[p.Index] = append(s.moves, move), append(q.arcs[p.Index], move)
		}
	}
	for _, move := range t.Moves {
		addArc(move.Process, move.From, move.To, true)
	}
	ir.EachStmt(t.Effect, func(stmt ir.Stmt) {
		s.may = append(s.may, q.directions(stmt)...)
		if assign, ok := stmt.(*ir.Assign); ok && assign.Var.IsPC() {
			p := assign.Var.Owner
			for from, l := range p.Locations {
				for to := 0; l.Vacant && to < len(p.Locations); to++ {
					if assign.Value.Op != ir.OpConst || int(assign.Value.Value) == to {
						addArc(p, from, to, false)
					}
				}
			}
		}
	})
	slices.Sort(s.may)
	s.may = slices.Compact(s.may)
	for _, d := range s.may {
		q.able[d]++
	}
	for _, stmt := range t.Effect {
		if ways := q.directions(stmt); len(ways) == 1 && !slices.Contains(s.may, ways[0].opposite()) {
			s.sure, q.bound[ways[0]] = append(s.sure, ways[0]), append(q.bound[ways[0]], step)
		}
	}
}

// directions returns the ways in which a statement itself may change a scalar. If there is one, it is sure to.
func (q *stickySearch) directions(stmt ir.Stmt) []direction {
	switch role := q.Program.Roles[stmt]; role.Kind {
	case ir.Raises, ir.Appends:
		return []direction{upward(role.Var)}
	case ir.Lowers, ir.Shifts:
		return []direction{upward(role.Var).opposite()}
	case ir.Resets:
		return []direction{upward(role.Var), upward(role.Var).opposite()}
	}
	assign, ok := stmt.(*ir.Assign)
	if !ok || assign.Var.Scratch || assign.Var.Length > 0 {
		return nil
	}
	v, x, up := assign.Var, assign.Value, upward(assign.Var)
	if (x.Op == ir.OpAdd || x.Op == ir.OpSub) && x.X.Op == ir.OpLoad && x.X.Var == v && x.Y.Op == ir.OpConst && x.Y.Value != 0 && !v.IsPC() {
		// A sum that wrapped around would change the variable by more than its range allows.
		r, by := q.bounds.Fields[v.Index].Bounds(), int64(x.Y.Value)
		if int64(r.Max)-int64(r.Min)+max(by, -by) < 1<<v.Type.Bits {
			if (x.Op == ir.OpAdd) == (by > 0) {
				return []direction{up}
			}
			return []direction{up.opposite()}
		}
	}
	return []direction{up, up.opposite()}
}

// clear takes a step from the candidates, and with it those that could not be undone without it.
func (q *stickySearch) clear(step int32) {
	for work := []int32{step}; len(work) > 0; {
		s := &q.candidates[work[len(work)-1]]
		if work = work[:len(work)-1]; s.cleared {
			continue
		}
		s.cleared = true
		q.left--
		for _, move := range s.moves {
			q.changed[move.process] = true
		}
		for _, d := range s.may {
			if q.able[d]--; q.able[d] == 0 {
				work = append(work, q.bound[d.opposite()]...)
			}
		}
	}
}

// clearAcyclic clears the steps with a move that lies on no cycle.
func (q *stickySearch) clearAcyclic() {
	for p := slices.Index(q.changed, true); p >= 0; p = slices.Index(q.changed, true) {
		q.changed[p] = false
		q.arcs[p] = slices.DeleteFunc(q.arcs[p], func(move *arc) bool { return q.candidates[move.step].cleared })
		if !q.spend(p/64 + len(q.arcs[p]) + len(q.processes[p].byLocation)) {
			return
		}
		component := components(len(q.processes[p].byLocation), q.arcs[p])
		for _, move := range q.arcs[p] {
			if move.sure && component[move.from] != component[move.to] {
				q.clear(move.step)
			}
		}
	}
}

// components gives the nodes of each strongly connected component one number.
func components(nodes int, arcs []*arc) []int {
	first, sibling := make([]int, nodes), make([]int, len(arcs)+1) // lists of arcs, numbered from 1
	for i, move := range arcs {
		first[move.from], sibling[i+1] = i+1, first[move.from]
	}
	_, component := scc.Partition(nodes, func(node int, targets []int) []int {
		for i := first[node]; i != 0; i = sibling[i] {
			targets = append(targets, arcs[i-1].to)
		}
		return targets
	})
	return component
}
