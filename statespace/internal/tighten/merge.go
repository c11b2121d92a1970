package tighten

import "pmc/statespace/ir"

// merge lets a process go straight on through a location whose steps touch only its own variables, or change nothing.
//
// This is the statement merging of Holzmann, "The engineering of a model checker" (1999). Such steps commute with
// those of all other processes, so taking them at once keeps every deadlock and every failed assertion. They
// change no atom, and each loop keeps a location where others can move, so the runs stay the same up to repeated
// letters. Two departures: a step is not merged if anything can notice where it starts or ends, and steps stay apart
// in a chain, so that traces show each.
//
// Given the uses of the variables, which may be nil, a step is also local if it assigns only what no other process
// touches, and reads only what no other assigns. No atom reads what it assigns, so the same argument holds.
//
// Under fairness to whole processes, a step must also leave as it is which others can move. So it is not merged if it
// leads to a chain that moves another process, or the model has a timeout. Then a process that stops sees the same
// states up to repeats, and one that does not stop is treated fairly anyway. A fair process cannot stop where it has
// a local step.
func merge(p *ir.Program, facts Facts, uses *sharing) {
	m := merger{facts: facts, uses: uses, receives: map[*ir.Location]bool{}, paths: map[*ir.Location]int{}}
	m.watched, m.exposed = map[*ir.Location]bool{}, map[*ir.Process]bool{}
	for _, x := range observations(p) {
		m.watch(x)
	}
	if m.ends {
		return
	}
	for t := range transitions(m.facts.Poll, p) {
		m.watch(t.Guard)
		ir.EachStmt(t.Effect, func(stmt ir.Stmt) {
			for _, x := range operands(stmt) {
				m.watch(x)
			}
		})
		for i, move := range t.Moves {
			from := move.Process.Locations[move.From]
			m.receives[from] = m.receives[from] || i > 0
		}
	}
	if m.timeout && facts.Fair {
		return
	}
	if facts.Fair {
		m.watchMeetings(p)
	}
	for _, process := range p.Processes {
		for _, l := range process.Locations {
			facts.Poll.Spend(1)
			// A process can also come there by its creation, or in a rendezvous that hands control to another.
			l.Urgent = m.count(process, l) > 0 && p.Pool != nil
			p.Reduced = p.Reduced || l.Urgent
		}
	}
	for t := range transitions(m.facts.Poll, p) {
		for _, move := range t.Moves {
			if t.Then == nil && t.Half != ir.Offers && m.paths[move.Process.Locations[move.To]] > 0 {
				t.Then, p.Reduced = move.Process, true
			}
		}
	}
}

type merger struct {
	facts    Facts
	uses     *sharing
	receives map[*ir.Location]bool
	paths    map[*ir.Location]int // the ways on from a location that is merged; 0 if it is not, open while unknown
	depth    int

	watched map[*ir.Location]bool // something asks whether a process stands there
	exposed map[*ir.Process]bool  // something reads its PC in another way
	ends    bool                  // an atom can tell the last step of a run
	timeout bool
}

// watch notes the locations that an expression asks about.
func (m *merger) watch(x *ir.Expr) {
	pcOf := func(x *ir.Expr) bool { return x.Op == ir.OpLoad && x.Var.IsPC() }
	switch m.facts.Poll.Spend(1); {
	case x == nil:
	case x.Op == ir.OpDead:
		m.ends = true
	case x.Op == ir.OpTimeout:
		m.timeout = true
	case (x.Op == ir.OpEq || x.Op == ir.OpNe) && pcOf(x.X) && x.Y.Op == ir.OpConst:
		if locations := x.X.Var.Owner.Locations; x.Y.Value >= 0 && int(x.Y.Value) < len(locations) {
			m.watched[locations[x.Y.Value]] = true
		}
	case pcOf(x):
		m.exposed[x.Var.Owner] = true
	default:
		m.watch(x.X)
		m.watch(x.Y)
		m.watch(x.Z)
	}
}

// watchMeetings watches the locations from which one chain may move two processes.
func (m *merger) watchMeetings(p *ir.Program) {
	var meetings []*ir.Location
	before, seen := map[*ir.Location][]*ir.Location{}, map[*ir.Location]bool{}
	for t := range transitions(m.facts.Poll, p) {
		meets := len(t.Moves) > 1 || t.Then != nil && t.Then != t.Moves[0].Process
		eachJump(t, func(jump *ir.Assign) { meets = meets || jump.Var.Owner == t.Then })
		for _, move := range t.Moves {
			if from, to := move.Process.Locations[move.From], move.Process.Locations[move.To]; meets {
				meetings = append(meetings, from)
			} else if t.Then != nil {
				before[to] = append(before[to], from)
			}
		}
	}
	for ; len(meetings) > 0; meetings = meetings[1:] {
		if l := meetings[0]; !seen[l] {
			seen[l], m.watched[l], meetings = true, true, append(meetings, before[l]...)
		}
	}
}

