package product

import (
	"encoding/binary"

	"pmc/automaton"
	"pmc/graph"
	"pmc/hashing"
	"pmc/internal/fair"
)

// A label stands for the fairness marks of an edge of the model, and takes one word of the edge cache.
type label = hashing.StateID

// labels encodes marks. Those of up to 32 sets are their own label; wider ones are numbered by a store.
type labels struct {
	acceptance *fair.Acceptance
	shift      int            // the number of the automaton's sets, which come first
	wide       *hashing.Exact // nil if marks are their own labels
	few        *fair.Table    // nil unless they are
}

// A labeller is one worker's room for making labels.
type labeller struct {
	client      hashing.Client
	enabled     []uint32
	state, edge []automaton.Marks
	keys        []byte
	labels      []label
}

func newLabels(a *automaton.Automaton, acceptance *fair.Acceptance) labels {
	l := labels{acceptance: acceptance, shift: a.Sets}
	if acceptance.Sets > min(a.Sets+32, automaton.MaxSets) {
		l.wide = hashing.NewExact(8 * acceptance.Words())
	} else {
		l.few = acceptance.Table()
	}
	return l
}

func (l *labels) newLabeller() labeller {
	words := l.acceptance.Words()
	const line = 8 // words that keep other workers' marks off these cache lines
	r := labeller{state: make([]automaton.Marks, words, words+line), edge: make([]automaton.Marks, words, words+line)}
	if l.wide != nil {
		r.client = l.wide.NewClient()
	}
	return r
}

// of returns the labels of all the edges of a batch, with one for the loop of each dead state.
func (l *labels) of(r *labeller, x expansion) ([]label, error) {
	words := 0
	if len(x.successors) > 0 {
		words = len(x.actions) / len(x.successors)
	}
	r.keys, r.labels = r.keys[:0], r.labels[:0]
	if l.wide == nil && words == 1 {
		return l.ofFew(r, x), nil
	}
	start := 0
	for i := range x.sources {
		end := int(x.sources[i].End)
		actions := x.actions[start*words : end*words]
		r.enabled = append(r.enabled[:0], actions[:min(words, len(actions))]...)
		for at := words; at < len(actions); at += words {
			for word := range r.enabled {
				r.enabled[word] |= actions[at+word]
			}
		}
		l.acceptance.StateMarks(r.state, x.sources[i].Letter, r.enabled)
		for edge := range max(end-start, 1) {
			copy(r.edge, r.state)
			if end > start {
				l.acceptance.AddEdgeMarks(r.edge, actions[edge*words:][:words])
			}
			if l.wide == nil {
				r.labels = append(r.labels, label(r.edge[0]>>l.shift))
				continue
			}
			for _, marks := range r.edge {
				r.keys = binary.LittleEndian.AppendUint64(r.keys, uint64(marks))
			}
		}
		start = end
	}
	if l.wide == nil {
		return r.labels, nil
	}
	ids, _, err := r.client.Intern(r.keys)
	return ids, err
}

// ofFew is of for the usual case, in which the actions of an edge fit one word and so do its marks.
func (l *labels) ofFew(r *labeller, x expansion) []label {
	start := uint32(0)
	for i := range x.sources {
		actions := x.actions[start:x.sources[i].End]
		start = x.sources[i].End
		var enabled uint32
		for _, taken := range actions {
			enabled |= taken
		}
		state := l.few.StateMarks(x.sources[i].Letter, enabled)
		for _, taken := range actions {
			r.labels = append(r.labels, label((state|l.few.EdgeMarks(taken))>>l.shift))
		}
		if len(actions) == 0 {
			r.labels = append(r.labels, label(state>>l.shift))
		}
	}
	return r.labels
}

// edge returns an edge that carries the marks of a label.
func (l *labels) edge(id label) graph.Edge {
	if l.wide == nil {
		return graph.Edge{Marks: automaton.Marks(id) << l.shift}
	}
	return graph.Edge{Label: graph.Label(id), Marks: automaton.Marks(binary.LittleEndian.Uint64(l.wide.State(id)))}
}

// addMarks implements graph.General.AddMarks.
func (l *labels) addMarks(id graph.Label, into []automaton.Marks) {
	if l.wide != nil {
		for i, row := 0, l.wide.State(label(id))[8:]; len(row) > 0; i, row = i+1, row[8:] {
			into[i] |= automaton.Marks(binary.LittleEndian.Uint64(row))
		}
	}
}

// required returns those of the first 64 sets that every accepting cycle visits.
func (l *labels) required() automaton.Marks {
	if l.acceptance.Condition == nil {
		return automaton.AllMarks(min(l.acceptance.Sets, automaton.MaxSets))
	}
	return requiredBy(l.acceptance.Condition)
}

func requiredBy(c *automaton.Condition) (marks automaton.Marks) {
	switch {
	case c.Op == automaton.Inf && c.Set < automaton.MaxSets:
		marks = 1 << c.Set
	case c.Op == automaton.AllOf:
		for _, operand := range c.Operands {
			marks |= requiredBy(operand)
		}
	}
	return marks
}

func (l *labels) free() {
	if l.wide != nil {
		l.wide.Close()
	}
}
