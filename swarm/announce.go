package swarm

const (
	// batchSize is the most components that an announcement names.
	batchSize = 8
	// inboxSize is the most announcements that wait for a worker.
	inboxSize = 2
	// announceEvery, times the number of workers, is the least number of steps between two announcements.
	// It holds the cost of telling everybody to a fixed share of a worker's time.
	announceEvery = 32
)

// A name stands for a removed component. It is the number of one of its states, or on a lossy store the hash.
type name uint64

// An announcement names the latest components that its sender has removed. A receiver that is still searching one
// of them leaves it at once.
//
// It names only a few, since if every worker read every name, each would do work for every component of the graph.
// The large ones, which matter, are not crowded out: a component is named as its removal begins, and that takes a
// step for each state. No verdict depends on an announcement, so a sender that finds an inbox full goes on.
type announcement struct {
	latest [batchSize]name // a ring
	total  uint64          // components that the sender has removed
}

func (a *announcement) names() []name { return a.latest[:min(a.total, batchSize)] }

// An outbox is a worker's side of its announcements.
type outbox struct {
	next    announcement
	current announcement // the one that is being sent, or was last
	news    bool         // states were removed since it began
	untold  int          // workers that it has yet to reach
	dueAt   int64        // the first step at which the next may begin
}

// add notes that states of a component have been removed.
func (o *outbox) add(component name) {
	o.news = true
	if a := &o.next; a.total == 0 || a.latest[(a.total-1)%batchSize] != component {
		a.latest[a.total%batchSize] = component
		a.total++
	}
}

// listen empties the inbox, and begins an announcement if one is due.
func (w *worker) listen() {
	w.listenAt = w.stats.Steps + listenEvery
	for range len(w.inbox) { // nobody else receives, so this does not block
		w.heard = <-w.inbox
		w.search.hear(w.heard.names())
	}
	if o := &w.outbox; o.news && w.stats.Steps >= o.dueAt {
		workers := len(w.swarm.workers)
		w.stats.Announced += int64(min(o.next.total-o.current.total, batchSize))
		o.current, o.news, o.untold = o.next, false, workers-1
		o.dueAt = w.stats.Steps + int64(announceEvery*workers)
	}
}

// announce tells one more worker.
func (w *worker) announce() {
	peers := w.swarm.workers
	select {
	case peers[(w.id+w.outbox.untold)%len(peers)].inbox <- w.outbox.current:
	default:
	}
	w.outbox.untold--
}
