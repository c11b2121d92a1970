//go:build !race && (unix || windows)

package offheap

import (
	"sync"
	"sync/atomic"
	"unsafe"
)

// pageBits is the logarithm of the number of elements in a page.
const pageBits = 20

// A Paged array is an Array for the numbers of states, whose elements are read at random on the hottest paths.
// Its pages are all of one size, so finding an element takes a shift where an Array needs a logarithm, which on some
// processors costs several times as much. In return it maps megabytes even if it holds one element.
type Paged[T any] struct {
	pages   [1 << (32 - pageBits)]unsafe.Pointer // written once each, under mu; read atomically
	mu      sync.Mutex
	blocks  []Block[T]
	toucher toucher
}

// At returns the address of element i.
func (a *Paged[T]) At(i uint32) *T {
	if atomic.LoadPointer(&a.pages[i>>pageBits]) == nil {
		a.allocate(i >> pageBits)
	}
	return a.Known(i)
}

// Known is as for an Array.
func (a *Paged[T]) Known(i uint32) *T {
	return (*T)(unsafe.Add(a.pages[i>>pageBits], uintptr(i%(1<<pageBits))*unsafe.Sizeof(*new(T))))
}

// Reserve makes the elements below n known. It touches none of them.
func (a *Paged[T]) Reserve(n uint64) {
	for i := uint64(0); i < min(n, 1<<32); i += 1 << pageBits {
		a.At(uint32(i))
	}
}

// TouchAhead is as for an Array.
func (a *Paged[T]) TouchAhead(i uint64) {
	if at, due := a.toucher.dueOnceLarge(i, unsafe.Sizeof(*new(T))); due && at < 1<<32 {
		touch(unsafe.Pointer(a.At(uint32(at))))
	}
}

func (a *Paged[T]) allocate(page uint32) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.pages[page] != nil {
		return
	}
	block := NewBlock[T](1<<pageBits, page == 0)
	if data := Bytes(block.Items); page == 0 && len(data) > HugePage { // a small search touches only the start
		adviseHuge(data[HugePage:])
	}
	a.blocks = append(a.blocks, block)
	atomic.StorePointer(&a.pages[page], unsafe.Pointer(&block.Items[0]))
}

// Free gives back all memory and makes every element zero again. Nothing may use the array meanwhile.
func (a *Paged[T]) Free() {
	for i := range a.blocks {
		a.blocks[i].Free()
	}
	a.blocks = nil
	clear(a.pages[:])
	a.toucher.next.Store(0)
}
