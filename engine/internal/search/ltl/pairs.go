package ltl

import (
	"encoding/binary"

	"pmc/automaton"
	"pmc/engine/internal/partitioned"
	"pmc/engine/internal/problem"
	"pmc/internal/fair"
	"pmc/internal/step"
	"pmc/statespace"
)

// pairs is the product as a model, for a search that numbers no states. A state is one of the model, and then one of the
// automaton in four bytes. Its letter is doomed if that lies in a terminal component.
type pairs struct {
	model      statespace.Model
	bad        *automaton.Automaton
	acceptance *fair.Acceptance
	components []automaton.Component // by state of the automaton

	problem *problem.Problem
	whole   *wholeModel

	// If cyclic is set, the only edges are those within a component of the automaton that have no banned mark.
	cyclic bool
	banned automaton.Marks
	// If permuting is set, the model gives the states themselves, and that problem their representatives.
	permuting *problem.Problem
}

const doomed automaton.Letter = 1

// A wholeModel is that of a problem without its representatives, once it is needed.
type wholeModel struct {
	statespace.Model
	free func()
}

// Pairs returns the product of a problem's model with its automaton, and the function that frees what that has added.
func Pairs(of *problem.Problem, model statespace.Model) (_ partitioned.Product, free func()) {
	p := newPairs(of, model)
	return p, p.free
}

func newPairs(of *problem.Problem, model statespace.Model) pairs {
	bad := of.Bad
	p := pairs{model: model, bad: bad, acceptance: fair.New(bad, nil), components: make([]automaton.Component, len(bad.Edges)), problem: of, whole: &wholeModel{}}
	for _, c := range bad.Components() {
		for _, q := range c.States {
			p.components[q] = c
		}
	}
	return p
}

func (p pairs) free() {
	if p.whole.free != nil {
		p.whole.free()
	}
}

func (p pairs) MayRecur(pair []byte) bool {
	_, q := splitPair(pair)
	return p.components[q].Strength != automaton.Rejecting
}

func (p pairs) fairAcceptance() *fair.Acceptance { return fair.New(p.bad, p.problem.Assumptions()) }

func (p pairs) Sets() int { return p.fairAcceptance().Sets }

func (p pairs) Cycles(banned automaton.Marks) statespace.Model {
	if p.cyclic, p.banned, p.acceptance = true, banned, p.fairAcceptance(); p.problem.Permutes() {
		if p.whole.Model == nil {
			p.whole.Model, p.whole.free = p.problem.Unfolded("").NewModel()
		}
		p.model, p.permuting = p.whole.Model, p.problem
	}
	return p
}

func appendPair(pairs, state []byte, q uint32) []byte {
	return binary.LittleEndian.AppendUint32(append(pairs, state...), q)
}

func splitPair(pair []byte) (state []byte, q uint32) {
	return pair[:len(pair)-4], binary.LittleEndian.Uint32(pair[len(pair)-4:])
}

func (p pairs) StateSize() int  { return p.model.StateSize() + 4 }
func (p pairs) Initial() []byte { return appendPair(nil, p.model.Initial(), uint32(p.bad.Start)) }

func (p pairs) NewExpander() statespace.Expander {
	x := &pairExpander{pairs: p, inner: p.model.NewExpander(), product: step.NewProduct(p.bad, p.acceptance)}
	if p.permuting != nil {
		x.follower = p.permuting.NewFollower()
	}
	return x
}

// A pairExpander is a partitioned.Marker.
type pairExpander struct {
	pairs
	inner    statespace.Expander
	product  *step.Product
	follower *problem.Follower // or nil

	states     []byte
	batch      statespace.Batch
	marks, own []automaton.Marks // of the batch, and of one state
	shifts     []uint16
}

func (x *pairExpander) Marks(edge int) []automaton.Marks {
	return x.marks[edge*x.acceptance.Words():][:x.acceptance.Words()]
}

func (x *pairExpander) Shift(edge int) []uint16 {
	if x.follower == nil {
		return nil
	}
	return x.shifts[edge*x.acceptance.Sets:][:x.acceptance.Sets]
}

func (x *pairExpander) Expand(pairs []byte) *statespace.Batch {
	size := x.model.StateSize()
	x.states = x.states[:0]
	for at := 0; at < len(pairs); at += size + 4 {
		x.states = append(x.states, pairs[at:at+size]...)
	}
	inner := x.inner.Expand(x.states)
	x.batch.Sources, x.batch.Successors, x.marks, x.shifts = x.batch.Sources[:0], x.batch.Successors[:0], x.marks[:0], x.shifts[:0]
	first, actionWords := 0, len(inner.Actions)*size/max(len(inner.Successors), 1)
	for i, source := range inner.Sources {
		state, q := splitPair(pairs[i*(size+4):][:size+4])
		end := int(source.End)
		x.follow(state, q, source.Letter, inner.Successors[first*size:end*size], inner.Actions[first*actionWords:end*actionWords])
		own := statespace.Source{End: uint32(len(x.batch.Successors) / (size + 4)), Flags: source.Flags & stops}
		if x.components[q].Strength == automaton.Terminal {
			own.Letter = doomed
		}
		first, x.batch.Sources = end, append(x.batch.Sources, own)
	}
	return &x.batch
}

// follow adds the edges of one pair.
func (x *pairExpander) follow(state []byte, q uint32, letter automaton.Letter, successors []byte, actions []uint32) {
	var edges []step.Edge
	words := x.acceptance.Words()
	edges, x.own = x.product.Edges(q, letter, len(successors)/len(state), actions, x.own[:0])
	for i, e := range edges {
		marks, target := x.own[i*words:][:words], state
		if x.cyclic && (x.components[e.Automaton].States[0] != x.components[q].States[0] || marks[0]&x.banned != 0) {
			continue
		}
		if e.Successor != step.Stutter {
			target = successors[e.Successor*len(state):][:len(state)]
		}
		at := len(x.batch.Successors)
		if x.batch.Successors = appendPair(x.batch.Successors, target, e.Automaton); x.cyclic {
			x.marks = append(x.marks, marks...)
		}
		if x.follower != nil {
			images := x.follower.Stay()
			if e.Successor != step.Stutter {
				images = x.follower.Represent(x.batch.Successors[at:][:len(state)])
			}
			x.shifts = x.acceptance.AppendShift(x.shifts, images)
		}
	}
}
