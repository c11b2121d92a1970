package hashing

import (
	"sync"
	"sync/atomic"

	"pmc/internal/occupancy"
	"pmc/internal/offheap"
)

// An index finds state numbers by hash. It grows one shard at a time: the shard's lock is held while its states
// are copied to the next table, and all other shards stay in use. A client that needs a moving shard moves
// others in the meantime.
//
// Look-ups and insertions take no lock. Instead they read current[shard] before and after their access to a bucket,
// and start again if it changed. A mover clears current[shard] before it reads any bucket, and all these accesses are
// sequentially consistent; so a number that was read or written between two equal readings is seen by the mover.
// A late client may still touch an old table, which therefore gives back its memory but keeps its addresses.
type index struct {
	states offheap.Rows // by number; a row is written before a bucket holds its number, and never after
	movers int          // the goroutines that a growth may use besides those of other clients; set before the first client

	current [shards]atomic.Pointer[table] // nil while the shard moves
	locks   [shards]sync.Mutex
	growth  atomic.Pointer[growth] // the latest, finished or not

	mu     sync.Mutex // orders the starts of growths, and guards tables and the progress of a growth
	tables []*table
}

// A growth is the move of all shards to a larger table.
type growth struct {
	from, to *table
	claimed  atomic.Uint64   // shards that a client has taken on
	filling  offheap.Filling // of to

	moved  [shards]bool
	prefix uint64 // all shards below it have moved
}

func (x *index) init(stateSize int) {
	x.states.Size = stateSize
	first := newTable(1)
	x.tables = []*table{first}
	for i := range x.current {
		x.current[i].Store(first)
	}
	done := &growth{to: first, prefix: shards}
	done.claimed.Store(shards)
	x.growth.Store(done)
}

// newest returns the table in which all shards are, or soon will be.
func (x *index) newest() *table { return x.growth.Load().to }

// tableOf returns the table that holds a shard, after waiting for it if it is moving.
func (x *index) tableOf(shard uint64) *table {
	if t := x.current[shard].Load(); t != nil {
		return t
	}
	x.help()
	occupancy.End()
	defer occupancy.Begin()
	x.locks[shard].Lock()
	defer x.locks[shard].Unlock()
	return x.current[shard].Load()
}

// outgrow starts the growth that replaces t, unless it has started, and takes part in it.
//
// Workers that have nothing to look up do not come to help, and in a thin search those are most. So a large growth
// brings goroutines of its own for their cores. These end before the call does.
func (x *index) outgrow(t *table) {
	const large = 1 << 20 // bytes, whose move takes far longer than to wake a core
	var movers sync.WaitGroup
	defer movers.Wait()
	if x.start(t) && t.bytes() >= large {
		for range x.movers - 1 {
			movers.Go(func() {
				occupancy.Begin()
				defer occupancy.End()
				x.help()
			})
		}
	}
	x.help()
}

// start reports whether the caller has started the growth.
func (x *index) start(t *table) bool {
	x.mu.Lock()
	defer x.mu.Unlock()
	if last := x.growth.Load(); last.to != t || last.prefix < shards {
		return false
	}
	next := newTable(2 * t.width)
	x.tables = append(x.tables, next)
	x.growth.Store(&growth{from: t, to: next})
	return true
}

// help moves shards for as long as there are some that no client has taken on.
func (x *index) help() {
	for g := x.growth.Load(); g.claimed.Load() < shards; {
		if shard := g.claimed.Add(1) - 1; shard < shards {
			g.to.block.TouchAhead(&g.filling, (shard+1)*g.to.width-1)
			x.move(g, shard)
			x.retire(g, shard)
		}
	}
}

func (x *index) move(g *growth, shard uint64) {
	x.locks[shard].Lock()
	defer x.locks[shard].Unlock()
	x.current[shard].Store(nil)
	copyShard(g.from, g.to, shard, &x.states)
	x.current[shard].Store(g.to)
}

// retire records that a shard has moved, and gives back the memory of the old table up to the first that has not.
func (x *index) retire(g *growth, shard uint64) {
	x.mu.Lock()
	before := g.prefix
	for g.moved[shard] = true; g.prefix < shards && g.moved[g.prefix]; {
		g.prefix++
	}
	after := g.prefix
	x.mu.Unlock()
	const page = offheap.HugePage / 64
	g.from.block.Discard(int(before*g.from.width/page*page), int(after*g.from.width))
}

func (x *index) freeTables() {
	for _, t := range x.tables {
		t.block.Free()
	}
	x.tables = nil
}
