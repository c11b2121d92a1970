package symmetry

import (
	"bytes"
	"slices"

	"pmc/statespace/ir"
)

// An Orbit is the set of the images of a state under the permutations of a partition.
type Orbit struct {
	Partition
	State string
}

// Orbits does the arithmetic of the orbits of a Partial, on the states of one layout. One goroutine at a time may use it.
//
// Sorting nearly always gives all the states of an orbit one representative. Where it does not, one set has two
// forms, and some inclusion or union is missed. Nothing is ever claimed that is not so.
type Orbits struct {
	*Partial
	quotient *Quotient
	sorter   *sorter
	stands   []stand
	swaps    map[[2]Partition][][2]int
	discrete Partition
	sorted   permutation
	next     []int // by class, while members are placed
}

// A stand is a process with the partition for each of its locations.
type stand struct {
	pc         place
	partitions []Partition
}

// On returns the arithmetic for a layout, which must hold each reachable state.
func (p *Partial) On(layout *ir.Layout) *Orbits {
	q := p.group.On(layout)
	o := &Orbits{Partial: p, quotient: q, sorter: q.NewChooser().sorters[0], swaps: map[[2]Partition][][2]int{}, discrete: p.apart(), next: make([]int, p.size)}
	for _, process := range p.group.program.Processes {
		s := stand{pc: q.places[q.facts.CellOf(process.PC)]}
		for location := range process.Locations {
			s.partitions = append(s.partitions, p.locations[p.siteOf(process, location)])
		}
		if slices.ContainsFunc(s.partitions, func(own Partition) bool { return own != p.whole() }) {
			o.stands = append(o.stands, s)
		}
	}
	return o
}

// OfSteps returns those permutations of an orbit that commute with each step from its states.
func (o *Orbits) OfSteps(orbit Orbit) Partition {
	partition, state := orbit.Partition, []byte(orbit.State)
	for i := range o.stands {
		partition = partition.Meet(o.stands[i].partitions[o.stands[i].pc.get(state)])
	}
	return partition
}

// Single returns the orbit that has one state.
func (o *Orbits) Single(state []byte) Orbit {
	return o.Unite(o.discrete, o.discrete, slices.Clone(state))[0]
}

// Class returns what all orbits that overlap have in common.
func (o *Orbits) Class(orbit Orbit) []byte {
	state := []byte(orbit.State)
	o.represent(o.whole(), state)
	return state
}

// represent replaces a state by the representative of its orbit, and leaves the permutation in the sorter.
func (o *Orbits) represent(p Partition, state []byte) {
	s := o.sorter
	if o.quotient.Settled(state) && p != o.discrete {
		if s.read(state); s.Ring {
			s.arrange()
		} else {
			o.arrangeWithin(p)
		}
		if !s.invert() || s.write(state) {
			return
		}
	}
	copy(s.order, identity(s.size))
	s.invert()
}

// arrangeWithin sorts the members of each class, and gives them its positions.
func (o *Orbits) arrangeWithin(p Partition) {
	s := o.sorter
	s.hashRows()
	s.hashLinks()
	for member := range s.keys {
		s.keys[member], o.next[member] = mix(s.keys[member], uint64(p[member])), member
	}
	s.sortMembers()
	o.sorted = append(o.sorted[:0], s.order...)
	for _, member := range o.sorted {
		at := &o.next[p[member]]
		for p[*at] != p[member] {
			*at++
		}
		s.order[*at] = member
		*at++
	}
}

// permute moves each member of a state to another position, and reports whether the result fits.
func (o *Orbits) permute(state []byte, to permutation) bool {
	s := o.sorter
	s.read(state)
	for member, position := range to {
		s.order[position] = int32(member)
	}
	return !s.invert() || s.write(state)
}

