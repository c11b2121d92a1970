package reduce

import (
	"math"

	"pmc/statespace/internal/interrupt"
	"pmc/statespace/ir"
)

// Modes is a set of ways to touch a variable.
type modes uint16

const (
	reads modes = 1 << iota
	// A guard that needs a count to be at least, or at most, some number does not mind if it rises, or falls.
	atLeast
	atMost
	peeks // at the messages in a queue, which another at the end does not change

	writes
	raises
	lowers
	appends
	shifts
	creates
	// arrives stands for those writes to a PC that may bring its process to a location. Only fairness tells them apart.
	arrives

	changes = writes | raises | lowers | appends | shifts | creates
)

// conflicts returns the modes that do not commute with some mode of m. The relation is symmetric.
func (m modes) conflicts() (others modes) {
	for _, rule := range [...][2]modes{
		{writes | creates, changes | reads | atLeast | atMost | peeks},
		{reads, changes},
		{atLeast, lowers | shifts},
		{atMost, raises | appends},
		{peeks | shifts, shifts},
		{appends, appends},
	} {
		if m&rule[0] != 0 {
			others |= rule[1]
		}
		if m&rule[1] != 0 {
			others |= rule[0]
		}
	}
	return others
}

// enablers returns the modes that can make a false condition true, given the modes in which it reads.
func (m modes) enablers() modes {
	others := writes | creates
	if m&(reads|atLeast) != 0 {
		others |= raises | appends
	}
	if m&(reads|atMost) != 0 {
		others |= lowers | shifts
	}
	if m&peeks != 0 {
		others |= shifts
	}
	return others
}

// A cell is a variable, or one element of it. The elements of a PC are the facts that its process is at a location.
type cell struct{ variable, element int32 }

const whole = -1

func cellOf(v *ir.Var, element int) cell { return cell{int32(v.Index), int32(element)} }

type access struct {
	cell
	modes modes
}

// A footprint is what some code touches. An access may be listed more than once.
type footprint struct {
	accesses []access
	fails    bool // it may meet a run-time error, fail an assertion, outgrow the state or not end
	timeout  bool // it reads OpTimeout
	dead     bool // it reads OpDead
}

func (f *footprint) add(c cell, m modes) {
	if a := (access{c, m}); len(f.accesses) == 0 || f.accesses[len(f.accesses)-1] != a {
		f.accesses = append(f.accesses, a)
	}
}

// A scanner finds the footprints of a machine's code.
type scanner struct {
	*ir.Machine
	poll   *interrupt.Poll
	counts []bool // by Var.Index: the variables that roles speak of
	work   int    // what is left of the budget for the whole analysis
}

func newScanner(m *ir.Machine, budget int, poll *interrupt.Poll) *scanner {
	s := &scanner{Machine: m, poll: poll, counts: make([]bool, len(m.Program.Vars)), work: budget}
	for _, role := range m.Program.Roles {
		if role.Var != nil {
			s.counts[role.Var.Index] = true
		}
	}
	return s
}

// spend reports whether the budget allows some more work. Once it does not, the results are worthless.
func (s *scanner) spend(work int) bool {
	s.poll.Spend(work)
	s.work -= work
	return s.work >= 0
}

// touch notes an access to v or v[index].
func (s *scanner) touch(f *footprint, v *ir.Var, index *ir.Expr, m modes) {
	element := whole
	if index != nil {
		s.read(f, index)
		low, high := s.bounds(index)
		if low < 0 || high >= int64(v.Elements()) {
			f.fails = true
		} else if low == high {
			element = int(low)
		}
	}
	switch {
	case v.Scratch:
	case v.Queue != nil && m == reads:
		f.add(cellOf(v.Queue, whole), peeks)
	case v.Queue != nil:
		f.add(cellOf(v.Queue, whole), m)
	default:
		f.add(cellOf(v, element), m)
	}
}

