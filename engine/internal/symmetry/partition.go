package symmetry

import "strings"

// A Partition divides the members of a family into classes, and stands for the permutations that keep each member in its
// class. Its byte for a member is the first of that class. A ring is either one class or all apart.
type Partition string

// mostPartitioned bounds the size of a family that is partitioned.
const mostPartitioned = 256

func (f *Family) whole() Partition { return Partition(strings.Repeat("\x00", f.size)) }

func (f *Family) apart() Partition {
	return partitionOf(f.size, func(int, int) bool { return false })
}

// partitionOf returns the classes of an equivalence. That is asked of the first of a class and a later member.
func partitionOf(size int, alike func(first, member int) bool) Partition {
	p := make([]byte, size)
	for member := range p {
		first := 0
		for first < member && (int(p[first]) != first || !alike(first, member)) {
			first++
		}
		p[member] = byte(first)
	}
	return Partition(p)
}

// Meet returns the partition whose permutations are those that two have in common.
func (p Partition) Meet(q Partition) Partition {
	switch {
	case p.refines(q):
		return p
	case q.refines(p):
		return q
	}
	return partitionOf(len(p), func(x, y int) bool { return p[x] == p[y] && q[x] == q[y] })
}

// refines reports whether each class of p lies within one of q.
func (p Partition) refines(q Partition) bool {
	for member := range len(p) {
		if q[member] != q[p[member]] {
			return false
		}
	}
	return true
}

// joined returns the partition in which a later class is part of an earlier one.
func (p Partition) joined(earlier, later int) Partition {
	return Partition(strings.ReplaceAll(string(p), string(p[later:later+1]), string(p[earlier:earlier+1])))
}

// swaps returns pairs of members whose exchanges, with the permutations of a finer partition, generate those of p.
// The finer permutations map the set of the pairs to itself.
func (p Partition) swaps(finer Partition) (pairs [][2]int) {
	for later := range len(p) {
		if int(finer[later]) != later || int(p[later]) == later {
			continue
		}
		earlier := later - 1
		for int(finer[earlier]) != earlier || p[earlier] != p[later] {
			earlier--
		}
		for x := earlier; x < len(p); x++ {
			for y := later; y < len(p) && int(finer[x]) == earlier; y++ {
				if int(finer[y]) == later {
					pairs = append(pairs, [2]int{x, y})
				}
			}
		}
	}
	return pairs
}
