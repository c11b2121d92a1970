package step

import (
	"math/bits"
	"slices"

	"pmc/automaton"
)

// A Move is what the automaton can do from one state on one letter, toward one target. Under generalized Büchi
// acceptance, where marks never hurt, it carries those of all the edges that do so: a run that takes the move
// for ever can take each of them in turn.
type Move struct {
	To    uint32
	Marks automaton.Marks
}

// GroupSize is how many automaton states share a StateSet.
const GroupSize = 16

// A StateSet is some of the automaton states numbered from GroupSize*Group on.
type StateSet struct {
	Group, Members uint16
}

// SetOf returns the set of one state.
func SetOf(q uint32) StateSet { return StateSet{uint16(q / GroupSize), 1 << (q % GroupSize)} }

// Moves remembers, for one goroutine, what an automaton did on recent letters.
type Moves struct {
	automaton *automaton.Automaton
	reads     automaton.Letter // the atoms of its guards; a letter may have others
	single    memo[Move]
	sets      memo[StateSet]
}

// A memo is a direct-mapped cache of lists.
type memo[T any] struct {
	entries *[1 << memoBits]memoEntry[T]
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

// NewMoves returns the moves of an automaton.
func NewMoves(a *automaton.Automaton) Moves {
	var reads automaton.Letter
	for _, edges := range a.Edges {
		for _, e := range edges {
			reads |= e.Guard.True | e.Guard.False
		}
	}
	for _, m := range a.LetterMarks {
		reads |= m.Guard.True | m.Guard.False
	}
	return Moves{
		automaton: a,
		reads:     reads,
		single:    memo[Move]{new([1 << memoBits]memoEntry[Move])},
		sets:      memo[StateSet]{new([1 << memoBits]memoEntry[StateSet])},
	}
}

// From returns the moves from a state. The slice is never changed.
func (t *Moves) From(q uint32, letter automaton.Letter) []Move {
	letter &= t.reads
	e, known := t.single.entry(letter, q)
	if known {
		return e.list
	}
	var moves []Move
	onLetter := t.automaton.MarksOn(letter)
	for _, edge := range t.automaton.Edges[q] {
		if !edge.Guard.Admits(letter) {
			continue
		}
		edge.Marks |= onLetter
		if i := slices.IndexFunc(moves, func(m Move) bool {
			return m.To == uint32(edge.To) && (m.Marks == edge.Marks || t.automaton.Condition == nil)
		}); i >= 0 {
			moves[i].Marks |= edge.Marks
		} else {
			moves = append(moves, Move{uint32(edge.To), edge.Marks})
		}
	}
	*e = memoEntry[Move]{letter, uint64(q) + 1, moves}
	return moves
}

// After returns the states to which the states of a set can move. The slice is never changed.
func (t *Moves) After(set StateSet, letter automaton.Letter) []StateSet {
	key := uint32(set.Group)<<16 | uint32(set.Members)
	letter &= t.reads
	e, known := t.sets.entry(letter, key)
	if known {
		return e.list
	}
	var targets []StateSet
	for left := set.Members; left != 0; left &= left - 1 {
		for _, m := range t.From(uint32(set.Group)*GroupSize+uint32(bits.TrailingZeros16(left)), letter) {
			target := SetOf(m.To)
			if i := slices.IndexFunc(targets, func(s StateSet) bool { return s.Group == target.Group }); i >= 0 {
				targets[i].Members |= target.Members
			} else {
				targets = append(targets, target)
			}
		}
	}
	*e = memoEntry[StateSet]{letter, uint64(key) + 1, targets}
	return targets
}