// Split visits a state of each part of an orbit, which are the orbits of a finer partition. It reports whether it has come
// to the end. It stops when visit returns false, or at a state that does not fit, and so is not reachable.
func (o *Orbits) Split(orbit Orbit, finer Partition, visit func(state []byte) bool) bool {
	state := []byte(orbit.State)
	if o.represent(finer, state); finer == orbit.Partition {
		return visit(state)
	}
	open := []string{string(state)}
	if !visit(state) {
		return false
	}
	for seen := map[string]bool{open[0]: true}; len(open) > 0; open = open[1:] {
		for _, pair := range o.swapsOf(orbit.Partition, finer) {
			if copy(state, open[0]); !o.permute(state, o.exchange(pair[0], pair[1])) {
				return false
			}
			if o.represent(finer, state); seen[string(state)] {
				continue
			}
			open = append(open, string(state))
			if seen[open[len(open)-1]] = true; !visit(state) {
				return false
			}
		}
	}
	return true
}

func (o *Orbits) swapsOf(p, finer Partition) [][2]int {
	pairs, known := o.swaps[[2]Partition{p, finer}]
	if !known {
		if pairs = p.swaps(finer); o.Ring {
			pairs = pairs[:1]
		}
		o.swaps[[2]Partition{p, finer}] = pairs
	}
	return pairs
}

// Unite returns few orbits that have the same union as those of some states under a partition. The states lie end to end,
// and are overwritten. Likely is a coarser partition to try first.
func (o *Orbits) Unite(fine, likely Partition, states []byte) (united []Orbit) {
	var parts []string
	covered := map[string]bool{}
	for state := range slices.Chunk(states, o.quotient.layout.Size) {
		o.represent(fine, state)
		if _, known := covered[string(state)]; !known {
			parts = append(parts, string(state))
			covered[parts[len(parts)-1]] = false
		}
	}
	for _, part := range parts {
		if covered[part] {
			continue
		}
		orbit := Orbit{fine, part}
		if o.quotient.Settled([]byte(part)) {
			orbit.Partition = o.coarsest(fine, likely, func(p Partition) bool {
				return o.Split(Orbit{p, part}, fine, func(state []byte) bool { _, is := covered[string(state)]; return is })
			})
		}
		if orbit.Partition != fine {
			o.Split(orbit, fine, func(state []byte) bool { covered[string(state)] = true; return true })
			state := []byte(part)
			o.represent(orbit.Partition, state)
			orbit.State = string(state)
		}
		united = append(united, orbit)
	}
	return united
}

// coarsest joins the classes of a partition for as long as that is allowed.
func (o *Orbits) coarsest(p, likely Partition, allowed func(Partition) bool) Partition {
	if o.Ring {
		likely = o.whole()
	}
	if likely != p && allowed(likely) {
		p = likely
	}
	for later := 1; later < len(p) && !o.Ring; later++ {
		for earlier := 0; earlier < later && int(p[later]) == later; earlier++ {
			if int(p[earlier]) == earlier && allowed(p.joined(earlier, later)) {
				p = p.joined(earlier, later)
			}
		}
	}
	return p
}

// Has reports whether an orbit has a state.
func (o *Orbits) Has(orbit Orbit, state []byte) bool {
	state = slices.Clone(state)
	o.represent(orbit.Partition, state)
	return string(state) == orbit.State
}

// Includes reports whether one orbit has all the states of another.
func (o *Orbits) Includes(outer, inner Orbit) bool {
	return o.Split(inner, inner.Meet(outer.Partition), func(state []byte) bool { return o.Has(outer, state) })
}

// Without returns orbits that have the states of one that another lacks, or false if Split fails.
func (o *Orbits) Without(outer, inner Orbit) ([]Orbit, bool) {
	var rest []byte
	fine := inner.Meet(outer.Partition)
	whole := o.Split(outer, fine, func(state []byte) bool {
		if !o.Has(inner, state) {
			rest = append(rest, state...)
		}
		return true
	})
	return o.Unite(fine, fine, rest), whole
}

// Carry looks for a permutation of a partition that takes one state to another. It returns the image of a third under
// that, or nil.
func (o *Orbits) Carry(p Partition, from, to, third []byte) []byte {
	from, to, third = slices.Clone(from), slices.Clone(to), slices.Clone(third)
	o.represent(p, from)
	carry := slices.Clone(o.sorter.to)
	o.represent(p, to)
	for member, position := range carry {
		carry[member] = o.sorter.order[position]
	}
	if !bytes.Equal(from, to) || !o.permute(third, carry) {
		return nil
	}
	return third
}
