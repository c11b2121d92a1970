package search

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"pmc/engine/internal/checkpoint"
	"pmc/engine/internal/partitioned"
	"pmc/engine/internal/parts"
	"pmc/hashing"
	"pmc/internal/memory"
	"pmc/product"
	"pmc/statespace"
)

// A holding is the exact store of a task.
type holding struct {
	store hashing.Store
	freed bool // its states have moved to parts
}

// A Keeper keeps the states of a breadth-first search from being lost: to the memory bound, or with the process.
//
// The search starts in the task's store, which is the quickest. With a state folder, the keeper adds what is new there to
// the journal whenever a checkpoint is due. Once memory is tight, it moves the states to a partitioned search, which goes
// on in its place. So does one that starts from a checkpoint.
type Keeper struct {
	task     *Task
	space    *product.Space
	model    statespace.Model // whose states the parts hold
	paths    bool
	resident uint64 // before the search

	search  *partitioned.Search // nil until it is first needed
	journal partitioned.Journal
	moved   bool
	nodes   int
	failure error // of a snapshot, after which the log lacks states that no later one will give
	// These are the times of the last checkpoint, and of the last look at the memory.
	saved, confined time.Time

	mu   sync.Mutex
	kept []partitioned.Spot // all of those that were kept while the search was in the store
}

// NewKeeper returns the keeper for the search of a space. Its parts hold the states of a model, which may have more to them
// than those of the space. If paths are likely to be wanted, it keeps the means to find them. The caller must Close it.
func (t *Task) NewKeeper(ctx context.Context, space *product.Space, model statespace.Model, paths bool) (*Keeper, error) {
	k := &Keeper{task: t, space: space, model: model, paths: paths, resident: memory.Resident(), saved: time.Now()}
	t.Monitor.update(func(f *Figures) { f.Partitionable, f.HasFolder = !t.Partial, t.Options.Folder != nil })
	resumes, err := k.hasJournal(ctx)
	if err != nil || t.Partial || !resumes && !t.Options.Partitioned() {
		return k, err
	}
	switch err = k.open(ctx); {
	case err != nil:
	case k.search.Resumable():
		for member := range t.Questions {
			if t.Problem.Joint() && slices.Contains(k.search.Dropped(), member) {
				t.Leave(member)
			}
		}
		k.move()
		t.Monitor.update(func(f *Figures) { f.Resumed = k.search.Counts().States })
	case t.Options.Partitioned():
		k.move()
		k.saved, err = time.Now(), k.search.Start(ctx)
	}
	if err != nil {
		k.release()
		return nil, err
	}
	return k, nil
}

// Parts returns the search that has taken over, or nil.
func (k *Keeper) Parts() *partitioned.Search {
	if !k.moved {
		return nil
	}
	return k.search
}

// Checkpoints reports whether the keeper makes any. A bound on the depth keeps it from that.
func (k *Keeper) Checkpoints() bool {
	o := k.task.Options
	return (o.Folder != nil || o.Cluster != nil) && o.Depth == 0 && !k.task.Partial
}

// every returns the time between two of them.
func (o Options) every() time.Duration {
	if o.Cluster != nil {
		return o.Cluster.Every
	}
	return o.Folder.Every
}

// saving has the end of the call wait for a checkpoint, until the function that it returns is called.
func (o Options) saving() (done func()) {
	if o.Cluster != nil {
		return o.Cluster.Saving()
	}
	return o.Folder.Saving()
}

// roomForParts returns the memory that the parts may take beside so much. It leaves some to the rest of the process, and more
// where a disk makes up for that.
func (o Options) roomForParts(resident uint64, spills bool) uint64 {
	margin := min(max(o.Memory/20, 14<<20), 1<<30) // the Go heap may hold 12 MiB of garbage
	if o.Thrifty {
		margin = max(margin, o.Memory/3)
	} else if spills {
		margin = max(margin, o.Memory/6)
	}
	return o.Memory - min(resident+margin, o.Memory)
}

func (k *Keeper) open(ctx context.Context) (err error) {
	if k.search != nil {
		return nil
	}
	o := k.task.Options
	use := parts.Options{Workers: o.Workers, Memory: o.roomForParts(k.resident, o.Folder != nil), AllOnDisk: o.Store == StoreDisk, Tiny: o.Tiny, Turn: k.task.Spend}
	if o.Folder != nil {
		use.Folder = o.Folder.Path
	}
	var orders partitioned.Orders
	if o.Cluster != nil {
		session, err := k.lead(ctx)
		if err != nil {
			return err
		}
		k.journal, use.Peers, orders, k.nodes = session.Journal, session, session, len(session.Shares())
	} else if k.Checkpoints() && k.journal == nil {
		journal, err := k.openJournal(ctx)
		if err != nil {
			return err
		}
		k.journal = journal
	}
	k.search, err = partitioned.New(k.model, partitioned.Options{Options: use, Paths: k.paths, Journal: k.journal, Orders: orders})
	return err
}

