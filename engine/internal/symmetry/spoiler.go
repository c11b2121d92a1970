package symmetry

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strings"
	"unicode"

	"pmc/engine/internal/symmetry/summary"
	"pmc/internal/scc"
	"pmc/statespace/ir"
)

// A Spoiler is the first statement that tells apart some processes which look like copies of each other.
type Spoiler struct {
	Move *ir.Move
	// One and Other are two of the processes that it tells apart.
	One, Other *ir.Process

	step summary.Fact // one of those of the statement
}

// Error reads as a clause.
func (s *Spoiler) Error() string {
	return fmt.Sprintf("line %d tells %s from %s", s.Move.Pos.Line(), s.One.Name, s.Other.Name)
}

// copies returns the largest set of processes with as many locations, whose names differ only in their digits.
func copies(program *ir.Program) (largest []*ir.Process) {
	for _, alike := range lookalikes(program) {
		byName := map[string][]*ir.Process{}
		for _, p := range alike {
			name := strings.Join(strings.FieldsFunc(p.Name, unicode.IsDigit), "")
			if byName[name] = append(byName[name], p); len(byName[name]) > len(largest) {
				largest = byName[name]
			}
		}
	}
	return largest
}

// spoiler returns that of the copies of a program, or nil if there is none or it is no statement.
//
// The more statements the colours heed, the more processes they tell apart. So bisection finds the first that tells
// copies apart, and then the earlier one with which it does so, if it needs one. Of those two, one ties a process to its
// cells, and the other treats the cells unequally. Atoms are left out: a user who names a process in a formula knows that.
func (s *search) spoiler(program *ir.Program) *Spoiler {
	const fewest = 3 // two are hardly worth a word
	processes := copies(program)
	if len(processes) < fewest {
		return nil
	}
	base, statements := s.statements()
	odd := func(heeded ...[]summary.Fact) *ir.Process {
		return s.oddOneOut(processes, slices.Concat(append(heeded, base)...))
	}
	if odd(slices.Clip(statements)...) == nil || odd() != nil {
		return nil
	}
	last := sort.Search(len(statements)-1, func(i int) bool { return odd(slices.Clip(statements[:i+1])...) != nil })
	with := func(n int) *ir.Process { return odd(append(slices.Clip(statements[:n]), statements[last])...) }
	n, blamed := sort.Search(last, func(n int) bool { return with(n) != nil }), statements[last]
	uneven := func(statement []summary.Fact) int {
		odd(statement)
		return s.latest.uneven(len(processes))
	}
	if n > 0 && uneven(statements[n-1]) > uneven(blamed) {
		blamed = statements[n-1]
	}
	one := with(n)
	if one == nil || s.left < 0 {
		return nil
	}
	own := max(slices.IndexFunc(blamed, func(f summary.Fact) bool { return f.Step.Moves[0].Process == one }), 0)
	other := slices.IndexFunc(processes, func(p *ir.Process) bool { return s.colourOf(p) != s.colourOf(one) })
	return &Spoiler{Move: &blamed[own].Step.Moves[0], One: one, Other: processes[other], step: blamed[own]}
}

// statements returns the facts of no step or atom, and those of each statement, in which its copies come together.
func (s *search) statements() (base []summary.Fact, statements [][]summary.Fact) {
	var steps []summary.Fact
	for _, fact := range s.facts.Facts {
		if fact.Step != nil {
			steps = append(steps, fact)
		} else if !fact.Observed {
			base = append(base, fact)
		}
	}
	slices.SortStableFunc(steps, byStatement)
	for len(steps) > 0 {
		n := sort.Search(len(steps), func(i int) bool { return byStatement(steps[0], steps[i]) < 0 })
		statements, steps = append(statements, steps[:n]), steps[n:]
	}
	return base, statements
}

// uneven counts the colours that cannot be shared out evenly among so many members.
func (c colouring) uneven(members int) (n int) {
	counts := map[uint64]int{}
	for _, colour := range c {
		counts[colour]++
	}
	for _, count := range counts {
		n += min(count%members, 1)
	}
	return n
}

// once reports whether the statement is that of a process which takes it at most once.
func (s *Spoiler) once() bool {
	p := s.Move.Process
	_, component := scc.Partition(len(p.Locations), func(at int, into []int) []int {
		for _, t := range p.Locations[at].Transitions {
			into = append(into, t.Moves[0].To)
		}
		return into
	})
	return component[s.Move.From] != component[s.Move.To]
}

func byStatement(x, y summary.Fact) int {
	p, q := x.Step.Moves[0], y.Step.Moves[0]
	return cmp.Or(len(p.Process.Locations)-len(q.Process.Locations), p.From-q.From, p.To-q.To, optionOf(x.Step)-optionOf(y.Step))
}

// optionOf tells apart the statements between two locations. It counts the places in the text of those before one,
// since copies may be written on different lines, and a statement may have become several transitions.
func optionOf(t *ir.Transition) (option int) {
	move := t.Moves[0]
	all := move.Process.Locations[move.From].Transitions
	for i := 0; all[i] != t; i++ {
		if all[i].Moves[0].Pos != all[i+1].Moves[0].Pos {
			option++
		}
	}
	return option
}

// oddOneOut returns a process with the rarest colour under some facts, or nil if all have one colour.
func (s *search) oddOneOut(processes []*ir.Process, heeded []summary.Fact) *ir.Process {
	s.heeded = heeded
	s.latest = s.marked(make(colouring, s.facts.Leaves))
	counts := map[uint64]int{}
	for _, p := range processes {
		counts[s.colourOf(p)]++
	}
	if len(counts) == 1 {
		return nil
	}
	return slices.MinFunc(processes, func(p, q *ir.Process) int { return counts[s.colourOf(p)] - counts[s.colourOf(q)] })
}

func (s *search) colourOf(p *ir.Process) uint64 { return s.latest[s.facts.CellOf(p.PC)] }
