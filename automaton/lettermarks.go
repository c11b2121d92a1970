package automaton

import (
	"context"
	"math"
	"math/bits"
)

// A LetterMark gives marks to every edge, whenever that reads a letter which the guard admits. So n sets that depend on
// the letter alone need not split each edge into 2^n.
type LetterMark struct {
	Guard Cube
	Marks Marks
}

// MarksOn returns the marks that an edge has, beside its own, when it reads a letter.
func (a *Automaton) MarksOn(l Letter) (marks Marks) {
	for _, m := range a.LetterMarks {
		if m.Guard.Admits(l) {
			marks |= m.Marks
		}
	}
	return marks
}

// letterSets returns the sets that some LetterMark has.
func (a *Automaton) letterSets() (sets Marks) {
	for _, m := range a.LetterMarks {
		sets |= m.Marks
	}
	return sets
}

// fewLetterSets is the most sets for which withMarksOnEdges adds no nondeterminism.
const fewLetterSets = 8

// withMarksOnEdges returns an automaton for the same words that has no LetterMarks. If there are many sets, an edge gets
// at most one of those that no Fin names: a run that can visit each infinitely often can do so in turn.
func (a *Automaton) withMarksOnEdges(b *budget) *Automaton {
	exact := a.letterSets()
	if bits.OnesCount64(uint64(exact)) > fewLetterSets {
		exact, _ = a.acceptance().fins()
	}
	result, count := *a, 0
	result.LetterMarks, result.Edges = nil, make([][]Edge, len(a.Edges))
	var add func(s int, e Edge, rest []LetterMark)
	emit := func(s int, e Edge) {
		b.spend(1)
		if count++; count > maxEdges && b.limit < math.MaxInt {
			panic(tooMany("edges", maxEdges))
		}
		result.Edges[s] = append(result.Edges[s], e)
	}
	adds := func(m LetterMark, e Edge) bool { return m.Marks&^e.Marks != 0 && e.Guard.and(m.Guard).consistent() }
	add = func(s int, e Edge, rest []LetterMark) {
		for len(rest) > 0 && (rest[0].Marks&exact == 0 || !adds(rest[0], e)) {
			rest = rest[1:]
		}
		if b.spend(1); len(rest) == 0 {
			emit(s, e)
			for _, m := range a.LetterMarks {
				if adds(m, e) {
					emit(s, Edge{e.To, e.Guard.and(m.Guard), e.Marks | m.Marks})
				}
			}
			return
		}
		for _, l := range rest[0].Guard.literals() {
			if outside := e.Guard.and(l.negated()); outside.consistent() {
				add(s, Edge{e.To, outside, e.Marks}, rest[1:])
			}
			e.Guard = e.Guard.and(l)
		}
		e.Marks |= rest[0].Marks
		add(s, e, rest[1:])
	}
	for s, edges := range a.Edges {
		for _, e := range edges {
			add(s, e, a.LetterMarks)
		}
	}
	return &result
}

// written returns the automaton as the writers show it, with all its marks on edges, however many that takes.
func (a *Automaton) written() *Automaton {
	if len(a.LetterMarks) == 0 {
		return a
	}
	return a.withMarksOnEdges(&budget{ctx: context.Background(), limit: math.MaxInt})
}

// assuming returns c with each Inf and Fin of some sets replaced by true.
func (c *Condition) assuming(sets Marks) *Condition {
	switch {
	case c.Op == AllOf || c.Op == AnyOf:
		d := &Condition{Op: c.Op}
		for _, operand := range c.Operands {
			d.Operands = append(d.Operands, operand.assuming(sets))
		}
		return d
	case sets>>c.Set&1 == 0:
		return c
	}
	return &Condition{Op: AllOf}
}
