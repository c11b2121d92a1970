package ltl

import "pmc/automaton"

// readsAllWords reports whether an automaton starts in a set of states that it can stay in on any letter.
func readsAllWords(a *automaton.Automaton) bool {
	stuck, budget := make([]bool, len(a.Edges)), 1<<18
	for changed := true; changed && !stuck[a.Start]; {
		changed = false
		for state, edges := range a.Edges {
			var guards []automaton.Cube
			for _, e := range edges {
				if !stuck[e.To] && e.Guard.True&e.Guard.False == 0 {
					guards = append(guards, e.Guard)
				}
			}
			if !stuck[state] && !coversAllLetters(guards, &budget) {
				stuck[state], changed = true, true
			}
		}
	}
	return !stuck[a.Start]
}

// coversAllLetters splits on one atom after another. Past the budget it says no.
func coversAllLetters(cubes []automaton.Cube, budget *int) bool {
	for _, c := range cubes {
		if c == (automaton.Cube{}) {
			return true
		}
	}
	if *budget -= len(cubes); len(cubes) == 0 || *budget < 0 {
		return false
	}
	read := cubes[0].True | cubes[0].False
	atom := read & -read
	var ifTrue, ifFalse []automaton.Cube
	for _, c := range cubes {
		rest := automaton.Cube{True: c.True &^ atom, False: c.False &^ atom}
		if c.False&atom == 0 {
			ifTrue = append(ifTrue, rest)
		}
		if c.True&atom == 0 {
			ifFalse = append(ifFalse, rest)
		}
	}
	return coversAllLetters(ifTrue, budget) && coversAllLetters(ifFalse, budget)
}
