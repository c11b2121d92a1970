// Package splitmix is the generator SplitMix64, for the inner loops of
// searches. Unlike those of math/rand it is inlined, and a seed costs nothing.
package splitmix

import "math/bits"

const gamma = 0x9e3779b97f4a7c15

// A Source is a generator. Any value is a seed.
type Source uint64

// Next returns the next number.
func (s *Source) Next() uint64 {
	x := uint64(*s)
	*s += gamma
	return Mix(x)
}

// Below returns a number from 0 to n-1.
func (s *Source) Below(n int) int {
	high, _ := bits.Mul64(s.Next(), uint64(n))
	return int(high)
}

// Mix returns the first number of the source with a seed. It serves as a hash function.
func Mix(seed uint64) uint64 {
	x := seed + gamma
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
