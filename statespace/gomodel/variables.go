package gomodel

import (
	"iter"
	"strings"

	"pmc/statespace/ir"
)

// needTail is the Need.What of the tail, whose size is in bytes. Any from 0 on is a class of leaves, with a size in bits.
const needTail = -1

// wide is the size in bits of a number that takes two variables.
const wide = 64

// bitsFor returns the size of the narrowest variable for a value of a leaf.
func (s *shape) bitsFor(n int64) int {
	switch {
	case s.form == formBool:
		return 1
	case s.form == formFloat, !s.signed && n < 0:
		return wide
	}
	for _, bits := range [...]int{8, 16, 32} {
		if s.variableType(bits).Wrap(int32(n)) == int32(n) && int64(int32(n)) == n {
			return bits
		}
	}
	return wide
}

func (s *shape) variableType(bits int) ir.Type {
	return ir.Type{Bits: uint8(min(bits, 32)), Signed: s.signed || bits >= 32}
}

// tailFor returns the capacity to ask for when the tail must hold size bytes. Each request restarts the search,
// so it asks for some spare bytes, though not so many that they alone pass the limit on the size of a state.
func tailFor(size int) int { return (max(size, min(size+size/2+8, ir.MaxStateSize/2)) + 3) &^ 3 }

// A storage says which variables of a program hold the leaves of the state.
type storage struct {
	*outline
	low, high []*ir.Var // for each scalar; high is nil unless it is wide
	tail      *ir.Var   // nil if no leaf is dynamic
}

// declare adds the variables to a program, large enough for an initial state and for the needs.
func (o *outline) declare(p *ir.Program, initial cell, needs []ir.Need) *storage {
	sizes := map[int]int{}
	for _, need := range needs {
		most := wide
		if need.What == needTail {
			most = ir.MaxStateSize + 4 // which is refused
		}
		sizes[need.What] = max(sizes[need.What], min(need.Size, most))
	}
	for _, l := range o.scalars {
		sizes[l.class] = max(sizes[l.class], l.bitsFor(initial.part(l.offset).load(l.size, l.signed)))
	}
	s := &storage{outline: o}
	for _, l := range o.scalars {
		s.declareScalar(p, l, sizes[l.class], initial.part(l.offset).load(l.size, l.signed))
	}
	if len(o.dynamic) > 0 {
		s.declareTail(p, sizes[needTail], initial)
	}
	return s
}

func (s *storage) declareScalar(p *ir.Program, l leaf, bits int, initial int64) {
	low := p.AddVar(&ir.Var{Name: l.path, Type: l.variableType(bits), Init: []int32{int32(initial)}, Hidden: bits == wide})
	var high *ir.Var
	if bits == wide {
		high = p.AddVar(&ir.Var{Name: l.path, Type: low.Type, Init: []int32{int32(initial >> 32)}, Hidden: true})
		p.Views = append(p.Views, ir.View{Name: l.path, Vars: []*ir.Var{low, high}, Show: func(read reader) string {
			return l.numberText(joined(read(low, 0), read(high, 0)))
		}})
	} else {
		low.Show = func(n int32) string { return l.numberText(int64(n)) }
	}
	s.low, s.high = append(s.low, low), append(s.high, high)
}

func joined(low, high int32) int64 { return int64(high)<<32 | int64(uint32(low)) }

type reader = func(v *ir.Var, index int) int32

func (s *storage) declareTail(p *ir.Program, size int, initial cell) {
	var e encoder
	s.encodeTail(&e, initial)
	s.tail = p.AddVar(&ir.Var{
		Name: "its strings, slices and maps", Type: ir.Type{Bits: 8}, Length: max(size, tailFor(len(e.bytes))), Hidden: true,
	})
	for _, b := range e.bytes {
		s.tail.Init = append(s.tail.Init, int32(b))
	}
	for _, l := range s.dynamic {
		in := func(read reader) cell { return s.readTail(read).part(l.offset) }
		p.Views = append(p.Views, ir.View{
			Name: l.path, Vars: []*ir.Var{s.tail},
			Show: func(read reader) string { return l.text(in(read)) },
			Changes: func(before, after reader) iter.Seq2[string, string] {
				return func(yield func(string, string) bool) {
					for _, c := range l.changes(nil, l.path, in(before), in(after)) {
						if !yield(c.path, c.text) {
							return
						}
					}
				}
			},
		})
	}
}

// readTail returns a new state in which only the dynamic leaves are set.
func (s *storage) readTail(read reader) cell {
	var tail strings.Builder
	for i := range s.tail.Length {
		tail.WriteByte(byte(read(s.tail, i)))
	}
	state := s.root.newCell()
	s.decodeTail(decoder(tail.String()), state)
	return state
}

func (o *outline) encodeTail(e *encoder, state cell) {
	e.reset()
	for i := range o.dynamic {
		e.encode(o.dynamic[i].shape, state.part(o.dynamic[i].offset), 0)
	}
}

func (o *outline) decodeTail(d decoder, state cell) {
	for i := range o.dynamic {
		d.decode(o.dynamic[i].shape, state.part(o.dynamic[i].offset))
	}
}
