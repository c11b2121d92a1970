package hunt

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"

	"pmc/internal/offheap"
)

const (
	couvreurName = "couvreur"
	shyName      = "couvreur-shy"
	se05Name     = "se05"
	tau03OptName = "tau03-opt"
	mixedName    = "mixed"

	pollPeriod = 512 // expansions
)

var (
	errDeadline = errors.New("the search has spent its budget")
	errNoRoom   = errors.New("the live states have outgrown their room")
)

// A colour is added to the hash of a state, so that one table can hold several sets of states.
type colour uint64

// A cycleSearch looks for an accepting lasso from the state that is on the stack. The lasso starts there.
type cycleSearch struct {
	run     func(*stack, context.Context) (*lasso, error)
	flat    bool // it needs a single acceptance set
	general bool // it can decide any condition
}

func cycleSearchNamed(name string) (cycleSearch, bool) {
	search, known := map[string]cycleSearch{
		couvreurName: {run: (*stack).couvreur, general: true},
		shyName:      {run: (*stack).couvreurShy, general: true},
		"gv04":       {run: (*stack).gv04, flat: true},
		"cvwy90":     {run: (*stack).cvwy90, flat: true},
		se05Name:     {run: (*stack).se05, flat: true},
		"tau03":      {run: (*stack).tau03},
		tau03OptName: {run: (*stack).tau03Opt},
		mixedName:    {run: (*stack).couvreur, general: true},
	}[name]
	return search, known
}

// A stack is the path of a depth-first search, with all the edges that leave it. The current edge of each frame
// leads to the state of the next. Where it has no room, or at its greatest depth, a search passes successors over.
type stack struct {
	*worker
	order    order
	maxDepth int
	deadline uint64                // of cost
	approach func(*stepper) []byte // returns the path from the initial state to the root, inclusive
	poll     func() error          // if set, it is called now and then

	// removed is the colour of states whose components are finished. Workers may share it.
	removed colour

	root []byte
	live *set // what the algorithm must know exactly
	// skipRemoved is set in a nested search that takes over from one for components.
	skipRemoved bool
	// accepted is set if the search has met an accepting cycle, and so has not seen all that it could.
	accepted bool

	frameBlock offheap.Block[frame]
	frames     []frame
	frameMarks offheap.Block[markWord] // two sets of marks for each frame, for the algorithm to use
	numbers    offheap.Block[uint32]   // likewise
	targets    offheap.Block[byte]     // the edges
	hashes     offheap.Block[uint64]
	marks      offheap.Block[markWord]
	edges      int
}

type frame struct {
	first, edge int32 // its edges run from first to those of the next frame
	index       int32 // of its state in live
	low, goal   int32 // for the algorithm
}

func newStack(w *worker, bytes int) *stack {
	const frameBytes, numbersPerFrame = 20, 4
	depth := min(max(bytes/6/(frameBytes+16*w.words+4*numbersPerFrame), 4), maxItems/numbersPerFrame)
	edges := min(max(bytes/3/(w.size+8+8*w.words), 16), maxItems)
	return &stack{
		worker: w, maxDepth: maxItems, deadline: math.MaxUint64,
		live:       newSet(w.size, bytes/2/(w.size+setOverhead+regionOverhead)),
		frameBlock: offheap.NewBlock[frame](depth, false),
		frameMarks: offheap.NewBlock[markWord](2*depth*w.words, false),
		numbers:    offheap.NewBlock[uint32](depth*numbersPerFrame+w.Acceptance.Sets, false),
		targets:    offheap.NewBlock[byte](edges*w.size, false),
		hashes:     offheap.NewBlock[uint64](edges, false),
		marks:      offheap.NewBlock[markWord](edges*w.words, false),
	}
}

func (k *stack) free() {
	k.live.free()
	k.frameBlock.Free()
	k.frameMarks.Free()
	k.numbers.Free()
	k.targets.Free()
	k.hashes.Free()
	k.marks.Free()
}

// search runs an algorithm from a root, and reports the lasso that it finds.
//
// Only Couvreur's algorithm can decide a condition that is not generalized Büchi, so it stands in for the others.
// When the live states of a search for components outgrow their room, tau03-opt takes over, as §5.8 of Duret-Lutz's
// thesis proposes. It starts at the root again and skips the components that are finished.
func (k *stack) search(ctx context.Context, name string, root []byte) error {
	search, _ := cycleSearchNamed(name)
	if k.Acceptance.Condition != nil && !search.general {
		search, _ = cycleSearchNamed(couvreurName)
		name = couvreurName + " in place of " + name + " (the acceptance is not generalized Büchi)"
	}
	k.log.ran(name)
	k.flat, k.skipRemoved, k.accepted = search.flat, false, false
	defer func() { k.flat = false }()
	k.reset(root)
	found, err := search.run(k, ctx)
	if errors.Is(err, errNoRoom) {
		k.log.ran("tau03-opt once the live states of " + name + " outgrew their room")
		// No accepting cycle can be reached from a removed state. That holds for a flat one too, at any level.
		k.flat, k.skipRemoved = false, true
		k.reset(k.root)
		found, err = k.tau03Opt(ctx)
	}
	if found == nil {
		return err
	}
	k.accepted = true
	approach := k.approach(k.newShortening(ctx).stepper)
	found.prefix = append(approach[:len(approach)-k.size], found.prefix...)
	return k.reportLasso(ctx, found)
}

