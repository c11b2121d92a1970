package engine

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"pmc/engine/internal/checkpoint"
	"pmc/engine/internal/search"
	"pmc/internal/jsontext"
)

// defaultCheckpointEvery is Options.CheckpointEvery if that is 0.
const defaultCheckpointEvery = 10 * time.Minute

// openFolder opens the state folder of a call, if it has one, and adds it to the options of the searches.
func (m *Model) openFolder(ctx context.Context, options Options, o *search.Options, command string, properties []Property) error {
	trial := search.TrialOf(ctx)
	o.Tiny = trial.Tiny
	switch {
	case options.CheckpointEvery < 0:
		return fmt.Errorf("the time between checkpoints cannot be %v", options.CheckpointEvery)
	case options.StateDir == "" && options.CheckpointEvery != 0:
		return errors.New("checkpoints need a folder; name one with --state-dir")
	case options.StateDir == "" && o.Store == search.StoreDisk:
		return fmt.Errorf("the store %s needs a folder; name one with --state-dir", o.Store)
	case options.StateDir == "":
		return nil
	case m.options.Language == "go":
		return errors.New("a Go model cannot have a state folder, since nothing tells whether its functions have changed")
	}
	id := checkpoint.Identity{
		Command: command, Model: fmt.Sprintf("%s %s", m.digest(), jsontext.Append(nil, m.options)),
		Reduction: fmt.Sprintf("reduce %v, symmetry %s, depth %d, keep going %v", !o.NoReduce, o.Symmetry, o.Depth, o.KeepGoing),
	}
	if o.Algorithm != search.Auto || o.Sharing != search.Auto { // they change the automaton, or the search
		id.Reduction += fmt.Sprintf(", algorithm %s, sharing %s", o.Algorithm, o.Sharing)
	}
	for _, p := range properties {
		id.Properties = append(id.Properties, string(jsontext.Append(nil, p)))
	}
	var err error
	o.Folder, err = checkpoint.Open(options.StateDir, id, cmp.Or(options.CheckpointEvery, defaultCheckpointEvery), trial.Wrap)
	return err
}

// closeFolder gives up the state folder, if there is one. The journals go if the call has nothing left to do.
func closeFolder(f *checkpoint.Folder, finished bool) {
	if f == nil {
		return
	}
	if finished {
		_ = f.RemoveJournals() // one that stays only takes room
	}
	_ = f.Close() // all that matters in it has been synced
}

// A note is what a state folder keeps of one property, or of an exploration. A later one replaces an earlier.
type note struct {
	Index int `json:"index"`
	// Final is set unless the result only holds findings, and the search for more was not over.
	Final       bool         `json:"final"`
	Subject     *Property    `json:"subject,omitempty"`
	Result      *Result      `json:"result,omitempty"`
	Exploration *Exploration `json:"exploration,omitempty"`
}

// saveIn reports whether it has. If not, the next run finds the result again.
func (n note) saveIn(f *checkpoint.Folder) bool {
	return f != nil && f.Note(jsontext.Append(nil, n)) == nil
}

// notesIn returns the latest note for each index.
func notesIn(f *checkpoint.Folder) map[int]note {
	notes := map[int]note{}
	for i := 0; f != nil && i < len(f.Notes); i++ {
		if n := (note{}); json.Unmarshal(f.Notes[i], &n) == nil {
			notes[n.Index] = n
		}
	}
	return notes
}

func (r *reporter) openFolder(ctx context.Context, o *search.Options) error {
	command := "check"
	if r.hunting {
		command = "hunt"
	} else if o.Lossy() {
		command = "check on a lossy store"
	}
	err := r.report.model.openFolder(ctx, r.options, o, command, convert(r.report.Results, func(result Result) Property { return result.property }))
	if r.folder = o.Folder; r.hunting && r.folder != nil { // no two runs start with the same seeds
		const stride = 1 << 40
		o.Seed += stride * uint64(len(r.folder.Notes))
		note{Index: -1}.saveIn(r.folder)
	}
	return err
}

// restore takes the results that earlier runs have left in the folder, and returns the properties of the agenda that they settle.
func (r *reporter) restore() (settled []int) {
	r.settled, r.earlier = map[int]Result{}, map[int]Result{}
	notes := notesIn(r.folder)
	for i := range r.report.Results {
		n := notes[i]
		if n.Result == nil || n.Subject == nil {
			continue
		}
		n.Result.property, n.Result.Resumed = *n.Subject, n.Result.States
		if !n.Final && r.options.KeepGoing && n.Result.Counterexample != nil {
			r.earlier[i] = *n.Result
			continue
		}
		r.settled[i], settled = *n.Result, append(settled, i)
		if c := r.recounts[i]; c != nil {
			delete(r.recounts, i)
			c.known[0].Verdict, c.final[0] = search.Refuted, true // so that the second has no news
			settled = append(settled, c.second)
		}
	}
	return settled
}

// save adds the findings of earlier runs to a result, and keeps it in the folder if it has a verdict.
func (r *reporter) save(property int, result Result, known search.Result, final bool) Result {
	if earlier, has := r.earlier[property]; has {
		found := earlier.Findings()
		for _, f := range result.Findings() {
			if !slices.ContainsFunc(found, func(other Finding) bool { return placeOf(other) == placeOf(f) }) {
				found = append(found, f)
			}
		}
		result.Verdict, result.OutOfMemory, result.NeedsDisk, result.Variables, result.Others = Violated, false, false, nil, found[1:]
		result.Reason, result.Counterexample, result.Again = found[0].Reason, found[0].Counterexample, found[0].Again
	}
	if result.Verdict != Inconclusive && r.folder != nil {
		final = final && (known.Ended || !r.options.KeepGoing)
		if saved := (note{Index: property, Final: final, Subject: &result.property, Result: &result}).saveIn(r.folder); saved && final {
			r.settled[property] = result
		}
	}
	return result
}

// placeOf tells the distinct violations of a property apart.
func placeOf(f Finding) (where Failure) {
	if failure := f.Counterexample.Failure; failure != nil {
		where.Kind, where.Place = failure.Kind, failure.Place
	}
	return where
}
