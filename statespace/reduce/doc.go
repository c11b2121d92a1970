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
// # Files
//
//	access.go   what steps read and write, and which accesses conflict
//	guard.go    the parts of a guard
//	action.go   actions, and what their chains touch
//	blocking.go the processes that must be frozen to block some actions
//	sticky.go   the sticky steps
//	plan.go     the analysis as a whole
//	choose.go   the stubborn set of one state
//	model.go    the wrapper
//	sample.go   whether reducing pays
//	prefix.go   the unreduced prefix: the states near the start, with all their steps
//	cause.go    the steps of a path that its failure needs
//	stutter.go  whether an automaton can tell how often a letter is repeated
package reduce
