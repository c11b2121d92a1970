package swarm

import (
	"math/bits"

	"github.com/cespare/xxhash/v2"
	"golang.org/x/sys/cpu"

	"pmc/automaton"
	"pmc/graph"
	"pmc/hashing"
	"pmc/internal/distinct"
	"pmc/internal/offheap"
	"pmc/internal/stateset"
)

const (
	// liveOverhead is the bytes that a search, or the shortener after it, needs for a live state with one word of
	// marks, beside its place in the set.
	liveOverhead = 80
	// spacing separates the hashes of the levels of a state, and the colours of the marks of a label. It is odd,
	// so that its multiples differ.
	spacing = 0x9e3779b97f4a7c15
	// removalsAhead is how many writes to the table are in flight while a component is removed.
	removalsAhead = 24
	// widestWindow bounds the window of a path. It is wider than on an exact store, since forgotten edges must be
	// computed again.
	widestWindow = 1 << 16
	// skipSample is how many removed states a worker remembers, to tell its own removals from those of others.
	skipSample = 1 << 12
)

// A colour is added to the hash of a state, so that one table can hold several sets of states.
type colour uint64

// A lossyStore is how one worker keeps the states of a [graph.Implicit], after §5.7 of Duret-Lutz's thesis. It gives
// numbers only to the states that the search needs exactly, and turns each into a colour in the table when the search
// is done with it.
//
// Numbers are used as a stack. The live states come first, in their order. A state of a red path is above them by its
// depth. The next number stands for the target of the current edge, unless that is live.
//
// Invariant: an edge leads to a live state only if all the bytes are equal, and every edge of a path is one of the
// graph. The table is asked only about other states, and its answer either hides one or lets a red search follow a real
// edge. So a false answer can lose a cycle, but not make one.
type lossyStore struct {
	expander graph.Expander
	size     int // of a state
	words    int // of the marks of an edge
	held     *stateset.Set
	next     int // the number that a target was last given
	pending  [2]pendingEdges
	window   int
	levelOf  offheap.Array[uint8]           // by number, if the search degeneralizes
	upper    offheap.Array[automaton.Marks] // by depth, the marks of the current edge after the first word
	pathTo   func() []byte                  // the method blueStates

	lossyRun
	_ cpu.CacheLinePad
}

// A lossyRun is the part of a lossyStore that belongs to one search.
type lossyRun struct {
	LossyOptions
	root          []byte
	table         hashing.Filter
	removed, blue colour
	tally         hashing.Tally
	dropped       uint64
	fellBack      bool
	silent        bool                      // the expander is not told of paths
	met           distinct.Sample[struct{}] // the states that the worker has removed or skipped, if it shares

	search      *dfs
	red         *path // nil unless the search is nested
	levels      int   // 1 unless it degeneralizes
	asksRemoved bool  // somebody has painted states as removed, or will
	begun       bool
	entering    bool   // the state that is being expanded has just been entered
	refining    bool   // see dfs.setRefining
	outside     uint32 // the depth of the path below the component that is refined
}

// liveBytes returns the memory that a state takes while it is live.
func liveBytes(stateSize int, c *condition) int {
	return stateSize + stateset.Overhead + liveOverhead + 16*c.words() + 2*min(c.sets, automaton.MaxSets)
}

// newLossyStore takes about the given bytes at most: an eighth for pending edges, and the rest for states.
func newLossyStore(g graph.Implicit, worker int, c *condition, bytes int) *lossyStore {
	const least, edgeBytes = 8, 32
	l := &lossyStore{expander: g.Expander(worker), size: g.StateSize(), words: c.implicitWords()}
	l.held = stateset.New(l.size, max(bytes/8*7/liveBytes(l.size, c), least))
	// There are two paths, and the slices of each may be twice as long as they need be.
	l.window = min(bytes/8/4/(l.size+8*l.words+edgeBytes), widestWindow)
	l.pathTo = l.blueStates
	return l
}

// attach makes the store serve a new search, which has yet to enter the root.
func (l *lossyStore) attach(s *dfs) {
	l.search, l.red, l.levels, l.begun, l.refining = s, nil, 1, false, false
	l.asksRemoved = true
	l.held.Truncate(0)
	l.serve(&s.path, &l.pending[0])
}

