//go:build race || !(unix || windows)

package offheap

// A Paged array is a plain Array in a build that takes its memory from the Go heap, where a page that is not touched
// would not be free of cost.
type Paged[T any] struct{ Array[T] }

// At returns the address of element i.
func (a *Paged[T]) At(i uint32) *T { return a.Array.At(uint64(i)) }

// Known is as for an Array.
func (a *Paged[T]) Known(i uint32) *T { return a.Array.Known(uint64(i)) }
