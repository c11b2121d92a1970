package hunt

// turnCost is the work between two calls of Problem.Turn, in units of a worker's cost: some milliseconds.
const turnCost = 1 << 18

// turns keeps track of the calls of Problem.Turn for the workers of one Search or Hunt.
type turns struct {
	workers        []*worker
	cost, expanded uint64 // of all workers, at the last call
}

// offer calls Turn if that is due. No worker may be working.
func (t *turns) offer() {
	turn := t.workers[0].Turn
	if turn == nil {
		return
	}
	var cost, expanded uint64
	for _, w := range t.workers {
		cost, expanded = cost+w.cost, expanded+w.expanded
	}
	if cost-t.cost >= turnCost {
		turn(expanded - t.expanded)
		t.cost, t.expanded = cost, expanded
	}
}
