package offheap

import (
	"math/bits"
	"sync"
	"sync/atomic"
	"unsafe"
)

// firstRowBits is the logarithm of the number of rows in the first segment.
const firstRowBits = 8

// Rows is an Array whose elements are byte strings of a size that is known only at run time.
type Rows struct {
	Size int // of a row; set before the first use

	segments [64]unsafe.Pointer // written once each, under mu, before ready says so
	ready    atomic.Uint64      // bit k is set if segment k exists
	mu       sync.Mutex
	blocks   []Block[byte]
	toucher  toucher
}

// Prepare makes row i usable, and all that share its aligned group of 256. It must happen before their use.
func (r *Rows) Prepare(i uint64) {
	k := bits.Len64(i+1<<firstRowBits) - 1
	if r.ready.Load()>>k&1 != 0 {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.segments[k] == nil {
		block := NewBlock[byte](r.Size<<k, false)
		r.blocks = append(r.blocks, block)
		r.segments[k] = unsafe.Pointer(&block.Items[0])
		r.ready.Or(1 << k)
	}
}

// First returns the address of the first byte of row i.
func (r *Rows) First(i uint64) *byte {
	i += 1 << firstRowBits
	k := uint(bits.Len64(i)-1) % 64
	return (*byte)(unsafe.Add(r.segments[k], uintptr(i^1<<k)*uintptr(r.Size)))
}

// Row returns row i.
func (r *Rows) Row(i uint64) []byte { return unsafe.Slice(r.First(i), r.Size) }

// Free gives back all memory. Nothing may use the rows meanwhile.
func (r *Rows) Free() {
	for i := range r.blocks {
		r.blocks[i].Free()
	}
	r.blocks, r.segments = nil, [64]unsafe.Pointer{}
	r.ready.Store(0)
	r.toucher.next.Store(0)
}

// Run returns n rows from row i on, laid end to end. They must lie in one aligned group of 256.
func (r *Rows) Run(i uint64, n int) []byte { return unsafe.Slice(r.First(i), n*r.Size) }