// move frees the store, and shows the figures of the partitioned search.
func (k *Keeper) move() {
	t := k.task
	variables := mostVaried(t.Problem.Machine, k.space)
	t.holding.store.Close()
	t.holding.freed, k.moved = true, true
	name, search := StoreCompact, k.search
	if t.Options.Folder != nil {
		name = StoreDisk
	}
	t.Monitor.watch(t.Options, name, k.space.Model().StateSize(), func(f *Figures) {
		f.Counts, f.Disk, f.Nodes = search.Counts(), search.MostOnDisk(), k.nodes
	})
	t.Monitor.setVariables(variables)
}

// Keep notes a state that matters to the verdict, which a search that starts from a checkpoint is then shown again.
// Any goroutine may call it.
func (k *Keeper) Keep(spot partitioned.Spot) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.moved {
		k.search.Keep(spot)
	} else {
		k.kept = append(k.kept, partitioned.Spot{State: slices.Clone(spot.State)})
	}
}

// Full reports whether the search should leave its store.
func (k *Keeper) Full() bool {
	t := k.task
	if k.moved || t.Partial || t.Monitor.Crowded.Load() || !t.Options.MayPartition() {
		return false
	}
	store, tells := t.holding.store.(interface {
		WasRefused() bool
		Bound() hashing.StateID
	})
	const fewNumbersLeft = 1<<32 - 1<<27
	return t.Monitor.Tight.Load() && memory.Resident() > t.Options.Memory/8*7 || tells && (store.WasRefused() || store.Bound() > fewNumbersLeft) ||
		t.Options.Tiny && k.space.Counts().States > 8
}

func (k *Keeper) due(ctx context.Context) bool {
	return k.Checkpoints() && (ctx.Err() != nil || time.Since(k.saved) >= k.task.Options.every()) && !k.task.Answered()
}

// Rest is called between two rounds of a search that is in its store. It makes a checkpoint if one is due, as it is once ctx
// has ended. If the store is full, it moves the states, and calls leave to free all else that the search has in memory.
func (k *Keeper) Rest(ctx context.Context, full bool, snapshot func() partitioned.Snapshot, leave func()) error {
	due := k.due(ctx)
	if full = full && ctx.Err() == nil; !due && !full || k.failure != nil {
		return k.failure
	}
	if k.Checkpoints() {
		defer k.task.Options.saving()()
		ctx = context.WithoutCancel(ctx)
	}
	if full {
		k.task.holding.store.Seal()
	}
	if err := k.open(ctx); err != nil {
		return err
	}
	if k.failure = k.search.Record(ctx, snapshot()); k.failure != nil {
		return k.failure
	}
	for _, spot := range k.kept {
		k.search.Keep(spot)
	}
	if full {
		leave()
		k.move()
		debug.FreeOSMemory()
		k.confine()
	}
	if k.journal == nil {
		return nil
	}
	return k.commit()
}

// RestInParts is called between two rounds of the partitioned search.
func (k *Keeper) RestInParts(ctx context.Context) error {
	if time.Since(k.confined) >= confineEvery {
		k.confine()
	}
	if ctx.Err() == nil && k.due(ctx) { // Close makes the last one
		return k.commit()
	}
	return nil
}

// Secure is called before work in parts that no checkpoint can interrupt. It makes one if much would otherwise be at stake.
func (k *Keeper) Secure() error {
	const part = 10 // of the usual interval
	o := k.task.Options
	if k.Checkpoints() && (time.Since(k.saved) >= o.every()/part || o.Cluster != nil && o.Cluster.WantsLast()) {
		return k.commit()
	}
	return nil
}

const confineEvery = 100 * time.Millisecond

// confine lets the parts have the memory that the rest of the process has left.
func (k *Keeper) confine() {
	k.search.Machine().Confine(k.task.Options.roomForParts(memory.Resident(), k.task.Options.Folder != nil))
	k.confined = time.Now()
}

func (k *Keeper) commit() error {
	defer k.task.Options.saving()()
	var dropped []int
	for member := range k.task.Questions {
		if !k.task.Open(member) {
			dropped = append(dropped, member)
		}
	}
	if len(dropped) == len(k.task.Questions) { // it may not have been looking for anything
		return nil
	}
	err := k.search.Commit(dropped)
	k.saved = time.Now()
	k.task.Monitor.update(func(f *Figures) { f.Disk = k.search.MostOnDisk() })
	return err
}

// Close is given the error with which the search has ended, and returns it. If that is only a limit, it first makes a
// checkpoint of the partitioned search.
func (k *Keeper) Close(ctx context.Context, err error) error {
	defer k.release()
	cluster := k.task.Options.Cluster
	if cluster != nil && err == nil && k.moved {
		cluster.Done(k.task.journalName())
	}
	if _, limited := CutShort(ctx, k.task.Options, err); limited && k.moved && k.Checkpoints() && !k.task.Answered() && (cluster == nil || cluster.WantsLast()) {
		if failure := k.commit(); failure != nil && !errors.Is(err, checkpoint.ErrDisk) {
			return failure
		}
	}
	return err
}

func (k *Keeper) release() {
	if k.search != nil {
		k.search.Close()
	}
	if k.journal != nil {
		k.journal.Close()
	}
}
