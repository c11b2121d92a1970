package offheap

import (
	"sync"
	"testing"
)

func TestEachPageIsHandedOutOnceAndOnlyALittleAhead(t *testing.T) {
	const size, pages, perPage = 8, 50, HugePage / 8
	defer pagesAhead.Store(pagesAhead.Swap(2))
	var toucher toucher
	var touched [pages + 2]int // plain, so that the race detector sees a second goroutine
	var all sync.WaitGroup
	for range 5 {
		all.Go(func() {
			for i := uint64(0); i < pages*perPage; i += perPage / 4 {
				if at, due := toucher.due(i, size); due {
					if touched[at/perPage]++; at > i+2*perPage {
						t.Errorf("element %d is touched for %d", at, i)
					}
				}
			}
		})
	}
	all.Wait()
	for page, n := range touched {
		if n != 1 {
			t.Errorf("page %d is touched %d times", page, n)
		}
	}
}

func TestTouchingAheadChangesNoElement(t *testing.T) {
	const n = 3 * HugePage / 12
	ShareAmong(4)
	var array Array[[3]uint32]
	var filling Filling
	rows, block := Rows{Size: 12}, NewBlock[[3]uint32](n, false)
	defer array.Free()
	defer rows.Free()
	defer block.Free()
	for i := range uint64(n) {
		rows.Prepare(i)
		value := [3]uint32{uint32(i), 1, 2}
		*array.At(i), block.Items[i] = value, value
		rows.Row(i)[0] = byte(i)
	}
	for i := uint64(0); i < n; i += 1000 {
		array.TouchAhead(i)
		rows.TouchAhead(i)
		block.TouchAhead(&filling, i)
	}
	for i := range uint64(n) {
		if value := [3]uint32{uint32(i), 1, 2}; *array.At(i) != value || block.Items[i] != value || rows.Row(i)[0] != byte(i) {
			t.Fatalf("element %d has changed", i)
		}
	}
}
