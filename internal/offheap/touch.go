package offheap

// Workers that fill an array together come to its next huge page at about the same time. Each of them would have the
// kernel clear a page for it, and all but one of those are thrown away, so the clearing would not divide among the
// cores at all. Instead one worker touches each page a little before it is needed, while the others go on.

import (
	"sync/atomic"
	"unsafe"
)

// pagesAhead is how far. It is 0 until there are several workers, and never falls.
var pagesAhead atomic.Uint64

// ShareAmong says that so many workers will share the arrays and blocks of the process. That decides how far TouchAhead
// looks, and on which NUMA nodes the pages of large blocks go.
func ShareAmong(workers int) {
	const workersPerPage = 16
	if workers < 2 || !canMap {
		return
	}
	wanted := uint64(1 + workers/workersPerPage)
	for old := pagesAhead.Load(); old < wanted; old = pagesAhead.Load() {
		pagesAhead.CompareAndSwap(old, wanted)
	}
	chooseNodes(workers)
}

// A toucher hands out the huge pages of an array in order, each to one goroutine.
type toucher struct{ next atomic.Uint64 }

// due is told of an element, of some size, that is in use. It returns an element whose page the caller should touch.
func (t *toucher) due(i uint64, size uintptr) (uint64, bool) {
	perPage, ahead, next := uint64(max(HugePage/size, 1)), pagesAhead.Load(), t.next.Load()
	return next * perPage, ahead > 0 && next*perPage <= i+ahead*perPage && t.next.CompareAndSwap(next, next+1)
}

// dueOnceLarge is due for an array that grows, and may stay smaller than a huge page.
func (t *toucher) dueOnceLarge(i uint64, size uintptr) (uint64, bool) {
	if i*uint64(size) < HugePage {
		return 0, false
	}
	return t.due(i, size)
}

// touch writes to the word of an address without changing it, whatever other goroutines do to that meanwhile.
func touch(p unsafe.Pointer) { atomic.OrUint32((*uint32)(unsafe.Add(p, -int(uintptr(p)%4))), 0) }

// TouchAhead is for an array that several goroutines fill in about ascending order. Each calls it now and then with
// an element that it has come to. It changes no element.
func (a *Array[T]) TouchAhead(i uint64) {
	if at, due := a.toucher.dueOnceLarge(i, unsafe.Sizeof(*new(T))); due {
		touch(unsafe.Pointer(a.At(at)))
	}
}

// TouchAhead is as for an Array.
func (r *Rows) TouchAhead(i uint64) {
	if at, due := r.toucher.dueOnceLarge(i, uintptr(r.Size)); due {
		r.Prepare(at)
		touch(unsafe.Pointer(r.First(at)))
	}
}

// A Filling is the progress of goroutines through a block that they fill. The zero Filling is at the start.
type Filling struct{ toucher toucher }

// TouchAhead is as for an Array.
func (b *Block[T]) TouchAhead(f *Filling, i uint64) {
	if at, due := f.toucher.due(i, unsafe.Sizeof(*new(T))); due && b.mapping != nil && at < uint64(len(b.Items)) {
		touch(unsafe.Pointer(&b.Items[at]))
	}
}
