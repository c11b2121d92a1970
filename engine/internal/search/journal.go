package search

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"

	"pmc/engine/internal/checkpoint"
	"pmc/engine/internal/problem"
	"pmc/statespace"
)

// A description says what the states in a journal are states of.
type description struct {
	// Growth leads from the problem as it is first compiled to that of the search.
	Growth []problem.Growth `json:"growth"`
	Size   int              `json:"state_bytes"`
	Fields []field          `json:"fields"`
	// Graph is a digest of the automaton, and of the first states with their successors.
	Graph string `json:"graph"`
}

// A field is the place of a variable in a state.
type field struct {
	Name     string `json:"name"`
	Elements int    `json:"elements"`
	Offset   uint32 `json:"offset"`
	Width    uint32 `json:"width"`
	Min      int32  `json:"min"`
}

// journalName tells the searches of one run apart.
func (t *Task) journalName() string {
	name := t.Role
	for _, q := range t.Questions {
		name += fmt.Sprint(" ", q.Index)
	}
	return name
}

func (t *Task) earlier(ctx context.Context) (_ *description, err error) {
	var text []byte
	switch o := t.Options; {
	case o.Folder != nil:
		text, err = o.Folder.Describe(t.journalName())
	case o.Cluster != nil && !t.Partial:
		text, err = o.Cluster.Describe(ctx, t.journalName())
	}
	d := new(description)
	if text == nil || json.Unmarshal(text, d) != nil {
		return nil, err
	}
	return d, nil
}

// regrown returns the task for the problem that an earlier run had come to.
func (t *Task) regrown(ctx context.Context) (*Task, error) {
	d, err := t.earlier(ctx)
	if d == nil {
		return t, err
	}
	p, err := t.Problem.Regrown(ctx, d.Growth)
	return t.On(p), err
}

// hasJournal reports whether the folder has one for the search as it is compiled.
func (k *Keeper) hasJournal(ctx context.Context) (bool, error) {
	if k.task.Options.Folder == nil {
		return false, nil
	}
	d, err := k.task.earlier(ctx)
	if d == nil || !k.Checkpoints() || !slices.EqualFunc(d.Growth, k.task.Problem.Growth, problem.Growth.Equal) {
		return false, err
	}
	if !d.sameStates(k.describe()) {
		return false, fmt.Errorf("%s: the checkpoint there has other states for this model, so another version of pmc has made it; "+
			"use that version, or name another folder", k.task.Options.Folder.Path)
	}
	return true, nil
}

func (k *Keeper) openJournal(ctx context.Context) (*checkpoint.Journal, error) {
	text, err := json.Marshal(k.describe())
	if err != nil {
		return nil, err
	}
	return k.task.Options.Folder.OpenJournal(ctx, k.task.journalName(), text)
}

func (d description) sameStates(other description) bool {
	return d.Size == other.Size && d.Graph == other.Graph && slices.Equal(d.Fields, other.Fields)
}

func (k *Keeper) describe() description { return describe(k.task.Problem, k.model) }

func describe(p *problem.Problem, model statespace.Model) description {
	d := description{Growth: p.Growth, Size: model.StateSize(), Graph: digestOf(model, p)}
	for _, v := range p.Machine.Program.Vars {
		if f := p.Machine.Layout.Fields[v.Index]; f.Width > 0 {
			name := v.Name
			if v.Owner != nil {
				name = v.Owner.Name + ":" + name
			}
			d.Fields = append(d.Fields, field{name, v.Elements(), f.Offset, f.Width, f.Range.Min})
		}
	}
	return d
}

func digestOf(m statespace.Model, p *problem.Problem) string {
	const mostStates, mostBytes = 500, 1 << 20
	digest, x := sha256.New(), m.NewExpander()
	if p.Bad != nil {
		fmt.Fprint(digest, p.Bad.Start, p.Bad.Edges)
	}
	open := []string{string(m.Initial())}
	seen := map[string]bool{open[0]: true}
	for i := 0; i < min(len(open), mostStates) && len(open)*m.StateSize() < mostBytes; i++ {
		batch := x.Expand([]byte(open[i]))
		var successors []string
		for state := range slices.Chunk(batch.Successors, m.StateSize()) {
			successors = append(successors, string(state))
		}
		slices.Sort(successors)
		successors = slices.Compact(successors)
		fmt.Fprintf(digest, "%x %d %d %x\n", open[i], batch.Sources[0].Letter, batch.Sources[0].Flags, successors)
		for _, state := range successors {
			if !seen[state] {
				seen[state], open = true, append(open, state)
			}
		}
	}
	return hex.EncodeToString(digest.Sum(nil))
}
