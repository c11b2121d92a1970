package reduce

import (
	"encoding/binary"
	"slices"

	"pmc/internal/source"
	"pmc/statespace"
	"pmc/statespace/actions"
	"pmc/statespace/internal/interrupt"
	"pmc/statespace/ir"
)

// A tag tells how a successor came about. No back end has to know of it: the steps of a copy of the program write it
// to a word at the end of the state. It is 1 more than the number of the action, times 2, plus 1 if a step was sticky.
type tag uint32

const tagBytes = 4

func (t tag) action() int32 { return int32(t>>1) - 1 }
func (t tag) sticky() bool  { return t&1 != 0 }

// Tagged returns the machine whose model Wrap takes.
func (p *Plan) Tagged() *ir.Machine {
	m := p.taggedMachine(nil)
	if len(p.fairness.list) > 0 {
		p.fairness.note(m)
	}
	return m
}

func (p *Plan) taggedMachine(poll *interrupt.Poll) *ir.Machine {
	m, program := *p.machine, *p.machine.Program
	program.Vars, program.Processes = slices.Clip(program.Vars), nil
	v := program.AddVar(&ir.Var{Name: "tag", Type: ir.Type{Bits: 31}, Hidden: true})
	field := ir.Field{Range: v.Type.Range(), Offset: uint32(8 * m.Layout.Size), Width: 31}
	m.Program, m.Notes = &program, tagBytes
	m.Layout = &ir.Layout{Fields: append(slices.Clip(m.Layout.Fields), field), Size: m.Layout.Size + tagBytes}

	for _, q := range p.machine.Program.Processes {
		clone := *q
		program.Processes = append(program.Processes, &clone)
	}
	chains := slices.ContainsFunc(p.actions, func(act action) bool { return act.Then != nil })
	for _, q := range program.Processes {
		q.Locations = slices.Clone(q.Locations)
		for at, l := range q.Locations {
			poll.Spend(1 + len(l.Transitions))
			clone := *l
			clone.Transitions, q.Locations[at] = nil, &clone
			for _, t := range l.Transitions {
				clone.Transitions = append(clone.Transitions, p.tagged(t, program.Processes, v, chains))
			}
		}
	}
	return &m
}

// tagged returns a copy of a transition, for copies of the processes, that sets the tag.
func (p *Plan) tagged(t *ir.Transition, processes []*ir.Process, v *ir.Var, chains bool) *ir.Transition {
	clone, number := *t, p.numbers[t]
	clone.Moves = slices.Clone(t.Moves)
	for i := range clone.Moves {
		clone.Moves[i].Process = processes[t.Moves[i].Process.Index]
	}
	if t.Then != nil {
		clone.Then = processes[t.Then.Index]
	}
	value := ir.Const(2 * (number + 1))
	if chains {
		value = ir.Cond(ir.Load(v), ir.Load(v), value)
	}
	if p.sticky[number] {
		value = ir.Binary(ir.OpBitOr, value, ir.Const(1), source.Pos{})
	}
	clone.Effect = append(slices.Clip(t.Effect), &ir.Assign{Var: v, Value: value})
	return &clone
}

// Wrap returns the reduced model, given a model of the Tagged machine. Its states are those of the plan's machine.
func (p *Plan) Wrap(tagged statespace.Model) statespace.Model {
	if words := p.fairness.words(); words > 0 {
		tagged = actions.Split(tagged, words)
	}
	return &model{plan: p, tagged: tagged, asking: p.fairness.asking()}
}

type model struct {
	plan   *Plan
	tagged statespace.Model
	asking []uint32 // the actions of an edge that make its state ask; empty if edges have none
}

func (m *model) StateSize() int                   { return m.plan.machine.StateSize() }
func (m *model) Initial() []byte                  { return m.plan.machine.Initial() }
func (m *model) NewExpander() statespace.Expander { return m.newExpander() }

func (m *model) newExpander() *expander {
	return &expander{chooser: m.plan.newChooser(), tagged: m.tagged.NewExpander(), stateSize: m.StateSize(), asking: m.asking}
}

type expander struct {
	*chooser
	tagged    statespace.Expander
	stateSize int
	asking    []uint32
	padded    []byte
	batch     statespace.Batch
	offered   int // successors before the choice, in all calls
}

func (x *expander) Expand(states []byte) *statespace.Batch {
	const most = 16 << 10 // an expander may stop early, and what it leaves would be padded again
	size, wide := x.stateSize, x.stateSize+tagBytes
	x.padded = x.padded[:0]
	for at := 0; at < len(states) && len(x.padded) < most; at += size {
		x.padded = append(append(x.padded, states[at:at+size]...), 0, 0, 0, 0)
	}
	all, b := x.tagged.Expand(x.padded), &x.batch
	b.Sources, b.Successors, b.Actions = append(b.Sources[:0], all.Sources...), b.Successors[:0], b.Actions[:0]
	start, kept, words := 0, uint32(0), len(x.asking)
	for i := range b.Sources {
		source := &b.Sources[i]
		successors := all.Successors[start*wide : int(source.End)*wide]
		taken := all.Actions[start*words : int(source.End)*words]
		start, x.tags = int(source.End), x.tags[:0]
		for at := size; at < len(successors); at += wide {
			x.tags = append(x.tags, tag(binary.LittleEndian.Uint32(successors[at:])))
		}
		// A step that fails has no successor and so no tag. Without knowing all that is enabled, nothing is left out.
		reduced := source.Flags == 0 && len(x.tags) > 1 && x.choose(states[i*size:][:size])
		for k, t := range x.tags {
			if !reduced || x.keeps(t) {
				b.Successors = append(b.Successors, successors[k*wide:][:size]...)
				kept++
			}
		}
		if source.End = kept; reduced && words > 0 {
			x.keepActions(taken)
		} else {
			b.Actions = append(b.Actions, taken...)
		}
	}
	x.offered += start
	return b
}

// keepActions appends the actions of the edges that are kept, given those of all edges from the state. The first edge
// also asks for all that the others do, so the state asks for the same as in the full graph.
func (x *expander) keepActions(all []uint32) {
	b, words := &x.batch, len(x.asking)
	first := len(b.Actions)
	for k, t := range x.tags {
		if x.keeps(t) {
			b.Actions = append(b.Actions, all[k*words:][:words]...)
		}
	}
	for ; len(all) > 0; all = all[words:] {
		for word, asking := range x.asking {
			b.Actions[first+word] |= all[word] & asking
		}
	}
}
