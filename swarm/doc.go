// Package swarm decides whether a graph has a reachable accepting cycle, with several workers at once.
//
// A [Swarm] searches a [graph.Graph]: numbered states, and edges that carry acceptance marks. A [graph.General] adds
// any Emerson-Lei condition on them, and any number of sets. Each worker runs a depth-first [Algorithm] in its own
// seeded order, and [Sharing] says what the workers tell each other. The verdict depends on none of these choices,
// nor on the schedule. [Live] finds all states that start an accepting run.
//
// A [Lossy] swarm runs the same workers on a [graph.Implicit], whose states are bytes, and keeps most states only as
// traces in a table of fixed size. It can find a cycle, and cannot prove that there is none.
//
// An algorithm is a state machine that takes steps of about constant work and never blocks. That is what lets
// [Swarm.Run] pause and resume, and [Simulate] interleave the same code on one goroutine. To add one, implement search
// on a dfs or a nestedDFS, in a file of its own, and give it a row in algorithms.go. It then serves both kinds of store.
//
// The language of a state is the set of the accepting runs that start there. Only states with an empty language are
// ever removed, and the graph is empty when that of all its roots is.
package swarm
