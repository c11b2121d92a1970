package ctl

import (
	"context"

	"pmc/automaton"
	"pmc/ctl"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/engine/internal/search/threads"
	"pmc/graph"
	"pmc/internal/bfs"
	"pmc/product"
	"pmc/statespace"
)

// A judge tells the fair paths in a graph of representatives. A symmetry takes a fair path to a fair path, so all the states
// of a class satisfy the same formulas.
type judge struct {
	task  *search.Task
	space *product.Space
	whole statespace.Expander // of the states themselves
}

func (j judge) Live(ctx context.Context, view *product.View, a *automaton.Automaton, letters ctl.Letters) (func(graph.State) bool, error) {
	return threads.NewJudge(j.task, j.space, j.whole, a, letters).Live(ctx, view)
}

func (j judge) Lasso(ctx context.Context, view *product.View, a *automaton.Automaton, letters ctl.Letters) (*ctl.Run, error) {
	found, err := threads.NewJudge(j.task, j.space, j.whole, a, letters).Find(ctx, view)
	if found == nil {
		return nil, err
	}
	var near bfs.Search[graph.State]
	defer near.Free()
	var edges []graph.Edge
	near.Start(view.Roots()[0])
	if _, err = near.Run(ctx, func(state graph.State) (_ bool, err error) {
		edges, err = view.Cursor(0).Successors(state, edges[:0])
		for _, e := range edges {
			near.Reach(e.To)
		}
		return found.Has(view.Pair(state)), err
	}); err != nil {
		return nil, err
	}
	path := near.PathTo(near.Current())
	run := &ctl.Run{Loop: len(path) - 1}
	for _, state := range path[:run.Loop] {
		run.States = append(run.States, view.Pair(state).Model)
	}
	cycle, choices, err := found.From(ctx, view.Pair(path[run.Loop]))
	run.States, run.Choices = append(run.States, cycle...), choices
	return run, err
}

// unfold returns the real run that a lasso of representatives stands for.
func (j judge) unfold(ctx context.Context, r *problem.Run, choices []int32) (*problem.Run, error) {
	unfolded, err := r.Problem.Unfold(ctx, r.Problem.Unfolded(""), j.whole, problem.States{Len: r.Loop + 1, Reader: r.States.Reader}, choices)
	if err == nil {
		unfolded.Claim = r.Claim
	}
	return unfolded, err
}
