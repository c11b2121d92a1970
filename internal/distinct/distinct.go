// Package distinct counts distinct states in bounded memory, by adaptive sampling.
package distinct

import "math"

// A Sample holds a value for each hash that is at most its limit, and halves the limit whenever it gets too many.
// Until then its counts are exact. It is for one goroutine.
type Sample[V any] struct {
	Limit    uint64
	Values   map[uint64]V
	capacity int
}

// NewSample returns an empty sample that holds about so many hashes at most.
func NewSample[V any](capacity int) Sample[V] {
	return Sample[V]{Limit: math.MaxUint64, Values: map[uint64]V{}, capacity: capacity}
}

// Weight returns the number of hashes for which one in the sample stands.
func (s *Sample[V]) Weight() uint64 { return math.MaxUint64 / s.Limit }

// Put stores the value of a hash that is at most the limit. It returns for how many new hashes that one stands,
// which is 0 if it was known. Dropped, unless it is nil, is given the values that leave the sample.
func (s *Sample[V]) Put(hash uint64, value V, dropped func(V)) uint64 {
	before, weight := len(s.Values), s.Weight()
	if s.Values[hash] = value; len(s.Values) == before {
		return 0
	}
	if len(s.Values) > s.capacity {
		s.Limit /= 2
		for hash, value := range s.Values {
			if hash > s.Limit {
				if delete(s.Values, hash); dropped != nil {
					dropped(value)
				}
			}
		}
	}
	return weight
}
