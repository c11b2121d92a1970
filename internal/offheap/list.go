package offheap

// A List is a slice that grows, for one goroutine. Unlike those of an Array, its elements are all adjacent, and they
// move when it grows. The zero List is empty. T must hold no pointers.
type List[T any] struct {
	// Items may be cut short by its user, but not appended to.
	Items []T
	block Block[T]
}

// Push appends an element.
func (l *List[T]) Push(item T) {
	if len(l.Items) == cap(l.Items) {
		l.Grow(1)
	}
	l.Items = append(l.Items, item)
}

// Grow makes sure of the capacity for n more elements. Those that were never written are zero.
func (l *List[T]) Grow(n int) {
	const least = 16
	if needed := len(l.Items) + n; needed > cap(l.Items) {
		block := NewBlock[T](max(needed, 2*cap(l.Items), least), false)
		l.Items = block.Items[:copy(block.Items, l.Items)]
		l.block.Free()
		l.block = block
	}
}

// Free empties the list and gives back its memory.
func (l *List[T]) Free() {
	l.block.Free()
	l.Items = nil
}
