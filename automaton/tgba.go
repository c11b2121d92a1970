package automaton

import (
	"cmp"
	"slices"

	"pmc/automaton/internal/bdd"
)

// A tgba is an automaton while it is being built: its guards are BDDs, and it starts in state 0.
// Once made it is not changed, so an optimization that is given up leaves it whole.
type tgba struct {
	arcs [][]arc
	sets int
}

type arc struct {
	to    int
	guard bdd.Node
	marks Marks
}

func (a *tgba) arcCount() int {
	n := 0
	for _, arcs := range a.arcs {
		n += len(arcs)
	}
	return n
}

// allMarks returns the marks that some arc has.
func (a *tgba) allMarks() (marks Marks) {
	for _, arcs := range a.arcs {
		for _, e := range arcs {
			marks |= e.marks
		}
	}
	return marks
}

// mergeArcs leaves one arc for each target and marks, in that order, and none without letters. It reuses arcs.
func (t *terms) mergeArcs(arcs []arc) []arc {
	t.spend(len(arcs))
	slices.SortFunc(arcs, func(x, y arc) int { return cmp.Or(x.to-y.to, cmp.Compare(x.marks, y.marks)) })
	merged := arcs[:0]
	for _, e := range arcs {
		if n := len(merged); n > 0 && merged[n-1].to == e.to && merged[n-1].marks == e.marks {
			merged[n-1].guard = t.bdd.Or(merged[n-1].guard, e.guard)
		} else if e.guard != bdd.False {
			merged = append(merged, e)
		}
	}
	return merged
}

// A numbering gives dense numbers to keys as they are met, and lists them: the queue of a breadth-first search.
type numbering[K comparable] struct {
	keys    []K
	numbers map[K]int
}

func startingAt[K comparable](first K) *numbering[K] {
	return &numbering[K]{keys: []K{first}, numbers: map[K]int{first: 0}}
}

func (n *numbering[K]) number(key K) int {
	i, ok := n.numbers[key]
	if !ok {
		i = len(n.keys)
		n.keys, n.numbers[key] = append(n.keys, key), i
	}
	return i
}

// reachable returns the part of a graph that start leads to, with its states in breadth-first order.
func (t *terms) reachable(graph [][]arc, start, sets int) *tgba {
	a, states := &tgba{sets: sets}, startingAt(start)
	for s := 0; s < len(states.keys); s++ {
		var arcs []arc
		for _, e := range graph[states.keys[s]] {
			if e.guard != bdd.False {
				e.to = states.number(e.to)
				arcs = append(arcs, e)
			}
		}
		a.arcs = append(a.arcs, t.mergeArcs(arcs))
	}
	return a
}

// product returns an automaton for the words that both a and b accept, and the pair that each of its states is.
func (t *terms) product(a, b *tgba) (*tgba, [][2]int) {
	if a.sets+b.sets > MaxSets {
		panic(tooMany("acceptance sets", MaxSets))
	}
	p, pairs := &tgba{sets: a.sets + b.sets}, startingAt([2]int{})
	for s := 0; s < len(pairs.keys); s++ {
		var arcs []arc
		left, right := a.arcs[pairs.keys[s][0]], b.arcs[pairs.keys[s][1]]
		t.spend(1 + len(left)*len(right))
		for _, x := range left {
			for _, y := range right {
				if guard := t.bdd.And(x.guard, y.guard); guard != bdd.False {
					arcs = append(arcs, arc{pairs.number([2]int{x.to, y.to}), guard, x.marks | y.marks<<a.sets})
				}
			}
		}
		p.arcs = append(p.arcs, arcs)
	}
	return p, pairs.keys
}

// isEmpty reports whether a, whose states must all be reachable, has no accepting cycle.
func (a *tgba) isEmpty() bool { return !slices.Contains(a.condense(0).accepting, true) }

// nondeterminism counts the states that have two arcs for some letter.
func (t *terms) nondeterminism(a *tgba) int {
	count := 0
	for _, arcs := range a.arcs {
		seen := bdd.False
		for _, e := range arcs {
			if t.bdd.And(seen, e.guard) != bdd.False {
				count++
				break
			}
			seen = t.bdd.Or(seen, e.guard)
		}
	}
	return count
}
