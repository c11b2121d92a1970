package product

import "sync/atomic"

// A tally counts the items that workers have visited. All of them read it after each batch, so each adds to it only
// now and then: while they run it may lag by a sixteenth.
type tally struct {
	parts []tallyPart // by worker
	grain uint64      // from which a part is added; it changes only while no worker runs
	_     [64]byte
	total atomic.Uint64
	_     [64]byte
}

type tallyPart struct {
	items uint64
	_     [120]byte
}

func (t *tally) add(worker, items int) {
	part := &t.parts[worker]
	if part.items += uint64(items); part.items >= t.grain {
		t.total.Add(part.items)
		part.items = 0
	}
}

// settle makes the total exact, after the first so many workers have stopped.
func (t *tally) settle(workers int) {
	const coarsest = 16 * batchSize
	for i := range t.parts[:workers] {
		if part := &t.parts[i]; part.items > 0 {
			t.total.Add(part.items)
			part.items = 0
		}
	}
	if n := uint64(len(t.parts)); n > 1 {
		t.grain = min(t.total.Load()/(16*n), coarsest)
	}
}
