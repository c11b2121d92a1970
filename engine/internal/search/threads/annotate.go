package threads

import (
	"context"
	"encoding/binary"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/symmetry/cycle"
	"pmc/internal/fair"
	"pmc/product"
)

// An annotator gives edges their marks of fairness and their permutations.
type annotator struct {
	follower   *problem.Follower
	acceptance *fair.Acceptance
	marker     *fair.Marker

	graph             cycle.Graph
	marksAt, shiftsAt map[string]int32
	key               []byte
}

func newAnnotator(p *problem.Problem, bad *automaton.Automaton) *annotator {
	assumptions := p.Assumptions()
	a := &annotator{
		follower: p.NewFollower(), acceptance: fair.New(bad, assumptions),
		marksAt: map[string]int32{}, shiftsAt: map[string]int32{},
	}
	a.marker = a.acceptance.NewMarker()
	a.graph = cycle.Graph{Sets: a.acceptance.Sets, Condition: a.acceptance.Condition, Free: bad.Sets}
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
	number, a.graph.Shifts = int32(len(a.graph.Shifts)), append(a.graph.Shifts, a.acceptance.AppendShift(nil, actions))
	a.shiftsAt[string(a.key)] = number
	return number
}

// annotate makes the graph of some pairs. For each edge it returns which successor of its model state it leads to.
func (j *Judge) annotate(ctx context.Context, pairs []product.Pair) (choices []int32, _ error) {
	const spendEvery = 1 << 10
	nodes := make(map[string]int32, len(pairs))
	var key, image []byte
	for node, pair := range pairs {
		key = keyOf(key, j.space.State(pair.Model), pair.Automaton)
		nodes[string(key)] = int32(node)
	}
	j.graph.Edges = j.graph.Edges[:0]
	var fairness, marks []automaton.Marks
	for node, pair := range pairs {
		if node%spendEvery == spendEvery-1 {
			if j.task.Spend(spendEvery); ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
		state := j.space.State(pair.Model)
		batch, words := j.whole.Expand(state), j.acceptance.Words()
		source := batch.Sources[0]
		if j.letter != nil {
			source.Letter = j.letter(pair.Model)
		}
		fairness = j.marker.Append(fairness[:0], source.Letter, int(source.End), batch.Actions)
		for k := range max(int(source.End), 1) {
			actions := j.follower.Stay()
			if image = append(image[:0], state...); source.End > 0 {
				copy(image, batch.Successors[k*len(state):])
				actions = j.follower.Represent(image)
			}
			for _, move := range j.automaton.Edges[pair.Automaton] {
				key = keyOf(key, image, uint32(move.To))
				to, inside := nodes[string(key)]
				if !inside || !move.Guard.Admits(source.Letter) {
					continue
				}
				marks = append(marks[:0], fairness[k*words:][:words]...)
				marks[0] |= move.Marks | j.automaton.MarksOn(source.Letter)
				j.graph.Edges = append(j.graph.Edges, cycle.Edge{From: int32(node), To: to, Marks: j.marksOf(marks), Shift: j.shiftOf(actions)})
				choices = append(choices, int32(k))
			}
		}
	}
	return choices, nil
}

// keyOf returns the text by which a pair is looked up.
func keyOf(key, state []byte, q uint32) []byte {
	return binary.LittleEndian.AppendUint32(append(key[:0], state...), q)
}

// marksKey returns the text by which some marks are looked up.
func marksKey(key []byte, marks []automaton.Marks) []byte {
	key = key[:0]
	for _, word := range marks {
		key = binary.LittleEndian.AppendUint64(key, uint64(word))
	}
	return key
}
