package ctl

import (
	"context"
	"errors"
	"slices"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/fair"
	"pmc/logic"
	"pmc/product"
	"pmc/statespace"
	"pmc/swarm"
)

// Options steer Check. The marking has as many workers as the space.
type Options struct {
	// Stop holds the flags of the states that end the search without a verdict.
	Stop statespace.Flags
	// Assumptions restrict the path quantifiers to fair paths. They must be on actions.
	Assumptions []fair.Assumption
	// Swarm steers the searches for fair paths, for path formulas beyond CTL and for lassos.
	Swarm swarm.Options
	// Turn, if set, is called between two levels of the search and between the markings of two subformulas, with the
	// number of states handled since the last call. No other goroutine of Check works meanwhile, and it may block.
	Turn func(work uint64)

	// For tests on small graphs: no forward passes, and a marking after every level.
	backwardOnly, eager bool
}

func (o Options) turn(work uint64) {
	if o.Turn != nil {
		o.Turn(work)
	}
}

func (o Options) forwardPasses() int {
	if o.backwardOnly {
		return 0
	}
	return maxPasses
}

// A Result says whether the initial state satisfies a formula.
type Result struct {
	Holds bool
	// Run explains the answer. It is nil if no single run can, as for a universal formula that holds.
	Run *Run
	// Whole is set if the answer came only once every reachable state was expanded.
	Whole bool
}

// A Run starts in the initial state. If Loop is not negative, the last state is followed by the one at Loop for ever,
// and the run is fair for some choice among the edges that join its states.
type Run struct {
	States []hashing.StateID
	Loop   int
	// Claim is the part of the explanation that can be checked on the run alone: an LTL formula over the same atoms.
	// A lasso satisfies it. A finite run refutes its negation, in the sense of logic.RefutedAt.
	Claim *logic.Formula
	// Rest is what else the explanation needs of the last state: quantified subformulas, or their negations.
	Rest []*logic.Formula
}

// The graph is marked before it is whole at a few sizes only, so that the attempts cost little beside a large search.
const (
	firstAttempt = 1 << 9
	lastAttempt  = 1 << 17
	attemptRatio = 16
)

// Check searches a new space, and decides a state formula whose atoms are numbered as the bits of its letters.
// It stops as soon as it sees that the states so far settle the answer. A Boolean combination of "AG p" and "EF p",
// for literals p, needs no edges.
//
// If the search meets a state with one of the stop flags, the error is a *product.Finding, and the run of the result
// is a shortest one to that state.
func Check(ctx context.Context, space *product.Space, f *logic.Formula, o Options) (Result, error) {
	if slices.ContainsFunc(o.Assumptions, func(a fair.Assumption) bool { return a.Action < 0 }) {
		return Result{}, errors.New("ctl: fairness must be to actions")
	}
	r := newRewriter()
	c := &check{options: o, formula: r.state(f), atoms: &r.atoms, watched: map[*node]int{}}
	if r.err != nil {
		return Result{}, r.err
	}
	c.watch(c.formula.node, map[*node]bool{})
	c.graph = space.NewGraph(product.GraphOptions{Stop: o.Stop, Sought: c.sought, Edges: c.marks, Tree: !c.marks, Assumptions: o.Assumptions})
	defer c.graph.Close()
	partial := c.marks && !r.star && len(o.Assumptions) == 0
	for found, attempt := -1, uint64(firstAttempt); ; {
		before := c.graph.Expanded()
		if path, err := c.graph.Grow(ctx); path != nil {
			return Result{Run: &Run{States: path, Loop: -1}}, err
		} else if err != nil {
			return Result{}, err
		}
		o.turn(c.graph.Expanded() - before)
		if now := c.found(); now > found || c.graph.Done() {
			if result, settled, err := c.decide(ctx, nil); settled || err != nil {
				return result, err
			}
			found = now
		}
		due := partial && (o.eager || attempt <= lastAttempt && c.graph.Expanded() >= attempt)
		if due || c.graph.Done() {
			if result, settled, err := c.mark(ctx); settled || err != nil {
				return result, err
			}
			for attempt <= c.graph.Expanded() {
				attempt *= attemptRatio
			}
		}
	}
}

// A check is the search for the answer to one formula.
type check struct {
	options Options
	formula term
	atoms   *[automaton.MaxAtoms]*logic.Formula
	graph   *product.Graph

	// The atoms and the "EF p" that stand outside all temporal operators are watched: the search tells their value.
	watched map[*node]int // the index in sought
	sought  []automaton.Cube
	marks   bool // something else stands there too
}

func (c *check) watch(n *node, seen map[*node]bool) {
	if seen[n] {
		return
	}
	switch seen[n] = true; {
	case n.kind == and:
		c.watch(n.left.node, seen)
		c.watch(n.right.node, seen)
	case n.kind == atom:
		c.watched[n], c.sought = len(c.sought), append(c.sought, n.implied[0])
	case n.kind == until && n.left.isTrue() && n.right.kind == atom:
		c.watched[n], c.sought = len(c.sought), append(c.sought, n.right.literals())
	case n.kind != truth:
		c.marks = true
	}
}

// found counts the sought conditions that some state has met.
func (c *check) found() (n int) {
	for i := range c.sought {
		if _, found := c.graph.Found(i); found {
			n++
		}
	}
	return n
}

func (c *check) mark(ctx context.Context) (Result, bool, error) {
	m, err := newMarking(ctx, c.graph, c.options)
	defer m.sets.Free()
	if err != nil {
		return Result{}, false, err
	}
	result, settled, err := c.decide(ctx, m)
	if err == nil && !settled && c.graph.Done() {
		err = errors.New("ctl: the whole graph satisfies neither a formula nor its negation")
	}
	return result, settled, err
}

// decide gives the answer, if the states so far settle it. Without a marking it goes by the watched nodes alone.
func (c *check) decide(ctx context.Context, m *marking) (_ Result, settled bool, _ error) {
	v := &valuation{check: c, marking: m, known: map[term]bool{}, lassos: map[*node]*Run{}}
	for _, t := range []term{c.formula, c.formula.not()} {
		if sure, err := v.initially(ctx, t); err != nil {
			return Result{}, false, err
		} else if sure {
			run, err := v.explain(ctx, t)
			return Result{Holds: t == c.formula, Run: run, Whole: c.graph.Done()}, true, err
		}
	}
	return Result{}, false, nil
}
