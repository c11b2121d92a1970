// Package count holds the searches that count the states of a model, and decide no property.
package count

import (
	"context"
	"sync/atomic"

	"pmc/automaton"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/product"
	"pmc/swarm"
)

// States visits every state, and keeps neither edges nor paths. The counts are those of the task's monitor.
func States(ctx context.Context, t *search.Task, space *product.Space) (search.Outcome, error) {
	var incomplete atomic.Pointer[product.Finding]
	met := func() bool { return incomplete.Load() != nil }
	goal := product.Goal{Flags: problem.Incomplete, Each: func(f *product.Finding, _ func() [][]byte, _ []byte) error {
		incomplete.CompareAndSwap(nil, f)
		return nil
	}}
	return t.BreadthFirst(ctx, space, goal, func(b *product.BreadthFirst) (search.Outcome, error) {
		b.RunAhead(mayRunAhead(t))
		for b.Waiting() > 0 {
			if t.PastDepth(b) {
				return t.Options.CutOff(), nil
			}
			if err := t.Advance(ctx, b, met, false); err != nil {
				return search.Outcome{}, err
			}
			if f := incomplete.Load(); f != nil {
				o := search.StoppedAt(space.State(f.State), f.Flags)
				o.Incomplete.Resumable = true
				return o, nil //nolint:nilerr // a finding is an error only for searches that stop at it
			}
		}
		return search.Complete(true), nil
	})
}

// mayRunAhead keeps a count to the order of the levels if its progress is shown, so that the depth there is exact.
func mayRunAhead(t *search.Task) bool { return t.Options.Depth == 0 && t.Options.Progress == nil }

// Components returns the method that also counts the strongly connected components. The count may be read once the
// method has returned Proved.
func Components(count *uint64) search.SpaceMethod {
	return func(ctx context.Context, t *search.Task, space *product.Space) (search.Outcome, error) {
		// The product with the automaton that allows everything is the model itself.
		p, err := product.New(space, &automaton.Automaton{Sets: 1, Edges: [][]automaton.Edge{{{}}}}, problem.Incomplete)
		if err != nil {
			return search.Outcome{}, err
		}
		defer p.Close()
		producer := p.NewProducer()
		defer producer.Close()
		producer.RunAhead(mayRunAhead(t))
		for !producer.Done() {
			const turn = 1 << 16
			before := producer.Work()
			if err := producer.Run(ctx, before+turn); err != nil {
				return search.Outcome{}, err
			}
			t.Monitor.SetFrontier(producer.Depth(), producer.Waiting())
			t.Spend(producer.Work() - before)
		}
		view, err := p.View(p.Initial(), false)
		if err != nil {
			return search.Outcome{}, err
		}
		defer view.Close()
		if *count, err = swarm.CountComponents(ctx, view); err != nil {
			return search.Outcome{}, err
		}
		return search.Complete(true), nil
	}
}
