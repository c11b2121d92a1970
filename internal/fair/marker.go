package fair

import "pmc/automaton"

// A Marker gives the edges of a model their fairness marks. It is for one goroutine.
type Marker struct {
	acceptance *Acceptance
	table      *Table // nil if the marks take more than a word
	enabled    []uint32
	state      []automaton.Marks
}

// NewMarker returns a marker for the assumptions of an acceptance.
func (c *Acceptance) NewMarker() *Marker {
	const line = 8 // words that keep the data of other goroutines off the cache lines of state
	m := &Marker{acceptance: c, state: make([]automaton.Marks, c.Words(), c.Words()+line)}
	if c.Words() == 1 {
		m.table = c.Table()
	}
	return m
}

// Append appends the marks of each edge of a state, in Acceptance.Words words each. The actions are those of the
// edges in turn, in equally many words each. A state with no edge is given one, its loop.
func (m *Marker) Append(marks []automaton.Marks, letter automaton.Letter, edges int, actions []uint32) []automaton.Marks {
	if m.table != nil && len(actions) == edges {
		return m.table.append(marks, letter, actions)
	}
	words := len(actions) / max(edges, 1)
	m.enabled = append(m.enabled[:0], actions[:words]...)
	for at := words; at < len(actions); at += words {
		for word := range m.enabled {
			m.enabled[word] |= actions[at+word]
		}
	}
	m.acceptance.StateMarks(m.state, letter, m.enabled)
	for edge := range max(edges, 1) {
		marks = append(marks, m.state...)
		m.acceptance.AddEdgeMarks(marks[len(marks)-len(m.state):], actions[edge*words:][:words])
	}
	return marks
}

// append is Marker.Append for the usual case, in which the actions of an edge fit one word and so do its marks.
func (t *Table) append(marks []automaton.Marks, letter automaton.Letter, actions []uint32) []automaton.Marks {
	var enabled uint32
	for _, taken := range actions {
		enabled |= taken
	}
	state := t.StateMarks(letter, enabled)
	if len(actions) == 0 {
		return append(marks, state)
	}
	for _, taken := range actions {
		marks = append(marks, state|t.EdgeMarks(taken))
	}
	return marks
}
