package swarm

import (
	"context"

	"pmc/graph"
	"pmc/internal/offheap"
)

// CountComponents returns the number of strongly connected components that can be reached from the roots of g,
// trivial ones included. It uses cursor 0.
func CountComponents(ctx context.Context, g graph.Graph) (uint64, error) {
	var count uint64
	err := offheap.Guard(func() error {
		roots, err := rootsOf(g)
		if err != nil {
			return err
		}
		return decompose(ctx, g.Cursor(0), roots, func(s, root graph.State) {
			if s == root {
				count++
			}
		})
	})
	if err != nil {
		return 0, err
	}
	return count, nil
}

// decompose calls visit once for each state that can be reached from the roots, with the root of its component.
func decompose(ctx context.Context, cursor graph.Cursor, roots []graph.State, visit func(s, root graph.State)) error {
	p := newPath(cursor, acceptance{}, order{}, false)
	defer p.free()
	var found components
	defer found.free()
	enter := func(s graph.State) {
		p.push(s)
		found.enter(s, p.depth())
	}
	left := graph.None
	for steps := 0; steps%listenEvery != 0 || !ended(ctx); steps++ {
		switch {
		case found.leaving > 0:
			visit(found.remove(), left)
		case p.depth() == 0 && len(roots) == 0:
			return nil
		case p.depth() == 0:
			if found.lookUp(roots[0]) == unseen {
				enter(roots[0])
			}
			roots = roots[1:]
		case !p.loaded:
			if err := found.load(&p); err != nil {
				return err
			}
		default:
			switch e, ok := p.peek(); {
			case !ok:
				left = p.state
				found.leave(p.depth())
				p.pop()
			case found.rank(e.To) == unseen:
				p.take()
				enter(e.To)
			case found.below(found.rank(e.To)):
				found.merge()
			default:
				p.take()
			}
		}
	}
	return ctx.Err()
}
