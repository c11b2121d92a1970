package search

// The workers of a cluster are sent no compiled code. Each makes the problem of a search again from the user's text, and takes
// part only if that gives the same fields and the same first states as the caller's.

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"pmc/engine/internal/crew"
	"pmc/engine/internal/partitioned"
	"pmc/engine/internal/parts"
	"pmc/engine/internal/problem"
	"pmc/internal/memory"
	"pmc/statespace"
)

// A Recipe leads from the properties of a call to the problem of one search.
type Recipe struct {
	Members     []ingredient `json:"members"`
	Description description  `json:"description"`
}

type ingredient struct {
	Property  int  `json:"property"`
	Invariant bool `json:"invariant,omitempty"` // it is searched as one
}

func (k *Keeper) lead(ctx context.Context) (*crew.Session, error) {
	t, r := k.task, Recipe{Description: k.describe()}
	for i, member := range t.Problem.Members() {
		r.Members = append(r.Members, ingredient{t.Questions[i].Index, member.StandsIn()})
	}
	description, err := json.Marshal(r.Description)
	if err != nil {
		return nil, err
	}
	recipe, err := json.Marshal(r)
	if err != nil {
		return nil, err
	}
	return t.Options.Cluster.Lead(ctx, t.journalName(), description, recipe)
}

var errRecipe = errors.New("the job is malformed: a search names properties that it cannot have")

// Problem compiles the problem.
func (r Recipe) Problem(ctx context.Context, m problem.Model, properties []problem.Property, reductions []problem.Reduction, o Options) (*problem.Problem, error) {
	var members []*problem.Problem
	for _, member := range r.Members {
		if member.Property < 0 || member.Property >= len(properties) {
			return nil, errRecipe
		}
		p, err := problem.Read(ctx, m, properties[member.Property])
		if err != nil {
			return nil, err
		}
		if member.Invariant && p.Skeleton != nil {
			p = p.AsInvariant()
		}
		members = append(members, p)
	}
	if len(members) == 0 || len(members) > 1 && slices.ContainsFunc(members, func(p *problem.Problem) bool {
		return p.Family() != members[0].Family() || p.Family() == problem.Family{} || p.Property.OfRuns()
	}) {
		return nil, errRecipe
	}
	p, _ := problem.Join(members)
	p, err := p.Narrow().Compiled(ctx, reductions...)
	if err == nil {
		p, err = o.Translated(ctx, p)
	}
	if err == nil {
		p, err = p.Regrown(ctx, r.Description.Growth)
	}
	if err == nil {
		err = p.Plan(ctx)
	}
	return p, err
}

// Follow is a node of the search for a problem, whose parts hold the states of a model. Those that do not fit in memory go to
// a folder, unless its name is empty.
func (r Recipe) Follow(ctx context.Context, p *problem.Problem, model statespace.Model, o Options, folder string, s *crew.Session, states *atomic.Uint64) error {
	if !r.Description.sameStates(describe(p, model)) {
		return errors.New("it has other states for this model than the caller; use one version of pmc on all machines")
	}
	var search *partitioned.Search
	var confined time.Time
	look := func() {
		if states.Store(search.Held()); time.Since(confined) >= confineEvery {
			search.Machine().Confine(o.roomForParts(memory.Resident(), folder != ""))
			confined = time.Now()
		}
	}
	use := parts.Options{Workers: o.Workers, Memory: o.roomForParts(memory.Resident(), folder != ""), Folder: folder, Tiny: o.Tiny, Peers: s, Turn: func(uint64) { look() }}
	search, err := partitioned.New(model, partitioned.Options{Options: use, Journal: s.Journal, Orders: s})
	if err != nil {
		return err
	}
	defer search.Close()
	return search.Follow(ctx, look)
}

// recovering returns the method that runs m again, from its last checkpoint, whenever a cluster has lost it.
func recovering(m Method) Method {
	return func(ctx context.Context, t *Task) (Outcome, error) {
		for losses := new(crew.Losses); ; {
			o, err := m(ctx, t)
			if err == nil || t.Options.Cluster == nil {
				return o, err
			}
			if errors.Is(err, partitioned.ErrIncomplete) {
				err = t.Options.Cluster.Discard(ctx, t.journalName())
			}
			if err = t.Options.Cluster.Recover(ctx, err, losses); err != nil {
				return o, err
			}
		}
	}
}
