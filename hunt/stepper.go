package hunt

import (
	"encoding/binary"
	"slices"

	"pmc/automaton"
	"pmc/statespace"
)

const (
	// A state of the product is that of the model and one more word. Its low bits hold the state of the automaton,
	// which has yet to read the model's letter. The others hold the level, which is 0 unless the stepper is flat.
	automatonBits = 20

	// doomed flags a state from which the automaton accepts every run.
	doomed     statespace.Flags = 1 << 31
	incomplete                  = statespace.Outgrown | statespace.Endless

	maxBatch = 256
)

// A stepper computes successors for one goroutine. Its last batch is in sources, successors and edgeMarks.
type stepper struct {
	*Problem
	expander        statespace.Expander
	modelSize, size int
	words           int // of marks
	all             marks
	terminal        []bool // by state of the automaton; nil if only a cycle will do
	// A flat stepper degeneralizes: the level counts the sets that were seen in turn, and an edge that
	// completes the turn has mark 0, the only one. The acceptance must be generalized Büchi.
	flat bool

	sources    []statespace.Source
	successors []byte
	edgeMarks  marks

	model       *statespace.Batch
	modelStates []byte
	enabled     []uint32
	stateMarks  marks
}

func newStepper(q *Problem) *stepper {
	s := &stepper{Problem: q, expander: q.Model.NewExpander(), modelSize: q.Model.StateSize(), size: q.Model.StateSize()}
	if q.Automaton == nil {
		return s
	}
	s.size, s.words = s.size+4, q.Acceptance.Words()
	s.all, s.stateMarks = s.noMarks(), s.noMarks()
	for set := range q.Acceptance.Sets {
		s.all.put(set)
	}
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

func (s *stepper) noMarks() marks { return make(marks, s.words) }

func (s *stepper) initial() []byte {
	state := slices.Clone(s.Model.Initial())
	if s.Automaton != nil {
		state = binary.LittleEndian.AppendUint32(state, uint32(s.Automaton.Start))
	}
	return state
}

// accepts judges a cycle by its marks.
func (s *stepper) accepts(m marks) bool {
	switch {
	case s.flat:
		return m.has(0)
	case s.Acceptance.Condition != nil:
		return s.Acceptance.Condition.Holds(m)
	}
	return m.covers(s.all)
}

// at returns one of some states that are laid end to end.
func (s *stepper) at(states []byte, i int) []byte { return states[i*s.size:][:s.size:s.size] }

func (s *stepper) successor(i int) []byte { return s.at(s.successors, i) }
func (s *stepper) marksOf(i int) marks    { return s.edgeMarks[i*s.words:][:s.words] }

// span returns the positions of the successors of a source.
func span(sources []statespace.Source, i int) (from, to int) {
	if i > 0 {
		from = int(sources[i-1].End)
	}
	return from, int(sources[i].End)
}

// notable reports whether a search must look at a source more closely.
func (s *stepper) notable(source *statespace.Source) bool {
	return source.Flags&(s.Flags|incomplete|doomed) != 0 || source.Letter&s.Atoms != 0
}

// expandOne expands one state, and returns the number of its successors.
func (s *stepper) expandOne(state []byte) int {
	s.expand(state[:s.size])
	return int(s.sources[0].End)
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
	source, word := s.model.Sources[i], binary.LittleEndian.Uint32(state[s.modelSize:])
	q, level := word%(1<<automatonBits), int(word>>automatonBits)
	from, to := span(s.model.Sources, i)
	targets, stride := state[:s.modelSize], 0
	if to > from {
		targets = s.model.Successors[from*s.modelSize : to*s.modelSize]
		stride = len(s.model.Actions) / int(s.model.Sources[len(s.model.Sources)-1].End)
	}
	actions := s.model.Actions[from*stride : to*stride]
	if s.Acceptance.Assumes() {
		s.enabled = append(s.enabled[:0], actions[:stride]...)
		for k, taken := range actions {
			s.enabled[k%stride] |= taken
		}
		s.Acceptance.StateMarks(s.stateMarks, source.Letter, s.enabled)
	}
	for _, edge := range s.Automaton.Edges[q] {
		if !edge.Guard.Admits(source.Letter) {
			continue
		}
		for k := 0; k*s.modelSize < len(targets); k++ {
			s.edgeMarks = append(s.edgeMarks, s.stateMarks...)
			m, next := s.edgeMarks[len(s.edgeMarks)-s.words:], uint32(edge.To)
			m[0] |= edge.Marks
			if stride > 0 {
				s.Acceptance.AddEdgeMarks(m, actions[k*stride:][:stride])
			}
			if s.flat {
				next |= s.flatten(m, level) << automatonBits
			}
			s.successors = binary.LittleEndian.AppendUint32(append(s.successors, targets[k*s.modelSize:][:s.modelSize]...), next)
		}
	}
	if source.End = uint32(len(s.successors) / s.size); s.terminal != nil && s.terminal[q] {
		source.Flags |= doomed
	}
	s.sources = append(s.sources, source)
}

// flatten rewrites the marks of an edge, and returns the level of its target.
func (s *stepper) flatten(m marks, level int) uint32 {
	for level < s.Acceptance.Sets && m.has(level) {
		level++
	}
	if clear(m); level < s.Acceptance.Sets {
		return uint32(level)
	}
	m.put(0)
	return 0
}

// dropLevels turns states of a flat stepper into those of a plain one.
func (s *stepper) dropLevels(states []byte) []byte {
	for at := s.modelSize; at < len(states) && s.Automaton != nil; at += s.size {
		binary.LittleEndian.PutUint32(states[at:], binary.LittleEndian.Uint32(states[at:])%(1<<automatonBits))
	}
	return states
}

// project returns the states of the model.
func (s *stepper) project(states []byte) [][]byte {
	projected := make([][]byte, len(states)/s.size)
	for i := range projected {
		projected[i] = s.at(states, i)[:s.modelSize:s.modelSize]
	}
	return projected
}
