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

// labels encodes fairness marks, which are numbered as for an automaton without sets. Those of up to 32 sets are
// their own label; wider ones are numbered by a store.
type labels struct {
	assumptions []fair.Assumption
	fairness    *fair.Acceptance
	wide        *hashing.Exact // nil if marks are their own labels
}

// A labeller makes labels for one goroutine.
type labeller struct {
	marker *fair.Marker
	client hashing.Client // of labels.wide, or nil
	marks  []automaton.Marks
	keys   []byte
	labels []label
}

func newLabels(assumptions []fair.Assumption) *labels {
	l := &labels{assumptions: assumptions, fairness: fair.New(&automaton.Automaton{}, assumptions)}
	if l.fairness.Sets > 32 {
		l.wide = hashing.NewExact(8 * l.fairness.Words())
	}
	return l
}

func (l *labels) newLabeller() labeller {
	var r labeller
	if l.fairness.Assumes() {
		r.marker = l.fairness.NewMarker()
	}
	if l.wide != nil {
		r.client = l.wide.NewClient()
	}
	return r
}

// word returns one word of the marks that a label stands for, or 0 beyond the last.
func (l *labels) word(id label, i int) automaton.Marks {
	if l.wide != nil {
		return l.wideWord(id, i)
	}
	if i > 0 {
		return 0
	}
	return automaton.Marks(id)
}

func (l *labels) wideWord(id label, i int) automaton.Marks {
	if row := l.wide.State(id); 8*i < len(row) {
		return automaton.Marks(binary.LittleEndian.Uint64(row[8*i:]))
	}
	return 0
}

func (l *labels) free() {
	if l.wide != nil {
		l.wide.Close()
	}
}

// of returns the labels of all the edges of a batch, with one for the loop of each dead state, or none if there are
// no assumptions.
func (r *labeller) of(x expansion) ([]label, error) {
	if r.marker == nil {
		return nil, nil
	}
	words := len(x.actions) / max(len(x.successors), 1)
	marks, start := r.marks[:0], 0
	for i := range x.sources {
		end := int(x.sources[i].End)
		marks = r.marker.Append(marks, x.sources[i].Letter, end-start, x.actions[start*words:end*words])
		start = end
	}
	if r.marks = marks; r.client == nil {
		labels := slices.Grow(r.labels[:0], len(marks))[:len(marks)]
		for i, m := range marks {
			labels[i] = label(m)
		}
		r.labels = labels
		return labels, nil
	}
	r.keys = r.keys[:0]
	for _, m := range marks {
		r.keys = binary.LittleEndian.AppendUint64(r.keys, uint64(m))
	}
	ids, _, err := r.client.Intern(r.keys)
	return ids, err
}

// An acceptance is that of an automaton under the assumptions of some labels. The automaton's sets come first.
type acceptance struct {
	*fair.Acceptance
	labels *labels
	shift  uint // the number of the automaton's sets
}

func (l *labels) acceptance(a *automaton.Automaton) acceptance {
	return acceptance{Acceptance: fair.New(a, l.assumptions), labels: l, shift: uint(a.Sets)}
}

// marks returns those of a label that lie in the first 64 sets.
func (a *acceptance) marks(id label) automaton.Marks {
	if a.labels.wide != nil {
		return a.labels.wideWord(id, 0) << a.shift
	}
	return automaton.Marks(id) << a.shift
}

// addMarks implements graph.General.AddMarks.
func (a *acceptance) addMarks(id graph.Label, into []automaton.Marks) {
	for i := range a.Words() - 1 {
		into[i] |= a.labels.word(label(id), i)>>(64-a.shift) | a.labels.word(label(id), i+1)<<a.shift
	}
}

// firstSets returns the marks of the first 64 sets.
func (a *acceptance) firstSets() automaton.Marks {
	return automaton.AllMarks(min(a.Sets, automaton.MaxSets))
}

// required returns those of the first 64 sets that every accepting cycle visits.
func (a *acceptance) required() automaton.Marks {
	if a.Condition == nil {
		return a.firstSets()
	}
	return requiredBy(a.Condition)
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
