package stateset

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"
)

func TestASetAgreesWithAMapAsItGrowsAndShrinks(t *testing.T) {
	const capacity = 6000
	s, r := New(4, capacity), rand.New(rand.NewPCG(1, 2))
	defer s.Free()
	numbers, filled := map[uint32]int{}, false
	for range 200_000 {
		if r.IntN(10_000) == 0 {
			n := r.IntN(2) * r.IntN(s.Len()+1)
			for i := n; i < s.Len(); i++ {
				delete(numbers, binary.LittleEndian.Uint32(s.State(i)))
			}
			s.Truncate(n)
		}
		value := r.Uint32N(3 * capacity)
		want, known := numbers[value]
		if !known && len(numbers) == capacity {
			want, filled = -1, true
		} else if !known {
			want = len(numbers)
			numbers[value] = want
		}
		if got, fresh := s.Add(binary.LittleEndian.AppendUint32(nil, value)); got != want || fresh != (!known && want >= 0) {
			t.Fatalf("%d has number %d and is new: %v; want %d", value, got, fresh, want)
		}
	}
	if !filled {
		t.Error("the set was never full")
	}
}

func TestAStagedStateIsAMemberOnlyOnceItIsKept(t *testing.T) {
	s, state := New(4, 8), []byte("abcd")
	defer s.Free()
	if s.Stage(0, state, 7); s.Find(state, 7) != -1 {
		t.Error("a staged state was found")
	}
	if s.Keep(); s.Find(state, 7) != 0 || s.Find(nil, 7) != 0 || s.Find(state, 15) != -1 || s.Find([]byte("dcba"), 7) != -1 {
		t.Error("a member is not told apart by its bytes and its hash")
	}
}
