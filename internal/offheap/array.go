package offheap

import (
	"math/bits"
	"sync"
	"sync/atomic"
	"unsafe"
)

// firstBits is the logarithm of the length of the first segment. Each later segment is twice the one before.
const firstBits = 10

// An Array is an endless array whose elements start as zero and never move. The zero Array is ready for use.
// Goroutines may use it at once, and order their accesses to its elements themselves. T must hold no pointers.
type Array[T any] struct {
	// Sparse, if set before the first use, keeps to small pages, for an array of which little will be touched.
	Sparse bool

	segments [64]unsafe.Pointer // written once each, under mu; read atomically
	mu       sync.Mutex
	blocks   []Block[T]
	toucher  toucher
}

// At returns the address of element i.
func (a *Array[T]) At(i uint64) *T {
	i += 1 << firstBits
	k := uint(bits.Len64(i)-1) % 64
	base := atomic.LoadPointer(&a.segments[k])
	if base == nil {
		base = a.allocate(k)
	}
	return (*T)(unsafe.Add(base, uintptr(i^1<<k)*unsafe.Sizeof(*new(T))))
}

// Known is At for an element whose address was taken before, in this goroutine or in one that it has
// synchronized with since, or that Reserve has covered. It is small enough to be inlined.
func (a *Array[T]) Known(i uint64) *T {
	i += 1 << firstBits
	k := uint(bits.Len64(i)-1) % 64
	return (*T)(unsafe.Add(a.segments[k], uintptr(i^1<<k)*unsafe.Sizeof(*new(T))))
}

// Reserve makes the elements below n known. It touches none of them.
func (a *Array[T]) Reserve(n uint64) {
	for i := uint64(0); i < n; i = SegmentEnd(i) {
		a.At(i)
	}
}

// SegmentEnd returns the first index after i that is not adjacent in memory to the one before it.
// It is always a multiple of 1024.
func SegmentEnd(i uint64) uint64 { return 1<<bits.Len64(i+1<<firstBits) - 1<<firstBits }

// Slice returns the n elements from i on, which must all come before SegmentEnd(i).
func (a *Array[T]) Slice(i uint64, n int) []T {
	if i+uint64(n) > SegmentEnd(i) {
		panic("offheap: slice across segments")
	}
	return unsafe.Slice(a.At(i), n)
}

func (a *Array[T]) allocate(k uint) unsafe.Pointer {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.segments[k] == nil {
		block := NewBlock[T](1<<k, a.Sparse)
		a.blocks = append(a.blocks, block)
		atomic.StorePointer(&a.segments[k], unsafe.Pointer(&block.Items[0]))
	}
	return a.segments[k]
}

// Free gives back all memory and makes every element zero again. Nothing may use the array meanwhile.
func (a *Array[T]) Free() {
	for i := range a.blocks {
		a.blocks[i].Free()
	}
	a.blocks, a.segments = nil, [64]unsafe.Pointer{}
	a.toucher.next.Store(0)
}

// KnownSlice is Slice for elements that are known, and known to be adjacent.
func (a *Array[T]) KnownSlice(i uint64, n int) []T { return unsafe.Slice(a.Known(i), n) }