// nest tells the store that its search is nested.
func (l *lossyStore) nest(red *path) {
	l.red, l.asksRemoved = red, l.fellBack || l.search.worker.inbox != nil
	l.serve(red, &l.pending[1])
}

func (l *lossyStore) serve(p *path, edges *pendingEdges) {
	edges.store = l
	p.cursor, p.pending, p.window, p.least, p.order.unshuffled = edges, edges, l.window, l.window, l.Unshuffled
}

func (l *lossyStore) start(enter func(graph.Edge)) event {
	if l.begun {
		return finished
	}
	l.begun = true
	l.stage(0, l.root, xxhash.Sum64(l.root), 0)
	enter(graph.Edge{To: 0})
	return proceeded
}

// stage gives a number to a state at a level.
func (l *lossyStore) stage(number int, state []byte, hash uint64, level uint8) {
	l.held.Stage(number, state, atLevel(hash, level))
	l.search.found.lookUp(graph.State(number)) // which makes its rank known
	if l.next = number; l.levels > 1 {
		*l.levelOf.At(uint64(number)) = level
	}
}

// atLevel returns the hash of a copy of a degeneralized state. Two copies thus never count as the same state.
func atLevel(hash uint64, level uint8) uint64 { return hash + uint64(level)*spacing }

func (l *lossyStore) level(s graph.State) uint8 {
	if l.levels == 1 {
		return 0
	}
	return *l.levelOf.Known(uint64(s))
}

// hash returns the hash of the state of the graph that a number stands for, at any level.
func (l *lossyStore) hash(s graph.State) uint64 {
	return l.held.Hash(int(s)) - uint64(l.level(s))*spacing
}

// load is that of dfs. A state that has just been entered becomes a member of the set.
func (l *lossyStore) load(p *path) event {
	if l.entering = p != l.red && int(p.state) == l.held.Len(); l.entering {
		if l.held.Keep(); l.held.Full() && l.canFallBack() {
			return outgrown
		}
	}
	if _, err := p.load(); err != nil {
		return l.search.worker.fail(err)
	}
	return proceeded
}

// canFallBack reports whether a nested search, which needs fewer live states, could take over.
func (l *lossyStore) canFallBack() bool { return l.red == nil && l.search.worker.swarm.condition.plain }

// prefetch starts to load what identify will read about a target.
func (l *lossyStore) prefetch(hash uint64, level uint8) {
	if l.asksRemoved {
		l.table.Prefetch(hash + uint64(l.removed))
	}
	if l.red != nil {
		l.table.Prefetch(atLevel(hash, level) + uint64(l.blue))
	}
	l.held.Prefetch(atLevel(hash, level))
}

// peek is that of dfs. It passes over the edges to states that are gone, which are most, without a step for each.
func (l *lossyStore) peek(p *path) (graph.Edge, rank, bool) {
	for e, ok := p.peek(); ok; e, ok = p.peek() {
		if e, r := l.identify(p, e); r != gone {
			return e, r, true
		}
		p.take()
		l.search.worker.stats.Edges++
	}
	return graph.Edge{}, gone, false
}

// identify returns a pending edge with the number of its target, and the rank of that.
func (l *lossyStore) identify(p *path, e graph.Edge) (graph.Edge, rank) {
	at, level := p.start()+int(e.To), uint8(e.Label)
	state, hash := p.pending.targets[at*l.size:][:l.size], p.pending.hashes[at]
	if l.words > 1 {
		e.Label = l.label(p, at)
	}
	if number := l.held.Find(state, atLevel(hash, level)); number >= 0 {
		e.To = graph.State(number)
		return e, l.search.found.rank(e.To)
	}
	if l.refining || l.asksRemoved && l.isRemoved(hash) {
		return e, gone
	}
	number, r := l.held.Len(), unseen
	if l.red != nil {
		if number += int(l.red.depth()); l.table.Has(atLevel(hash, level) + uint64(l.blue)) {
			r = 1 // see nestedDFS
		} else if p == l.red {
			return e, unseen
		}
	}
	if number >= l.held.Cap() || r == unseen && l.tooDeep(number) {
		l.dropped++
		return e, gone
	}
	l.stage(number, state, hash, level)
	e.To = graph.State(number)
	return e, r
}

