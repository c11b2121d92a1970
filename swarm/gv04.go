package swarm

import "pmc/graph"

// gv04 is the check of Geldenhuys and Valmari (TACAS 2004): Tarjan's algorithm, which also knows where the last
// accepting edge of its path is. Marks are on edges, as in §5.5 of Duret-Lutz's thesis.
//
// Invariant: a live state leads to the live state whose rank is its lowlink. It also leads to the last state of the
// path that has at most its rank, and so to all later ones. So an edge to a live state closes an accepting cycle if it is
// accepting, or if the target's lowlink is below the target of the path's last accepting edge. Each accepting edge
// inside a component is caught in one of these ways before the component is finished. A finished one thus has an empty
// language, and is removed for all workers.
//
// The source of that accepting edge would not do as the bound: the states that were entered through its earlier edges
// have higher ranks, and may be live with lowlinks that are higher too.
type gv04 struct {
	dfs
	lowlinks stack[rank] // of each live state
	goals    stack[rank] // for each state of the path, the target of the last accepting edge before it, or unseen
}

func newGV04(w *worker) search {
	g := new(gv04)
	g.init(w, false)
	g.degeneralize()
	return g
}

func (g *gv04) step() event {
	switch {
	case g.found.leaving > 0:
		g.lowlinks.pop()
		return g.remove()
	case g.path.depth() == 0:
		return g.start(g.enter)
	case g.unwinding && g.unwind():
		return g.leave()
	case !g.path.loaded:
		if result := g.load(&g.path); result != proceeded {
			return result
		}
	}
	e, r, ok := g.peek(&g.path)
	if !ok {
		return g.leave()
	}
	switch g.take(); {
	case r == unseen:
		g.enter(e)
	case r == gone:
	case e.Marks != 0 || *g.lowlink(e.To) < *g.goals.top():
		return accepted
	default:
		g.lower(*g.lowlink(e.To))
	}
	return proceeded
}

func (g *gv04) lowlink(s graph.State) *rank { return g.lowlinks.at(uint32(g.found.rank(s)) - 1) }

// lower lowers the lowlink of the top of the path.
func (g *gv04) lower(to rank) {
	low := g.lowlink(g.path.state)
	*low = min(*low, to)
}

func (g *gv04) enter(e graph.Edge) {
	g.path.push(e.To)
	own, goal := g.found.number(e.To), unseen
	if e.Marks != 0 {
		goal = own
	} else if g.goals.size > 0 {
		goal = *g.goals.top()
	}
	g.lowlinks.push(own)
	g.goals.push(goal)
	g.worker.entered(g.path.depth())
}

func (g *gv04) leave() event {
	own, low := g.found.rank(g.path.state), *g.lowlink(g.path.state)
	g.goals.pop()
	result := g.pop()
	if low == own {
		g.found.finish(own)
	} else {
		g.lower(low)
	}
	return result
}

func (g *gv04) free() {
	g.dfs.free()
	g.lowlinks.free()
	g.goals.free()
}
