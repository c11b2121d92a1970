package hunt

import (
	"encoding/binary"
	"slices"

	"golang.org/x/sys/cpu"

	"pmc/automaton"
	"pmc/internal/step"
	"pmc/statespace"
)

const (
	// badPrefix flags a state from which the automaton accepts every run, so that the path to it is a bad prefix.
	badPrefix  statespace.Flags = 1 << 31
	incomplete                  = statespace.Outgrown | statespace.Endless

	maxBatch = 256
)

// A stepper computes successors for one goroutine. Its last batch is in sources, successors and edgeMarks.
// A state of the product is that of the model, followed by a word for that of the automaton.
type stepper struct {
	*Problem
	expander        statespace.Expander
	product         *step.Product // nil without an automaton
	modelSize, size int
	words           int    // of the marks of an edge
	terminal        []bool // by state of the automaton; nil if only a cycle will do

	sources    []statespace.Source
	successors []byte
	edgeMarks  []automaton.Marks

	model       *statespace.Batch
	modelStates []byte
	_           cpu.CacheLinePad
}

func newStepper(q *Problem) *stepper {
	s := &stepper{Problem: q, expander: q.Model.NewExpander(), modelSize: q.Model.StateSize(), size: q.Model.StateSize()}
	if q.Automaton == nil {
		return s
	}
	s.product, s.size, s.words = step.NewProduct(q.Automaton, q.Acceptance), s.size+4, q.Acceptance.Words()
	if q.Acceptance.Condition == nil && !q.Acceptance.Assumes() {
		s.terminal = make([]bool, len(q.Automaton.Edges))
		for _, c := range q.Automaton.Components() {
			for _, state := range c.States {
				s.terminal[state] = c.Strength == automaton.Terminal
			}
		}
	}
	return s
}

func (s *stepper) initial() []byte {
	state := slices.Clone(s.Model.Initial())
	if s.Automaton != nil {
		state = binary.LittleEndian.AppendUint32(state, uint32(s.Automaton.Start))
	}
	return state
}

// at returns one of some states that are laid end to end.
func (s *stepper) at(states []byte, i int) []byte { return states[i*s.size:][:s.size:s.size] }

func (s *stepper) successor(i int) []byte          { return s.at(s.successors, i) }
func (s *stepper) marksOf(i int) []automaton.Marks { return s.edgeMarks[i*s.words:][:s.words] }

// span returns the positions of the successors of a source.
func span(sources []statespace.Source, i int) (from, to int) {
	if i > 0 {
		from = int(sources[i-1].End)
	}
	return from, int(sources[i].End)
}

// notable reports whether a search must look at a source more closely.
func (s *stepper) notable(source *statespace.Source) bool {
	return source.Flags&(s.Flags|incomplete|badPrefix) != 0 || source.Letter&s.Atoms != 0
}

// expandOne expands one state, and returns the number of its successors.
func (s *stepper) expandOne(state []byte) int {
	s.expand(state[:s.size])
	return int(s.sources[0].End)
}

// Expand makes a stepper a [graph.Expander].
func (s *stepper) Expand(state []byte, _ func() []byte) ([]byte, []automaton.Marks, error) {
	s.expandOne(state)
	return s.successors, s.edgeMarks, nil
}

// expand expands the first few of some states, and returns how many.
func (s *stepper) expand(states []byte) int {
	if s.Automaton == nil {
		s.model = s.expander.Expand(states)
		s.sources, s.successors = s.model.Sources, s.model.Successors
		return len(s.sources)
	}
	s.modelStates = s.modelStates[:0]
	for i := range min(len(states)/s.size, maxBatch) {
		s.modelStates = append(s.modelStates, s.at(states, i)[:s.modelSize]...)
	}
	s.model = s.expander.Expand(s.modelStates)
	s.sources, s.successors, s.edgeMarks = s.sources[:0], s.successors[:0], s.edgeMarks[:0]
	for i := range s.model.Sources {
		s.multiply(i, s.at(states, i))
	}
	return len(s.sources)
}

// multiply appends the edges of the product that leave source i.
func (s *stepper) multiply(i int, state []byte) {
	source, q := s.model.Sources[i], binary.LittleEndian.Uint32(state[s.modelSize:])
	from, to := span(s.model.Sources, i)
	var actions []uint32
	if len(s.model.Actions) > 0 {
		stride := len(s.model.Actions) / int(s.model.Sources[len(s.model.Sources)-1].End)
		actions = s.model.Actions[from*stride : to*stride]
	}
	var edges []step.Edge
	// A state whose steps all fail, or lack room, has no successors either. But a run does not end there and repeat it.
	if to > from || source.Flags&statespace.Dead != 0 || source.Flags&ofSteps == 0 {
		edges, s.edgeMarks = s.product.Edges(q, source.Letter, to-from, actions, s.edgeMarks)
	}
	for _, e := range edges {
		target := state
		if e.Successor != step.Stutter {
			target = s.model.Successors[(from+e.Successor)*s.modelSize:]
		}
		s.successors = binary.LittleEndian.AppendUint32(append(s.successors, target[:s.modelSize]...), e.Automaton)
	}
	if source.End = uint32(len(s.successors) / s.size); s.terminal != nil && s.terminal[q] {
		source.Flags |= badPrefix
	}
	s.sources = append(s.sources, source)
}

// project returns the states of the model.
func (s *stepper) project(states []byte) [][]byte {
	projected := make([][]byte, len(states)/s.size)
	for i := range projected {
		projected[i] = s.at(states, i)[:s.modelSize:s.modelSize]
	}
	return projected
}
