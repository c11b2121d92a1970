package families

import (
	"fmt"

	"pmc/engine"
)

// dials returns n processes, each of which turns a dial of four positions while a guard holds.
// Together they form one component of 4^n states.
func dials(n int, guard string) string {
	return each(n, "", func(i int) string {
		return fmt.Sprintf(`process Dial%[1]d {
  state on;
  init on;
  trans on -> on { guard %[2]s; effect dial[%[1]d] = (dial[%[1]d] + 1) %% 4; };
}
`, i, guard)
	})
}

// neverBoth says that a and b do not both occur for ever. Its negation is a strong automaton with two sets.
func neverBoth(a, b string) string { return fmt.Sprintf("G F (%s) -> F G !(%s)", a, b) }

// GiantSCC is n dials, for n from 1, that turn between a first and a last state. All the other 4^n states are one
// component, in the model and in the product, and the formula holds.
//
// One mark is common in the giant component. The other is on loops at the first and the last state, so the component
// lies between edges of both marks, and only a search that finds its bounds can tell that no cycle has both.
func GiantSCC(n int) Instance {
	text := fmt.Sprintf(`byte dial[%d];
process Switch {
  state before, on, after;
  init before;
  trans
    before -> before {},
    before -> on {},
    on -> after { guard %s; },
    after -> after {};
}
`, n, numbered(n, " && ", "dial[%d] == 3"))
	return Instance{
		Family: "giant-scc", Size: n, Text: text + dials(n, "Switch.on") + system,
		Formula: neverBoth("dial[0] == 1", "Switch.on == 0"), Verdict: engine.Holds,
		States: count(1, 2*n, 2), SCCs: 3,
	}
}

// SmallSCCs is two dials and n ratchets, for n from 1, that move three notches and never back. That makes 4^n
// components of 16 states, and the formula holds. Each component has one of the two marks, by the parity of the
// notches, so that none can be trimmed away.
func SmallSCCs(n int) Instance {
	text := fmt.Sprintf("byte dial[2], notch[%d];\n", n) + numbered(n, "", `process Ratchet%[1]d {
  state on;
  init on;
  trans on -> on { guard notch[%[1]d] < 3; effect notch[%[1]d] = notch[%[1]d] + 1; };
}
`)
	parity := "4 * dial[0] + (" + numbered(n, " + ", "notch[%d]") + ") % 2 == " // while the first dial shows 0
	return Instance{
		Family: "small-sccs", Size: n, Text: text + dials(2, "true") + system,
		Formula: neverBoth(parity+"0", parity+"1"), Verdict: engine.Holds,
		States: count(16, 2*n, 0), SCCs: count(1, 2*n, 0),
	}
}

// EarlyBug is n dials, for n from 4, and a breaker that may trip when the first four show 1. Then the dials stop
// and the breaker tries for ever to close, which violates the formula. The shortest lasso has a prefix of five steps
// at any size. Since the trap is small, a nested search finds it too without finishing the 4^n states before it.
func EarlyBug(n int) Instance {
	const combination = 4
	text := fmt.Sprintf(`byte dial[%d];
process Breaker {
  state closed, open, closing;
  init closed;
  trans
    closed -> open { guard %s; },
    open -> closing {},
    closing -> open {};
}
`, n, numbered(combination, " && ", "dial[%d] == 1"))
	traps := 2 * (n - combination) // as a power of two
	return Instance{
		Family: "early-bug", Size: n, Text: text + dials(n, "Breaker.closed") + system,
		Formula: "G F Breaker.closed", Verdict: engine.Violated,
		States: count(1<<(2*combination)+2, traps, 0), SCCs: count(1, traps, 1),
	}
}

// AssemblyLine is eight stations that hand on numbered parts, whose numbers start again after n, for n from 2 to 32,767.
// It is deep and thin: a part takes 17 steps, and adds 3^8 states, so a level has 386 on average. The formula holds.
func AssemblyLine(n int) Instance {
	const stations, perPart = 8, 6561
	text := fmt.Sprintf(`int made, shipped;
channel %s;
process Source {
  state on;
  init on;
  trans on -> on { sync belt0!made; effect made = (made + 1) %% %d; };
}
process Sink {
  state on;
  init on;
  trans on -> on { sync belt%d?shipped; };
}
`, numbered(stations+1, ", ", "belt%d"), n, stations) + each(stations, "", func(i int) string {
		return fmt.Sprintf(`process Station%[1]d {
  int part;
  state idle, busy, done;
  init idle;
  trans
    idle -> busy { sync belt%[1]d?part; },
    busy -> done {},
    done -> idle { sync belt%[2]d!part; effect part = 0; };
}
`, i, i+1)
	})
	return Instance{
		Family: "assembly-line", Size: n, Text: text + system,
		Formula: "G F (" + numbered(stations, " || ", "Station%d.busy") + ")", Verdict: engine.Holds,
		States: perPart * uint64(n+1), SCCs: perPart + 1, // the states before the first part is shipped never come back
	}
}
