package ctl

// The marking algorithm of Clarke, Emerson and Sistla (1986), and for CTL* that of Emerson and Lei (1987):
// each subformula gets the set of its states, from those of its operands.
//
// Departure: the graph need not be whole. Then a subformula has two sets, as in Bruns and Godefroid (1999): the
// states that surely satisfy it, and those that may. Anything may be true of a state that is not expanded.
//
// Fairness is to actions, so a fair path starts in every state: go to a bottom component and take all its edges
// for ever. Hence it changes only the operators that a finite path cannot show.

import (
	"context"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/bitmap"
	"pmc/product"
)

// A set has one bit for each number below the bound of a graph. The bits of numbers that are no state mean nothing:
// no edge leads to them.
type set = bitmap.Fixed[hashing.StateID]

// A bound chooses between the two sets of a subformula.
type bound bool

const (
	surely bound = false
	maybe  bound = true
)

type question struct {
	term
	bound
}

// A marking holds the sets of a graph that does not grow meanwhile.
type marking struct {
	graph    *product.Graph
	options  Options
	sets     *bitmap.Arena[hashing.StateID]
	expanded set
	marked   map[question]set
	automata map[*node]*automaton.Automaton
}

// newMarking starts on the graph as it stands. The caller must free the sets, also after an error.
func newMarking(ctx context.Context, g *product.Graph, o Options) (m *marking, err error) {
	m = &marking{
		graph: g, options: o, sets: bitmap.NewArena[hashing.StateID](g.Bound()),
		marked: map[question]set{}, automata: map[*node]*automaton.Automaton{},
	}
	m.expanded, err = m.filter(ctx, func(automaton.Letter, []hashing.StateID) bool { return true })
	return m, err
}

// mark returns the states of a term. The caller must not change the set.
func (m *marking) mark(ctx context.Context, t term, b bound) (s set, err error) {
	if m.graph.Done() {
		b = surely
	}
	if s = m.marked[question{t, b}]; s != nil {
		return s, nil
	}
	if !t.negated {
		s, err = m.compute(ctx, t.node, b)
	} else if s, err = m.mark(ctx, t.not(), !b); err == nil {
		s = m.complement(s)
	}
	if err != nil {
		return nil, err
	}
	m.marked[question{t, b}] = s
	if !t.negated { // a complement costs next to nothing
		m.options.turn(m.graph.Expanded())
	}
	return s, ctx.Err()
}

func (m *marking) compute(ctx context.Context, n *node, b bound) (s set, err error) {
	var left, right set
	if n.left.node != nil {
		if left, err = m.mark(ctx, n.left, b); err != nil {
			return nil, err
		}
	}
	if n.right.node != nil {
		if right, err = m.mark(ctx, n.right, b); err != nil {
			return nil, err
		}
	}
	switch n.kind {
	case truth:
		return m.sets.Build(func(int) uint64 { return ^uint64(0) }), nil
	case and:
		return m.sets.Build(func(i int) uint64 { return left[i] & right[i] }), nil
	case until:
		return m.until(ctx, left, right, b)
	case unless:
		return m.unless(ctx, left, right, b)
	case exists:
		return m.exists(ctx, n)
	case atom:
		s, err = m.filter(ctx, func(letter automaton.Letter, _ []hashing.StateID) bool { return letter>>n.index&1 != 0 })
	case next:
		one := fixpoint{joined: left}
		s, err = m.filter(ctx, func(_ automaton.Letter, successors []hashing.StateID) bool { return one.admits(successors) })
	}
	for i := range s {
		s[i] |= m.unknown(i, b)
	}
	return s, err
}

func (m *marking) complement(s set) set { return m.sets.Build(func(i int) uint64 { return ^s[i] }) }

// unknown returns a word of the states that are in a set only because they are not expanded.
func (m *marking) unknown(i int, b bound) uint64 {
	if b == maybe {
		return ^m.expanded[i]
	}
	return 0
}

// filter returns the expanded states that pass a test.
func (m *marking) filter(ctx context.Context, test func(automaton.Letter, []hashing.StateID) bool) (set, error) {
	s := m.sets.Empty()
	return s, m.graph.EachRange(ctx, func(_ int, from, to uint64) {
		for id := from; id < to; id++ {
			if letter, successors := m.graph.Read(hashing.StateID(id)); len(successors) > 0 && test(letter, successors) {
				s.Add(hashing.StateID(id))
			}
		}
	})
}

func (m *marking) until(ctx context.Context, left, right set, b bound) (set, error) {
	p := fixpoint{
		graph:   m.graph,
		joined:  m.sets.Build(func(i int) uint64 { return right[i] | m.unknown(i, b) }),
		through: m.sets.Build(func(i int) uint64 { return left[i] & m.expanded[i] }),
	}
	defer m.sets.Release(p.through)
	return p.joined, p.solve(ctx, m.sets, m.options.forwardPasses())
}

// unless marks E[left W right], which is !A[!right U (!left && !right)]. With fairness the graph must be whole.
func (m *marking) unless(ctx context.Context, left, right set, b bound) (set, error) {
	p := fixpoint{
		graph:   m.graph,
		joined:  m.sets.Build(func(i int) uint64 { return ^left[i]&^right[i] | m.unknown(i, !b) }),
		through: m.sets.Build(func(i int) uint64 { return m.expanded[i] &^ right[i] }),
		all:     true,
	}
	defer m.sets.Release(p.through, p.joined)
	if err := p.solve(ctx, m.sets, m.options.forwardPasses()); err != nil {
		return nil, err
	}
	if !m.options.fair() {
		return m.complement(p.joined), nil
	}
	// A fair path either meets right, or stays among the other states that have any such path.
	within := m.sets.Build(func(i int) uint64 { return p.through[i] &^ p.joined[i] })
	defer m.sets.Release(within)
	goal, err := m.pathsWithin(within).starts(ctx)
	if err != nil {
		return nil, err
	}
	defer m.sets.Release(goal)
	for i := range goal {
		goal[i] |= right[i]
	}
	return m.until(ctx, left, goal, b)
}

// exists marks a path formula beyond CTL. The graph must be whole.
func (m *marking) exists(ctx context.Context, n *node) (set, error) {
	p, err := m.pathsOf(ctx, n)
	if err != nil {
		return nil, err
	}
	return p.starts(ctx)
}
