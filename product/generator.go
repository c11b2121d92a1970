package product

import (
	"sync/atomic"

	"pmc/hashing"
	"pmc/statespace"
)

// A generator computes the successors of stored states, and stores them. It is for one goroutine at a time.
type generator struct {
	model    statespace.Model
	expander statespace.Expander // nil until the first expansion
	client   hashing.Client
	sources  []byte

	// Only the generator's goroutine writes these, once a batch. Progress reports read them.
	states, transitions, deadlocks, faults atomic.Uint64
	_                                      [64]byte
}

// An expansion is a batch of states with their successors as numbers. It is valid until the generator's next one.
type expansion struct {
	ids        []hashing.StateID
	sources    []statespace.Source // one for each of ids
	successors []hashing.StateID
	actions    []uint32
	fresh      []uint32 // positions in successors of the states that are new
}

// expand expands the given states, and hands them to visit in one or more batches.
func (g *generator) expand(ids []hashing.StateID, visit func(expansion) error) error {
	if g.expander == nil {
		g.expander = g.model.NewExpander()
	}
	g.sources = g.client.Load(g.sources[:0], ids)
	for sources, size := g.sources, g.model.StateSize(); len(ids) > 0; {
		batch := g.expander.Expand(sources)
		successors, fresh, err := g.client.Intern(batch.Successors)
		if err != nil {
			return err
		}
		g.states.Add(uint64(len(fresh)))
		n := len(batch.Sources)
		if err := visit(expansion{ids[:n], batch.Sources, successors, batch.Actions, fresh}); err != nil {
			return err
		}
		ids, sources = ids[n:], sources[n*size:]
	}
	return nil
}

// count counts an expanded state by its flags.
func (g *generator) count(flags statespace.Flags) {
	if flags&statespace.Dead != 0 {
		g.deadlocks.Add(1)
	}
	if flags&statespace.Faulted != 0 {
		g.faults.Add(1)
	}
}

// state returns a copy of the bytes of a state.
func (g *generator) state(id hashing.StateID) []byte {
	return g.client.Load(nil, []hashing.StateID{id})
}

// finding describes source i.
func (x *expansion) finding(i int) *Finding {
	return &Finding{State: x.ids[i], Flags: x.sources[i].Flags, Letter: x.sources[i].Letter}
}

// edges sets e to the edges of source i, and returns how many steps of the model they are: a state with none gets
// a loop. If there are labels, it takes those of the edges from their start, so sources must be taken in order.
func (x *expansion) edges(i int, labels *[]label, e *edges) (steps int) {
	var start uint32
	if i > 0 {
		start = x.sources[i-1].End
	}
	e.letter, e.successors = x.sources[i].Letter, x.successors[start:x.sources[i].End]
	if steps = len(e.successors); steps == 0 {
		e.successors = x.ids[i : i+1]
	}
	if all := *labels; len(all) > 0 {
		e.labels, *labels = all[:len(e.successors)], all[len(e.successors):]
	}
	return steps
}
