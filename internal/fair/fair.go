// Package fair turns fairness assumptions into acceptance marks on the model's own edges, as in chapter 7 of
// Duret-Lutz's thesis, so that they cost no states.
package fair

import (
	"cmp"
	"math/bits"

	"pmc/automaton"
)

// An Assumption says that a run which asks for something long or often enough also gets it.
//
// For an action, which is a bit of statespace.Batch.Actions, a state asks if some edge from it takes the action,
// and such an edge gets. For atoms, a state asks if Premise is true in it, and gets if Conclusion is.
type Assumption struct {
	// Strong is set if asking infinitely often is enough; otherwise a run must ask from some point on.
	Strong bool
	// Action is the number of an action, or -1 for an assumption on atoms.
	Action int
	// Asking, if positive, is the number of another action, whose edges alone make a state ask.
	Asking int
	// Premise and Conclusion are conditions on the letter of a state. "G F p" is weak, with a Premise of true.
	Premise, Conclusion automaton.Cube
}

// asked returns the action whose edges make a state ask, or -1.
func (a Assumption) asked() int { return cmp.Or(a.Asking, a.Action) }

// Acceptance is the condition of an automaton together with assumptions. The automaton's sets come first.
// Then a weak assumption has one set, of the edges that get or do not ask. A strong one is a Streett pair:
// the edges that ask, and the edges that get.
type Acceptance struct {
	Sets int
	// Condition is nil if it is generalized Büchi: every set must be visited infinitely often.
	Condition *automaton.Condition

	assumptions []Assumption
	first       []int // the first set of each assumption
	byAction    [][]int
}

// New returns the acceptance of an automaton under assumptions.
func New(a *automaton.Automaton, assumptions []Assumption) *Acceptance {
	c := &Acceptance{Sets: a.Sets, assumptions: assumptions}
	all, general := automaton.GeneralizedBuchi(a.Sets), a.Condition != nil
	if general {
		all.Operands = []*automaton.Condition{a.Condition}
	}
	for i, assumption := range assumptions {
		c.first = append(c.first, c.Sets)
		term := &automaton.Condition{Op: automaton.Inf, Set: c.Sets}
		if c.Sets++; assumption.Strong {
			term = &automaton.Condition{Op: automaton.AnyOf, Operands: []*automaton.Condition{
				{Op: automaton.Fin, Set: c.Sets - 1}, {Op: automaton.Inf, Set: c.Sets},
			}}
			c.Sets, general = c.Sets+1, true
		}
		all.Operands = append(all.Operands, term)
		if assumption.Action >= 0 {
			for len(c.byAction) <= assumption.Action {
				c.byAction = append(c.byAction, nil)
			}
			c.byAction[assumption.Action] = append(c.byAction[assumption.Action], i)
		}
	}
	if general {
		c.Condition = all
	}
	return c
}

// Words returns the length of a slice that holds a mark of each set.
func (c *Acceptance) Words() int { return max((c.Sets+63)/64, 1) }

// Assumes reports whether there are assumptions, without which the model's edges carry no marks.
func (c *Acceptance) Assumes() bool { return len(c.assumptions) > 0 }

// StateMarks sets marks to those that every edge from a state carries. Enabled is the union of the actions of
// those edges; it is empty for a dead state, whose loop asks for no action.
func (c *Acceptance) StateMarks(marks []automaton.Marks, letter automaton.Letter, enabled []uint32) {
	clear(marks)
	for i, assumption := range c.assumptions {
		var asks, gets bool
		if action := assumption.asked(); action < 0 {
			asks, gets = assumption.Premise.Admits(letter), assumption.Conclusion.Admits(letter)
		} else {
			asks = action/32 < len(enabled) && enabled[action/32]>>(action%32)&1 != 0
		}
		if asks == assumption.Strong {
			add(marks, c.first[i])
		}
		if gets {
			add(marks, c.getting(i))
		}
	}
}

// AddEdgeMarks adds to the marks of a state those of an edge from it that takes some actions.
func (c *Acceptance) AddEdgeMarks(marks []automaton.Marks, actions []uint32) {
	for word, taken := range actions {
		for ; taken != 0; taken &= taken - 1 {
			if action := 32*word + bits.TrailingZeros32(taken); action < len(c.byAction) {
				for _, i := range c.byAction[action] {
					add(marks, c.getting(i))
				}
			}
		}
	}
}

// SetsOf returns the first set of an assumption, and how many it has.
func (c *Acceptance) SetsOf(assumption int) (first, n int) {
	return c.first[assumption], c.getting(assumption) - c.first[assumption] + 1
}

// AppendShift appends the image of each set, given that of each action. The assumptions must end with one for each action.
func (c *Acceptance) AppendShift(shifts []uint16, actions []int32) []uint16 {
	at, premises := len(shifts), len(c.assumptions)-len(actions)
	for set := range c.Sets {
		shifts = append(shifts, uint16(set))
	}
	for action, image := range actions {
		from, sets := c.SetsOf(premises + action)
		for i := range sets {
			shifts[at+from+i] = uint16(c.first[premises+int(image)] + i)
		}
	}
	return shifts
}

func (c *Acceptance) getting(i int) int {
	if c.assumptions[i].Strong {
		return c.first[i] + 1
	}
	return c.first[i]
}

func add(marks []automaton.Marks, set int) { marks[set/64] |= 1 << (set % 64) }
