package swarm

import (
	"errors"
	"fmt"
	"slices"

	"pmc/automaton"
	"pmc/graph"
)

// wideMarks hold a mark of each set of a condition. Set i is bit i%64 of word i/64.
type wideMarks []automaton.Marks

func (m wideMarks) has(set int) bool { return m[set/64]>>(set%64)&1 != 0 }
func (m wideMarks) add(set int)      { m[set/64] |= 1 << (set % 64) }

func (m wideMarks) within(other wideMarks) bool {
	for i, word := range m {
		if word&^other[i] != 0 {
			return false
		}
	}
	return true
}

// A condition is the acceptance of any graph, as a formula. It adds one last set, which holds every edge and must be
// visited; so the marks of a component also tell whether it has a cycle. It never changes.
type condition struct {
	formula *automaton.Condition
	sets    int        // of the graph, and so the number of the added set
	first   acceptance // for the first word of marks
	labels  labeller   // nil if the graph has at most 64 sets
	plain   bool       // generalized Büchi with at most 64 sets, which all algorithms can check
	hasFin  bool
}

// A labeller says which marks the label of an edge stands for, as a [graph.General] does.
type labeller interface {
	AddMarks(label graph.Label, into []automaton.Marks)
}

func newCondition(g graph.Graph) (*condition, error) {
	general, ok := g.(graph.General)
	switch {
	case ok:
		c, err := compileCondition(g.Sets(), general.Condition())
		if err != nil {
			return nil, err
		}
		return c.labelledBy(general), nil
	case g.Sets() > automaton.MaxSets:
		return nil, fmt.Errorf("the graph has %d acceptance sets; the limit is %d", g.Sets(), automaton.MaxSets)
	}
	return compileCondition(g.Sets(), nil)
}

// implicitCondition returns the condition of an implicit graph, which has yet to be given a labeller.
func implicitCondition(g graph.Implicit) (*condition, error) {
	if g.StateSize() < 1 {
		return nil, fmt.Errorf("a state cannot have %d bytes", g.StateSize())
	}
	return compileCondition(g.Sets(), g.Condition())
}

// implicitWords returns the words of marks that a [graph.Expander] gives for an edge.
func (c *condition) implicitWords() int { return max((c.sets+63)/64, 1) }

// labelledBy returns the condition with a labeller, if it needs one.
func (c *condition) labelledBy(labels labeller) *condition {
	if c.sets <= automaton.MaxSets {
		return c
	}
	labelled := *c
	labelled.labels = labels
	return &labelled
}

// compileCondition takes nil for generalized Büchi acceptance.
func compileCondition(sets int, formula *automaton.Condition) (*condition, error) {
	if sets < 0 {
		return nil, fmt.Errorf("a graph cannot have %d acceptance sets", sets)
	}
	c := &condition{sets: sets, formula: formula}
	if formula == nil {
		c.formula, c.plain = automaton.GeneralizedBuchi(sets), sets <= automaton.MaxSets
	}
	if err := c.inspect(c.formula, 0); err != nil {
		return nil, err
	}
	c.formula = combine(automaton.AllOf, &automaton.Condition{Op: automaton.Inf, Set: c.sets}, c.formula)
	c.first = acceptance{all: automaton.AllMarks(min(c.sets+1, automaton.MaxSets)), implicit: 1 << c.sets}
	return c, nil
}

// inspect checks a formula, and notes whether it uses Fin.
func (c *condition) inspect(f *automaton.Condition, depth int) error {
	const deepest = 1 << 16 // a formula that is deeper is taken to contain itself
	switch {
	case f == nil || f.Op > automaton.AnyOf || depth > deepest:
		return errors.New("the acceptance condition is malformed")
	case isAtom(f) && (f.Set < 0 || f.Set >= c.sets):
		return fmt.Errorf("the acceptance condition names set %d, but the graph has %d sets", f.Set, c.sets)
	}
	c.hasFin = c.hasFin || f.Op == automaton.Fin
	for _, operand := range f.Operands {
		if err := c.inspect(operand, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (c *condition) words() int { return c.sets/64 + 1 }

// newMarks returns no marks, on cache lines of their own.
func (c *condition) newMarks() wideMarks { return make(wideMarks, c.words(), (c.words()+7)/8*8) }

// add adds the marks of an edge.
func (c *condition) add(into wideMarks, e graph.Edge) {
	into[0] |= c.first.of(e.Marks)
	if len(into) > 1 {
		c.addLabel(into, e.Label)
	}
}

func (c *condition) addLabel(into wideMarks, label graph.Label) {
	if c.labels != nil {
		c.labels.AddMarks(label, into[1:])
	}
	into.add(c.sets)
}

// An evaluator applies a condition for one goroutine.
type evaluator struct {
	*condition
	edge     wideMarks
	rejected wideMarks // the last marks that failed; a large component shows the same ones over and over
}

func newEvaluator(c *condition) evaluator {
	return evaluator{condition: c, edge: c.newMarks(), rejected: c.newMarks()}
}

// of returns the marks of an edge, until the next call.
func (j *evaluator) of(e graph.Edge) wideMarks {
	clear(j.edge)
	j.add(j.edge, e)
	return j.edge
}

// admits reports whether an edge has no marks but the allowed ones.
func (j *evaluator) admits(allowed wideMarks, e graph.Edge) bool {
	return j.first.of(e.Marks)&^allowed[0] == 0 && (len(allowed) == 1 || j.of(e).within(allowed))
}

// accepts reports whether a cycle with exactly these marks is accepting.
func (j *evaluator) accepts(m wideMarks) bool {
	if slices.Equal(m, j.rejected) || !m.has(j.sets) {
		return false
	}
	if j.formula.Holds(m) {
		return true
	}
	copy(j.rejected, m)
	return false
}

// wanted adds to missing the marks that a walk with the marks seen should collect next in order to satisfy f,
// inside a component whose marks do.
func wanted(f *automaton.Condition, seen, inside, missing wideMarks) {
	switch {
	case f.Holds(seen):
	case f.Op == automaton.Inf:
		missing.add(f.Set)
	default:
		for _, operand := range f.Operands {
			if operand.Holds(inside) {
				if wanted(operand, seen, inside, missing); f.Op == automaton.AnyOf {
					return
				}
			}
		}
	}
}
