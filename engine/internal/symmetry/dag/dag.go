// Package dag holds nodes that are shared: two with the same label and children are one.
package dag

import (
	"encoding/binary"
	"slices"
)

// An ID names a node. They count from 0, and a node has a higher one than its children.
type ID int32

// A Node is a label and its children. Nobody changes one that a table holds.
type Node struct {
	Kind   uint8
	Number int64
	// Unordered is set if the children are a multiset. A table keeps those in ascending order.
	Unordered bool
	Children  []ID
}

// A Table holds nodes. The zero Table is empty.
type Table struct {
	Nodes []Node
	Work  int // the nodes and children of all calls so far
	ids   map[string]ID
	key   []byte
}

// Find returns the ID of a node, if the table holds it. It may sort the children.
func (t *Table) Find(n Node) (ID, bool) {
	t.key = binary.AppendVarint(append(t.key[:0], n.Kind, 0), n.Number)
	if n.Unordered {
		t.key[1] = 1
		slices.Sort(n.Children)
	}
	for _, child := range n.Children {
		t.key = binary.AppendUvarint(t.key, uint64(child))
	}
	t.Work += 1 + len(n.Children)
	id, found := t.ids[string(t.key)]
	return id, found
}

// Add is Find, but adds a copy of a node that the table lacks.
func (t *Table) Add(n Node) ID {
	id, found := t.Find(n)
	if !found {
		if t.ids == nil {
			t.ids = map[string]ID{}
		}
		id, n.Children = ID(len(t.Nodes)), slices.Clone(n.Children)
		t.ids[string(t.key)], t.Nodes = id, append(t.Nodes, n)
	}
	return id
}
