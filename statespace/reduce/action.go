package reduce

import (
	"cmp"
	"math/big"
	"slices"

	"pmc/statespace/internal/transient"
	"pmc/statespace/ir"
)

// An action is a transition as the first step of a chain, with all that may follow it there.
type action struct {
	*ir.Transition
	own       footprint // of the effect of this step alone
	footprint           // of the chains, with each cell once
	movers    []int32
	guard     []condition
	// conflicting blocks the actions that may not commute with this one.
	conflicting []*blockingSet
	// inner is set if the step is never the first of a chain. Then it is no action, and only own is known of it.
	inner bool
	fair  *fairAction // nil without fairness
}

// A process is an ir.Process with what the choice of stubborn sets needs to know of it.
type process struct {
	*ir.Process
	pc         ir.Field
	byLocation []location
	// creators blocks the actions that may bring the process from a vacant location to any other.
	creators *blockingSet

	assignsPC bool       // effects may set its PC while it exists
	into      [][]int    // by location: those from which a move leads there
	before    []*big.Int // by location, on demand: those from which it can be reached
}

// A location is an ir.Location with the actions that can take its process away from it.
type location struct {
	actions []int32 // whose first step moves the process from here
	// outsideMovers blocks the actions that may take the process from here, although their first step does not move it.
	outsideMovers *blockingSet
	vacant        bool
}

// An analysis finds the actions of a machine and their blocking sets.
type analysis struct {
	*scanner
	processes    []process
	actions      []action
	numbers      map[*ir.Transition]int32
	uses         map[cell][]use
	usesOf       [][]use // by Var.Index, of any element
	blockingSets map[blockingKey][]*blockingSet
	setCount     int  // of the blocking sets made so far
	fair         bool // relateFairness is to come

	// These are the buffers of follow.
	accesses []access
	later    []*ir.Move
}

func newAnalysis(s *scanner, permuted bool) *analysis {
	a := &analysis{
		scanner: s, numbers: map[*ir.Transition]int32{}, uses: map[cell][]use{},
		usesOf: make([][]use, len(s.Program.Vars)), blockingSets: map[blockingKey][]*blockingSet{},
	}
	for _, p := range s.Program.Processes {
		n := len(p.Locations)
		s.poll.Spend(1 + n)
		q := process{Process: p, pc: s.Layout.Fields[p.PC.Index], byLocation: make([]location, n), into: make([][]int, n), before: make([]*big.Int, n)}
		for at, l := range p.Locations {
			q.byLocation[at].vacant = l.Vacant
		}
		a.processes = append(a.processes, q)
	}
	inner := transient.Locations(s.Program)
	if permuted {
		inner = transient.InAllCopies(s.Program, inner)
	}
	for t := range s.Program.Transitions() {
		if !s.spend(32) {
			break
		}
		first := t.Moves[0]
		a.addAction(t, inner[first.Process.Locations[first.From]])
	}
	return a
}

func (a *analysis) addAction(t *ir.Transition, inner bool) {
	number, act := int32(len(a.actions)), action{Transition: t, own: a.effect(t), inner: inner}
	if !inner {
		act.guard, act.footprint = a.guard(t)
	}
	for _, move := range t.Moves {
		p := &a.processes[move.Process.Index]
		if !inner {
			p.byLocation[move.From].actions = append(p.byLocation[move.From].actions, number)
		}
		p.into[move.To] = append(p.into[move.To], move.From)
		act.movers = append(act.movers, int32(p.Index))
	}
	for _, jump := range act.own.accesses {
		if v := a.Program.Vars[jump.variable]; v.IsPC() && jump.element == whole && jump.modes == writes {
			a.processes[v.Owner.Index].assignsPC = true
		}
	}
	a.numbers[t], a.actions = number, append(a.actions, act)
}

// moveOf returns the move of a process in a transition, or nil.
func moveOf(t *ir.Transition, p *ir.Process) *ir.Move {
	for i := len(t.Moves) - 1; i >= 0; i-- {
		if t.Moves[i].Process == p {
			return &t.Moves[i]
		}
	}
	return nil
}

// next returns the locations whose transitions may follow a step in its chain.
func (a *analysis) next(step *action) []*ir.Location {
	if step.Then == nil {
		return nil
	}
	move, pc := moveOf(step.Transition, step.Then), cellOf(step.Then.PC, whole)
	if move == nil || slices.ContainsFunc(step.own.accesses, func(x access) bool { return x.cell == pc && x.modes&changes != 0 }) {
		return step.Then.Locations
	}
	return step.Then.Locations[move.To:][:1]
}

