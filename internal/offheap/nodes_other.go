//go:build !linux || race

package offheap

// Here the process does not say on which NUMA nodes its pages go.

func chooseNodes(int) {}
func spread([]byte)   {}
