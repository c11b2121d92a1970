package product

import (
	"slices"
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
	ends     []uint32

	// Only the generator's goroutine writes these, once a batch. Progress reports read them.
	states, transitions, deadlocks, faults atomic.Uint64
	_                                      [64]byte
}

// An incremental client stores a successor for less when it knows the source, as that of a [hashing.Tree] does.
type incremental interface {
	LoadSources(ids []hashing.StateID) []byte
	InternSuccessors(states []byte, first int, ends []uint32) (ids []hashing.StateID, fresh []uint32, err error)
}

// A generator loads so many bytes of states at a time that they are still in its cache when it expands them,
// but at least so many states.
const loadBytes, leastLoad = 64 << 10, 8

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
	size := g.model.StateSize()
	for part := range slices.Chunk(ids, max(loadBytes/size, leastLoad)) {
		sources := g.load(part)
		for done := 0; done < len(part); {
			batch := g.expander.Expand(sources[done*size:])
			successors, fresh, err := g.intern(batch, done)
			if err != nil {
				return err
			}
			g.states.Add(uint64(len(fresh)))
			n := len(batch.Sources)
			if err := visit(expansion{part[done : done+n], batch.Sources, successors, batch.Actions, fresh}); err != nil {
				return err
			}
			done += n
		}
	}
	return nil
}

// load returns the states that are expanded next.
func (g *generator) load(ids []hashing.StateID) []byte {
	if c, ok := g.client.(incremental); ok {
		return c.LoadSources(ids)
	}
	g.sources = g.client.Load(g.sources[:0], ids)
	return g.sources
}

// intern stores the successors of a batch, whose sources are those of the latest load from position first on.
func (g *generator) intern(batch *statespace.Batch, first int) (ids []hashing.StateID, fresh []uint32, err error) {
	c, ok := g.client.(incremental)
	if !ok {
		return g.client.Intern(batch.Successors)
	}
	g.ends = g.ends[:0]
	for i := range batch.Sources {
		g.ends = append(g.ends, batch.Sources[i].End)
	}
	return c.InternSuccessors(batch.Successors, first, g.ends)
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

// newest returns the number of the last state that is new, or 0 if none is.
func (x *expansion) newest() uint64 {
	if len(x.fresh) == 0 {
		return 0
	}
	return uint64(x.successors[x.fresh[len(x.fresh)-1]])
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
