package analysis

import (
	"context"
	"encoding/binary"
	"slices"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/witness"
	"pmc/hashing"
	"pmc/product"
	"pmc/statespace/ir"
)

// An element holds the least and the greatest value so far of one element of a variable.
type element struct {
	variable     *ir.Var
	field        *ir.Field
	index        int
	min, max     int32
	minAt, maxAt hashing.StateID // the first states that have them
}

// A stateWord is the elements of one owner in one word of the state. Most words are as they were in the state before,
// and then their elements need not be read.
type stateWord struct {
	offset     int // in bytes
	mask, last uint32
	elements   []*element
}

// A scope is the globals, or the locals of one process, which count only while it exists.
type scope struct {
	owner  *ir.Process // nil if the variables exist in all states
	words  []*stateWord
	exists bool // in some state so far
}

// bounds finds those of the variables that traces show, and of the lengths of channels.
type bounds struct {
	*witness.Describer
	machine  *ir.Machine
	elements []*element
	groups   []*scope // by process, and then the globals; those that always exist share one
}

func newBounds(p *problem.Problem) *bounds {
	program, lasting := p.Machine.Program, &scope{}
	b := &bounds{Describer: witness.NewDescriber(p), machine: p.Machine}
	for _, process := range program.Processes {
		group := lasting
		if slices.ContainsFunc(process.Locations, func(l *ir.Location) bool { return l.Vacant }) {
			group = &scope{owner: process}
		}
		b.groups = append(b.groups, group)
	}
	b.groups = append(b.groups, lasting)
	lengths := map[string]bool{}
	for _, view := range program.Views {
		lengths["len("+view.Name+")"] = true
	}
	for _, v := range program.Vars {
		if v.Scratch || v.Hidden && !lengths[v.Name] {
			continue
		}
		group, field := b.groupOf(v), &p.Machine.Layout.Fields[v.Index]
		for i := range v.Elements() {
			bit := field.Offset + uint32(i)*field.Width
			if n := len(group.words); n == 0 || group.words[n-1].offset != int(bit/32*4) {
				group.words = append(group.words, &stateWord{offset: int(bit / 32 * 4)})
			}
			word, e := group.words[len(group.words)-1], &element{variable: v, field: field, index: i}
			word.mask |= (1<<field.Width - 1) << (bit % 32)
			word.elements, b.elements = append(word.elements, e), append(b.elements, e)
		}
	}
	return b
}

func (b *bounds) groupOf(v *ir.Var) *scope {
	if v.Owner == nil {
		return b.groups[len(b.groups)-1]
	}
	return b.groups[v.Owner.Index]
}

// measure reads all the states, the nearest first.
func (b *bounds) measure(ctx context.Context, graph *product.Graph) error {
	const batch = 256
	groups := slices.DeleteFunc(slices.Clone(b.groups), func(group *scope) bool { return group.owner == nil })
	groups = append(groups, b.groups[len(b.groups)-1])
	var ids []hashing.StateID
	var states []byte
	for first, size := uint64(0), b.machine.Layout.Size; first < graph.Expanded() && ctx.Err() == nil; first += batch {
		ids = ids[:0]
		for i := range min(batch, graph.Expanded()-first) {
			ids = append(ids, graph.InOrder(first+i))
		}
		states = graph.Load(states[:0], ids)
		for i, id := range ids {
			for _, group := range groups {
				if state := states[i*size:][:size]; b.Exists(group.owner, state) {
					group.read(id, state)
				}
			}
		}
	}
	return ctx.Err()
}

func (group *scope) read(id hashing.StateID, state []byte) {
	first := !group.exists
	group.exists = true
	for _, word := range group.words {
		now := binary.LittleEndian.Uint32(state[word.offset:]) & word.mask
		if now == word.last && !first {
			continue
		}
		word.last = now
		for _, e := range word.elements {
			value := e.field.Get(state, e.index)
			if first || value < e.min {
				e.min, e.minAt = value, id
			}
			if first || value > e.max {
				e.max, e.maxAt = value, id
			}
		}
	}
}

// existing tells of each process whether it exists in some state.
func (b *bounds) existing() []bool {
	exists := make([]bool, len(b.groups)-1)
	for i := range exists {
		exists[i] = b.groups[i].exists
	}
	return exists
}
