package census

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"pmc/internal/occupancy"
	"pmc/internal/offheap"
	"pmc/statespace/ir"
	"pmc/statespace/ranges"
)

// A Question asks whether, in some reachable state, a condition has a given value or a transition fires.
type Question int

type answer uint8

const (
	open    answer = iota
	perhaps        // it has a witness, or was given up
	never
)

// A Census holds questions about one machine.
type Census struct {
	machine     *ir.Machine
	budget      int
	answers     []answer // by question
	conditions  []condition
	questionsOf map[*ir.Transition][]Question
	statements  []Question // the questions about transitions
	chains      *chains
	deduced     bool
}

// A condition asks whether an expression is ever true, and whether it is ever false.
type condition struct {
	*ir.Expr
	holds, fails Question
}

// New returns a census without questions. The budget bounds all the work that it will do.
func New(m *ir.Machine, budget int) *Census {
	return &Census{machine: m, budget: budget, questionsOf: map[*ir.Transition][]Question{}}
}

func (c *Census) ask() Question {
	c.answers = append(c.answers, open)
	return Question(len(c.answers) - 1)
}

// Values asks whether an atom is ever true and whether it is ever false.
// Where it meets a run-time error, it counts as either.
func (c *Census) Values(atom *ir.Expr) (holds, fails Question) {
	holds, fails = c.ask(), c.ask()
	c.conditions = append(c.conditions, condition{atom, holds, fails})
	return holds, fails
}

// Fires asks whether any of some transitions ever fires.
func (c *Census) Fires(transitions []*ir.Transition) Question {
	q := c.ask()
	c.statements = append(c.statements, q)
	for _, t := range transitions {
		c.questionsOf[t] = append(c.questionsOf[t], q)
	}
	return q
}

// Never reports whether the answer to a question is known to be no.
func (c *Census) Never(q Question) bool { return c.answers[q] == never }

// Open reports whether more states could settle some question.
func (c *Census) Open() bool { return slices.Contains(c.answers, open) }

// settle answers those of some questions that are open.
func (c *Census) settle(questions []Question, a answer) {
	for _, q := range questions {
		if c.answers[q] == open {
			c.answers[q] = a
		}
	}
}

// States are reachable states, in blocks of about one size.
type States struct {
	// Readers has a function for each goroutine that may be used. It returns the states of a block, end to end.
	Readers []func(block int) []byte
	Blocks  int
	Count   int
	// ReadCost is the work of reading one state.
	ReadCost int
	// All is set if they are all the reachable states, and Lively if none of them is dead.
	All, Lively bool
	// Except lists questions whose witnesses a reduction may have left out, although All is set.
	Except []Question
}

func (s States) blockCost() float64 { return float64(s.ReadCost*s.Count) / float64(s.Blocks) }

// Read looks for witnesses among some states. If s.All is set, a question without a witness is answered with no,
// unless it is in s.Except or has been given up.
func (c *Census) Read(ctx context.Context, s States) error {
	const first, growth, plenty = 2, 4, 128 // blocks
	order := spread(s.Blocks)
	var rates map[int]float64
	for done, size := 0, first; done < s.Blocks && c.Open(); done, size = done+size, size*growth {
		size = min(size, s.Blocks-done)
		costly := rates != nil && (sum(rates)+s.blockCost())*float64(size) > float64(c.budget/4)
		if s.All && (costly || size >= plenty) {
			c.deduce(ctx)
		}
		if costly {
			c.dropCostly(rates, s, size, s.Blocks-done)
		}
		r := &round{Census: c, states: s, groups: c.plan(done > 0), size: size, block: func(i int) int { return order(done + i) }}
		var err error
		if rates, err = r.run(ctx); err != nil {
			return err
		} else if done == 0 { // the first round has no footprints, so it says little of the work of later ones
			rates = nil
		}
	}
	if s.All {
		for q := range Question(len(c.answers)) {
			if c.answers[q] == open && !slices.Contains(s.Except, q) {
				c.answers[q] = never
			}
		}
	}
	return nil
}

