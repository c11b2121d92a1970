package ltl

import (
	"context"
	"encoding/binary"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/symmetry/cycle"
	"pmc/internal/fair"
	"pmc/product"
	"pmc/statespace"
)

// An annotator works out the edges of representatives again, with their marks of fairness and their permutations.
type annotator struct {
	expander   statespace.Expander // of the states themselves
	follower   *problem.Follower
	acceptance *fair.Acceptance
	marker     *fair.Marker
	premises   int // the assumptions that come before those on actions

	graph             cycle.Graph
	marksAt, shiftsAt map[string]int32
	key               []byte
}

func newAnnotator(p *problem.Problem, whole statespace.Model) *annotator {
	assumptions := p.Assumptions()
	a := &annotator{
		expander: whole.NewExpander(), follower: p.NewFollower(), acceptance: fair.New(p.Bad, assumptions),
		premises: len(assumptions) - len(p.Actions), marksAt: map[string]int32{}, shiftsAt: map[string]int32{},
	}
	a.marker = a.acceptance.NewMarker()
	a.graph = cycle.Graph{Sets: a.acceptance.Sets, Condition: a.acceptance.Condition, Free: p.Bad.Sets}
	if a.graph.Condition == nil {
		a.graph.Condition = automaton.GeneralizedBuchi(a.graph.Sets)
	}
	return a
}

// marksOf returns the number of some marks in the graph.
func (a *annotator) marksOf(marks []automaton.Marks) int32 {
	a.key = marksKey(a.key, marks)
	number, known := a.marksAt[string(a.key)]
	if !known {
		number, a.graph.Marks = int32(len(a.graph.Marks)), append(a.graph.Marks, slices.Clone(marks))
		a.marksAt[string(a.key)] = number
	}
	return number
}

// shiftOf returns the number in the graph of what a permutation of the actions does to the sets.
func (a *annotator) shiftOf(actions []int32) int32 {
	a.key = a.key[:0]
	for _, image := range actions {
		a.key = binary.LittleEndian.AppendUint16(a.key, uint16(image))
	}
	number, known := a.shiftsAt[string(a.key)]
	if known {
		return number
	}
	shift := make([]uint16, a.graph.Sets)
	for set := range shift {
		shift[set] = uint16(set)
	}
	for action, image := range actions {
		from, sets := a.acceptance.SetsOf(a.premises + action)
		to, _ := a.acceptance.SetsOf(a.premises + int(image))
		for i := range sets {
			shift[from+i] = uint16(to + i)
		}
	}
	number, a.graph.Shifts = int32(len(a.graph.Shifts)), append(a.graph.Shifts, shift)
	a.shiftsAt[string(a.key)] = number
	return number
}

// judge returns a fair and accepted run that ends up among some pairs, or nil.
func (s *threaded) judge(ctx context.Context, pairs []product.Pair) (*problem.Run, error) {
	choices, err := s.annotate(ctx, pairs)
	if err != nil {
		return nil, err
	}
	found, err := cycle.Find(ctx, &s.graph)
	if found == nil {
		return nil, err
	}
	ctx, done := s.Finishing(ctx)
	defer done()
	nodes := map[product.Pair]int32{}
	for _, node := range found.Nodes {
		nodes[pairs[node]] = node
	}
	path, err := s.product.PathTo(ctx, func(pair product.Pair) bool { _, in := nodes[pair]; return in })
	if err != nil {
		return nil, err
	}
	walk, err := found.Walk(ctx, nodes[path[len(path)-1]])
	if err != nil {
		return nil, err
	}
	return s.Problem.Unfold(ctx, s.whole, s.modelStates(path, nil), len(walk), func(i int, from []byte) []byte {
		successors := s.expander.Expand(from).Successors
		if len(successors) == 0 {
			return nil
		}
		return successors[int(choices[walk[i]])*len(from):][:len(from)]
	})
}

// annotate makes the graph of some pairs. For each edge it returns which successor of its model state it leads to.
func (s *threaded) annotate(ctx context.Context, pairs []product.Pair) (choices []int32, _ error) {
	const spendEvery = 1 << 10
	nodes := make(map[string]int32, len(pairs))
	var key, image []byte
	for node, pair := range pairs {
		key = keyOf(key, s.space.State(pair.Model), pair.Automaton)
		nodes[string(key)] = int32(node)
	}
	s.graph.Edges = s.graph.Edges[:0]
	var fairness, marks []automaton.Marks
	for node, pair := range pairs {
		if node%spendEvery == spendEvery-1 {
			if s.Spend(spendEvery); ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
		state := s.space.State(pair.Model)
		batch, words := s.expander.Expand(state), s.acceptance.Words()
		source := batch.Sources[0]
		fairness = s.marker.Append(fairness[:0], source.Letter, int(source.End), batch.Actions)
		for k := range max(int(source.End), 1) {
			actions := s.follower.Stay()
			if image = append(image[:0], state...); source.End > 0 {
				copy(image, batch.Successors[k*len(state):])
				actions = s.follower.Represent(image)
			}
			for _, move := range s.Problem.Bad.Edges[pair.Automaton] {
				key = keyOf(key, image, uint32(move.To))
				to, inside := nodes[string(key)]
				if !inside || !move.Guard.Admits(source.Letter) {
					continue
				}
				marks = append(marks[:0], fairness[k*words:][:words]...)
				marks[0] |= move.Marks | s.Problem.Bad.MarksOn(source.Letter)
				s.graph.Edges = append(s.graph.Edges, cycle.Edge{From: int32(node), To: to, Marks: s.marksOf(marks), Shift: s.shiftOf(actions)})
				choices = append(choices, int32(k))
			}
		}
	}
	return choices, nil
}
