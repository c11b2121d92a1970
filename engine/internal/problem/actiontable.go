package problem

import (
	"pmc/statespace/actions"
	"pmc/statespace/ir"
)

// An ActionTable numbers actions.
type ActionTable struct {
	List      []Action
	byProcess map[*ir.Process][]int
}

// An ActionSet has a bit for each action of a table.
type ActionSet []uint32

// Has reports whether the set holds action i.
func (s ActionSet) Has(i int) bool { return s[i/32]>>(i%32)&1 != 0 }

// NewActionTable numbers the actions in their order.
func NewActionTable(list []Action) ActionTable {
	table := ActionTable{list, map[*ir.Process][]int{}}
	for i, a := range list {
		table.byProcess[a.process] = append(table.byProcess[a.process], i)
	}
	return table
}

// NewSet returns an empty set.
func (table ActionTable) NewSet() ActionSet { return make(ActionSet, actions.Words(len(table.List))) }

// Add adds to a set the actions that a transition takes, and returns the set.
func (table ActionTable) Add(s ActionSet, t *ir.Transition) ActionSet {
	for k := range t.Moves {
		for _, i := range table.byProcess[t.Moves[k].Process] {
			if matches := table.List[i].matches; !t.Silent && (matches == nil || matches(&t.Moves[k])) {
				s[i/32] |= 1 << (i % 32)
			}
		}
	}
	return s
}