const open = -1

// count decides whether a location is merged. Each loop keeps one location that is not, and a location is also kept
// if merging it would make the chains too long or too many.
func (m *merger) count(p *ir.Process, l *ir.Location) int {
	const widest, longest = 16, 64
	if n, seen := m.paths[l]; seen {
		if n == open {
			m.paths[l] = 0
		}
		return m.paths[l]
	}
	if m.paths[l] = 0; m.depth == longest || !m.isLocal(p, l) {
		return 0
	}
	m.paths[l] = open
	m.depth++
	sum := 0
	for _, t := range l.Transitions {
		if m.uses != nil && neverFires(t) {
			continue
		}
		ways := m.count(p, p.Locations[t.Moves[0].To])
		if ways == 0 && t.Then != nil { // the atomic sequence goes on with a step that others can notice
			ways = widest + 1
		}
		sum += max(ways, 1)
	}
	if m.depth--; m.paths[l] != open || sum > widest {
		sum = 0
	}
	m.paths[l] = sum
	return sum
}

func (m *merger) isLocal(p *ir.Process, l *ir.Location) bool {
	if m.facts.Ended[l] {
		return true
	}
	if m.receives[l] || m.watched[l] || m.exposed[p] {
		return false
	}
	for _, t := range l.Transitions {
		to := p.Locations[t.Moves[0].To]
		if m.uses != nil && neverFires(t) {
			continue
		}
		if len(t.Moves) > 1 || t.Half != ir.Whole || t.Then != nil && t.Then != p || to.Vacant || m.facts.Awaited[to] || m.watched[to] {
			return false
		}
		if m.mayFail(t, t.Guard) || !m.readsOwn(t, t.Guard) || !m.isLocalEffect(t) {
			return false
		}
	}
	return true
}

func (m *merger) isSafe(t *ir.Transition) bool { return m.uses != nil && m.uses.known.isSafe(t) }

func (m *merger) mayFail(t *ir.Transition, x *ir.Expr) bool {
	return !m.isSafe(t) && mayFail(m.facts.Poll, x)
}

// owns reports whether no other process can notice or disturb an access by a transition with one move.
func (m *merger) owns(t *ir.Transition, a access) bool {
	return a.Var.Scratch || a.Var.Owner == t.Moves[0].Process && m.facts.Private[a.Var] || m.uses != nil && !m.uses.contended(t, a)
}

func (m *merger) readsOwn(t *ir.Transition, x *ir.Expr) bool {
	own := true
	eachExpr(m.facts.Poll, x, func(part *ir.Expr) {
		own = own && part.Op != ir.OpTimeout && (part.Var == nil || m.owns(t, access{Var: part.Var, index: part.X}))
	})
	return own
}

// isLocalEffect reports whether an effect cannot fail, and gives the same result whenever it is run. One that fails
// would hide the state before it. What is only printed may be anything, since a trace shows the run that was taken.
func (m *merger) isLocalEffect(t *ir.Transition) bool {
	local, changes, shared := true, false, false
	read := func(x *ir.Expr) {
		local, shared = local && !m.mayFail(t, x), shared || !m.readsOwn(t, x)
	}
	ir.EachStmt(t.Effect, func(stmt ir.Stmt) {
		switch s := stmt.(type) {
		case *ir.Assign:
			local = local && (m.isSafe(t) || !mayMiss(s.Var, s.Index))
			if local && !isIdentity(s) {
				local, changes = m.owns(t, access{s.Var, s.Index, true}), changes || !s.Var.Scratch
				read(s.Index)
				read(s.Value)
			}
		case *ir.If:
			read(s.Cond)
		case *ir.Assert:
			local = local && (m.isSafe(t) || s.Cond.Op == ir.OpConst && s.Cond.Value != 0)
		case *ir.Outgrow: // it must be met whatever the others do
			changes = true
		case *ir.Fail:
			local = local && m.isSafe(t)
		case *ir.While, *ir.Occupy:
			local = false
		}
	})
	return local && (!changes || !shared)
}

// isIdentity reports whether an assignment stores what is there.
func isIdentity(s *ir.Assign) bool {
	x := s.Value
	return x.Op == ir.OpLoad && x.Var == s.Var && (s.Index == nil || x.X.Op == ir.OpConst && s.Index.Op == ir.OpConst && x.X.Value == s.Index.Value)
}
