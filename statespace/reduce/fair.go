package reduce

import (
	"slices"

	"pmc/statespace/actions"
	"pmc/statespace/ir"
)

// A Fairness is an assumption that runs are fair to some moves of one process. A chain serves it if a step that is
// not silent makes one of those moves. A state asks for it if a chain from there would serve it.
type Fairness struct {
	Process *ir.Process
	// Matches selects the moves. It is nil for all.
	Matches func(*ir.Move) bool
	// Strong is set if a run that asks again and again must be served again and again. Otherwise only a run that
	// asks all the time, from some point on, must be.
	Strong bool
	// Passive is set if only the chains that the process starts make a state ask. Matches must then be nil.
	Passive bool
}

// A fairnessTable numbers assumptions.
type fairnessTable struct {
	list      []Fairness
	byProcess [][]int32
}

func newFairnessTable(program *ir.Program, list []Fairness) fairnessTable {
	table := fairnessTable{list, make([][]int32, len(program.Processes))}
	for i, f := range list {
		table.byProcess[f.Process.Index] = append(table.byProcess[f.Process.Index], int32(i))
	}
	return table
}

// matching appends the assumptions that select a move, unless they are listed.
func (table fairnessTable) matching(found []int32, move *ir.Move) []int32 {
	for _, i := range table.byProcess[move.Process.Index] {
		if matches := table.list[i].Matches; !slices.Contains(found, i) && (matches == nil || matches(move)) {
			found = append(found, i)
		}
	}
	return found
}

// servedBy returns the assumptions that a step serves.
func (table fairnessTable) servedBy(t *ir.Transition) (served []int32) {
	for i := 0; i < len(t.Moves) && !t.Silent; i++ {
		served = table.matching(served, &t.Moves[i])
	}
	return served
}

// askedBy returns the assumptions for which a state is sure to ask if a chain from it starts with a step.
func (table fairnessTable) askedBy(t *ir.Transition) []int32 {
	return slices.DeleteFunc(table.servedBy(t), func(i int32) bool {
		return table.list[i].Passive && table.list[i].Process.Index != t.Moves[0].Process.Index
	})
}

// hasPassive reports whether it matters which step comes first in a chain.
func (table fairnessTable) hasPassive() bool {
	return slices.ContainsFunc(table.list, func(f Fairness) bool { return f.Passive })
}

// words returns the size of the set that an edge carries. It is 0 without assumptions.
func (table fairnessTable) words() int {
	if table.hasPassive() {
		return actions.Words(2*len(table.list) + 1) // NoteStarts takes the last
	}
	return actions.Words(2 * len(table.list))
}

// asking returns the bits of such a set that make a state ask.
func (table fairnessTable) asking() []uint32 {
	set := make([]uint32, table.words())
	for i := range table.list {
		addBit(set, len(table.list)+i)
	}
	return set
}

func addBit(set []uint32, i int) { set[i/32] |= 1 << (i % 32) }

// note makes the steps of a tagged machine note the assumptions that they serve and ask for.
func (table fairnessTable) note(m *ir.Machine) {
	n, words := len(table.list), table.words()
	anywhere := func(t *ir.Transition) []uint32 {
		set := make([]uint32, words)
		for _, i := range table.servedBy(t) {
			if addBit(set, int(i)); !table.list[i].Passive {
				addBit(set, n+int(i))
			}
		}
		return set
	}
	var first func(*ir.Transition) []uint32
	if table.hasPassive() {
		first = func(t *ir.Transition) []uint32 {
			set := make([]uint32, words)
			for _, i := range table.askedBy(t) {
				addBit(set, n+int(i))
			}
			return set
		}
	}
	actions.NoteStarts(m, words, anywhere, first)
	m.Notes += tagBytes
}
