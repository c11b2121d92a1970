package ctl

import (
	"cmp"
	"context"
	"iter"
	"runtime"
	"slices"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/bitmap"
	"pmc/product"
	"pmc/swarm"
)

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
	live, err := swarm.Live(ctx, view, p.options.Swarm)
	if err != nil {
		return nil, err
	}
	defer live.Close()
	for _, root := range view.Roots() {
		if live.Has(root) {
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
