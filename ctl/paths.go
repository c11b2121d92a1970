package ctl

import (
	"cmp"
	"context"
	"encoding/binary"
	"math/bits"
	"runtime"
	"slices"

	"pmc/automaton"
	"pmc/graph"
	"pmc/hashing"
	"pmc/internal/fair"
	"pmc/internal/offheap"
	"pmc/swarm"
)

// maxDirectWidth is the most automaton states for which the numbers of pairs are computed. With more, too few of
// the numbers would be states.
const maxDirectWidth = 4

// paths is the product of a stored graph and an automaton that reads the marks of its states, as a graph.General.
// Its accepting runs are the fair paths that the automaton accepts, among some of the states.
type paths struct {
	*marking
	automaton  *automaton.Automaton
	atoms      []set
	within     set
	acceptance *fair.Acceptance

	roots   []graph.State
	pairs   *hashing.Exact // numbers the pairs, or nil if one is state*len(automaton.Edges) + automaton state
	cursors []*cursor
}

// A pair is a state of the product. The automaton has yet to read the marks of the model state.
type pair struct {
	state hashing.StateID
	place uint32
}

// pathsWithin returns the paths that never leave a set of expanded states.
func (m *marking) pathsWithin(within set) *paths {
	return &paths{marking: m, automaton: &automaton.Automaton{Edges: [][]automaton.Edge{{{}}}}, within: within}
}

