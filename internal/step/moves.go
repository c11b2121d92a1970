package product

import (
	"math/bits"
	"slices"

	"pmc/automaton"
)

// A move is what the automaton can do from one state on one letter, toward one target. Under generalized Büchi
// acceptance, where marks never hurt, it carries those of all the edges that do so: a run that takes the move
// for ever can take each of them in turn.
type move struct {
	to    uint32
	marks automaton.Marks
}

// groupSize is how many automaton states share a stateSet.
const groupSize = 16

// A stateSet is some of the automaton states numbered from groupSize*group on.
type stateSet struct {
	group, members uint16
}

// A moveTable remembers, for one worker, what the automaton did on recent letters.
type moveTable struct {
	automaton *automaton.Automaton
	single    memo[move]
	sets      memo[stateSet]
}

// A memo is a direct-mapped cache of lists.
type memo[T any] struct {
	entries []memoEntry[T]
}

type memoEntry[T any] struct {
	letter automaton.Letter
	key    uint64 // one more than the caller's, so that the zero entry matches nothing
	list   []T
}

const memoBits = 8

// entry returns the place of a list, and whether it holds that list already.
func (m *memo[T]) entry(letter automaton.Letter, key uint32) (*memoEntry[T], bool) {
	const golden = 0x9e3779b97f4a7c15
	e := &m.entries[(uint64(letter)*golden+uint64(key))*golden>>(64-memoBits)]
	return e, e.letter == letter && e.key == uint64(key)+1
}

func newMoveTable(a *automaton.Automaton) moveTable {
	return moveTable{
		automaton: a,
		single:    memo[move]{make([]memoEntry[move], 1<<memoBits)},
		sets:      memo[stateSet]{make([]memoEntry[stateSet], 1<<memoBits)},
	}
}

// from returns the moves from a state. The slice is never changed.
func (t *moveTable) from(q uint32, letter automaton.Letter) []move {
	e, known := t.single.entry(letter, q)
	if known {
		return e.list
	}
	var moves []move
	for _, edge := range t.automaton.Edges[q] {
		if !edge.Guard.Admits(letter) {
			continue
		}
		if i := slices.IndexFunc(moves, func(m move) bool {
			return m.to == uint32(edge.To) && (m.marks == edge.Marks || t.automaton.Condition == nil)
		}); i >= 0 {
			moves[i].marks |= edge.Marks
		} else {
			moves = append(moves, move{uint32(edge.To), edge.Marks})
		}
	}
	*e = memoEntry[move]{letter, uint64(q) + 1, moves}
	return moves
}

// after returns the states to which the states of a set can move.
func (t *moveTable) after(set stateSet, letter automaton.Letter) []stateSet {
	key := uint32(set.group)<<16 | uint32(set.members)
	e, known := t.sets.entry(letter, key)
	if known {
		return e.list
	}
	var targets []stateSet
	for left := set.members; left != 0; left &= left - 1 {
		for _, m := range t.from(uint32(set.group)*groupSize+uint32(bits.TrailingZeros16(left)), letter) {
			target := setOf(m.to)
			if i := slices.IndexFunc(targets, func(s stateSet) bool { return s.group == target.group }); i >= 0 {
				targets[i].members |= target.members
			} else {
				targets = append(targets, target)
			}
		}
	}
	*e = memoEntry[stateSet]{letter, uint64(key) + 1, targets}
	return targets
}

func setOf(q uint32) stateSet { return stateSet{uint16(q / groupSize), 1 << (q % groupSize)} }
