package product

import (
	"encoding/binary"
	"slices"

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
}

// A labeller makes labels for one goroutine.
type labeller struct {
	marker *fair.Marker
	client hashing.Client // of labels.wide
	marks  []automaton.Marks
	keys   []byte
	labels []label
}

func newLabels(a *automaton.Automaton, acceptance *fair.Acceptance) labels {
	l := labels{acceptance: acceptance, shift: a.Sets}
	if acceptance.Sets > min(a.Sets+32, automaton.MaxSets) {
		l.wide = hashing.NewExact(8 * acceptance.Words())
	}
	return l
}

func (l *labels) newLabeller() labeller {
	r := labeller{marker: l.acceptance.NewMarker()}
	if l.wide != nil {
		r.client = l.wide.NewClient()
	}
	return r
}

// of returns the labels of all the edges of a batch, with one for the loop of each dead state.
func (l *labels) of(r *labeller, x expansion) ([]label, error) {
	words := len(x.actions) / max(len(x.successors), 1)
	marks, start := r.marks[:0], 0
	for i := range x.sources {
		end := int(x.sources[i].End)
		marks = r.marker.Append(marks, x.sources[i].Letter, end-start, x.actions[start*words:end*words])
		start = end
	}
	r.marks, r.keys, r.labels = marks, r.keys[:0], r.labels[:0]
	if l.wide == nil {
		r.labels = slices.Grow(r.labels, len(marks))[:len(marks)]
		for i, m := range marks {
			r.labels[i] = label(m >> l.shift)
		}
		return r.labels, nil
	}
	for _, m := range marks {
		r.keys = binary.LittleEndian.AppendUint64(r.keys, uint64(m))
	}
	ids, _, err := r.client.Intern(r.keys)
	return ids, err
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
