package product

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"
)

func TestNoWorkerWorksDuringAPause(t *testing.T) {
	const workers, ranges, cost = 6, 2000, pauseEvery / 16
	var working atomic.Int64
	var told uint64
	p := &pauses{turn: func(work uint64) {
		if runtime.Gosched(); working.Load() != 0 || work > pauseEvery+workers*cost {
			t.Errorf("%d workers are at work in a pause, after %d units", working.Load(), work)
		}
		told += work
	}}
	err := eachRange(t.Context(), workers, ranges*rangeSize, func(context.Context, int, uint64, uint64) error {
		p.enter()
		defer p.leave()
		working.Add(1)
		runtime.Gosched()
		working.Add(-1)
		p.spend(cost)
		return nil
	})
	if err != nil || told+p.work.Load() != ranges*cost || p.work.Load() >= pauseEvery {
		t.Errorf("the pauses were told of %d units, and %d are left: %v", told, p.work.Load(), err)
	}
}
