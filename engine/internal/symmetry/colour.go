package symmetry

import (
	"cmp"
	"slices"

	"pmc/internal/splitmix"
)

// A colouring gives each leaf a hash of its place among the facts. A symmetry that keeps the colours which it started
// from keeps these too. A collision can only suggest a permutation that then fails its proof.
type colouring []uint64

func mix(x, y uint64) uint64 { return splitmix.Mix(splitmix.Mix(x) + y) }

// marked returns a colouring in which each of some leaves has a colour of its own, which depends on its place in the list.
func (s *search) marked(c colouring, leaves ...int32) colouring {
	c = slices.Clone(c)
	for i, leaf := range leaves {
		c[leaf] = mix(c[leaf], uint64(i))
	}
	s.refine(c)
	return c
}

// refine splits the colours until no more leaves can be told apart, or the search is over.
func (s *search) refine(c colouring) {
	for count := s.count(c); s.spend(s.facts.Graph.Work/8 + len(c)); {
		s.recolour(c)
		before := count
		if count = s.count(c); count == before {
			return
		}
	}
}

func (s *search) count(c colouring) int {
	s.sorted = append(s.sorted[:0], c...)
	slices.Sort(s.sorted)
	return len(slices.Compact(s.sorted))
}

// recolour hashes each node from the leaves up, and then gives each leaf the hashes of all that lies above it.
func (s *search) recolour(c colouring) {
	nodes := s.facts.Graph.Nodes
	below, above := s.below, s.above
	copy(below, c)
	for id := len(c); id < len(nodes); id++ {
		n := &nodes[id]
		hash := mix(uint64(n.Kind), uint64(n.Number))
		for i, child := range n.Children {
			hash += splitmix.Mix(below[child] + role(n.Unordered, i))
		}
		below[id] = splitmix.Mix(hash)
	}
	clear(above)
	for _, fact := range s.heeded {
		above[fact.Node] = 1
	}
	for id := len(nodes) - 1; id >= len(c); id-- {
		if n := &nodes[id]; above[id] != 0 {
			hash := mix(above[id], below[id])
			for i, child := range n.Children {
				above[child] += splitmix.Mix(hash + role(n.Unordered, i))
			}
		}
	}
	for leaf := range c {
		c[leaf] = mix(above[leaf], c[leaf])
	}
}

func role(unordered bool, i int) uint64 {
	if unordered {
		return 0
	}
	return uint64(i + 1)
}

// A permutation gives the image of each leaf, or of each member of a family.
type permutation []int32

// matching returns the permutation that takes one colouring to another, or nil. Leaves of one colour keep their order.
func (s *search) matching(from, to colouring) permutation {
	inOrder := func(c colouring) []int32 {
		leaves := identity(len(c))
		slices.SortFunc(leaves, func(x, y int32) int { return cmp.Or(cmp.Compare(c[x], c[y]), int(x-y)) })
		return leaves
	}
	s.spend(4 * len(from))
	p, images := make(permutation, len(from)), inOrder(to)
	for i, leaf := range inOrder(from) {
		if p[leaf] = images[i]; from[leaf] != to[images[i]] {
			return nil
		}
	}
	return p
}

func identity(n int) permutation {
	p := make(permutation, n)
	for i := range p {
		p[i] = int32(i)
	}
	return p
}

// classes returns those of some leaves that share their colour, by colour, the smallest class first.
func (c colouring) classes(leaves []int32) (classes [][]int32) {
	index := map[uint64]int{}
	for _, leaf := range leaves {
		i, seen := index[c[leaf]]
		if !seen {
			i, index[c[leaf]], classes = len(classes), len(classes), append(classes, nil)
		}
		classes[i] = append(classes[i], leaf)
	}
	classes = slices.DeleteFunc(classes, func(class []int32) bool { return len(class) < 2 })
	slices.SortStableFunc(classes, func(x, y []int32) int { return len(x) - len(y) })
	return classes
}
