package reduce

import (
	"encoding/binary"
	"math/bits"

	"pmc/statespace/ir"
)

// A chooser finds the stubborn set of one state after another. One goroutine at a time may use it.
type chooser struct {
	*Plan
	interpreter *ir.Interpreter
	state       []byte
	tags        []tag // of all its successors
	// A mark is set while it holds the number of the current round, so a new round clears all marks at no cost.
	// Each state starts a round, and so does each closure.
	round, stateRound uint64
	statuses          []processStatus // by process
	enabled           []uint64        // by action
	setStatuses       []setStatus     // by blocking set
	seeds             []int32         // the processes that make the first move of an enabled action
	open              []int32         // the frozen processes, in order
	best              []int32
	size, limit       int32 // the successors that this closure keeps, and how many it must stay below
	hasSticky         bool  // this closure has an enabled sticky action
	work              int

	// These are for fairness.
	hasKey  bool       // this closure has an enabled key action, or needs none
	waiting []*action  // enabled actions of this closure, to which the rules of fairness are still to be applied
	held    []*request // the buffer of toHold
}

// A processStatus is what is known of a process in the current state.
type processStatus struct {
	frozen, active uint64 // marks; the other fields count only if the process is active: one of the seeds
	successors     int32
	sticky         bool
	excluded       bool // no set with this process will be smaller than the best so far
}

// A setStatus is what is known of a blocking set in the current state.
type setStatus struct {
	blocked, costed uint64 // marks
	cost            int    // if costed is set
}

func (p *Plan) newChooser() *chooser {
	return &chooser{
		Plan: p, interpreter: ir.NewInterpreter(p.machine), setStatuses: make([]setStatus, p.setCount),
		statuses: make([]processStatus, len(p.processes)), enabled: make([]uint64, len(p.actions)),
	}
}

// choose looks for a stubborn set that leaves out some of the successors of a state, whose tags are set.
// If it finds one, the method keeps tells which successors belong to it.
func (c *chooser) choose(state []byte) bool {
	if !c.noteEnabled(state) {
		return false
	}
	c.limit, c.best = int32(len(c.tags)), c.best[:0]
	for _, seed := range c.seeds {
		if s := &c.statuses[seed]; !s.excluded && s.successors < c.limit && c.closure(seed) {
			c.limit, c.best, c.open = c.size, c.open, c.best
		}
		if c.statuses[seed].excluded = true; c.limit == 1 {
			break
		}
	}
	c.round++
	for _, p := range c.best {
		c.statuses[p].frozen = c.round
	}
	return len(c.best) > 0
}

func (c *chooser) keeps(t tag) bool {
	return c.statuses[c.actions[t.action()].movers[0]].frozen == c.round
}

// noteEnabled notes the enabled actions, and reports whether there is a choice.
func (c *chooser) noteEnabled(state []byte) bool {
	c.round++
	c.state, c.stateRound, c.seeds = state, c.round, c.seeds[:0]
	for _, t := range c.tags {
		act := &c.actions[t.action()]
		if act.timeout { // it may be enabled only because no other is
			return false
		}
		s := &c.statuses[act.movers[0]]
		if c.enabled[t.action()] = c.round; s.active != c.round {
			*s, c.seeds = processStatus{active: c.round}, append(c.seeds, act.movers[0])
		}
		if s.successors++; t.sticky() {
			s.sticky, s.excluded = true, c.everything
		}
	}
	return len(c.seeds) > 1
}

// closure freezes a process, and then all that the rules in doc.go demand. It gives up, and returns false, once the
// set is no smaller than the best so far.
func (c *chooser) closure(seed int32) bool {
	c.round++
	c.open, c.size, c.hasSticky = c.open[:0], 0, false
	c.waiting, c.hasKey = c.waiting[:0], len(c.fairness.list) == 0
	watching := false
	c.freeze(seed)
	c.heedTimeouts()
	for i := 0; i < len(c.open) && c.size < c.limit; i++ {
		p := &c.processes[c.open[i]]
		here := &p.byLocation[c.locationOf(p)]
		for _, number := range here.actions {
			if c.applyRules(number); c.size >= c.limit {
				return false
			}
		}
		if c.block(here.outsideMovers); here.vacant {
			c.block(p.creators)
		}
		if c.hasSticky && !watching {
			watching = true
			c.block(c.watched)
		}
		// The rules of fairness leave a choice, which is best made when all else is frozen.
		for last := len(c.waiting) - 1; last >= 0 && i+1 == len(c.open); last-- {
			c.keepFairRuns(c.waiting[last])
			c.waiting = c.waiting[:last]
		}
	}
	return c.size < c.limit && c.hasKey
}

