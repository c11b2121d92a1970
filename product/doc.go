// Package product builds a model's state space, and its product with an automaton, on the fly.
//
// A [Space] numbers the states of a model, and can search them breadth first. A [Product] pairs those numbers with
// automaton states. Each model state is stored and expanded once, however many automaton states meet it and
// however many workers visit it: its edges are kept as numbers. The [Producer] expands the product in batches, level
// by level, which hides the latency of memory. The swarm sees the product through a [View], and expands by itself
// any state that the producer has not reached.
//
// If the space has more than one worker, [Producer.Advance] may run while a view of the whole product is searched.
// Each side has generators of its own, and they share the store and the edges. Everything else that reads or changes
// a product needs it to stand still, and says so.
//
// A [Graph] keeps the edges of a space with no automaton, for CTL and the generic properties. Its product with an
// automaton is a View too.
package product
