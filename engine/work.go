package engine

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"

	"pmc/engine/internal/crew"
	"pmc/engine/internal/schedule"
	"pmc/engine/internal/search"
	"pmc/engine/internal/search/ltl"
	"pmc/internal/jsontext"
)

// Work lends this machine to the searches of Options.Cluster, one call at a time, until ctx ends. It keeps to the Workers and
// the Memory of the options. States that do not fit go to their StateDir, if they have one, in files that vanish with the
// process. It reads no file that a call names.
func Work(ctx context.Context, options Options) error {
	o, err := Options{Workers: options.Workers, Memory: options.Memory}.complete()
	if err != nil {
		return err
	}
	if options.Cluster == nil {
		return errors.New("a worker needs a server; name one with --nats")
	}
	if options.StateDir != "" {
		if err := os.MkdirAll(options.StateDir, 0o777); err != nil {
			return err
		}
	}
	conn, err := options.Cluster.connect(ctx, cmp.Or(options.Cluster.Wait, defaultWait))
	if ctx.Err() != nil && err != nil {
		return nil
	} else if err != nil {
		return err
	}
	defer conn.Close()
	host, _ := os.Hostname() // without it the name is only shorter
	own := Options{Workers: o.Workers, Memory: o.Memory, StateDir: options.StateDir}
	return crew.Serve(ctx, conn, crew.Offer{
		Self: peerOf(ctx), Worker: crew.Worker{Name: fmt.Sprintf("%s:%d", host, os.Getpid()), Cores: o.Workers, Bound: o.Memory},
		Tell: options.Cluster.tell, Meddle: search.TrialOf(ctx).Meddle,
		Read: func(ctx context.Context, text []byte) (crew.Hands, error) { return readJob(ctx, text, own) },
	})
}

// hands do a worker's part of a job.
type hands struct {
	job     job
	model   *Model
	options Options
	folder  string
}

func decode[T any](text []byte) (message T, _ error) {
	if err := json.Unmarshal(text, &message); err != nil {
		return message, fmt.Errorf("the job is malformed: %w", err)
	}
	return message, nil
}

func readJob(ctx context.Context, text []byte, own Options) (crew.Hands, error) {
	j, err := decode[job](text)
	if err != nil {
		return nil, err
	}
	h := &hands{job: j, options: j.Options.with(own), folder: own.StateDir}
	err = h.bounded(ctx, func(ctx context.Context, _ search.Options) (err error) {
		h.model, err = j.model(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	return h, nil
}

// bounded runs some work within the worker's memory.
func (h *hands) bounded(ctx context.Context, work func(context.Context, search.Options) error) error {
	o, err := h.options.complete()
	if err != nil {
		return err
	}
	o.Tiny = search.TrialOf(ctx).Tiny
	_, reason, err := schedule.Bounded(ctx, o, "", func(ctx context.Context) (struct{}, error) { return struct{}{}, work(ctx, o) })
	if reason != "" {
		return cmp.Or(ctx.Err(), error(&crew.Limit{Reason: reason, OutOfMemory: reason == o.MemoryBound().Reason}))
	}
	return err
}

func (h *hands) Follow(ctx context.Context, task []byte, s *crew.Session, states *atomic.Uint64) error {
	recipe, err := decode[search.Recipe](task)
	if err != nil {
		return err
	}
	return h.bounded(ctx, func(ctx context.Context, o search.Options) error {
		reductions := reductionsFor(o, false)
		if len(h.job.Properties) == 1 && h.job.Properties[0].Kind == "" { // a count
			reductions = nil
		}
		p, err := recipe.Problem(ctx, h.model.model, convert(h.job.Properties, Property.internal), reductions, o)
		if err != nil {
			return err
		}
		model, free := p.NewModel()
		defer free()
		if p.Property.Linear() {
			model, free = ltl.Pairs(p, model)
			defer free()
		}
		return recipe.Follow(ctx, p, model, o, h.folder, s, states)
	})
}

func (h *hands) Do(ctx context.Context, text []byte, desk *crew.Desk) error {
	t, err := decode[ticket](text)
	if err != nil {
		return err
	}
	if len(t.Properties) == 0 || slices.Min(t.Properties) < 0 || slices.Max(t.Properties) >= len(h.job.Properties) {
		return errors.New("the job is malformed: a ticket names properties that it does not have")
	}
	options, told := h.options, make([]int, len(t.Properties)) // how many findings the caller has of each
	options.Seed, options.Progress = t.Seed, func(p Progress) { desk.States.Store(p.States) }
	var failure error
	full := search.Options{Memory: options.Memory}.MemoryBound().Reason
	options.OnUpdate = func(u Update) {
		result := u.Report.Results[u.Index]
		if h.job.Hunting {
			if u.Final && result.Reason == full { // which ends only this worker's part
				u.Final, failure = false, &crew.Limit{Reason: full}
			}
			findings := result.Findings()
			result.show(findings[min(told[u.Index], len(findings)):])
			told[u.Index] = len(findings)
		}
		n := note{Index: t.Properties[u.Index], Final: u.Final && ctx.Err() == nil, Subject: &result.property, Result: &result}
		failure = cmp.Or(failure, desk.Report(ctx, jsontext.Append(nil, n)))
	}
	properties := convert(t.Properties, func(i int) Property { return h.job.Properties[i] })
	if h.job.Hunting {
		_, err = h.model.hunt(ctx, options, &search.Company{Desk: desk, Favoured: t.Favoured}, properties)
	} else {
		_, err = Check(ctx, h.model, options, properties...)
	}
	return cmp.Or(err, failure)
}
