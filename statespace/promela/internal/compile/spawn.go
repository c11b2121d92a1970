package compile

import (
	"slices"

	"pmc/statespace/ir"
	"pmc/statespace/promela/internal/syntax"
)

// run returns the pid of a new process.
func (t *translator) run(e *syntax.Expr) *ir.Expr {
	values := append(t.exprs(e.Args), ir.Const(e.Value))
	pid := t.scratch("pid", len(t.runs), intType())
	stmts := block(set(pid, ir.Load(t.count)))
	for i, param := range t.parametersOf(e.Proctype) {
		stmts = append(stmts, set(t.argument(param), values[i]))
	}
	switch {
	case t.probing != nil: // only the guard is wanted
	case t.delegates:
		stmts = append(stmts, set(t.spawner.wanted, constant(e.Proctype.Index+1)), set(t.spawner.process.PC, constant(busy)))
	default:
		t.spend(len(t.byPid), e.Pos)
		t.sensitive = t.sensitive || watchesItsStart(e.Proctype)
		stmts = append(stmts, t.spawn(t.moment, e.Proctype)...)
	}
	t.runs = append(t.runs, branch(t.path, stmts, nil)...)
	return ir.Load(pid)
}

// A spawner creates processes for the others, in silent steps of their chains. A run holds code for each pid,
// so without it a recursive proctype would make a program that grows with the square of the pids.
type spawner struct {
	process *ir.Process
	wanted  *ir.Var // 1 more than the index of the proctype to run
	caller  *ir.Var // 1 more than the index of the process that gets control back, or 0 for none
	resumes map[*ir.Process]bool
}

// busy is the location of the spawner while it has control. At all other times it is vacant.
const busy = 1

// addSpawner adds a spawner if the program would be large without one.
func (c *compiler) addSpawner() {
	const affordable = 1024
	runs := 0
	for _, in := range c.instances {
		runs += len(in.proctype.Runs)
	}
	if runs*len(c.byPid) <= affordable {
		return
	}
	s := &spawner{process: c.program.AddProcess("run"), resumes: map[*ir.Process]bool{}}
	s.wanted = c.program.AddVar(&ir.Var{Name: "run.wanted", Type: ir.Type{Bits: 31}, Owner: s.process, Hidden: true})
	s.caller = c.program.AddVar(&ir.Var{Name: "run.caller", Type: ir.Type{Bits: 31}, Owner: s.process, Hidden: true})
	s.process.Locations = []*ir.Location{{End: true, Vacant: true}, {End: true, Vacant: true}}
	c.spawner = s
	for _, t := range c.model.Proctypes {
		if t.IsRun && !watchesItsStart(t) {
			s.add(equals(ir.Load(s.wanted), t.Index+1), append(block(set(s.wanted, constant(0))), c.spawn(moment{}, t)...), busy, s.process)
		}
	}
	s.resume(nil)
}

func (s *spawner) add(guard *ir.Expr, effect []ir.Stmt, to int, then *ir.Process) {
	l := s.process.Locations[busy]
	l.Transitions = append(l.Transitions, &ir.Transition{
		Moves: []ir.Move{{Process: s.process, From: busy, To: to}}, Guard: guard, Effect: effect, Then: then, Silent: true,
	})
}

// resume returns the statement that has the spawner hand control to a process, or to none for nil, when it is done.
func (s *spawner) resume(p *ir.Process) ir.Stmt {
	caller := 0
	if p != nil {
		caller = p.Index + 1
	}
	if !s.resumes[p] {
		s.resumes[p] = true
		s.add(ir.And(equals(ir.Load(s.wanted), 0), equals(ir.Load(s.caller), caller)), block(set(s.caller, constant(0))), vacant, p)
	}
	return set(s.caller, constant(caller))
}

// argument returns the variable that takes a value from a run to the new process.
func (c *compiler) argument(param *syntax.Variable) *ir.Var {
	v := c.scratch("argument", param.Index, c.storageOf(param.Type))
	v.Scratch = c.spawner == nil
	return v
}

// spawn returns the statements that create a process with the next pid, from the arguments of its proctype.
func (c *compiler) spawn(m moment, t *syntax.Proctype) []ir.Stmt {
	if c.pool != nil {
		if c.spawns[t] == nil {
			c.spawns[t] = c.occupy(t)
		}
		return c.spawns[t]
	}
	var search func(low, high int) []ir.Stmt
	search = func(low, high int) []ir.Stmt {
		if low == high {
			return c.spawnAt(m, slot{low, t})
		}
		middle := (low + high) / 2
		return branch(apply(ir.OpLe, ir.Load(c.count), constant(middle)), search(low, middle), search(middle+1, high))
	}
	if c.spawns[t] == nil || watchesItsStart(t) {
		c.spawns[t] = search(1, len(c.byPid))
		for _, param := range c.parametersOf(t) {
			if v := c.argument(param); !v.Scratch {
				c.spawns[t] = append(c.spawns[t], set(v, constant(0)))
			}
		}
	}
	return c.spawns[t]
}

