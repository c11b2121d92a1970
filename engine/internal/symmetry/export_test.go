package symmetry

import "math/rand/v2"

// Shuffler returns a function that applies one random symmetry to each settled state that it is given, and reports
// whether the image fits.
func (q *Quotient) Shuffler(r *rand.Rand) func(state []byte) bool {
	c := q.NewChooser()
	for _, s := range c.sorters {
		for position, member := range r.Perm(s.size) {
			s.order[position] = int32(member)
		}
		for position := 1; s.Ring && position < s.size; position++ {
			s.order[position] = (s.order[position-1] + 1) % int32(s.size)
		}
		s.invert()
	}
	return func(state []byte) bool {
		for _, s := range c.sorters {
			if s.read(state); !s.write(state) {
				return false
			}
		}
		return true
	}
}