// follow completes the footprint of an action with its chains. It returns the moves of their later steps, which are
// valid until the next call.
func (a *analysis) follow(act *action) []*ir.Move {
	f, later := &act.footprint, a.later[:0]
	f.accesses = append(a.accesses[:0], f.accesses...)
	var onStack map[*ir.Location]bool
	var visit func(step *action)
	visit = func(step *action) {
		f.accesses, f.fails = append(f.accesses, step.own.accesses...), f.fails || step.own.fails
		next := a.next(step)
		if len(next) > 0 && onStack == nil {
			onStack = map[*ir.Location]bool{}
		}
		if len(next) > 1 {
			f.add(cellOf(step.Then.PC, whole), reads)
		}
		a.spend(2*len(step.own.accesses) + len(next))
		for _, l := range next {
			loops, seen := onStack[l]
			if f.fails = f.fails || loops; seen || !a.spend(4) { // a loop may pass the limit on chains
				continue
			}
			onStack[l] = true
			for _, t := range l.Transitions {
				guard := footprint{accesses: f.accesses} // it matters whether it is false, too, so none of it is monotone
				a.read(&guard, t.Guard)
				f.accesses, f.fails = guard.accesses, f.fails || guard.fails
				for i := range t.Moves {
					later = append(later, &t.Moves[i])
				}
				visit(&a.actions[a.numbers[t]])
			}
			onStack[l] = false
		}
	}
	visit(act)
	a.accesses, a.later = f.accesses, later
	f.accesses = slices.Clone(merged(f.accesses))
	return later
}

// merged lists each cell once.
func merged(accesses []access) []access {
	slices.SortFunc(accesses, func(a, b access) int { return int(cmp.Or(a.variable-b.variable, a.element-b.element)) })
	kept := accesses[:0]
	for _, x := range accesses {
		if last := len(kept) - 1; last >= 0 && kept[last].cell == x.cell {
			kept[last].modes |= x.modes
		} else {
			kept = append(kept, x)
		}
	}
	return kept
}

// index follows all chains, and notes who uses each cell and who may move a process from outside.
func (a *analysis) index() {
	outsideMovers := map[*location][]use{}
	for i := range a.actions {
		act := &a.actions[i]
		if act.inner {
			continue
		}
		later := a.follow(act)
		if a.fair {
			act.fair = &fairAction{later: slices.Clone(later)}
		}
		for _, move := range later {
			if moveOf(act.Transition, move.Process) == nil {
				at := &a.processes[move.Process.Index].byLocation[move.From]
				outsideMovers[at] = append(outsideMovers[at], use{&act.Moves[0], writes})
			}
		}
		if !a.spend(4 * len(act.accesses)) {
			return
		}
	}
	representatives := a.representatives()
	for i := range a.actions {
		act := &a.actions[i]
		for _, x := range act.accesses {
			u := use{cmp.Or(moveOf(act.Transition, representatives[x.variable]), &act.Moves[0]), x.modes}
			a.uses[x.cell], a.usesOf[x.variable] = append(a.uses[x.cell], u), append(a.usesOf[x.variable], u)
		}
	}
	for i := range a.processes {
		p := &a.processes[i]
		jumps := a.uses[cellOf(p.PC, whole)]
		p.creators = a.blockingSetOf(jumps, creates)
		jumpers := a.blockingSetOf(jumps, writes)
		for at := 0; at < len(p.byLocation) && a.work >= 0; at++ {
			here := &p.byLocation[at]
			if here.outsideMovers = jumpers; outsideMovers[here] != nil {
				here.outsideMovers = a.blockingSetOf(slices.Concat(jumps, outsideMovers[here]), writes)
			}
		}
	}
}

// representatives returns, for each variable, a process that is moved by every action that uses the variable, or else
// its owner. To block an action it is enough to freeze any process that it moves, and this one is the most likely to
// be frozen anyway.
func (a *analysis) representatives() []*ir.Process {
	common := make([][]int32, len(a.Program.Vars))
	for i := range a.actions {
		act := &a.actions[i]
		for _, x := range act.accesses {
			if common[x.variable] == nil {
				common[x.variable] = slices.Clone(act.movers)
			}
			common[x.variable] = slices.DeleteFunc(common[x.variable], func(p int32) bool { return !slices.Contains(act.movers, p) })
		}
	}
	representatives := make([]*ir.Process, len(common))
	for i, v := range a.Program.Vars {
		if representatives[i] = v.Owner; len(common[i]) > 0 && (v.Owner == nil || !slices.Contains(common[i], int32(v.Owner.Index))) {
			representatives[i] = a.Program.Processes[common[i][0]]
		}
	}
	return representatives
}
