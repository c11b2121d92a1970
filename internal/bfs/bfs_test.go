package bfs

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

const far = 1 << 20

// distances relaxes the edges until nothing changes, as Bellman and Ford do.
func distances(edges [][]uint32, starts []uint32) []int {
	distance := slices.Repeat([]int{far}, len(edges))
	for _, s := range starts {
		distance[s] = 0
	}
	for range edges {
		for s := range edges {
			for _, to := range edges[s] {
				distance[to] = min(distance[to], distance[s]+1)
			}
		}
	}
	return distance
}

func TestPathsAreShortestAlsoAfterAStopAndAReset(t *testing.T) {
	var search Search[uint32]
	defer search.Free()
	for seed := range uint64(500) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := 1 + random.Uint32N(40)
		edges := make([][]uint32, n)
		for range random.Uint32N(3 * n) {
			s := random.Uint32N(n)
			edges[s] = append(edges[s], random.Uint32N(n))
		}
		starts := []uint32{random.Uint32N(n), random.Uint32N(n)}
		want, got := distances(edges, starts), slices.Repeat([]int{far}, int(n))
		search.Reset()
		for _, s := range starts {
			search.Start(s)
		}
		for !search.Done() {
			_, err := search.Run(t.Context(), func(s uint32) (bool, error) {
				for _, to := range edges[s] {
					search.Reach(to)
				}
				got[s] = search.Depth()
				if deeper := search.Done() || want[search.At(search.Current()+1)] > want[s]; search.LastOfLevel() != deeper {
					t.Fatalf("seed %d: LastOfLevel is %v at state %d", seed, !deeper, s)
				}
				return random.IntN(3) == 0, nil
			})
			if err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: the depths are %v, not %v", seed, got, want)
		}
		for p := range search.Reached() {
			path, s := search.PathTo(p), search.At(p)
			good := search.Seen(s) && len(path) == want[s]+1 && slices.Contains(starts, path[0]) && path[len(path)-1] == s
			for i, to := range path[1:] {
				good = good && slices.Contains(edges[path[i]], to)
			}
			if !good {
				t.Fatalf("seed %d: the path to %d is %v", seed, s, path)
			}
		}
	}
}

func TestAnErrorEndsTheSearch(t *testing.T) {
	var search Search[uint64]
	defer search.Free()
	search.Start(0)
	ctx, cancel := context.WithCancel(t.Context())
	stopped, err := search.Run(ctx, func(s uint64) (bool, error) {
		cancel()
		search.Reach(s + 1)
		return false, nil
	})
	if stopped || !errors.Is(err, context.Canceled) {
		t.Errorf("an endless search ends with %v, %v", stopped, err)
	}
	broken := errors.New("broken")
	if stopped, err = search.Run(t.Context(), func(uint64) (bool, error) { return true, broken }); stopped || !errors.Is(err, broken) {
		t.Errorf("a failing visit gives %v, %v", stopped, err)
	}
}
