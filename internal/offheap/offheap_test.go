package offheap

import (
	"errors"
	"sync"
	"testing"
)

func TestAnArrayKeepsWhatGoroutinesWriteAcrossItsSegments(t *testing.T) {
	const n, writers = 1 << 20, 4
	var a Array[uint64]
	var wg sync.WaitGroup
	for w := range uint64(writers) {
		wg.Go(func() {
			for i := w; i < n; i += writers {
				*a.At(i) += 3*i + 1
			}
		})
	}
	wg.Wait()
	for i := uint64(0); i < n; i = SegmentEnd(i) {
		for k, value := range a.Slice(i, int(min(SegmentEnd(i), n)-i)) {
			if at := i + uint64(k); value != 3*at+1 || *a.Known(at) != value {
				t.Fatalf("element %d is %d", at, value)
			}
		}
	}
	if a.Free(); *a.At(n - 1) != 0 {
		t.Error("an element outlived Free")
	}
	a.Free()
}

func TestRowsOfAnOddSizeDoNotOverlap(t *testing.T) {
	const n = 100_000
	rows := Rows{Size: 12}
	defer rows.Free()
	for i := range uint64(n) {
		rows.Prepare(i)
		for k := range rows.Row(i) {
			rows.Row(i)[k] += byte(i)
		}
	}
	for i := range uint64(n) {
		if row := rows.Row(i); row[0] != byte(i) || row[11] != byte(i) {
			t.Fatalf("row %d is %v", i, row)
		}
	}
}

func TestDiscardingSparesTheElementsOutsideTheRange(t *testing.T) {
	block := NewBlock[byte](4*HugePage, false)
	defer block.Free()
	from, to := HugePage/2, 3*HugePage+5
	block.Items[from-1], block.Items[to] = 1, 2
	if block.Discard(from, to); block.Items[from-1] != 1 || block.Items[to] != 2 {
		t.Error("an element was lost")
	}
}

func TestGuardTellsExhaustionFromACrash(t *testing.T) {
	if err := Guard(func() error { panic(ErrExhausted) }); !errors.Is(err, ErrExhausted) {
		t.Errorf("got %v", err)
	}
	if crash, ok := errors.AsType[*Crash](Guard(func() error { panic("bug") })); !ok || crash.Cause != "bug" {
		t.Errorf("got %v", crash)
	}
}

func TestAPagedArrayKeepsElementsApartAndStartsAgainFromZero(t *testing.T) {
	var a Paged[uint32]
	defer a.Free()
	places := []uint32{0, 1, 1<<20 - 1, 1 << 20, 3<<20 + 5}
	a.Reserve(1<<20 + 1)
	for _, i := range places[:4] {
		*a.Known(i) = i + 1
	}
	*a.At(places[4]) = places[4] + 1
	for _, i := range places {
		if *a.Known(i) != i+1 || a.At(i) != a.Known(i) {
			t.Errorf("element %d is %d", i, *a.Known(i))
		}
	}
	if a.Free(); *a.At(1) != 0 {
		t.Error("an element outlives Free")
	}
}

func TestAListKeepsItsElementsAsItGrows(t *testing.T) {
	const n = 100_000 // beyond the Go heap
	var l List[uint64]
	defer l.Free()
	for i := range uint64(n) {
		l.Push(i)
	}
	l.Grow(2 * n)
	for i, item := range l.Items[:3*n] {
		if i < n && item != uint64(i) || i >= n && item != 0 {
			t.Fatalf("element %d is %d", i, item)
		}
	}
}
