package ctl

import (
	"cmp"
	"context"
	"iter"
	"runtime"
	"slices"

	"pmc/automaton"
	"pmc/graph"
	"pmc/hashing"
	"pmc/internal/bitmap"
	"pmc/product"
	"pmc/swarm"
)

// A Judge says which paths are fair where marks on the edges cannot, as when the edges rename the processes.
// It is given the product of the graph and an automaton that reads some letters, without any fairness.
// Some fair path must start in each state.
type Judge interface {
	// Live returns the test for the states of the product in which a fair and accepted run starts.
	Live(context.Context, *product.View, *automaton.Automaton, Letters) (func(graph.State) bool, error)
	// Lasso returns the States, Loop and Choices of such a run from the one root, or nil.
	Lasso(context.Context, *product.View, *automaton.Automaton, Letters) (*Run, error)
}

// Letters gives what an automaton reads in each state.
type Letters = func(hashing.StateID) automaton.Letter

// paths are the fair paths, among some of the states of a marking, that an automaton accepts. The atoms of the
// automaton stand for sets of states. The swarm searches them as the accepting runs of a product.
type paths struct {
	*marking
	automaton *automaton.Automaton
	atoms     []set
	within    set
}

// pathsWithin returns the paths that never leave a set of expanded states.
func (m *marking) pathsWithin(within set) *paths {
	return &paths{marking: m, automaton: &automaton.Automaton{Edges: [][]automaton.Edge{{{}}}}, within: within}
}

// pathsOf returns the paths that satisfy the path formula of a node.
func (m *marking) pathsOf(ctx context.Context, n *node) (_ *paths, err error) {
	if m.automata[n] == nil {
		if m.automata[n], err = automaton.Translate(ctx, n.path); err != nil {
			return nil, err
		}
	}
	p := &paths{marking: m, automaton: m.automata[n], within: m.expanded, atoms: make([]set, len(n.operands))}
	for i, operand := range n.operands {
		if p.atoms[i], err = m.mark(ctx, operand, surely); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *paths) letter(id hashing.StateID) (letter automaton.Letter) {
	for i, states := range p.atoms {
		if states.Has(id) {
			letter |= 1 << i
		}
	}
	return letter
}

// view returns the product whose accepting runs are the paths from some states.
func (p *paths) view(starts iter.Seq[hashing.StateID]) (*product.View, error) {
	return p.graph.View(product.ViewOptions{
		Automaton: p.automaton, Letter: p.letter, Within: p.within, Starts: starts,
		Cursors: cmp.Or(p.options.Swarm.Workers, runtime.GOMAXPROCS(0)),
	})
}

// starts returns the states in which one of the paths starts.
func (p *paths) starts(ctx context.Context) (set, error) {
	view, err := p.view(func(yield func(hashing.StateID) bool) {
		for i, word := range p.within {
			for id := range bitmap.InWord(hashing.StateID(64*i), word) {
				if !yield(id) {
					return
				}
			}
			if ctx.Err() != nil {
				return
			}
		}
	})
	if err != nil {
		return nil, err
	}
	defer view.Close()
	starts := p.sets.Empty()
	if len(view.Roots()) == 0 || ctx.Err() != nil {
		return starts, ctx.Err()
	}
	var isLive func(graph.State) bool
	if judge := p.options.Judge; judge != nil {
		isLive, err = judge.Live(ctx, view, p.automaton, p.letter)
	} else if live, failure := swarm.Live(ctx, view, p.options.Swarm); failure != nil {
		err = failure
	} else {
		defer live.Close()
		isLive = live.Has
	}
	if err != nil {
		return nil, err
	}
	for _, root := range view.Roots() {
		if isLive(root) {
			starts.Add(view.Pair(root).Model)
		}
	}
	return starts, nil
}

// lasso returns a short one of the paths from a state, or nil if there is none.
func (p *paths) lasso(ctx context.Context, from hashing.StateID) (*Run, error) {
	view, err := p.view(slices.Values([]hashing.StateID{from}))
	if err != nil {
		return nil, err
	}
	defer view.Close()
	if judge := p.options.Judge; judge != nil {
		return judge.Lasso(ctx, view, p.automaton, p.letter)
	}
	s, err := swarm.New(view, p.options.Swarm)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if outcome, err := s.Run(ctx, 0); err != nil || outcome != swarm.NonEmpty {
		return nil, err
	}
	lasso, err := s.Lasso(ctx)
	if err != nil {
		return nil, err
	}
	run := &Run{Loop: len(lasso.Prefix)}
	for _, e := range slices.Concat(lasso.Prefix, lasso.Cycle) {
		run.States, from = append(run.States, from), view.Pair(e.To).Model
	}
	return run, nil
}
