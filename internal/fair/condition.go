package fair

import "pmc/automaton"

// MayHold evaluates a condition in three-valued logic. It is false only if the condition rejects every cycle that
// visits all the certain sets and no set that is not present. Set i is bit i%64 of word i/64. A set beyond the end
// of certain is not certain, and one beyond the end of present may be present.
func MayHold(c *automaton.Condition, certain, present []automaton.Marks) bool {
	switch word, bit := c.Set/64, c.Set%64; c.Op {
	case automaton.Inf:
		return word >= len(present) || present[word]>>bit&1 != 0
	case automaton.Fin:
		return word >= len(certain) || certain[word]>>bit&1 == 0
	}
	for _, operand := range c.Operands {
		if MayHold(operand, certain, present) == (c.Op == automaton.AnyOf) {
			return c.Op == automaton.AnyOf
		}
	}
	return c.Op == automaton.AllOf
}
