package reach

// A state can prove "EF p", and a run-time error refutes it, so the search could meet both. Which of them counts must
// not depend on the workers or their seeds. In the levels before the probes start, the nearer does, and the error if
// they are equally near. Past those a witness always does, and an error only once the search is complete.

import (
	"pmc/engine/internal/search"
	"pmc/engine/internal/witness"
	"pmc/statespace"
)

// A contest holds the first witness and the first error that the search has met for such a member.
type contest struct{ witness, fault *claim }

// enter is called by a worker for a state that may be either.
func (s *reachability) enter(t *target, spot search.Spot, source statespace.Source) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c := t.contest; source.Letter&t.atoms != 0 && c.witness == nil {
		c.witness = &claim{t, s.search.Keep(spot), witness.Cause{}}
		s.met.Store(s.met.Load() || !s.near)
	}
	if c := t.contest; source.Flags&t.flags != 0 && c.fault == nil {
		c.fault = &claim{t, s.search.Keep(spot), witness.Cause{Flags: statespace.Faulted}}
	}
}

// contested reports whether a contest holds a state that has not been judged.
func (s *reachability) contested() bool {
	for i := range s.targets {
		if c := s.targets[i].contest; c != nil && *c != (contest{}) {
			return true
		}
	}
	return false
}

// judge makes a claim of each contest that is settled, after a round.
func (s *reachability) judge(levelEnded, searchEnded bool) {
	for i := range s.targets {
		c := s.targets[i].contest
		switch {
		case c == nil || s.near && !levelEnded:
			continue
		case c.fault != nil && (s.near || searchEnded && c.witness == nil):
			s.claims = append(s.claims, *c.fault)
		case c.witness != nil:
			s.claims = append(s.claims, *c.witness)
		default:
			continue
		}
		*c = contest{}
	}
}