func (c *chooser) locationOf(p *process) uint {
	if len(p.byLocation) == 1 {
		return 0
	}
	return uint(p.pc.Get(c.state, 0))
}

func (c *chooser) freeze(p int32) {
	s := &c.statuses[p]
	if s.frozen == c.round {
		return
	}
	s.frozen, c.open = c.round, append(c.open, p)
	if s.active == c.stateRound {
		if c.size, c.hasSticky = c.size+s.successors, c.hasSticky || s.sticky; s.excluded {
			c.size = c.limit
		}
	}
}

// applyRules freezes what the rules demand for one action of the stubborn set.
func (c *chooser) applyRules(number int32) {
	act := &c.actions[number]
	c.work++
	if c.enabled[number] != c.stateRound {
		c.blockAll(c.scapegoat(act).enablers)
		return
	}
	for _, p := range act.movers {
		c.freeze(p)
	}
	if c.blockAll(act.conflicting); act.fair != nil {
		c.waiting, c.hasKey = append(c.waiting, act), c.hasKey || act.fair.key
	}
}

// scapegoat picks, among the false conditions of a disabled action, the one whose enablers add least to the set.
func (c *chooser) scapegoat(act *action) *condition {
	if len(act.guard) == 1 {
		return &act.guard[0]
	}
	var best *condition
	least := 0
	for i := range act.guard {
		part := &act.guard[i]
		if part.ordered && best != nil || !c.isFalse(part) {
			continue
		}
		if cost := c.cost(part.enablers); best == nil || cost < least {
			if best, least = part, cost; cost == 0 {
				break
			}
		}
	}
	return best
}

func (c *chooser) isFalse(part *condition) bool {
	if c.work++; part.expr != nil {
		c.work += 4
		return c.interpreter.IsFalse(part.expr, c.state)
	}
	value := binary.LittleEndian.Uint32(c.state[part.offset/32*4:]) >> (part.offset % 32) & part.mask
	return value-part.low <= part.span == part.outside
}

// cost guesses how much some blocking sets would add to the stubborn set.
func (c *chooser) cost(sets []*blockingSet) (cost int) {
	for _, p := range sets {
		q := &c.setStatuses[p.number]
		if q.blocked == c.round {
			continue
		}
		if len(p.members) <= fewMembers { // then it is worth knowing who is frozen by now
			cost += c.costOf(p, noProcess)
			continue
		}
		if q.costed != c.stateRound {
			q.cost, q.costed = 1+c.costOf(p, noProcess), c.stateRound
		}
		cost += q.cost
	}
	return cost
}

const fewMembers = 4

func (c *chooser) costOf(p *blockingSet, except int32) (cost int) {
	const enabled, excluded = 8, 1 << 10
	c.work += len(p.members)
	for i := range p.members {
		m := &p.members[i]
		switch s := &c.statuses[m.process]; {
		case s.frozen == c.round || m.process == except || !c.mayReach(m):
		case s.active != c.stateRound:
			cost++
		case s.excluded:
			cost += excluded
		default:
			cost += enabled
		}
	}
	return cost
}

func (c *chooser) mayReach(m *member) bool {
	if m.from == nil {
		return true
	}
	at := c.locationOf(&c.processes[m.process])
	word := at / bits.UintSize
	return word < uint(len(m.from)) && m.from[word]>>(at%bits.UintSize)&1 != 0
}

func (c *chooser) blockAll(sets []*blockingSet) {
	for _, p := range sets {
		c.block(p)
	}
}

func (c *chooser) block(p *blockingSet) {
	if p == nil || c.setStatuses[p.number].blocked == c.round {
		return
	}
	c.setStatuses[p.number].blocked = c.round
	c.blockMembers(p, noProcess)
}

// blockMembers freezes the members of a set that can still come to one of its actions. Any other member could do so
// only after it is created anew, so its creators are blocked instead.
func (c *chooser) blockMembers(p *blockingSet, except int32) {
	if p.created != nil && c.statuses[p.created.Index].frozen == c.round && !p.created.byLocation[c.locationOf(p.created)].vacant {
		return
	}
	for i := 0; i < len(p.members) && c.size < c.limit; i++ {
		c.work++
		m := &p.members[i]
		switch {
		case c.statuses[m.process].frozen == c.round || m.process == except:
		case c.mayReach(m):
			c.freeze(m.process)
		default:
			c.block(c.processes[m.process].creators)
		}
	}
}
