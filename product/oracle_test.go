package product

import (
	"encoding/binary"
	"math/rand/v2"
	"runtime"

	"pmc/automaton"
	"pmc/statespace"
)

// A table is a model given state by state. State 0 is initial.
type table struct {
	successors [][]int
	actions    [][]int // for each edge; nil without fairness
	words      int
	letters    []automaton.Letter
	flags      []statespace.Flags
	yields     bool
}

func (t *table) StateSize() int                   { return 4 }
func (t *table) Initial() []byte                  { return make([]byte, 4) }
func (t *table) NewExpander() statespace.Expander { return &tableExpander{table: t} }

type tableExpander struct {
	*table
	batch statespace.Batch
}

func (x *tableExpander) Expand(states []byte) *statespace.Batch {
	b := &x.batch
	b.Sources, b.Successors, b.Actions = b.Sources[:0], b.Successors[:0], b.Actions[:0]
	for ; len(states) > 0 && len(b.Sources) < 100; states = states[4:] {
		s := binary.LittleEndian.Uint32(states)
		for i, to := range x.successors[s] {
			b.Successors = binary.LittleEndian.AppendUint32(b.Successors, uint32(to))
			if x.actions != nil {
				b.Actions = append(b.Actions, make([]uint32, x.words)...)
				b.Actions[len(b.Actions)-x.words+x.actions[s][i]/32] |= 1 << (x.actions[s][i] % 32)
			}
		}
		source := statespace.Source{Letter: x.letters[s], End: uint32(len(b.Successors) / 4), Flags: x.flags[s]}
		if len(x.successors[s]) == 0 {
			source.Flags |= statespace.Dead
		}
		b.Sources = append(b.Sources, source)
	}
	if x.yields {
		runtime.Gosched()
	}
	return b
}

// randomTable draws a graph whose edges mostly lead forward, so that it has components of many sizes.
// Its letters have the bits 0 and 1, and sometimes one too high for the short form of a node.
func randomTable(r *rand.Rand, states int) *table {
	t := &table{yields: true}
	back, high := r.IntN(4)*r.IntN(4), automaton.Letter(r.IntN(2))<<40
	for s := range states {
		degree := r.IntN(4) + min(r.IntN(8), 1)
		if r.IntN(300) == 0 {
			degree = 300
		}
		var successors []int
		for range degree {
			if to := s + 1 + r.IntN(states/3+1); r.IntN(40) < back {
				successors = append(successors, r.IntN(s+1))
			} else if to < states {
				successors = append(successors, to)
			}
		}
		t.successors = append(t.successors, successors)
		t.letters = append(t.letters, automaton.Letter(r.IntN(4))|high*automaton.Letter(r.IntN(2)))
		t.flags = append(t.flags, 0)
	}
	return t
}

func randomAutomaton(r *rand.Rand) *automaton.Automaton {
	states := []int{1, 2, 3, 5, 20}[r.IntN(5)]
	a := &automaton.Automaton{Atoms: make([]string, 41), Sets: r.IntN(4), Edges: make([][]automaton.Edge, states)}
	for q := range states {
		for range 1 + r.IntN(4) {
			atom := automaton.Letter(1) << []int{0, 1, 40}[r.IntN(3)]
			guard := []automaton.Cube{{}, {True: atom}, {False: atom}, {True: 1, False: 2}}[r.IntN(4)]
			marks := automaton.Marks(r.Uint64()&r.Uint64()) & automaton.AllMarks(a.Sets)
			a.Edges[q] = append(a.Edges[q], automaton.Edge{To: r.IntN(states), Guard: guard, Marks: marks})
		}
	}
	return a
}

// distances returns the distance of each reachable state from the initial one.
func (t *table) distances() map[int]int {
	distance := map[int]int{0: 0}
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, to := range t.successors[queue[0]] {
			if _, seen := distance[to]; !seen {
				distance[to], queue = distance[queue[0]]+1, append(queue, to)
			}
		}
	}
	return distance
}

type plainPair struct{ model, automaton int }

type plainEdge struct {
	to    plainPair
	marks automaton.Marks
}

// plainProduct builds the reachable product by its definition.
func plainProduct(t *table, a *automaton.Automaton) map[plainPair][]plainEdge {
	product := map[plainPair][]plainEdge{{0, a.Start}: nil}
	for queue := []plainPair{{0, a.Start}}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		successors := t.successors[from.model]
		if len(successors) == 0 {
			successors = []int{from.model}
		}
		for _, edge := range a.Edges[from.automaton] {
			for _, s := range successors {
				if to := (plainPair{s, edge.To}); edge.Guard.Admits(t.letters[from.model]) {
					product[from] = append(product[from], plainEdge{to, edge.Marks})
					if _, seen := product[to]; !seen {
						product[to], queue = nil, append(queue, to)
					}
				}
			}
		}
	}
	return product
}

// hasAcceptingCycle is the fixed point of Emerson and Lei: it keeps the states that reach, among those kept,
// an edge of each set.
func hasAcceptingCycle(product map[plainPair][]plainEdge, sets int) bool {
	kept := map[plainPair]bool{}
	before := map[plainPair][]plainPair{}
	for from, edges := range product {
		kept[from] = true
		for _, e := range edges {
			before[e.to] = append(before[e.to], from)
		}
	}
	for size := -1; size != len(kept); {
		size = len(kept)
		for set := range max(sets, 1) {
			var queue []plainPair
			for from := range kept {
				for _, e := range product[from] {
					if kept[e.to] && (sets == 0 || e.marks>>set&1 != 0) {
						queue = append(queue, from)
					}
				}
			}
			reaching := map[plainPair]bool{}
			for ; len(queue) > 0; queue = queue[1:] {
				if s := queue[0]; kept[s] && !reaching[s] {
					reaching[s], queue = true, append(queue, before[s]...)
				}
			}
			kept = reaching
		}
	}
	return len(kept) > 0
}
