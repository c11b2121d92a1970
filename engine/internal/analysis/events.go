package analysis

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"pmc/internal/source"
	"pmc/statespace/actions"
	"pmc/statespace/ir"
)

// A catalogue numbers the events of a program: its transitions as the user wrote them, and its processes.
// It also codes them as actions, so that a search can tell which ones an edge takes.
//
// An edge starts with one compiled transition, and may go on in a chain. So the transitions of the processes that
// never go on with a chain need no bit each: the first word of the actions holds the number of one of them.
type catalogue struct {
	events  []ir.Move // for a process, From is -1
	numbers map[eventKey]int

	chained  []bool  // by process
	openings [][]int // the events of each value of the first word
	bits     []int   // the event of each bit of the other words
	bitOf    map[int]int
}

type eventKey struct {
	process int
	whole   bool
	pos     source.Pos
	text    string
}

func newCatalogue(p *ir.Program) *catalogue {
	c := &catalogue{numbers: map[eventKey]int{}, chained: make([]bool, len(p.Processes)), openings: [][]int{nil}, bitOf: map[int]int{}}
	for t := range p.Transitions() {
		if t.Then != nil {
			c.chained[t.Then.Index] = true
		}
	}
	for t := range p.Transitions() {
		for _, event := range c.eventsOf(t) {
			if _, known := c.bitOf[event]; !known && c.chained[t.Moves[0].Process.Index] {
				c.bitOf[event], c.bits = len(c.bits), append(c.bits, event)
			}
		}
	}
	return c
}

// eventsOf returns those of a compiled transition of the program, or of an equal program.
func (c *catalogue) eventsOf(t *ir.Transition) (events []int) {
	if t.Silent {
		return nil
	}
	for _, m := range t.Moves {
		events = append(events, c.number(m)...)
	}
	return events
}

// number returns the events of a move and of its process.
func (c *catalogue) number(m ir.Move) (events []int) {
	first, _, _ := strings.Cut(m.Text, "; ") // the variants of a statement may be joined to different ones after it
	for _, key := range []eventKey{{process: m.Process.Index, pos: m.Pos, text: first}, {process: m.Process.Index, whole: true}} {
		if key.whole {
			m = ir.Move{Process: m.Process, From: -1}
		}
		event, known := c.numbers[key]
		if !known {
			event = len(c.events)
			c.numbers[key], c.events = event, append(c.events, m)
		}
		events = append(events, event)
	}
	return events
}

func (c *catalogue) isProcess(event int) bool { return c.events[event].From < 0 }

func (c *catalogue) words() int { return 1 + actions.Words(len(c.bits)) }

// encode returns the actions that stand for the events of a transition, of a program equal to that of the catalogue.
func (c *catalogue) encode(t *ir.Transition) []uint32 {
	if !c.chained[t.Moves[0].Process.Index] {
		c.openings = append(c.openings, c.eventsOf(t))
		return []uint32{uint32(len(c.openings) - 1)}
	}
	words := make([]uint32, c.words())
	for _, event := range c.eventsOf(t) {
		words[1+c.bitOf[event]/32] |= 1 << (c.bitOf[event] % 32)
	}
	return words
}

// decode returns the events that the actions of an edge stand for.
func (c *catalogue) decode(words []uint32) []int {
	events := slices.Clone(c.openings[words[0]])
	for i, word := range words[1:] {
		for ; word != 0; word &= word - 1 {
			events = append(events, c.bits[32*i+bits.TrailingZeros32(word)])
		}
	}
	return events
}

// listed returns the events that a report shows, in the order of the text, given the processes that ever exist.
// A program has room for more instances of a process than its runs may start. The transitions of those are listed
// only if no other instance has them.
func (c *catalogue) listed(exists []bool) (events []int) {
	written := map[source.Pos]bool{}
	transitions := make([]int, len(exists)) // by process
	for _, existing := range []bool{true, false} {
		for event, m := range c.events {
			if !c.isProcess(event) && exists[m.Process.Index] == existing && (existing || !written[m.Pos]) {
				written[m.Pos], events = true, append(events, event)
				transitions[m.Process.Index]++
			}
		}
	}
	for event, m := range c.events {
		if c.isProcess(event) && transitions[m.Process.Index] > 1 {
			events = append(events, event)
		}
	}
	slices.SortStableFunc(events, func(i, j int) int {
		a, b := &c.events[i], &c.events[j]
		return cmp.Or(a.Process.Index-b.Process.Index, a.Pos.Offset-b.Pos.Offset)
	})
	return events
}