// spread returns a permutation of the numbers below n, any beginning of which covers them evenly.
func spread(n int) func(int) int {
	const goldenSection = 0.618034
	step := int(float64(n)*goldenSection) + 1
	for gcd(step, n) != 1 {
		step++
	}
	return func(i int) int { return i * step % n }
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func sum(rates map[int]float64) (total float64) {
	for _, rate := range rates {
		total += rate
	}
	return total
}

// dropCostly gives up the groups that the budget cannot take through all the blocks that are left, given their work
// for each block so far. It spares those for which the next round is cheap: that may find their witnesses, and their
// rate falls as patterns repeat.
func (c *Census) dropCostly(rates map[int]float64, s States, next, left int) {
	groups, reading := c.plan(false), s.blockCost()
	slices.SortStableFunc(groups, func(a, b *group) int { // conditions first
		return cmp.Or(cmp.Compare(min(a.id, 0), min(b.id, 0)), cmp.Compare(rates[a.id], rates[b.id]))
	})
	perBlock, perBlockOfNext := float64(c.budget)/float64(left)-reading, float64(c.budget/4)/float64(next)-reading
	for _, g := range groups {
		switch rate := rates[g.id]; {
		case rate <= perBlock:
			perBlock -= rate
		case rate <= perBlockOfNext:
			perBlock, perBlockOfNext = perBlock-rate*float64(next)/float64(left), perBlockOfNext-rate
		default:
			for _, p := range g.queries {
				c.settle(p.questions, perhaps)
			}
		}
	}
}

// Deduce answers with no the questions about transitions that an interval analysis shows to be dead. It needs no
// states. It does nothing if the model may outgrow its state vector, since the program then lacks some of its steps.
func (c *Census) Deduce() { c.DeduceContext(context.Background()) }

// DeduceContext is Deduce, but gives up soon after ctx ends, and then answers nothing.
func (c *Census) DeduceContext(ctx context.Context) {
	if !mayOutgrow(c.machine.Program) {
		c.deduce(ctx)
	}
}

func (c *Census) deduce(ctx context.Context) {
	const visitCost = 16
	if c.deduced || !anyOpen(c.answers, c.statements) {
		return
	}
	dead, err := ranges.DeadContext(ctx, c.machine.Program, c.budget/2/visitCost)
	if c.deduced = err == nil; !c.deduced {
		return
	}
	possible := make([]bool, len(c.answers))
	for t, questions := range c.questionsOf {
		if dead[t] {
			delete(c.questionsOf, t)
			continue
		}
		for _, q := range questions {
			possible[q] = true
		}
	}
	c.settle(slices.DeleteFunc(slices.Clone(c.statements), func(q Question) bool { return possible[q] }), never)
}

func anyOpen(answers []answer, questions []Question) bool {
	return slices.ContainsFunc(questions, func(q Question) bool { return answers[q] == open })
}

// A round looks at some blocks, with one plan. Its scanners share nothing that they write.
type round struct {
	*Census
	states States
	groups []*group
	size   int
	block  func(i int) int
}

// run returns the work that each group took for a block, by its id. That is taken in the second half, when
// the frequent patterns are known.
func (r *round) run(ctx context.Context) (map[int]float64, error) {
	const share = 32 // blocks that are worth a goroutine
	scanners := make([]*scanner, max(min(len(r.states.Readers), r.size/share), 1))
	var workers errgroup.Group
	for i := range scanners {
		workers.Go(func() error {
			return offheap.Guard(func() error {
				occupancy.Begin()
				defer occupancy.End()
				s := r.newScanner(ctx, r.budget/len(scanners))
				scanners[i] = s
				for at, more := i, true; at < r.size && more; at += len(scanners) {
					more = s.scan(r.states.Readers[i](r.block(at)), at >= r.size/2)
				}
				return nil
			})
		})
	}
	if err := workers.Wait(); err != nil {
		return nil, err
	}
	rates := map[int]float64{}
	for _, s := range scanners {
		for q, a := range s.answers {
			if r.answers[q] == open && (a != open || s.spent()) {
				r.answers[q] = perhaps
			}
		}
		for _, g := range s.scans {
			rates[g.id] += float64(g.work) / float64(r.size-r.size/2)
		}
		r.budget -= s.work
	}
	return rates, nil
}
