package bitmap

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

type set interface {
	Has(uint32) bool
	Add(uint32)
	Remove(uint32)
	Claim(uint32) bool
	Word(uint32) *uint64
}

const bound = 200_000 // beyond the first segments of a growing set

func eachKind(t *testing.T, test func(*testing.T, set)) {
	var growing Growing[uint32]
	defer growing.Free()
	growing.Reserve(bound)
	arena := NewArena[uint32](bound)
	defer arena.Free()
	t.Run("growing", func(t *testing.T) { test(t, &growing) })
	t.Run("fixed", func(t *testing.T) { test(t, arena.Empty()) })
}

func TestASetAgreesWithAMap(t *testing.T) {
	eachKind(t, func(t *testing.T, s set) {
		random, want := rand.New(rand.NewPCG(1, 2)), map[uint32]bool{}
		for range bound {
			n := random.Uint32N(bound)
			switch random.IntN(3) {
			case 0:
				s.Add(n)
				want[n] = true
			case 1:
				s.Remove(n)
				want[n] = false
			default:
				if s.Claim(n) == want[n] {
					t.Fatalf("Claim(%d) is %v", n, want[n])
				}
				want[n] = true
			}
		}
		for n := range uint32(bound) {
			if s.Has(n) != want[n] || (*s.Word(n)>>(n%64)&1 != 0) != want[n] {
				t.Fatalf("the membership of %d is not %v", n, want[n])
			}
		}
	})
}

func TestEachNumberIsClaimedOnce(t *testing.T) {
	eachKind(t, func(t *testing.T, s set) {
		var claimed atomic.Int64
		var group sync.WaitGroup
		for range 4 {
			group.Go(func() {
				for n := range uint32(bound) {
					if s.Claim(n) {
						claimed.Add(1)
					}
				}
			})
		}
		if group.Wait(); claimed.Load() != bound {
			t.Errorf("%d claims of %d numbers succeeded", claimed.Load(), bound)
		}
	})
}

func TestAnArenaEmptiesTheSetsThatItUsesAgain(t *testing.T) {
	arena := NewArena[uint64](65)
	defer arena.Free()
	first := arena.Build(func(i int) uint64 { return uint64(5 + i) })
	if got := slices.Collect(InWord(uint64(64), first[1])); !slices.Equal(got, []uint64{65, 66}) {
		t.Errorf("the second word holds %v", got)
	}
	arena.Release(first)
	if second := arena.Empty(); &second[0] != &first[0] || second[0]|second[1] != 0 {
		t.Errorf("the next set is %v", second)
	}
}
