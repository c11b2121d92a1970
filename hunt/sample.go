package hunt

import "pmc/internal/distinct"

// A sample counts the distinct states and edges that searches have seen, and how many searches saw each state.
type sample struct {
	distinct.Sample[captures]
	edges uint64
	once  int // states that one search has seen
	twice int
}

// captures are what a sample knows of a state.
type captures struct {
	search   uint64 // the last that saw the state
	searches uint32
	degree   uint32
}

func newSample(capacity int) sample { return sample{Sample: distinct.NewSample[captures](capacity)} }

// note takes a hash that is at most the limit, and returns for how many new states it stands.
func (s *sample) note(hash, search uint64, degree int) uint64 {
	old, known := s.Values[hash]
	if known && old.search == search {
		return 0
	}
	now := captures{search, old.searches + 1, uint32(degree)}
	s.count(old, -1)
	s.count(now, 1)
	return s.Put(hash, now, func(dropped captures) { s.count(dropped, -1) })
}

func (s *sample) count(c captures, sign int) {
	s.edges += uint64(sign * int(c.degree))
	switch c.searches {
	case 1:
		s.once += sign
	case 2:
		s.twice += sign
	}
}

// coverage is by capture and recapture, with Chao's bound on the states that no search saw: they are many if
// many were seen by one search and few by two. States that are hard to reach make it too high.
func (s *sample) coverage() float64 {
	seen, once := float64(len(s.Values)), float64(s.once)
	return seen / (seen + once*max(once-1, 0)/(2*float64(s.twice+1)))
}
