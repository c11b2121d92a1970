package fair

import (
	"math/rand/v2"
	"testing"

	"pmc/automaton"
)

func randomCondition(random *rand.Rand, sets, depth int) *automaton.Condition {
	if depth == 0 {
		return &automaton.Condition{Op: automaton.Inf + automaton.ConditionOp(random.IntN(2)), Set: random.IntN(sets)}
	}
	c := &automaton.Condition{Op: automaton.AllOf + automaton.ConditionOp(random.IntN(2))}
	for range random.IntN(4) {
		c.Operands = append(c.Operands, randomCondition(random, sets, random.IntN(depth)))
	}
	return c
}

func TestMayHoldIsExactOnKnownMarksAndRulesOutNoAcceptingCycle(t *testing.T) {
	const sets = 4
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		c, visited := randomCondition(random, sets, 3), automaton.Marks(random.IntN(1<<sets))
		exact := []automaton.Marks{visited}
		holds := c.Holds(exact)
		if MayHold(c, exact, exact) != holds {
			t.Fatalf("on exactly the marks %b, MayHold is %v", visited, !holds)
		}
		certain := []automaton.Marks{visited & automaton.Marks(random.Uint64())}
		present := []automaton.Marks{visited | automaton.Marks(random.Uint64())}
		if holds && (!MayHold(c, certain, present) || !MayHold(c, nil, nil)) {
			t.Fatalf("the marks %b are ruled out between %b and %b", visited, certain, present)
		}
	}
}
