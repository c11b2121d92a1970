package scc

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

// closure returns which states lead to which, by Warshall's algorithm.
func closure(edges [][]int) [][]bool {
	leads := make([][]bool, len(edges))
	for s := range edges {
		leads[s] = make([]bool, len(edges))
		leads[s][s] = true
		for _, to := range edges[s] {
			leads[s][to] = true
		}
	}
	for via := range edges {
		for s := range edges {
			for to := range edges {
				leads[s][to] = leads[s][to] || leads[s][via] && leads[via][to]
			}
		}
	}
	return leads
}

func TestComponentsAgreeWithTheTransitiveClosure(t *testing.T) {
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 0))
		edges := make([][]int, 1+random.IntN(24))
		for range random.IntN(3 * len(edges)) {
			s := random.IntN(len(edges))
			edges[s] = append(edges[s], random.IntN(len(edges)))
		}
		leads := closure(edges)
		components, of := Partition(len(edges), func(s int, into []int) []int { return append(into, edges[s]...) })
		for s := range edges {
			if !slices.Contains(components[of[s]], s) {
				t.Fatalf("seed %d: state %d is not in its component", seed, s)
			}
			for to := range edges {
				if (of[s] == of[to]) != (leads[s][to] && leads[to][s]) || leads[s][to] && of[to] > of[s] {
					t.Fatalf("seed %d: states %d and %d are in components %d and %d", seed, s, to, of[s], of[to])
				}
			}
		}

		visited := make([]bool, len(edges))
		g := Graph[int]{Roots: slices.Values([]int{0, 0}), Successors: func(s int) ([]int, error) { return edges[s], nil }}
		err := Search(t.Context(), g, func(c Component[int]) {
			bottom := true
			for to, reached := range leads[c.States[0]] {
				bottom = bottom && (!reached || leads[to][c.States[0]])
			}
			for _, s := range c.States {
				if visited[s] || c.Bottom != bottom {
					t.Fatalf("seed %d: component %+v", seed, c)
				}
				visited[s] = true
			}
		})
		if err != nil || !slices.Equal(visited, leads[0]) {
			t.Fatalf("seed %d: visited %v, not %v: %v", seed, visited, leads[0], err)
		}
	}
}

func ring(n uint32) Graph[uint32] {
	return Graph[uint32]{
		Roots:      slices.Values([]uint32{0}),
		Successors: func(s uint32) ([]uint32, error) { return []uint32{(s + 1) % n, (s + 2) % n}, nil },
	}
}

func TestADeepGraphOfUnknownSizeIsOneComponent(t *testing.T) {
	const n = 300_000
	var sizes []int
	err := Search(t.Context(), ring(n), func(c Component[uint32]) { sizes = append(sizes, len(c.States)) })
	if err != nil || !slices.Equal(sizes, []int{n}) {
		t.Errorf("components of sizes %v: %v", sizes, err)
	}
}

func TestAnErrorEndsTheSearch(t *testing.T) {
	visit := func(Component[uint32]) { t.Error("a component was visited") }
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Search(ctx, ring(3), visit); !errors.Is(err, context.Canceled) {
		t.Errorf("with an ended context: %v", err)
	}
	g, broken := ring(3), errors.New("broken")
	g.Successors = func(uint32) ([]uint32, error) { return nil, broken }
	if err := Search(t.Context(), g, visit); !errors.Is(err, broken) {
		t.Errorf("with a failing graph: %v", err)
	}
}