// bounds returns bounds on the value of an index or a divisor.
func (s *scanner) bounds(x *ir.Expr) (low, high int64) {
	switch {
	case x.Op == ir.OpConst:
		return int64(x.Value), int64(x.Value)
	case x.Op == ir.OpLoad && !s.counts[x.Var.Index]: // a count may outgrow the range that the layout gives it
		r := s.Layout.Fields[x.Var.Index].Bounds()
		if x.Var.Scratch {
			return int64(min(r.Min, 0)), int64(max(r.Max, 0))
		}
		return int64(r.Min), int64(r.Max)
	case x.IsBoolean():
		return 0, 1
	case x.Y == nil || !s.spend(1):
		return math.MinInt32, math.MaxInt32
	}
	a, b := s.bounds(x.X)
	c, d := s.bounds(x.Y)
	low, high = math.MinInt64, math.MaxInt64
	switch {
	case x.Op == ir.OpAdd:
		low, high = a+c, b+d
	case x.Op == ir.OpSub:
		low, high = a-d, b-c
	case x.Op == ir.OpMul && a >= 0 && c >= 0:
		low, high = a*c, b*d
	case x.Op == ir.OpMod && a >= 0 && c > 0:
		low, high = 0, d-1
	case x.Op == ir.OpBitAnd && c >= 0:
		low, high = 0, d
	}
	if low < math.MinInt32 || high > math.MaxInt32 {
		return math.MinInt32, math.MaxInt32
	}
	return low, high
}

// read notes what an expression reads.
func (s *scanner) read(f *footprint, x *ir.Expr) {
	if x == nil || !s.spend(1) {
		return
	}
	if v, _, value, ok := comparison(x); ok && v.IsPC() && (x.Op == ir.OpEq || x.Op == ir.OpNe) && value >= 0 {
		f.add(cellOf(v, int(value)), reads)
		return
	}
	switch x.Op {
	case ir.OpLoad:
		s.touch(f, x.Var, x.X, reads)
		return
	case ir.OpTimeout:
		f.timeout = true
	case ir.OpDead:
		f.dead = true
	case ir.OpDiv, ir.OpMod:
		low, high := s.bounds(x.Y)
		f.fails = f.fails || low <= 0 && high >= 0
	}
	s.read(f, x.X)
	s.read(f, x.Y)
	s.read(f, x.Z)
}

// block notes what some statements touch.
func (s *scanner) block(f *footprint, block []ir.Stmt) {
	for _, stmt := range block {
		if !s.spend(1) {
			return
		}
		if role, cast := s.Program.Roles[stmt]; cast {
			s.role(f, stmt, role)
			continue
		}
		switch stmt := stmt.(type) {
		case *ir.Assign:
			s.touch(f, stmt.Var, stmt.Index, writes)
			s.read(f, stmt.Value)
		case *ir.If:
			s.read(f, stmt.Cond)
			s.block(f, stmt.Then)
			s.block(f, stmt.Else)
		case *ir.While:
			f.fails = true
			s.read(f, stmt.Cond)
			s.block(f, stmt.Body)
		case *ir.Assert:
			if s.Assertions {
				f.fails = true
				s.read(f, stmt.Cond)
			}
		case *ir.Print:
		default:
			f.fails = true
		}
	}
}

func modeOf(kind ir.RoleKind) modes {
	return [...]modes{ir.Raises: raises, ir.Lowers: lowers, ir.Resets: writes, ir.Appends: appends, ir.Shifts: shifts, ir.Creates: creates}[kind]
}

func (s *scanner) role(f *footprint, stmt ir.Stmt, role ir.Role) {
	assign, _ := stmt.(*ir.Assign)
	if role.Kind == ir.Creates {
		s.touch(f, assign.Var, assign.Index, creates)
		s.read(f, assign.Value)
		return
	}
	f.add(cellOf(role.Var, whole), modeOf(role.Kind))
	if role.Kind == ir.Appends && assign != nil && assign.Var != role.Var {
		s.read(f, assign.Value)
	}
}

// effect returns the footprint of a transition's moves and statements.
func (s *scanner) effect(t *ir.Transition) (f footprint) {
	for _, move := range t.Moves {
		f.add(cellOf(move.Process.PC, move.From), reads)
		if move.From != move.To {
			f.add(cellOf(move.Process.PC, move.From), writes)
			f.add(cellOf(move.Process.PC, move.To), writes)
		}
	}
	s.block(&f, t.Effect)
	return f
}
