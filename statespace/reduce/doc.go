// Package reduce is partial-order reduction by stubborn sets (Valmari, "Stubborn sets for reduced state space
// generation", 1991), as a wrapper around a statespace.Model.
//
// # The stubborn set of a state
//
// An action is a transition with the chains that follow it. In each state the wrapper freezes some processes, and
// keeps only the successors by actions that move a frozen process. The set is closed under these rules, for each
// action that moves a frozen process from where it stands:
//
//   - If it is enabled, all that it moves are frozen, and each action that conflicts with it is blocked.
//   - If it is not, one part of its guard is false, and each action that could make that part true is blocked.
//
// An action is blocked if one of the processes that it moves is frozen, or can no longer come to it. So on a path
// that takes no action of the set, the frozen processes stay where they are, the disabled actions of the set stay
// disabled, and each enabled one stays enabled and commutes with the whole path. Two things follow. On a path that
// does take actions of the set, the first of them can be moved to the front. Before a path that takes none, any
// enabled one can be put. A path to a deadlock is of the first kind, so every deadlock is kept.
//
// # The proviso
//
// Putting actions in front of a path can go on for ever, round a cycle, and then the path is ignored. A search can
// prevent that by looking at its stack or its store, but workers have different stacks and meet states in different
// orders, so they would see different graphs. Here the proviso is static (Kurshan, Levin, Minea, Peled and Yenigün,
// "Static partial order reduction", 1998). A step is visible if it can change an atom, and sticky if it is visible or
// was chosen so that every cycle of states has a sticky step; see sticky.go. A set with an enabled sticky action must
// also block every watched action: those that are visible or can fail.
//
// Take a path that ends in a failure, or in a state with some letter, and has no action of the set. It has a watched
// action, so the set has no enabled sticky one. Then any kept successor still has the same path before it, to the
// same failure or letter, and is reached by a step that is not sticky. Such steps form no cycle, so in a finite graph
// the first kind of path comes up in the end, and the path gets shorter.
//
// For a property of runs all actions are watched. A state that loses successors then keeps only invisible ones, and
// each cycle has a state that loses none. These are the conditions C0 to C3 of Clarke, Grumberg and Peled ("Model
// Checking", ch. 10), so each run of the model has a run in the reduced graph with the same letters up to repeats.
//
// The set depends on the bytes of the state alone, and whether to reduce at all on a seeded sample that is counted in
// work. So the producer and all workers see one graph, in any order and however often they expand a state.
//
// # Fairness
//
// A [Fairness] assumption names some moves of one process. A step serves it or not, wherever in a run it is taken. But
// whether a state asks for it depends on the order of steps that commute: if one process sets x and another clears y,
// a third that waits for x && y gets its chance in one order only. So the run that stands for a fair one need not be
// fair, and the rules above are not enough.
//
// A request is an action whose chains make a state ask for an assumption. A step begins the request if that asks after
// the step and not before, and ends it in the opposite case. To hold a request is to block each action that may end it
// without serving the assumption. Three rules are added for a state that loses successors. In the last two, t is an
// enabled action of the set that may begin a request r without serving its assumption.
//
//   - Key. Some enabled action of the set is sure to be a request, or else can begin none at all.
//   - Weak. If the assumption is weak, an enabled request for it is held, if there is one. If none of them is sure to
//     ask, because that depends on later steps of its chain, all are held.
//   - Strong. If the assumption is strong, r is held.
//
// In place of either of the last two, a false part of the guard of r that t cannot make true may have its enablers
// blocked. Then t does not begin r after any path outside the set.
//
// The edges of the reduced graph say what their state asks for in the full graph. So each of its fair runs is a fair
// run of the model. For the converse, take a fair run of the model, and build one of the reduced graph a step at a
// time. What is left to follow, the rest, is always a fair run from the state that has been reached:
//
//   - If the state keeps all successors, take the first step of the rest.
//   - If not, and the rest has an action of the set, move the first such action t to the front and take it. Each state
//     x up to the one where t was taken is overtaken: it gives way to the state x' that t leads to from x. The later
//     states stay as they are.
//   - If the rest has no such action, the key is enabled all along it, and no frozen process moves. A key that is a
//     request would make the rest unfair. So it begins none, and can be put in front: no state asks for more than before.
//     This case never arises if runs are fair to every process.
//
// By the proviso the first case comes up again and again. So the new run takes every step of the old one, and has the
// same letters up to repeats. If the old run ends, the new one ends in the same state. Otherwise take an assumption
// that the new run serves for the last time at some point, after which no rest serves it either.
//
// If it is weak, the rest has a state that does not ask. Suppose that the current state asks, and that t overtakes
// the first such state x. No enabled request was held, or x would ask. So t does not begin a request at x, and x' does
// not ask either. So while the new run asks, that state never moves further away, and it comes nearer with each use
// of the first case. The new run reaches it, and in the same way another, for ever.
//
// If it is strong, the rest has a tail in which no state asks. Suppose that t overtakes a state x of the tail, and that
// x' asks. Then t has begun a request, which is held, and so lasts until the state that followed t in the rest. But
// that lies in the tail. Thus the tail never moves further away, and the new run reaches it and stays in it.
//
// Two kinds of request need no rule. One that nothing can end without serving it would last for ever once begun, which
// a fair rest rules out. And a process that serves an assumption with each of its moves comes to stay at one location
// once it serves no more: only its requests at the location where it stands count.
//
// No overtaken state x has timeout true, since t is enabled there. Nor has x', unless it is the state that followed t in
// the rest. That state is not new, so it does no harm to a tail. But it can replace the one state that did not ask. So
// the weak rule takes each action as one that may begin each request that reads timeout.
//
// The argument uses of each state only that its own set obeys the rules. So it also holds if a search replaces each
// successor by a symmetric state, although the sets of symmetric states need not be symmetric: the rest is permuted
// along with the state. That search must follow each assumption through the permutations, and have a sticky step on each
// of its own cycles; see [Plan.SpreadSticky].
//
// # Files
//
//	access.go   what steps read and write, and which accesses conflict
//	guard.go    the parts of a guard
//	action.go   actions, and what their chains touch
//	blocking.go the processes that must be frozen to block some actions
//	sticky.go   the sticky steps
//	fair.go     assumptions of fairness, and how edges carry them
//	request.go  the requests, and the actions that can begin or end each
//	plan.go     the analysis as a whole
//	choose.go   the stubborn set of one state
//	hold.go     the rules that fairness adds to it
//	model.go    the wrapper
//	sample.go   whether reducing pays
//	prefix.go   the unreduced prefix: the states near the start, with all their steps
//	cause.go    the steps of a path that its failure needs
//	stutter.go  whether an automaton can tell how often a letter is repeated
package reduce
