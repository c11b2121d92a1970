package automaton

import (
	"fmt"
	"strconv"
	"strings"
)

// Acceptance returns the acceptance condition as HOA writes it, such as "Inf(0) & Inf(1)".
func (a *Automaton) Acceptance() string {
	var b strings.Builder
	var write func(c *Condition, nested bool)
	write = func(c *Condition, nested bool) {
		joint, empty := " & ", "t"
		switch c.Op {
		case Inf, Fin:
			fmt.Fprintf(&b, "%s(%d)", [...]string{Inf: "Inf", Fin: "Fin"}[c.Op], c.Set)
			return
		case AnyOf:
			joint, empty = " | ", "f"
		}
		if len(c.Operands) == 0 {
			b.WriteString(empty)
		} else if nested {
			b.WriteByte('(')
			defer b.WriteByte(')')
		}
		for i, operand := range c.Operands {
			if i > 0 {
				b.WriteString(joint)
			}
			write(operand, true)
		}
	}
	write(a.acceptance(), false)
	return b.String()
}

func quoted(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}

// HOA returns the automaton in the Hanoi Omega-Automata format, under a name unless that is "".
// Marks are put on the states if they can be.
func (a *Automaton) HOA(name string) string {
	a = a.written()
	var b strings.Builder
	b.WriteString("HOA: v1\n")
	if name != "" {
		fmt.Fprintf(&b, "name: %s\n", quoted(name))
	}
	fmt.Fprintf(&b, "States: %d\nStart: %d\nAP: %d", len(a.Edges), a.Start, len(a.Atoms))
	for _, atom := range a.Atoms {
		b.WriteString(" " + quoted(atom))
	}
	switch {
	case a.Condition != nil:
	case a.Sets < 2:
		b.WriteString("\nacc-name: " + [...]string{"all", "Buchi"}[a.Sets])
	default:
		fmt.Fprintf(&b, "\nacc-name: generalized-Buchi %d", a.Sets)
	}
	onStates, property := a.isStateBased(), "trans-acc"
	if onStates {
		property = "state-acc"
	}
	fmt.Fprintf(&b, "\nAcceptance: %d %s\nproperties: trans-labels explicit-labels %s\n--BODY--\n", a.Sets, a.Acceptance(), property)
	for s := range a.Edges {
		common := Marks(0)
		if onStates {
			common = a.stateMarks(s)
		}
		fmt.Fprintf(&b, "State: %d%s\n", s, braced(common))
		for _, t := range a.transitions(s) {
			fmt.Fprintf(&b, "[%s] %d%s\n", t.guard(hoaSyntax, strconv.Itoa), t.to, braced(t.marks&^common))
		}
	}
	return b.String() + "--END--\n"
}
