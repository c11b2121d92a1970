package ctl

import (
	"context"
	"errors"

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
	// Judge, if set, takes the place of Assumptions.
	Judge Judge
	// Swarm steers the searches for fair paths, for path formulas beyond CTL and for lassos.
	Swarm swarm.Options
	// Depth, if it is not 0, is the last level of the graph that is expanded. See ErrDepth.
	Depth uint64
	// Progress, if set, is told now and then of the level that is being expanded, and how many states wait.
	Progress func(level, waiting uint64)
	// Turn, if set, is called every few milliseconds of the search and between the markings of two subformulas, with the
	// number of states handled since the last call. No other goroutine of Check works meanwhile, and it may block.
	Turn func(work uint64)

	// For tests on small graphs: no forward passes, and a marking after every level.
	backwardOnly, eager bool
}

func (o Options) fair() bool { return len(o.Assumptions) > 0 || o.Judge != nil }

func (o Options) turn(work uint64) {
	if o.Turn != nil {
		o.Turn(work)
	}
}

func (o Options) report(level, waiting uint64) {
	if o.Progress != nil {
		o.Progress(level, waiting)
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
	// Choices are those that a Judge has made among the edges of the cycle, one for each of its states.
	Choices []int32
	// Claim is the part of the explanation that can be checked on the run alone: an LTL formula over the same atoms.
	// A lasso satisfies it. A finite run refutes its negation, in the sense of logic.RefutedAt.
	Claim *logic.Formula
	// Rest is what else the explanation needs of the last state: quantified subformulas, or their negations.
	Rest []*logic.Formula
}

// Check searches a new space, and decides a state formula whose atoms are numbered as the bits of its letters.
// It stops as soon as it sees that the states so far settle the answer. A Boolean combination of "AG p" and "EF p",
// for literals p, needs no edges.
//
// If the search meets a state with one of the stop flags, the error is a *product.Finding, and the run of the result
// is a shortest one to that state.
func Check(ctx context.Context, space *product.Space, f *logic.Formula, o Options) (result Result, _ error) {
	stopped, err := CheckAll(ctx, space, []*logic.Formula{f}, o, func(_ int, r Result) error {
		result = r
		return nil
	})
	if err != nil {
		return Result{Run: stopped}, err
	}
	return result, nil
}

// A check is the search for the answer to one formula.
type check struct {
	index   int // of the formula
	options Options
	formula term
	atoms   *[automaton.MaxAtoms]*logic.Formula
	star    bool // it is beyond CTL
	graph   *product.Graph

	// The atoms and the "EF p" that stand outside all temporal operators are watched: the search tells their value.
	watched map[*node]int // the index among the conditions that the graph seeks
	found   int           // how many of those had been met at the last try, or -1 before the first
	marks   bool          // something else stands there too
}

// newCheck appends the conditions that the graph must seek for the formula.
func newCheck(index int, f *logic.Formula, o Options, sought *[]automaton.Cube) (*check, error) {
	r := newRewriter()
	c := &check{index: index, options: o, formula: r.state(f), atoms: &r.atoms, watched: map[*node]int{}, found: -1}
	if c.star = r.star; r.err != nil {
		return nil, r.err
	}
	c.watch(c.formula.node, map[*node]bool{}, sought)
	return c, nil
}

// cost orders checks by the time that their answers take once the graph is whole.
func (c *check) cost() int {
	switch {
	case c.star:
		return 2
	case c.marks:
		return 1
	}
	return 0
}

func (c *check) watch(n *node, seen map[*node]bool, sought *[]automaton.Cube) {
	if seen[n] {
		return
	}
	switch seen[n] = true; {
	case n.kind == and:
		c.watch(n.left.node, seen, sought)
		c.watch(n.right.node, seen, sought)
	case n.kind == atom:
		c.watched[n], *sought = len(*sought), append(*sought, n.implied[0])
	case n.kind == until && n.left.isTrue() && n.right.kind == atom:
		c.watched[n], *sought = len(*sought), append(*sought, n.right.literals())
	case n.kind != truth:
		c.marks = true
	}
}

// try gives the answer if the graph settles it, after a level. Unless the graph is whole, it marks only if that is due.
func (c *check) try(ctx context.Context, graph *product.Graph, due bool) (_ Result, settled bool, _ error) {
	c.graph = graph
	found := 0
	for _, i := range c.watched {
		if _, met := graph.Found(i); met {
			found++
		}
	}
	if found > c.found || graph.Done() {
		if result, settled, err := c.decide(ctx, nil); settled || err != nil {
			return result, settled, err
		}
		c.found = found
	}
	if graph.Done() || due && c.marks && !c.star && !c.options.fair() {
		return c.mark(ctx)
	}
	return Result{}, false, nil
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
