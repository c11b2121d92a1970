package product

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"

	"pmc/hashing"
	"pmc/internal/step"
)

func TestEachPairIsGivenToExactlyOneWorker(t *testing.T) {
	const workers, models = 6, 500
	for _, stride := range []uint64{1, 4, 2 * step.GroupSize} {
		j := &joint{stride: stride}
		j.reached.Reserve(models * stride)
		given := make([]int, models*stride) // plain, so that the race detector sees a second worker
		var all sync.WaitGroup
		for worker := range uint64(workers) {
			all.Go(func() {
				r, c := rand.New(rand.NewPCG(worker, stride)), claims{joint: j}
				for id := range hashing.StateID(models) {
					for group := range uint16(max(stride/step.GroupSize, 1)) {
						every := uint16(1<<min(stride, step.GroupSize) - 1)
						c.add([]hashing.StateID{id, hashing.StateID(r.IntN(int(id) + 1))}, step.StateSet{Group: group, Members: uint16(r.Uint32()) & every})
						runtime.Gosched() // with bits that are not yet set
						c.add([]hashing.StateID{id}, step.StateSet{Group: group, Members: every})
					}
					if id%20 != 19 {
						continue
					}
					for _, item := range c.take() {
						for q := range uint64(step.GroupSize) {
							if item.states.Members>>q&1 != 0 {
								given[uint64(item.model)*stride+uint64(item.states.Group)*step.GroupSize+q]++
							}
						}
					}
				}
			})
		}
		all.Wait()
		for bit, n := range given {
			if n != 1 {
				t.Fatalf("stride %d: pair %d was given %d times", stride, bit, n)
			}
		}
		j.reached.Free()
	}
}
