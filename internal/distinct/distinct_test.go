package distinct

import (
	"math"
	"testing"

	"pmc/internal/splitmix"
)

func TestCountsAreExactAtFirstAndThenClose(t *testing.T) {
	const capacity = 4096
	for n, tolerance := range map[uint64]float64{capacity: 0, 1_000_000: 0.05} {
		s := NewSample[bool](capacity)
		var sum uint64
		added, dropped := 0, 0
		for i := range 2 * n {
			if hash := splitmix.Mix(i % n); hash <= s.Limit {
				weight := s.Put(hash, true, func(bool) { dropped++ })
				sum, added = sum+weight, added+int(min(weight, 1))
			}
		}
		for _, count := range []uint64{sum, uint64(len(s.Values)) * s.Weight()} {
			if math.Abs(float64(count)/float64(n)-1) > tolerance || len(s.Values) != added-dropped || len(s.Values) > capacity {
				t.Errorf("%d hashes count as %d; %d were added, %d dropped and %d are left", n, count, added, dropped, len(s.Values))
			}
		}
	}
}