func (c *compiler) spawnAt(m moment, s slot) []ir.Stmt {
	if s.pid == syntax.MaxProcesses {
		return block(tooMany(s.proctype, "processes", syntax.MaxProcesses))
	}
	if !c.plan.runs[s] || s.pid == len(c.byPid) {
		return block(&ir.Outgrow{Need: needSlot(s)})
	}
	var stmts []ir.Stmt
	for _, in := range c.byPid[s.pid] {
		switch {
		case in.slot != s:
		case stmts == nil:
			stmts = c.create(m, in)
		default:
			stmts = branch(c.isNext(in), c.create(m, in), stmts)
		}
	}
	return stmts
}

// isNext returns whether the channels of a packed instance would follow those of the process before it.
func (c *compiler) isNext(in *instance) *ir.Expr {
	var tests []*ir.Expr
	for _, before := range c.byPid[in.pid-1] {
		if c.tick(1); before.base+len(before.channels) == in.base {
			tests = append(tests, before.exists())
		}
	}
	return ir.Or(tests...)
}

func (c *compiler) create(m moment, in *instance) []ir.Stmt {
	s := in.slot
	stmts := block(set(c.count, constant(s.pid+1)), set(in.process.PC, constant(indexOf(in.graph.Locations[0]))))
	if len(in.channels) > 0 {
		stmts = append(stmts, branch(apply(ir.OpGt, c.channelCount(s.pid+1), constant(syntax.MaxChannels)),
			block(tooMany(s.proctype, "channels", syntax.MaxChannels)), nil)...)
	}
	stmts = append(stmts, c.firstValues(m, in)...)
	ir.EachStmt(stmts, func(stmt ir.Stmt) {
		if assign, ok := stmt.(*ir.Assign); ok && assign.Var.Owner == in.process {
			c.program.Cast(ir.Role{Kind: ir.Creates}, stmt)
		}
	})
	return stmts
}

// noteRemovals tells the facts which transitions remove a process, and which only wait for that, as "_nr_pr == 1" does.
func (c *compiler) noteRemovals() {
	c.facts.Removals, c.facts.Joins = map[*ir.Transition]bool{}, map[*ir.Transition]bool{}
	c.facts.Arguments = slices.ContainsFunc(c.model.Proctypes, func(t *syntax.Proctype) bool { return len(t.Params) > 0 })
	free := !c.model.UsesPriorities && !slices.ContainsFunc(c.model.Proctypes, func(t *syntax.Proctype) bool { return t.Provided != nil })
	for _, in := range c.instances {
		for _, l := range in.process.Locations {
			for _, t := range l.Transitions {
				if c.tick(1); t.Moves[0].To == vacant {
					c.facts.Removals[t] = true
				} else if g := t.Guard; free && len(l.Transitions) == 1 && len(t.Moves) == 1 && g != nil && g.Op == ir.OpEq {
					c.facts.Joins[t] = g.X.Op == ir.OpLoad && g.X.Var == c.count && g.Y.Op == ir.OpConst && int(g.Y.Value) == in.pid+1
				}
			}
		}
	}
}

// channelCount returns the number of channels that the globals and the first processes have.
func (c *compiler) channelCount(processes int) *ir.Expr {
	sum := constant(len(c.globals.channels))
	if last := c.byPid[processes-1]; !slices.ContainsFunc(last, func(in *instance) bool { return in.base+len(in.channels) > syntax.MaxChannels }) {
		return sum // too few to matter
	}
	for _, in := range slices.Concat(c.byPid[:processes]...) {
		if len(in.channels) > 0 {
			sum = apply(ir.OpAdd, sum, times(in.exists(), len(in.channels)))
		}
	}
	return sum
}

// firstValues returns the statements that set the parameters and the locals of a new process.
func (c *compiler) firstValues(m moment, in *instance) (stmts []ir.Stmt) {
	for _, param := range c.parametersOf(in.proctype) {
		stmts = append(stmts, in.cells[param].store(nil, ir.Load(c.argument(param)), param.Pos)...)
	}
	for _, v := range in.proctype.Locals {
		stmts = append(stmts, c.initialize(m, in, in.cells[v])...)
	}
	return stmts
}

// initialize returns the statements that give a local of a new process its first values.
func (c *compiler) initialize(m moment, in *instance, local *cell) (stmts []ir.Stmt) {
	v := local.variable
	if local.fixed || v.Init == nil && v.Buffer == nil {
		return nil
	}
	t := c.during(m, in, in.graph.Locations[0])
	for i := range max(v.Length(), 1) {
		var index *ir.Expr
		if v.Length() > 0 {
			index = constant(i)
		}
		if v.Buffer != nil {
			stmts = append(stmts, local.store(index, in.channelNumber(ir.Const(local.first[i])), v.Pos)...)
		} else if value := t.expr(v.Initializer(i)); !isFalse(value) {
			stmts = append(stmts, local.store(index, value, v.Pos)...)
		}
	}
	return append(t.checks(), stmts...)
}
