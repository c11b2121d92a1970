package splitmix

import "testing"

func TestSeedZeroGivesTheNumbersOfSplitMix64(t *testing.T) {
	var s Source
	for i, want := range []uint64{0xe220a8397b1dcdaf, 0x6e789e6aa1b965f4, 0x06c45d188009454f} {
		if got := s.Next(); got != want {
			t.Errorf("number %d is %#x, want %#x", i, got, want)
		}
	}
}

func TestBelowIsEven(t *testing.T) {
	var counts [3]int
	s := Source(1)
	for range 30_000 {
		counts[s.Below(len(counts))]++
	}
	for _, count := range counts {
		if count < 9_700 || count > 10_300 {
			t.Fatalf("the counts are %v", counts)
		}
	}
}
