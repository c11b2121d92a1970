package analysis

import (
	"context"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/walk"
	"pmc/engine/internal/witness"
	"pmc/hashing"
	"pmc/product"
	"pmc/statespace/ir"
)

// witnessBudget is how many edges the witnesses of one analysis may have together. Without it, a report would grow
// with the depth of the graph times the number of findings.
const witnessBudget = 50_000

// witnesses turns states and cycles of a graph into runs. Each of their steps is taken on the interpreter.
type witnesses struct {
	witness.Explainer
	graph    *product.Graph
	list     []Witness
	toState  map[hashing.StateID]WitnessID
	arrivals map[hashing.StateID]witness.List // the steps from the parent of a state, since paths share their beginnings
	spent    int
	err      error // the first; the witnesses are of no use after it
}

func (ws *witnesses) state(id hashing.StateID) []byte {
	return ws.graph.Load(nil, []hashing.StateID{id})
}

// to returns a shortest run to a state.
func (ws *witnesses) to(ctx context.Context, id hashing.StateID) WitnessID {
	if ws.toState[id] == 0 {
		ws.toState[id] = ws.lasso(ctx, product.Path{id}, nil)
	}
	return ws.toState[id]
}

// lasso returns a shortest run to a cycle, and round it by the allowed transitions.
func (ws *witnesses) lasso(ctx context.Context, cycle product.Path, allowed func(*ir.Transition) bool) WitnessID {
	w := Witness{ID: WitnessID(len(ws.list) + 1)}
	if ws.err == nil {
		ws.err = ws.follow(ctx, &w, cycle, allowed)
	}
	ws.list = append(ws.list, w)
	return w.ID
}

func (ws *witnesses) follow(ctx context.Context, w *Witness, cycle product.Path, allowed func(*ir.Transition) bool) error {
	path, err := ws.graph.PathTo(ctx, cycle[0])
	if err != nil {
		return err
	}
	length := len(path) + len(cycle) - 2
	if ws.spent+length > witnessBudget {
		w.Omitted = length
		return ctx.Err()
	}
	ws.spent += length
	for i, id := range path[1:] {
		if ws.arrivals[id] == nil {
			chain, err := ws.Between(ctx, ws.state(path[i]), ws.state(id))
			if err != nil {
				return err
			}
			ws.arrivals[id] = ws.AppendChain(nil, chain)
		}
		w.Prefix = append(w.Prefix, ws.arrivals[id]...)
	}
	for i, id := range cycle[1:] {
		from, to := ws.state(cycle[i]), ws.state(id)
		chain, err := ws.SearchAllowed(ctx, from, allowed, func(c walk.Chain) bool { return c.Joins(from, to) })
		if err != nil {
			return err
		}
		if chain.Hops == nil {
			return bug.Errorf("the interpreter cannot follow a cycle without the transitions that it avoids")
		}
		w.Cycle = ws.AppendChain(w.Cycle, chain)
	}
	return nil
}
