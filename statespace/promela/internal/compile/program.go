package compile

import (
	"errors"
	"slices"

	"pmc/internal/source"
	"pmc/statespace/internal/interrupt"
	"pmc/statespace/internal/tighten"
	"pmc/statespace/ir"
	"pmc/statespace/promela/internal/abort"
	"pmc/statespace/promela/internal/flow"
	"pmc/statespace/promela/internal/syntax"
	"pmc/statespace/ranges"
)

// Limits on a compiled program.
const (
	MaxWork       = 1 << 22 // transitions, pairs of partners and elements of variables, together
	MaxExpression = 1 << 22 // operators in one expression, with all that it shares written out
)

// Acceptance returns the name of the claim that accepts the runs in which processes pass accept labels for ever.
// If the model gives the usual name to a property of its own, this is one that no model can write.
func Acceptance(m *syntax.Model) string {
	if _, taken := m.PropertyOrder[acceptLabel]; taken {
		return "accept-labels"
	}
	return acceptLabel
}

const acceptLabel = "accept"

// A Request says what to compile beside the model.
type Request struct {
	Atoms       []*syntax.Expr
	Watched     map[*syntax.Label]bool // those of the model and of the atoms
	UsesLast    bool
	Claim       string
	Exact       bool
	Stutters    bool
	Finite      bool
	Fair        bool
	Stepwise    bool
	Symmetric   bool
	CountsClaim bool
	OtherForm   bool
	Legacy      bool
	Poll        *interrupt.Poll
}

func (r Request) countsSteps() bool {
	return r.Stepwise || r.Claim != "" || len(r.Atoms) > 0 && !r.Stutters
}

// A compiler builds one program. It reports a mistake through package abort.
type compiler struct {
	model   *syntax.Model
	request Request
	form    form
	plan    *Plan
	program *ir.Program
	facts   tighten.Facts

	graphs         map[*syntax.Proctype]*flow.Graph
	globals        *instance
	instances      []*instance
	byPid          [][]*instance
	channels       []*channel
	highestChannel int
	channelNames   map[int32][]string
	pool           *pool // nil unless the instances are templates
	spawner        *spawner
	monitor        *monitor
	count          *ir.Var // _nr_pr, if anything needs it
	last           *ir.Var // _last, if anything reads it
	accepted       *ir.Var // whether the last step left an accept label inside an atomic sequence, if the claim asks

	receivers map[*syntax.Buffer][]receiver
	watchful  []place // where a receive is sensitive to the moment; these are not among the receivers
	users     map[side][]user
	spawns    map[*syntax.Proctype][]ir.Stmt
	scratches map[scratchKey]*ir.Var
	extents   map[extentKey]*ir.Var
	copies    int // scratch variables that remember has made
	work      int
	effort    int
}

// Program compiles a model.
func Program(m *syntax.Model, plan *Plan, request Request) (_ *ir.Program, err error) {
	defer interrupt.Catch(&err)
	c, err := buildBest(m, plan, request)
	if err == nil && request.OtherForm {
		c, err = c.inOtherForm()
	}
	if err != nil {
		return nil, err
	}
	c.facts.Exact, c.facts.Counted, c.facts.Finite = request.Exact, request.countsSteps(), request.Finite
	c.facts.Prove, c.facts.Fair, c.facts.Symmetric = ranges.Prove, request.Fair, request.Symmetric
	if c.pool == nil && !request.Legacy {
		c.noteRemovals()
	}
	tighten.Apply(c.program, c.facts)
	return c.program, nil
}

func newCompiler(m *syntax.Model, plan *Plan, request Request, f form) *compiler {
	return &compiler{
		model: m, request: request, form: f, plan: plan, program: &ir.Program{},
		graphs: map[*syntax.Proctype]*flow.Graph{}, users: map[side][]user{}, receivers: map[*syntax.Buffer][]receiver{},
		spawns: map[*syntax.Proctype][]ir.Stmt{}, scratches: map[scratchKey]*ir.Var{}, extents: map[extentKey]*ir.Var{},
		facts: tighten.Facts{
			Private: map[*ir.Var]bool{}, Hidden: map[*ir.Var]bool{}, Awaited: map[*ir.Location]bool{},
			Jumps: map[*ir.Transition]bool{}, Total: map[*ir.Location]bool{},
			Runs: map[*ir.Transition]bool{}, Sure: map[*ir.Location]bool{}, Ended: map[*ir.Location]bool{}, Poll: request.Poll,
		},
	}
}

