package reduce

import (
	"math/big"
	"slices"

	"pmc/statespace/ir"
)

// A blockingSet lists the processes that must be frozen so that none of some actions can be taken.
type blockingSet struct {
	number  int
	members []member
	// If created is set, the actions matter only because they create that process.
	// They cannot do so while it exists and is frozen.
	created *process
}

// A member is a process, and the locations from which it can come to one of the actions that are to be blocked.
type member struct {
	process int32
	from    []big.Word // nil for all
}

// A use is an access by an action. To block the action, a blocking set freezes the process that makes this move.
type use struct {
	move  *ir.Move
	modes modes
}

type blockingKey struct {
	cell
	modes modes
}

// reaching returns the locations from which a process can come to one, without being created anew.
func (a *analysis) reaching(p *process, location int) *big.Int {
	if p.assignsPC {
		location = 0
	}
	if p.before[location] != nil {
		return p.before[location]
	}
	set := new(big.Int)
	if p.before[location] = set; p.assignsPC {
		return set.Sub(set.SetBit(set, len(p.byLocation), 1), big.NewInt(1))
	}
	for stack := []int{location}; len(stack) > 0 && a.spend(1); {
		at := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; set.Bit(at) == 0 {
			set.SetBit(set, at, 1)
			stack = append(stack, p.into[at]...)
		}
	}
	return set
}

// blockingSetOf returns the set that blocks the uses with one of the wanted modes, or nil if there is no such use.
func (a *analysis) blockingSetOf(uses []use, wanted modes) *blockingSet {
	var moves []*ir.Move
	for _, u := range uses {
		if u.modes&wanted != 0 {
			moves = append(moves, u.move)
		}
	}
	if !a.spend(len(uses)) || moves == nil {
		return nil
	}
	slices.SortFunc(moves, func(x, y *ir.Move) int { return x.Process.Index - y.Process.Index })
	p := &blockingSet{number: a.setCount}
	a.setCount++
	for len(moves) > 0 {
		q, from := &a.processes[moves[0].Process.Index], new(big.Int)
		for ; len(moves) > 0 && moves[0].Process == q.Process; moves = moves[1:] {
			if from.Bit(moves[0].From) == 0 { // if the bit is set, so are those of all locations that lead there
				from.Or(from, a.reaching(q, moves[0].From))
			}
		}
		m := member{int32(q.Index), from.Bits()}
		if new(big.Int).Add(from, big.NewInt(1)).BitLen() > len(q.byLocation) {
			m.from = nil
		}
		p.members = append(p.members, m)
	}
	return p
}

// using appends the sets that block the actions which use a cell in one of the wanted modes.
func (a *analysis) using(sets []*blockingSet, c cell, wanted modes) []*blockingSet {
	key := blockingKey{c, wanted}
	found, known := a.blockingSets[key]
	if !known {
		uses := a.usesOf[c.variable]
		if c.element != whole {
			uses = slices.Concat(a.uses[c], a.uses[cell{c.variable, whole}])
		}
		if p := a.blockingSetOf(uses, wanted&^creates); p != nil {
			found = append(found, p)
		}
		if p := a.blockingSetOf(uses, wanted&creates); p != nil {
			p.created = &a.processes[a.Program.Vars[c.variable].Owner.Index]
			found = append(found, p)
		}
		a.blockingSets[key] = found
	}
	for _, p := range found {
		if a.spend(1 + len(sets)/16); !slices.Contains(sets, p) {
			sets = append(sets, p)
		}
	}
	return sets
}

// relate finds, for each action, the actions that conflict with it and those that can enable each part of its guard.
func (a *analysis) relate() {
	for i := range a.actions {
		act := &a.actions[i]
		for _, x := range act.accesses {
			act.conflicting = a.using(act.conflicting, x.cell, x.modes.conflicts())
		}
		act.conflicting = slices.DeleteFunc(act.conflicting, func(p *blockingSet) bool { // the processes that the action moves are frozen anyway
			return !slices.ContainsFunc(p.members, func(m member) bool { return !slices.Contains(act.movers, m.process) })
		})
		for k := range act.guard {
			c := &act.guard[k]
			for _, x := range c.reading {
				c.enablers = a.using(c.enablers, x.cell, x.modes.enablers())
			}
			if !a.fair {
				c.reading = nil
			}
		}
		if a.work < 0 {
			return
		}
	}
}
