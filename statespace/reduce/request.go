package reduce

import (
	"slices"

	"pmc/statespace/ir"
)

// This file finds the ways in which a state can ask for an assumption of fairness, and the actions that can begin or
// end each of them. The rules that use them are in hold.go, and the argument is in doc.go.

// A request is an action that makes a state ask for one assumption.
type request struct {
	assumption int32
	// sure is set if the state asks whenever the action is enabled. Otherwise that depends on the rest of the chain.
	sure bool
	// server is a process that cannot move without serving the assumption, or noProcess. If at is not anywhere, the
	// request needs the server there, and nothing else can change the location of the server while it exists.
	server, at int32
	guard      []condition // with the locations of all that the action moves
	// disablers blocks the actions that may end the request, but for those of the server.
	disablers []*blockingSet
}

const noProcess, anywhere = -1, -1

// A fairAction is what fairness adds to an action.
type fairAction struct {
	later    []*ir.Move // of the chains, after their first step; only during the analysis
	served   []int32    // the assumptions that the first step serves
	requests []*request
	// enables are the requests that the action may begin without serving them, and that others may end.
	enables []*request
	// key is set if a stubborn set can rest on the action: it is a sure request, or it can begin none.
	key bool
}

// A trigger is the modes in which a change of some cell may begin a request.
type trigger struct {
	modes modes
	// request is nil for one that no order of steps can hide from a fair run.
	request *request
}

type requestSearch struct {
	*analysis
	table      fairnessTable
	silent     []bool // by process: some step moves it without serving anything
	triggers   map[cell][]trigger
	triggersOf [][]trigger // by Var.Index, of any element
	timeouts   []*request
}

// relateFairness completes the actions for some assumptions. It returns the weak requests that read timeout.
func (a *analysis) relateFairness(table fairnessTable) (timeouts []*request) {
	q := &requestSearch{
		analysis: a, table: table, silent: make([]bool, len(a.processes)),
		triggers: map[cell][]trigger{}, triggersOf: make([][]trigger, len(a.Program.Vars)),
	}
	for i := range a.actions {
		for _, p := range a.actions[i].movers {
			q.silent[p] = q.silent[p] || a.actions[i].Silent
		}
	}
	for _, phase := range []func(*action){q.findServed, q.findRequests, q.findEnabled} {
		for i := 0; i < len(a.actions) && a.work >= 0; i++ {
			if !a.actions[i].inner {
				phase(&a.actions[i])
			}
		}
	}
	return q.timeouts
}

func (q *requestSearch) findServed(act *action) { act.fair.served = q.table.servedBy(act.Transition) }

func (q *requestSearch) findRequests(act *action) {
	asked := q.table.askedBy(act.Transition)
	sure := len(asked)
	for _, move := range act.fair.later {
		q.spend(1 + len(asked)/16)
		asked = q.table.matching(asked, move)
	}
	guard := act.guard
	if len(act.Moves) == 1 && len(asked) > 0 {
		at := q.standing(act.Moves[0])
		at.enablers = q.using(nil, at.reading[0].cell, reads.enablers())
		guard = append([]condition{at}, guard...)
	}
	for k, i := range asked {
		if k < sure || !q.table.list[i].Passive || act.Silent {
			act.fair.requests = append(act.fair.requests, q.newRequest(act, i, k < sure, guard))
		}
	}
	act.fair.key = sure > 0
}

// newRequest also notes the triggers. The guard starts with a condition for each move.
func (q *requestSearch) newRequest(act *action, assumption int32, sure bool, guard []condition) *request {
	f := q.table.list[assumption]
	r := &request{assumption: assumption, sure: sure, server: noProcess, at: anywhere, guard: guard}
	if f.Matches == nil && !q.silent[f.Process.Index] {
		r.server = int32(f.Process.Index)
	}
	if !f.Strong && (act.timeout || act.own.timeout) {
		q.timeouts = append(q.timeouts, r)
	}
	var beginning []access
	depend := func(x access, begins modes) {
		r.disablers = q.using(r.disablers, x.cell, x.modes.conflicts()&changes)
		beginning = append(beginning, access{x.cell, begins})
	}
	for k, part := range guard {
		switch {
		case k >= len(act.Moves):
			for _, x := range part.reading {
				depend(x, x.modes.enablers())
			}
		case act.movers[k] == r.server && !q.processes[r.server].assignsPC:
			r.at = int32(act.Moves[k].From)
			q.addTrigger(part.reading[0].cell, trigger{arrives | creates, nil})
		case q.leavesOnlyByServing(act.Moves[k], assumption):
			beginning = append(beginning, access{part.reading[0].cell, arrives | creates})
		default:
			depend(part.reading[0], arrives|creates)
		}
	}
	for i := 0; i < len(act.accesses) && !sure; i++ {
		depend(act.accesses[i], act.accesses[i].modes.conflicts()&changes)
	}
	r.disablers = slices.DeleteFunc(r.disablers, func(p *blockingSet) bool {
		return r.at != anywhere && p.created == &q.processes[r.server] || len(p.members) == 1 && p.members[0].process == r.server
	})
	fleeting := r
	if len(r.disablers) == 0 {
		fleeting = nil
	}
	for _, x := range merged(beginning) {
		q.addTrigger(x.cell, trigger{x.modes, fleeting})
	}
	return r
}

// leavesOnlyByServing reports whether a process that has come to the start of a move stays there until an assumption
// is served.
func (q *requestSearch) leavesOnlyByServing(move ir.Move, assumption int32) bool {
	here := &q.processes[move.Process.Index].byLocation[move.From]
	return !here.vacant && here.outsideMovers == nil && !slices.ContainsFunc(here.actions, func(number int32) bool {
		return !q.spend(1) || !slices.Contains(q.actions[number].fair.served, assumption)
	})
}

func (q *requestSearch) addTrigger(c cell, t trigger) {
	q.spend(4)
	q.triggers[c], q.triggersOf[c.variable] = append(q.triggers[c], t), append(q.triggersOf[c.variable], t)
}

func (q *requestSearch) findEnabled(act *action) {
	listed, beginsAny := map[*request]bool{}, false
	for _, x := range q.changesOf(act) {
		lists := [2][]trigger{q.triggersOf[x.variable]}
		if x.element != whole {
			lists = [2][]trigger{q.triggers[x.cell], q.triggers[cell{x.variable, whole}]}
		}
		for _, list := range lists {
			if !q.spend(1 + len(list)/2) {
				return
			}
			for _, t := range list {
				if t.modes&x.modes == 0 {
					continue
				}
				if r := t.request; r != nil && !slices.Contains(act.fair.served, r.assumption) && !listed[r] {
					listed[r], act.fair.enables = true, append(act.fair.enables, r)
				}
				beginsAny = true
			}
		}
	}
	act.fair.key, act.fair.later = act.fair.key || !beginsAny, nil
}

// changesOf returns what the chains of an action change, with the locations at which they may bring a process.
func (q *requestSearch) changesOf(act *action) (changed []access) {
	for _, x := range act.accesses {
		if x.element == whole && x.modes&writes != 0 && q.Program.Vars[x.variable].IsPC() {
			x.modes |= arrives
		}
		if x.modes&changes != 0 {
			changed = append(changed, x)
		}
	}
	arrive := func(move *ir.Move) {
		if move.From != move.To {
			changed = append(changed, access{cellOf(move.Process.PC, move.To), arrives})
		}
	}
	for i := range act.Moves {
		arrive(&act.Moves[i])
	}
	for _, move := range act.fair.later {
		arrive(move)
	}
	return merged(changed)
}
