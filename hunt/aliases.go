package hunt

// Quarry is another name for [Problem].
type Quarry = Problem

// Diver is another name for [Probe].
type Diver = Probe

// Sighting is another name for [Hit].
type Sighting = Hit

// NewDiver is another name for [NewProbe].
func NewDiver(q *Problem, seed uint64, number int) *Probe { return NewProbe(q, seed, number) }