func build(m *syntax.Model, plan *Plan, request Request, f form) (_ *compiler, err error) {
	defer abort.Catch(&err)
	defer interrupt.Catch(&err)
	c := newCompiler(m, plan, request, f)
	for _, t := range m.Proctypes {
		c.graphs[t] = c.graph(t, false)
	}
	if f.pooled {
		start := newCompiler(m, &Plan{}, request, form{})
		start.graphs, c.pool = c.graphs, &pool{room: plan.room}
		start.addInstances()
		if f.prompt {
			c.pool.room = plan.promptRoom
		}
		if c.addTemplates(start); f.prompt {
			c.makePrompt()
		}
	} else {
		c.addInstances()
	}
	if m.Trace != nil {
		c.addMonitor(m.Trace)
	}
	c.addAccepted()
	c.addSpawner()
	for _, in := range c.instances {
		for _, l := range in.graph.Locations {
			in.offers = append(in.offers, c.offersAt(moment{}, in, l, nil))
		}
		if c.pool == nil {
			c.listReceivers(in)
		}
	}
	c.checkPromises()
	c.limitHandshakes()
	for _, in := range c.instances {
		for _, l := range in.graph.Locations {
			c.addTransitions(in, l)
		}
	}
	if c.pool != nil {
		c.noteAwaited()
	}
	for _, atom := range request.Atoms {
		c.program.Atoms = append(c.program.Atoms, c.observer().expr(atom))
	}
	if request.Claim != "" {
		c.program.Claim = c.claim(request.Claim)
	}
	if pos, found := tighten.FindLarger(c.program, MaxExpression, request.Poll); found {
		abort.At(pos, "written out in full, an expression here has more than %d operators", MaxExpression)
	}
	return c, nil
}

// Check finds the mistakes that only show when a model is compiled.
func Check(m *syntax.Model, poll *interrupt.Poll) error {
	plan := &Plan{runs: map[slot]bool{}}
	for _, t := range m.Proctypes { // so that the code of each is looked at
		plan.runs[slot{min(len(m.Initial), syntax.MaxProcesses-1), t}] = true
	}
	request := Request{Watched: m.Watched, Poll: poll}
	check := func(f form) error {
		c, err := build(m, plan, request, f)
		if err != nil {
			return err
		}
		return c.checkClaims()
	}
	// Without guesses, instances may pair each send with each receive.
	if !slices.ContainsFunc(m.Proctypes, func(t *syntax.Proctype) bool { return t.IsRun }) {
		return check(form{quiet: true})
	}
	if err := check(form{pooled: true, quiet: true}); !errors.Is(err, errNoPool) {
		return err
	}
	return check(form{quiet: true})
}

func (c *compiler) checkClaims() (err error) {
	defer abort.Catch(&err)
	defer interrupt.Catch(&err)
	for _, claim := range c.model.Claims {
		c.never(claim)
	}
	return nil
}

// HasAcceptLabel reports whether a process or a trace assertion has an accept label.
func HasAcceptLabel(m *syntax.Model) bool {
	return slices.ContainsFunc(append(slices.Clip(m.Proctypes), m.Trace), func(t *syntax.Proctype) bool {
		return t != nil && t.HasLabel(acceptLabel)
	})
}

func (c *compiler) graph(t *syntax.Proctype, claim bool) *flow.Graph {
	g, err := flow.Build(t, claim, c.request.Watched, c.request.Poll)
	if err != nil {
		abort.With(err)
	}
	return g
}

// tick counts work, and unwinds if that is too much or the request is cancelled.
func (c *compiler) tick(work int) {
	c.request.Poll.Spend(work)
	if c.effort += work; c.form.effort > 0 && c.effort > c.form.effort {
		abort.With(errCostly)
	}
}

// spend counts the size of the program.
func (c *compiler) spend(amount int, pos source.Pos) {
	c.tick(amount)
	if c.work += amount; c.work > MaxWork {
		abort.At(pos, "the model is too large: its processes have more than %d transitions and variables", MaxWork)
	}
}

type scratchKey struct {
	name  string
	index int
}

// scratch returns a variable for use inside one step. Whoever reads it must have written it first,
// since steps may be joined.
func (c *compiler) scratch(name string, index int, t ir.Type) *ir.Var {
	key := scratchKey{name, index}
	if c.scratches[key] == nil {
		c.scratches[key] = c.program.AddVar(&ir.Var{Name: name, Type: t, Scratch: true, Hidden: true})
	}
	return c.scratches[key]
}
