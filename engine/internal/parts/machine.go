package parts

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"pmc/internal/memory"
	"pmc/internal/offheap"
	"pmc/internal/paged"
)

// ErrMalformed is the error for a page that is not the code of any records.
var ErrMalformed = errors.New("a page of states is malformed")

// Options say what a machine may use.
type Options struct {
	Workers int
	Memory  uint64 // bytes, for pages and buffers
	Folder  string // for the pages that do not fit; without one, an error is memory.ErrBound
	// Turn is told of the work of long tasks, in records, at times when no worker runs. It may block.
	Turn func(work uint64)
	// AllOnDisk keeps no page in memory.
	AllOnDisk bool
	// Peers, if it is not nil, makes the machine one of a cluster.
	Peers Peers
	// Tiny makes pages, batches and rounds as small as they can be, and keeps next to nothing in memory if there is a folder.
	// It is for tests.
	Tiny bool
}

// A Machine is the memory and the workers for the sets of one kind of key.
type Machine struct {
	// Turn is that of the options.
	Turn func(work uint64)

	pool    *paged.Pool
	key     int // words
	parts   int
	workers []*worker
	node    *node // nil if the machine is alone
	// few is the number of records that are not worth a second worker.
	few       uint64
	sieveRoom atomic.Int64 // bytes
	buffers   uint64       // the bytes that it may need beside its pages; 0 if Options have fixed the memory
}

// A worker has the buffers of one goroutine.
type worker struct {
	buffer  []byte     // for a page
	batch   []uint64   // of a table
	spare   [][]uint64 // for outboxes
	parcels [][]uint64 // by machine, the records for it
	sorter  sorter
	writer  runWriter
	cursors []*cursor
	open    []*cursor
	_       [64]byte
}

// NewMachine returns a machine for keys of so many words. The caller must Close it after all that it has made.
func NewMachine(key int, o Options) (*Machine, error) {
	const leastParts, partsPerWorker, largeMemory = 64, 4, 1 << 30
	least := leastPage(key)
	m := &Machine{Turn: o.Turn, key: key, parts: max(leastParts, partsPerWorker*o.Workers), few: 1024}
	pageSize := max(16<<10, 16*least)
	if o.Memory > largeMemory*uint64(1+o.Workers/16) {
		pageSize = max(64<<10, pageSize)
	}
	batchBytes := int(min(o.Memory/10/uint64(o.Workers), 256<<20))
	buffers, parcels := uint64(o.Workers*(batchBytes+(m.parts+16)*pageSize)), uint64(0)
	if o.Peers != nil && !o.Tiny {
		parcels = min(o.Memory/16, uint64(o.Workers*len(o.Peers.Shares())*o.Peers.MostBytes()))
		buffers += parcels
	}
	if o.Folder != "" { // in memory, a look at a run is cheap
		m.sieveRoom.Store(int64(o.Memory / 16))
	}
	if o.Tiny {
		pageSize, m.parts, m.few, batchBytes, buffers = least, 3, 2, 0, 0
		if o.Folder != "" {
			o.Memory = 16 * uint64(pageSize)
		}
	}
	if o.Memory < 2*buffers {
		return nil, memory.ErrBound
	}
	if o.AllOnDisk {
		o.Memory, buffers = 0, 0
	}
	m.pool, m.buffers = paged.NewPool(pageSize, o.Memory-buffers, o.Folder), buffers
	for range o.Workers {
		m.workers = append(m.workers, &worker{
			buffer: make([]byte, pageSize), sorter: newSorter(batchBytes, key, pageSize), writer: runWriter{coder: newCoder(key, pageSize)},
		})
	}
	if o.Peers != nil {
		if err := m.join(o.Peers, parcels); err != nil {
			m.Close()
			return nil, err
		}
	}
	return m, nil
}

// leastPage returns the size of the smallest page for keys of so many words.
func leastPage(key int) int { return 1 << bits.Len(uint(3*mostCoded(key+2)+2*slack)) }

// Close gives back the memory.
func (m *Machine) Close() {
	if m.node != nil {
		m.node.leave()
	}
	for _, w := range m.workers {
		w.sorter.free()
	}
	m.pool.Close()
}

// Spills reports whether the machine has a disk.
func (m *Machine) Spills() bool { return m.pool.Spills() }

// Confine lets the machine take so many bytes more than its pages have.
func (m *Machine) Confine(bytes uint64) {
	if m.buffers > 0 {
		m.pool.Allow(bytes - min(m.buffers, bytes))
	}
}

// Workers returns their number.
func (m *Machine) Workers() int { return len(m.workers) }

// MostOnDisk returns the peak of the bytes in temporary files.
func (m *Machine) MostOnDisk() uint64 { return m.pool.MostOnDisk() }

// NewFile returns a file in the machine's memory, for pages that are seldom read.
func (m *Machine) NewFile() *paged.File { return m.pool.NewFile(paged.Cold) }

func (w *worker) cursor(i int) *cursor {
	for len(w.cursors) <= i {
		w.cursors = append(w.cursors, &cursor{buffer: make([]byte, len(w.buffer)), key: newRecord(len(w.writer.before))})
	}
	return w.cursors[i]
}

// workersFor returns how many workers are worth starting for some records.
func (m *Machine) workersFor(records uint64) int {
	return int(min(uint64(len(m.workers)), max(records/m.few, 1)))
}

// share lets some workers do the tasks from a number up to another, until enough, which may be nil, says so after one.
// It returns the number of the first task that is left.
func share(ctx context.Context, workers, from, to int, enough func() bool, do func(worker, task int) error) (int, error) {
	var next atomic.Int64
	next.Store(int64(from))
	work := func(ctx context.Context, worker int) error {
		for task := int(next.Add(1) - 1); task < to; task = int(next.Add(1) - 1) {
			if err := cmp.Or(do(worker, task), ctx.Err()); err != nil || enough != nil && enough() {
				return err
			}
		}
		return nil
	}
	var err error
	if workers = min(workers, to-from); workers <= 1 {
		err = work(ctx, 0)
	} else {
		group, ctx := errgroup.WithContext(ctx)
		for worker := range workers {
			group.Go(func() error { return offheap.Guard(func() error { return work(ctx, worker) }) })
		}
		err = group.Wait()
	}
	return min(int(next.Load()), to), err
}

// Share lets all the workers do so many tasks.
func (m *Machine) Share(ctx context.Context, tasks int, do func(worker, task int) error) error {
	_, err := share(ctx, len(m.workers), 0, tasks, nil, do)
	return err
}
