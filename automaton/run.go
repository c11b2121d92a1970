package automaton

import (
	"context"
	"math"
	"slices"
)

// A frontier holds the states that some runs have reached, each with the marks that any of the runs to it has seen.
type frontier struct {
	automaton   *Automaton
	now, before []arc
	place       []int // where each state is in now, if it is there
}

func (a *Automaton) frontier() *frontier {
	return &frontier{automaton: a, now: []arc{{to: a.Start}}, place: make([]int, len(a.Edges))}
}

func (f *frontier) read(word ...Letter) {
	for _, letter := range word {
		if len(f.now) == 0 {
			return
		}
		f.before, f.now = f.now, f.before[:0]
		for _, run := range f.before {
			for _, e := range f.automaton.Edges[run.to] {
				if !e.Guard.Admits(letter) {
					continue
				}
				if i := f.place[e.To]; i >= len(f.now) || f.now[i].to != e.To {
					f.place[e.To], f.now = len(f.now), append(f.now, arc{to: e.To})
				}
				f.now[f.place[e.To]].marks |= run.marks | e.Marks
			}
		}
	}
}

// Accepts reports whether the automaton accepts the word that reads prefix and then cycle for ever.
// Without a Condition, its memory does not grow with the word.
// An empty cycle makes no infinite word, and is not accepted.
func (a *Automaton) Accepts(prefix, cycle []Letter) bool {
	f := a.frontier()
	if f.read(prefix...); len(cycle) == 0 || len(f.now) == 0 {
		return false
	}
	if a.Condition != nil {
		return a.onCycle(f.now, cycle).hasCycle(&budget{ctx: context.Background(), limit: math.MaxInt}, a.Condition, 0)
	}
	// An arc of turns is one turn of the cycle. It has the marks of all the runs between its ends,
	// since a run that takes it infinitely often can take each of those in turn.
	turns, states := &tgba{sets: a.Sets}, startingAt(f.now[0].to)
	for _, run := range f.now {
		states.number(run.to)
	}
	for s := 0; s < len(states.keys); s++ {
		f.now = append(f.now[:0], arc{to: states.keys[s]})
		f.read(cycle...)
		arcs := slices.Clone(f.now)
		for i := range arcs {
			arcs[i].to = states.number(arcs[i].to)
		}
		turns.arcs = append(turns.arcs, arcs)
	}
	return !turns.isEmpty()
}

// onCycle returns the product with a cycle of letters, from the states that some runs have reached.
func (a *Automaton) onCycle(runs []arc, cycle []Letter) *tgba {
	type pair struct{ state, position int }
	p, pairs := &tgba{}, startingAt(pair{runs[0].to, 0})
	for _, run := range runs {
		pairs.number(pair{run.to, 0})
	}
	for s := 0; s < len(pairs.keys); s++ {
		var arcs []arc
		from := pairs.keys[s]
		onLetter := a.MarksOn(cycle[from.position])
		for _, e := range a.Edges[from.state] {
			if e.Guard.Admits(cycle[from.position]) {
				arcs = append(arcs, arc{to: pairs.number(pair{e.To, (from.position + 1) % len(cycle)}), marks: e.Marks | onLetter})
			}
		}
		p.arcs = append(p.arcs, arcs)
	}
	return p
}

// RunsIntoTerminal returns the length of the shortest prefix of word that can lead to a Terminal component,
// so that the automaton accepts whatever follows, or -1.
func (a *Automaton) RunsIntoTerminal(word []Letter) int {
	terminal := make([]bool, len(a.Edges))
	for _, c := range a.Components() {
		for _, s := range c.States {
			terminal[s] = c.Strength == Terminal
		}
	}
	f := a.frontier()
	for n := 0; ; n++ {
		if slices.ContainsFunc(f.now, func(run arc) bool { return terminal[run.to] }) {
			return n
		}
		if n == len(word) {
			return -1
		}
		f.read(word[n])
	}
}
