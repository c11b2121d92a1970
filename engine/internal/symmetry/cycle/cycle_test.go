package cycle

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pmc/automaton"
)

// randomGraph has two free sets, and then a set or a pair for each of three members.
func randomGraph(r *rand.Rand) *Graph {
	const free, members = 2, 3
	leaf := func(op automaton.ConditionOp, set int) *automaton.Condition {
		return &automaton.Condition{Op: op, Set: set}
	}
	join := func(op automaton.ConditionOp, operands ...*automaton.Condition) *automaton.Condition {
		return &automaton.Condition{Op: op, Operands: operands}
	}
	either := func() automaton.ConditionOp { return automaton.ConditionOp(r.IntN(2)) }
	width := 1 + r.IntN(2)
	own := join(automaton.AllOf+either(), leaf(either(), 0), join(automaton.AllOf+either(), leaf(either(), 1), leaf(either(), 0)))
	g := &Graph{Sets: free + members*width, Free: free, Condition: join(automaton.AllOf, own)}
	for set := free; set < g.Sets; set += width {
		part := leaf(automaton.Inf, set)
		if width == 2 {
			part = join(automaton.AnyOf, leaf(automaton.Fin, set), leaf(automaton.Inf, set+1))
		}
		g.Condition.Operands = append(g.Condition.Operands, part)
	}
	nodes := 1 + r.Int32N(3)
	for from := range nodes {
		for range 1 + r.IntN(2) {
			shift, order := []uint16{0, 1}, []int{0, 1, 2}
			if r.IntN(2) == 0 {
				order = r.Perm(members)
			}
			for _, member := range order {
				for i := range width {
					shift = append(shift, uint16(free+member*width+i))
				}
			}
			n := int32(len(g.Edges))
			g.Edges, g.Shifts = append(g.Edges, Edge{from, r.Int32N(nodes), n, n}), append(g.Shifts, shift)
			g.Marks = append(g.Marks, []automaton.Marks{automaton.Marks(r.Uint64()&r.Uint64()) % (1 << g.Sets)})
		}
	}
	return g
}

// A position is a node, and where each real set lies there.
type position struct {
	node   int32
	places [8]uint16
}

func (g *Graph) step(at position, e Edge) (position, automaton.Marks) {
	var marks automaton.Marks
	for set := range g.Sets {
		marks |= g.Marks[e.Marks][0] >> at.places[set] & 1 << set
		at.places[set] = g.Shifts[e.Shift][at.places[set]]
	}
	at.node = e.To
	return at, marks
}

func start(node int32) position { return position{node, [8]uint16{0, 1, 2, 3, 4, 5, 6, 7}} }

// accepts tries every set of real marks that a cycle through a position can have.
func (g *Graph) accepts(from position) bool {
	type stop struct {
		position
		marks automaton.Marks
	}
	seen := map[stop]bool{}
	for open := []stop{{from, 0}}; len(open) > 0; open = open[1:] {
		for _, e := range g.Edges {
			if e.From != open[0].node {
				continue
			}
			to, marks := g.step(open[0].position, e)
			next := stop{to, marks | open[0].marks}
			if to == from && g.Condition.Holds([]automaton.Marks{next.marks}) {
				return true
			}
			if !seen[next] {
				seen[next], open = true, append(open, next)
			}
		}
	}
	return false
}

func TestThreadsAgreeWithTheGraphOfAllPermutations(t *testing.T) {
	accepted, misled := 0, 0
	for seed := range uint64(3000) {
		g := randomGraph(rand.New(rand.NewPCG(seed, 1)))
		want := slices.ContainsFunc(g.Edges, func(e Edge) bool { return g.accepts(start(e.From)) })
		found, err := Find(t.Context(), g)
		if err != nil || (found != nil) != want {
			t.Fatalf("seed %d: found %v, want %v; %v", seed, found != nil, want, err)
		}
		plain := *g
		plain.Shifts = slices.Repeat([][]uint16{[]uint16{0, 1, 2, 3, 4, 5, 6, 7}[:g.Sets]}, len(g.Shifts))
		if other, _ := Find(t.Context(), &plain); (other != nil) != want {
			misled++
		}
		if found == nil {
			continue
		}
		accepted++
		first := start(found.Nodes[len(found.Nodes)-1])
		walk, err := found.Walk(t.Context(), first.node)
		at, all := first, automaton.Marks(0)
		for round := 0; err == nil && (round == 0 || at != first); round++ {
			for _, e := range walk {
				if g.Edges[e].From != at.node {
					t.Fatalf("seed %d: %v is no cycle", seed, walk)
				}
				var marks automaton.Marks
				at, marks = g.step(at, g.Edges[e])
				all |= marks
			}
		}
		if err != nil || len(walk) == 0 || !g.Condition.Holds([]automaton.Marks{all}) {
			t.Fatalf("seed %d: the walk %v has the marks %b; %v", seed, walk, all, err)
		}
	}
	if accepted < 300 || misled < 100 {
		t.Errorf("%d graphs accept, and the permutations decide only %d", accepted, misled)
	}
}
