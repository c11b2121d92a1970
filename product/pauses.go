package product

import (
	"sync"
	"sync/atomic"
)

// pauseEvery is the work between two pauses.
const pauseEvery = 1 << 20

// pauses stop all the workers of a parallel pass now and then, so that one of them can call a function while none works.
type pauses struct {
	turn    func(work uint64) // nil for no pauses
	working sync.RWMutex      // each worker has it for reading while it works
	work    atomic.Uint64     // since the last pause
}

func (p *pauses) enter() { p.working.RLock() }
func (p *pauses) leave() { p.working.RUnlock() }

// spend counts the work of a worker that has entered. If a pause is due, the worker waits for the others to leave or
// to call spend, and returns after the pause.
func (p *pauses) spend(work uint64) {
	if p.turn == nil || p.work.Add(work) < pauseEvery {
		return
	}
	p.leave()
	defer p.enter()
	p.working.Lock()
	defer p.working.Unlock()
	if p.work.Load() >= pauseEvery { // or else another worker has made the call
		p.turn(p.work.Swap(0))
	}
}
