package hunt

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strconv"
	"sync"
	"testing"

	"pmc/automaton"
	"pmc/statespace"
)

// A numeric model has states that are numbers, from 0.
type numeric struct {
	next    func(s uint32, to []uint32) []uint32
	letter  func(s uint32) automaton.Letter // optional, like those below
	flags   func(s uint32) statespace.Flags
	actions func(s uint32, i int) uint32
	batch   int
}

func (m *numeric) StateSize() int                   { return 4 }
func (m *numeric) Initial() []byte                  { return make([]byte, 4) }
func (m *numeric) NewExpander() statespace.Expander { return &numericExpander{numeric: m} }

type numericExpander struct {
	*numeric
	out     statespace.Batch
	targets []uint32
}

func (e *numericExpander) Expand(states []byte) *statespace.Batch {
	b := &e.out
	b.Sources, b.Successors, b.Actions = b.Sources[:0], b.Successors[:0], b.Actions[:0]
	for ; len(states) > 0 && (e.batch == 0 || len(b.Sources) < e.batch); states = states[4:] {
		s := number(states)
		e.targets = e.next(s, e.targets[:0])
		for i, to := range e.targets {
			if b.Successors = binary.LittleEndian.AppendUint32(b.Successors, to); e.actions != nil {
				b.Actions = append(b.Actions, e.actions(s, i))
			}
		}
		source := statespace.Source{End: uint32(len(b.Successors) / 4)}
		if e.letter != nil {
			source.Letter = e.letter(s)
		}
		if e.flags != nil {
			source.Flags = e.flags(s)
		}
		if len(e.targets) == 0 {
			source.Flags |= statespace.Dead
		}
		b.Sources = append(b.Sources, source)
	}
	return b
}

func number(state []byte) uint32 { return binary.LittleEndian.Uint32(state) }

// cube has 2^n states, and a step for each bit.
func cube(n int) *numeric {
	return &numeric{next: func(s uint32, to []uint32) []uint32 {
		for bit := range n {
			to = append(to, s^1<<bit)
		}
		return to
	}}
}

// grid has side^2 states and no cycle.
func grid(side uint32) *numeric {
	return &numeric{next: func(s uint32, to []uint32) []uint32 {
		if s%(1<<16) < side-1 {
			to = append(to, s+1)
		}
		if s>>16 < side-1 {
			to = append(to, s+1<<16)
		}
		return to
	}}
}

// failingAt makes an assertion fail in some states.
func (m *numeric) failingAt(bad func(s uint32) bool) *numeric {
	m.flags = func(s uint32) statespace.Flags {
		if bad(s) {
			return statespace.Asserted
		}
		return 0
	}
	return m
}

var errDone = errors.New("enough")

// A collector wants some runs, and takes each bad state for a cause of its own.
type collector struct {
	wanted int
	finite bool
	alike  bool // all bad states have one cause instead

	mu      sync.Mutex
	claimed []Cause
	runs    []Run
}

func (c *collector) Causes(state []byte, flags statespace.Flags) ([]Cause, error) {
	if c.alike {
		return []Cause{{"bad", flags}}, nil
	}
	return []Cause{{strconv.Itoa(int(number(state))), flags}}, nil
}

func (c *collector) Claim(cause Cause) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.claimed) >= c.wanted || slices.Contains(c.claimed, cause) {
		return false
	}
	c.claimed = append(c.claimed, cause)
	return true
}

func (c *collector) Refutes([][]byte) bool { return c.finite }

func (c *collector) Found(r Run) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.runs = append(c.runs, r); len(c.runs) == c.wanted {
		return errDone
	}
	return nil
}

func safety(m *numeric, wanted int) (*Problem, *collector) {
	c := &collector{wanted: wanted}
	return &Problem{Model: m, Flags: statespace.Asserted, Judge: c}, c
}

// checkRun fails unless the run is one of the model.
func checkRun(t *testing.T, m *numeric, r Run) {
	t.Helper()
	states := slices.Concat(r.Prefix, r.Cycle)
	if len(r.Cycle) > 0 {
		states = append(states, r.Cycle[0])
	}
	if !bytes.Equal(states[0], m.Initial()) {
		t.Fatalf("the run starts at %v", states[0])
	}
	for i := 1; i < len(states); i++ {
		from, to := number(states[i-1]), number(states[i])
		if next := m.next(from, nil); !slices.Contains(next, to) && (len(next) > 0 || from != to) {
			t.Fatalf("step %d, from %d to %d, is none of the model", i, from, to)
		}
	}
}
