package hunt

import (
	"bytes"
	"crypto/subtle"
	"slices"

	"pmc/statespace"
)

// prune drops the steps of a path that the goal does not need, such as those of processes that have no part in it.
// From the last step to the first, it leaves one out and tries to take the later ones all the same. It knows a step
// by the bits that it flips, and leaves out too those that are no longer possible.
func (s *shortening) prune(states []byte, goal func([]byte, statespace.Source) bool) []byte {
	s.effort = 0
	for skip := len(states)/s.size - 2; skip >= 0 && s.effort < maxEffort && s.ctx.Err() == nil; skip-- {
		if rest := s.replay(s.at(states, skip), states[(skip+1)*s.size:], goal); rest != nil {
			states = append(states[:skip*s.size], rest...)
		}
	}
	return states
}

// replay takes from a state what it can of the steps of a path. It returns its own path if that meets the goal.
func (s *shortening) replay(from, path []byte, goal func([]byte, statespace.Source) bool) []byte {
	own, wanted := slices.Clone(from), make([]byte, s.size)
	for moved := true; moved; {
		last := own[len(own)-s.size:]
		n := s.expandOne(last)
		if s.notable(&s.sources[0]) && goal(last, s.sources[0]) {
			return own
		}
		for moved = false; !moved && len(path) > s.size; path = path[s.size:] {
			subtle.XORBytes(wanted, s.at(path, 0), s.at(path, 1))
			subtle.XORBytes(wanted, wanted, last)
			for e := 0; e < n && !moved; e++ {
				moved = bytes.Equal(s.successor(e), wanted)
			}
			s.effort += n + 4
		}
		own = append(own, wanted...)
	}
	return nil
}
