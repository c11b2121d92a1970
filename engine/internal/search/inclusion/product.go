package inclusion

import (
	"context"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/symmetry"
	"pmc/internal/fair"
	"pmc/statespace"
)

// A set is a state of the symbolic product: some states of the model, each with one state of the automaton.
type set struct {
	symmetry.Orbit
	q int
}

// An edge leads to a set.
type edge struct {
	to    set
	marks automaton.Marks
}

// A symbolic is the symbolic synchronized product (definition 43).
//
// To follow an edge of the automaton from a set, it splits the set into orbits of the permutations that keep both the
// edge's atoms and the steps that the model can take there. One state of each such part stands for it. The successors
// are then united into as few orbits as can be found. So each successor of a state of the set is in the target of an edge
// (6.5), and each state of a target has a predecessor in the set (6.6).
type symbolic struct {
	*symmetry.Orbits
	bad      *automaton.Automaton
	moves    [][]move // by state of the automaton
	expander statespace.Expander
	marker   *fair.Marker
	spend    func(work uint64)
}

// A move is the edges of the automaton that differ only in their guards.
type move struct {
	to     int
	marks  automaton.Marks
	guards []automaton.Cube
	keeps  symmetry.Partition // its atoms
}

func newSymbolic(p *problem.Problem, model statespace.Model, family *symmetry.Partial, acceptance *fair.Acceptance, spend func(uint64)) *symbolic {
	s := &symbolic{Orbits: family.On(p.Machine.Layout), bad: p.Bad, expander: model.NewExpander(), marker: acceptance.NewMarker(), spend: spend}
	var marking automaton.Letter // the atoms that decide the marks of any edge
	for _, a := range p.Assumptions() {
		marking |= atomsOf(a.Premise) | atomsOf(a.Conclusion)
	}
	if len(p.Bad.LetterMarks) > 0 {
		marking = ^automaton.Letter(0)
	}
	for _, edges := range p.Bad.Edges {
		var moves []move
		for _, e := range edges {
			i := slices.IndexFunc(moves, func(m move) bool { return m.to == e.To && m.marks == e.Marks })
			if i < 0 {
				i, moves = len(moves), append(moves, move{to: e.To, marks: e.Marks, keeps: family.OfAtoms(uint64(marking))})
			}
			moves[i].guards, moves[i].keeps = append(moves[i].guards, e.Guard), moves[i].keeps.Meet(family.OfAtoms(uint64(atomsOf(e.Guard))))
		}
		if moves == nil { // a state that the automaton does not leave may still have a run-time error
			moves = []move{{keeps: family.OfAtoms(0)}}
		}
		s.moves = append(s.moves, moves)
	}
	return s
}

func atomsOf(c automaton.Cube) automaton.Letter { return c.True | c.False }

// A step is what one move of the automaton allows in one part of a set.
type step struct {
	move       *move
	marks      automaton.Marks
	within     symmetry.Partition // of the part
	state      []byte
	successors []byte
}

// An unusual is the error for a state with a run-time error, or whose successors are not all known.
type unusual struct {
	state []byte
	flags statespace.Flags
}

func (*unusual) Error() string { return "a state is unusual" }

// eachStep visits the steps from a set until visit returns false. A step is valid only during its visit.
func (s *symbolic) eachStep(ctx context.Context, from set, visit func(step) bool) (err error) {
	steps, moves := s.OfSteps(from.Orbit), s.moves[from.q]
	partitions := make([]symmetry.Partition, len(moves))
	for i := range moves {
		partitions[i] = steps.Meet(moves[i].keeps)
	}
	var marks []automaton.Marks
	for first, within := range partitions {
		if slices.Index(partitions, within) < first {
			continue
		}
		more := true
		whole := s.Split(from.Orbit, within, func(state []byte) bool {
			s.spend(workPerPart)
			batch := s.expander.Expand(state)
			source, successors := batch.Sources[0], batch.Successors
			if err = ctx.Err(); source.Flags&(statespace.Faulted|problem.Incomplete) != 0 {
				err = &unusual{slices.Clone(state), source.Flags}
			} else if source.Flags&statespace.Dead != 0 {
				successors = state
			}
			marks = s.marker.Append(marks[:0], source.Letter, 0, nil)
			for i := first; i < len(moves) && more && err == nil; i++ {
				if m := &moves[i]; partitions[i] == within && slices.ContainsFunc(m.guards, func(c automaton.Cube) bool { return c.Admits(source.Letter) }) {
					more = visit(step{m, m.marks | marks[0] | s.bad.MarksOn(source.Letter), within, state, successors})
				}
			}
			return more && err == nil
		})
		switch {
		case err != nil || !more:
			return err
		case !whole:
			return errUnfit
		}
	}
	return nil
}

// workPerPart is what a part costs, in states of a plain search.
const workPerPart = 16

// successors returns the edges that leave a set.
func (s *symbolic) successors(ctx context.Context, from set) (edges []edge, _ error) {
	var joined []step
	err := s.eachStep(ctx, from, func(next step) bool {
		i := slices.IndexFunc(joined, func(other step) bool { return other.move == next.move && other.marks == next.marks })
		if i < 0 {
			i, joined = len(joined), append(joined, step{move: next.move, marks: next.marks, within: next.within})
		}
		joined[i].successors = append(joined[i].successors, next.successors...)
		return true
	})
	if err != nil {
		return nil, err
	}
	for _, step := range joined {
		for _, orbit := range s.Unite(step.within, from.Partition, step.successors) {
			edges = append(edges, edge{set{orbit, step.move.to}, step.marks})
		}
	}
	return edges, nil
}