// pathsOf returns the paths that satisfy the path formula of a node.
func (m *marking) pathsOf(ctx context.Context, n *node) (_ *paths, err error) {
	if m.automata[n] == nil {
		if m.automata[n], err = automaton.Translate(ctx, n.path); err != nil {
			return nil, err
		}
	}
	p := &paths{marking: m, automaton: m.automata[n], within: m.expanded, atoms: make([]set, len(n.operands))}
	for i, operand := range n.operands {
		if p.atoms[i], err = m.mark(ctx, operand, surely); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *paths) open() {
	p.acceptance = fair.New(p.automaton, p.options.Assumptions)
	if width := uint64(len(p.automaton.Edges)); width > maxDirectWidth || width*p.graph.Bound() >= uint64(graph.None) {
		p.pairs = hashing.NewExact(8)
	}
	for range cmp.Or(p.options.Swarm.Workers, runtime.GOMAXPROCS(0)) {
		c := &cursor{paths: p}
		if p.pairs != nil {
			c.client = p.pairs.NewClient()
		}
		p.cursors = append(p.cursors, c)
	}
}

func (p *paths) close() {
	if p.pairs != nil {
		p.pairs.Close()
	}
}

// addRoots adds the pairs in which paths start, for the states of one word of a set.
func (p *paths) addRoots(i int, word uint64) error {
	var room [64]graph.Edge
	c := p.cursors[0]
	for c.targets = c.targets[:0]; word != 0; word &= word - 1 {
		c.targets = append(c.targets, pair{hashing.StateID(64*i + bits.TrailingZeros64(word)), uint32(p.automaton.Start)})
	}
	edges := room[:len(c.targets)]
	err := c.number(edges)
	for _, e := range edges {
		p.roots = append(p.roots, e.To)
	}
	return err
}

// live returns the states in which one of the paths starts.
func (m *marking) live(ctx context.Context, p *paths) (set, error) {
	p.open()
	defer p.close()
	roots := offheap.NewBlock[graph.State](int(m.graph.Bound()), false)
	defer roots.Free()
	p.roots = roots.Items[:0]
	for i, word := range p.within {
		if err := cmp.Or(p.addRoots(i, word), ctx.Err()); err != nil {
			return nil, err
		}
	}
	starts := m.sets.empty()
	if len(p.roots) == 0 {
		return starts, nil
	}
	live, err := swarm.Live(ctx, p, m.options.Swarm)
	if err != nil {
		return nil, err
	}
	defer live.Close()
	for _, root := range p.roots {
		if id := p.cursors[0].pair(root).state; live.Has(root) {
			starts[id/64] |= 1 << (id % 64)
		}
	}
	return starts, nil
}

// lasso returns a short one of the paths from a state, or nil if there is none.
func (p *paths) lasso(ctx context.Context, from hashing.StateID) (*Run, error) {
	p.open()
	defer p.close()
	if err := p.addRoots(int(from/64), 1<<(from%64)); err != nil {
		return nil, err
	}
	s, err := swarm.New(p, p.options.Swarm)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if outcome, err := s.Run(ctx, 0); err != nil || outcome != swarm.NonEmpty {
		return nil, err
	}
	lasso, err := s.Lasso(ctx)
	if err != nil {
		return nil, err
	}
	run := &Run{Loop: len(lasso.Prefix)}
	for _, e := range slices.Concat(lasso.Prefix, lasso.Cycle) {
		run.States, from = append(run.States, from), p.cursors[0].pair(e.To).state
	}
	return run, nil
}

// edge returns an edge with the fairness marks of a label, which come after those of the automaton.
func (p *paths) edge(label hashing.StateID) graph.Edge {
	e := graph.Edge{Marks: p.graph.Marks(label, 0) << p.automaton.Sets}
	if p.acceptance.Sets > automaton.MaxSets {
		e.Label = graph.Label(label)
	}
	return e
}

func (p *paths) AddMarks(label graph.Label, into []automaton.Marks) {
	shift, id := p.automaton.Sets, hashing.StateID(label)
	for i := range p.acceptance.Words() - 1 {
		into[i] |= p.graph.Marks(id, i)>>(64-shift) | p.graph.Marks(id, i+1)<<shift
	}
}

func (p *paths) Roots() []graph.State            { return p.roots }
func (p *paths) Sets() int                       { return p.acceptance.Sets }
func (p *paths) Condition() *automaton.Condition { return p.acceptance.Condition }
func (p *paths) Cursor(worker int) graph.Cursor  { return p.cursors[worker] }

type cursor struct {
	paths   *paths
	client  hashing.Client // of paths.pairs
	targets []pair
	keys    []byte
	_       [64]byte
}

func (c *cursor) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	p, from, first := c.paths, c.pair(s), len(edges)
	var letter automaton.Letter
	for i, states := range p.atoms {
		if states.has(from.state) {
			letter |= 1 << i
		}
	}
	successors, labels := p.graph.Labelled(from.state)
	c.targets = c.targets[:0]
	for _, move := range p.automaton.Edges[from.place] {
		if !move.Guard.Admits(letter) {
			continue
		}
		for i, to := range successors {
			if !p.within.has(to) {
				continue
			}
			var e graph.Edge
			if len(labels) > 0 {
				e = p.edge(labels[i])
			}
			e.Marks |= move.Marks
			p.graph.Prefetch(to)
			c.targets, edges = append(c.targets, pair{to, uint32(move.To)}), append(edges, e)
		}
	}
	return edges, c.number(edges[first:])
}

// number points each edge at its target.
func (c *cursor) number(edges []graph.Edge) error {
	if c.client == nil {
		width := uint32(len(c.paths.automaton.Edges))
		for i, to := range c.targets {
			edges[i].To = graph.State(uint32(to.state)*width + to.place)
		}
		return nil
	}
	c.keys = c.keys[:0]
	for _, to := range c.targets {
		c.keys = binary.LittleEndian.AppendUint64(c.keys, uint64(to.state)<<32|uint64(to.place))
	}
	ids, _, err := c.client.Intern(c.keys)
	for i, id := range ids {
		edges[i].To = graph.State(id)
	}
	return err
}

func (c *cursor) pair(s graph.State) pair {
	if c.client == nil {
		width := uint32(len(c.paths.automaton.Edges))
		return pair{hashing.StateID(uint32(s) / width), uint32(s) % width}
	}
	key := binary.LittleEndian.Uint64(c.paths.pairs.State(hashing.StateID(s)))
	return pair{hashing.StateID(key >> 32), uint32(key)}
}
