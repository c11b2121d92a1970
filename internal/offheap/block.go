package offheap

import (
	"unsafe"

	"pmc/internal/memory"
)

const (
	// smallest is the size in bytes from which a block is mapped. Below it a system call costs more than it saves.
	smallest = 256 << 10
	// HugePage is the size and alignment of a huge page.
	HugePage = 2 << 20
)

// A Block is an array of fixed length whose elements start as zero and take memory only once they are touched.
// T must hold no pointers.
type Block[T any] struct {
	Items   []T
	mapping []byte // nil for a block on the Go heap
}

// NewBlock returns a block of n elements. Unless it is sparse, it asks for huge pages.
func NewBlock[T any](n int, sparse bool) Block[T] {
	size := n * int(unsafe.Sizeof(*new(T)))
	if size < smallest || !canMap {
		return Block[T]{Items: make([]T, n)}
	}
	huge, slack := size >= HugePage && !sparse, 0
	if huge {
		slack = HugePage
	}
	if !memory.MayMap(uint64(size + slack)) {
		panic(ErrExhausted)
	}
	mapping, err := mapMemory(size + slack)
	if err != nil {
		panic(ErrExhausted)
	}
	data := mapping
	if huge {
		data = mapping[-uintptr(unsafe.Pointer(&mapping[0]))%HugePage:][:size]
		adviseHuge(data)
		spread(data)
	}
	return Block[T]{Items: unsafe.Slice((*T)(unsafe.Pointer(&data[0])), n), mapping: mapping}
}

// Discard gives back the memory of the whole huge pages within Items[from:to]. Those elements can still be read
// and written, but their values are lost.
func (b *Block[T]) Discard(from, to int) {
	if b.mapping == nil || from >= to {
		return
	}
	data := Bytes(b.Items[from:to])
	skip := int(-uintptr(unsafe.Pointer(&data[0])) % HugePage)
	if size := (len(data) - skip) / HugePage * HugePage; size > 0 {
		discard(data[skip:][:size])
	}
}

// Free gives back the block. Nothing may use its elements afterwards.
func (b *Block[T]) Free() {
	if b.mapping != nil {
		unmapMemory(b.mapping)
	}
	*b = Block[T]{}
}

// Bytes returns the memory of a slice whose elements hold no pointers.
func Bytes[T any](items []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), len(items)*int(unsafe.Sizeof(*new(T))))
}