func (k *stack) reset(root []byte) {
	k.root, k.frames, k.edges = slices.Clone(root), k.frameBlock.Items[:0], 0
	k.live.truncate(0)
}

func (k *stack) top() *frame              { return &k.frames[len(k.frames)-1] }
func (k *stack) target(e int) []byte      { return k.at(k.targets.Items, e) }
func (k *stack) hashOf(e int) uint64      { return k.hashes.Items[e] }
func (k *stack) marksOn(e int) marks      { return k.marks.Items[e*k.words:][:k.words] }
func (k *stack) liveTarget(e int) int     { return k.live.find(k.target(e), k.hashOf(e)) }
func (k *stack) has(e int, c colour) bool { return k.table.Has(k.hashOf(e) + uint64(c)) }

func (k *stack) paint(hash uint64, c colour) bool { return k.table.Put(hash+uint64(c), &k.tally) }

// marksAt returns one of the two sets of marks at a depth.
func (k *stack) marksAt(depth, which int) marks {
	return k.frameMarks.Items[(2*depth+which)*k.words:][:k.words]
}

// current returns the current edge of the top frame, if it has any left.
func (k *stack) current() (int, bool) { return int(k.top().edge), int(k.top().edge) < k.edges }

// roomy reports whether the stack is less than some quarters full. If not, it counts a successor as dropped.
func (k *stack) roomy(quarters int) bool {
	if len(k.frames) < min(cap(k.frames)/4*quarters, k.maxDepth*quarters) && k.edges < len(k.hashes.Items)/4*quarters {
		return true
	}
	k.dropped++
	return false
}

// enter makes a state live, and pushes it.
func (k *stack) enter(ctx context.Context, state []byte, hash uint64, c colour) error {
	return k.push(ctx, state, k.live.push(state, hash), c)
}

func (k *stack) enterRoot(ctx context.Context, c colour) error {
	return k.enter(ctx, k.root, xxhash.Sum64(k.root), c)
}

// push expands a state in a new frame, and prefetches what tells whether its successors are live or have a colour.
func (k *stack) push(ctx context.Context, state []byte, index int, c colour) error {
	n := k.expandOne(state)
	k.account(state)
	k.frames = append(k.frames, frame{first: int32(k.edges), edge: int32(k.edges), index: int32(index)})
	if k.notable(&k.sources[0]) {
		path := func(s *stepper) []byte {
			return k.dropLevels(append(k.approach(s), k.path(len(k.frames))[k.size:]...))
		}
		if err := k.examine(ctx, state, k.sources[0], path); err != nil {
			return err
		}
	}
	kept, first := min(n, len(k.hashes.Items)-k.edges), k.edges
	k.dropped += uint64(n - kept)
	for i := range kept {
		e, from := first+i, i
		switch k.order {
		case backward:
			from = n - 1 - i
		case shuffled:
			e = first + k.below(i+1)
			k.setEdge(first+i, k.target(e), k.hashOf(e), k.marksOn(e))
		}
		hash := xxhash.Sum64(k.successor(from))
		k.table.Prefetch(hash + uint64(c))
		k.live.prefetch(hash)
		k.setEdge(e, k.successor(from), hash, k.marksOf(from))
	}
	k.edges += kept
	switch k.cost += uint64(8 + 3*n); {
	case k.cost >= k.deadline:
		return errDeadline
	case k.expanded%pollPeriod == 0 && k.poll != nil:
		return k.poll()
	}
	return ctx.Err()
}

func (k *stack) setEdge(e int, target []byte, hash uint64, m marks) {
	copy(k.target(e), target)
	copy(k.marksOn(e), m)
	k.hashes.Items[e] = hash
}

func (k *stack) pop() {
	k.edges, k.frames = int(k.top().first), k.frames[:len(k.frames)-1]
}

// path returns the states of the first n frames.
func (k *stack) path(n int) []byte {
	states := append(make([]byte, 0, max(n, 1)*k.size), k.root...)
	for _, f := range k.frames[:max(n-1, 0)] {
		states = append(states, k.target(int(f.edge))...)
	}
	return states[:n*k.size]
}

// closeAt returns the lasso that the path makes if the current edge leads to the state at a depth.
func (k *stack) closeAt(depth int) *lasso {
	states := k.path(len(k.frames))
	return &lasso{states[: depth*k.size : depth*k.size], states[depth*k.size:]}
}

// lassoAmong looks for a lasso among the live states from one on, which must be on the path.
func (k *stack) lassoAmong(ctx context.Context, first int) (*lasso, error) {
	found, err := newRegion(k.stepper, k.live, first).lasso(ctx)
	if found != nil {
		depth := slices.IndexFunc(k.frames, func(f frame) bool { return int(f.index) == first })
		found.prefix = append(k.path(depth), found.prefix...)
	}
	return found, err
}

// remove turns the live states from one on into bits.
func (k *stack) remove(first int, c colour) {
	for i := first; i < k.live.len; i++ {
		if i+ahead < k.live.len {
			k.table.Prefetch(k.live.hash(i+ahead) + uint64(c))
		}
		k.paint(k.live.hash(i), c)
	}
	k.live.truncate(first)
}