// tooDeep reports whether a search must pass over the state that would get a number. A blue search leaves a quarter of
// the numbers to the red one.
func (l *lossyStore) tooDeep(number int) bool {
	return l.MaxDepth > 0 && int(l.search.path.depth()) >= l.MaxDepth || l.red != nil && number >= l.held.Cap()/4*3
}

func (l *lossyStore) isRemoved(hash uint64) bool {
	if !l.table.Has(hash + uint64(l.removed)) {
		return false
	}
	if hash <= l.met.Limit && l.met.Values != nil {
		l.search.worker.stats.Skipped += int64(l.met.Put(hash, struct{}{}, nil))
	}
	return true
}

// label keeps the marks of a pending edge after the first word, for as long as it is the current edge of its state.
func (l *lossyStore) label(p *path, at int) graph.Label {
	n := l.words - 1
	for i, word := range p.pending.upper[at*n:][:n] {
		*l.upper.At(uint64(p.depth())*uint64(n) + uint64(i)) = word
	}
	return graph.Label(p.depth())
}

// AddMarks is that of a [graph.General], for what label returns.
func (l *lossyStore) AddMarks(label graph.Label, into []automaton.Marks) {
	n := uint64(l.words - 1)
	for i := range n {
		into[i] |= *l.upper.At(uint64(label)*n + i)
	}
}

func (l *lossyStore) paint(hash uint64, c colour) bool { return l.table.Put(hash+uint64(c), &l.tally) }

// remove paints a state of the component of root as removed, and frees its number. If that is news, it returns the
// name of the component.
func (l *lossyStore) remove(s, root graph.State) (component name, news bool) {
	if l.search.found.leaving > removalsAhead {
		l.table.Prefetch(l.hash(s-removalsAhead) + uint64(l.removed))
	}
	hash := l.hash(s)
	if hash <= l.met.Limit && l.met.Values != nil {
		l.met.Put(hash, struct{}{}, nil)
	}
	l.release()
	return name(l.hash(root)), l.paint(hash, l.removed)
}

// finish paints a state that a blue search has left, with its label, and frees its number. The number goes on
// standing for it until the next edge is looked at.
func (l *lossyStore) finish(s graph.State, label automaton.Marks) {
	l.paint(l.held.Hash(int(s)), l.blue)
	l.addToLabel(s, label)
	l.release()
}

// addToLabel is that of nestedDFS, for a state that is not live.
func (l *lossyStore) addToLabel(s graph.State, m automaton.Marks) (added bool) {
	for ; m != 0; m &= m - 1 {
		set := colour(automaton.MaxSets + bits.TrailingZeros64(uint64(m))) // above all levels, lest it be blue at one
		added = l.paint(l.held.Hash(int(s)), l.blue+set*spacing) || added
	}
	return added
}

// release frees the numbers of the states that are no longer live, unless they are being refined.
func (l *lossyStore) release() {
	if !l.refining {
		l.held.Truncate(int(l.search.found.live.size))
	}
}

func (l *lossyStore) setRefining(refining bool) {
	l.refining, l.outside = refining, l.search.path.depth()
	l.release()
}

func (l *lossyStore) hear(component name) {
	for level := range l.levels {
		if number := l.held.Find(nil, atLevel(uint64(component), uint8(level))); number >= 0 {
			l.search.found.name(graph.State(number))
		}
	}
}

// blueStates returns the states of the path, as far as it is one from the root.
func (l *lossyStore) blueStates() []byte {
	p := &l.search.path
	depth := p.depth()
	if l.refining {
		depth = l.outside
	}
	states := append(make([]byte, 0, int(depth)*l.size), l.root...)
	for d := uint32(2); d <= depth; d++ {
		states = append(states, l.held.State(int(p.stateAt(d)))...)
	}
	return states
}

func (l *lossyStore) free() {
	l.held.Free()
	l.levelOf.Free()
	l.upper.Free()
}
