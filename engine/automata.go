package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"pmc/automaton"
	"pmc/graph"
	"pmc/internal/source"
	"pmc/swarm"
)

// An Emptiness is the result of Empty.
type Emptiness struct {
	// Empty says whether no automaton of the file accepts a word. It is nil if the search was cut short before
	// that was known; then Reason says why.
	Empty    *bool      `json:"empty"`
	Reason   string     `json:"reason,omitempty"`
	Seconds  float64    `json:"seconds"`
	Automata []Language `json:"automata"` // those that were decided, in the order of the file
}

// A Language is the answer for one automaton.
type Language struct {
	Name   string        `json:"name,omitempty"`
	States int           `json:"states"`
	Empty  bool          `json:"empty"`
	Run    *AcceptingRun `json:"run,omitempty"`
}

// An AcceptingRun takes the edges of Prefix, and then those of Cycle for ever.
type AcceptingRun struct {
	Prefix []RunEdge `json:"prefix"`
	Cycle  []RunEdge `json:"cycle"`
}

// A RunEdge is an edge of an automaton, with a letter that it reads.
type RunEdge struct {
	From   int      `json:"from"`
	To     int      `json:"to"`
	Letter []string `json:"letter"` // the atoms that are true
	Sets   []string `json:"sets"`   // those that the condition names, such as "2", or "!0" for a complement
}

// Empty decides whether the automata in a file, in HOA or as a never claim, accept any word.
// Their atoms are independent propositions.
func Empty(ctx context.Context, path string, options Options) (*Emptiness, error) {
	o, err := options.complete()
	if err != nil {
		return nil, err
	}
	file, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	samples, reading, err := supervise(ctx, o, path, func(ctx context.Context, _ *monitor) ([]automaton.Sample, error) {
		return automaton.ReadSamples(ctx, file)
	})
	if err != nil {
		return nil, err
	}
	result, empty := &Emptiness{Reason: reading.cut, Seconds: reading.Seconds, Automata: []Language{}}, true
	for _, sample := range samples {
		found, account, err := supervise(ctx, o, path, func(ctx context.Context, _ *monitor) (*automatonLasso, error) {
			return acceptingLasso(ctx, sample.Automaton, sample.Starts, o)
		})
		if err != nil {
			return nil, err
		}
		if result.Seconds, result.Reason = result.Seconds+account.Seconds, account.cut; account.cut != "" {
			break
		}
		language := Language{Name: sample.Name, States: sample.States, Empty: found == nil}
		if found != nil {
			language.Run, empty = found.describe(sample), false
		}
		result.Automata = append(result.Automata, language)
	}
	if result.Reason == "" || !empty {
		result.Empty = &empty
	}
	return result, nil
}

// An automatonGraph is an automaton without its letters. All its guards must admit some.
type automatonGraph struct {
	automaton *automaton.Automaton
	roots     []graph.State
}

func (g *automatonGraph) Roots() []graph.State                    { return g.roots }
func (g *automatonGraph) Sets() int                               { return g.automaton.Sets }
func (g *automatonGraph) Cursor(int) graph.Cursor                 { return g }
func (g *automatonGraph) Condition() *automaton.Condition         { return g.automaton.Condition }
func (g *automatonGraph) AddMarks(graph.Label, []automaton.Marks) {} // an automaton has no sets past the first 64

func (g *automatonGraph) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	for _, e := range g.automaton.Edges[s] {
		edges = append(edges, graph.Edge{To: graph.State(e.To), Marks: e.Marks})
	}
	return edges, nil
}

// An automatonLasso is a run of an automaton. The edges from loop on are its cycle.
type automatonLasso struct {
	start, loop int
	edges       []automaton.Edge
}

// acceptingLasso returns an accepting run from one of the starts, or nil if there is none.
func acceptingLasso(ctx context.Context, a *automaton.Automaton, starts []int, o Options) (*automatonLasso, error) {
	g := &automatonGraph{automaton: a}
	for _, s := range starts {
		g.roots = append(g.roots, graph.State(s))
	}
	s, err := swarm.New(g, o.swarm(swarm.SharePartial))
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if outcome, err := s.Run(ctx, 0); err != nil || outcome == swarm.Empty {
		return nil, err
	}
	found, err := s.Lasso(ctx)
	if err != nil {
		return nil, err
	}
	l, err := g.follow(found)
	if err != nil {
		return nil, internal(fmt.Errorf("the accepting run does not replay: %w", err))
	}
	return l, nil
}

// follow finds the edges of a lasso in the automaton, and checks that they make an accepting run.
func (g *automatonGraph) follow(found *graph.Lasso) (*automatonLasso, error) {
	if !slices.Contains(g.roots, found.Start) {
		return nil, errors.New("it does not begin in a start state")
	}
	a, l := g.automaton, &automatonLasso{start: int(found.Start), loop: len(found.Prefix)}
	at, entry, visited := l.start, -1, automaton.Marks(0)
	for i, step := range slices.Concat(found.Prefix, found.Cycle) {
		if i == l.loop {
			entry, visited = at, 0
		}
		j := slices.IndexFunc(a.Edges[at], func(e automaton.Edge) bool {
			return e.To == int(step.To) && e.Marks == step.Marks && e.Guard.Admits(e.Guard.True)
		})
		if j < 0 {
			return nil, fmt.Errorf("state %d has no such edge to state %d", at, step.To)
		}
		l.edges = append(l.edges, a.Edges[at][j])
		at, visited = int(step.To), visited|step.Marks
	}
	condition := a.Condition
	if condition == nil {
		condition = automaton.GeneralizedBuchi(a.Sets)
	}
	if at != entry || !condition.Holds([]automaton.Marks{visited}) {
		return nil, errors.New("it does not end in an accepting cycle")
	}
	return l, nil
}

func (l *automatonLasso) describe(sample automaton.Sample) *AcceptingRun {
	edges, from := make([]RunEdge, len(l.edges)), l.start
	for i, e := range l.edges {
		edges[i] = RunEdge{from, e.To, namesOf(uint64(e.Guard.True), sample.Atoms), namesOf(uint64(e.Marks), sample.SetNames)}
		from = e.To
	}
	return &AcceptingRun{Prefix: edges[:l.loop], Cycle: edges[l.loop:]}
}

// namesOf returns the names whose bits are set.
func namesOf(bits uint64, names []string) []string {
	chosen := []string{}
	for i, name := range names {
		if bits>>i&1 != 0 {
			chosen = append(chosen, name)
		}
	}
	return chosen
}
