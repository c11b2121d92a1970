package swarm

import "pmc/internal/splitmix"

// An order decides how a worker shuffles the edges of each state.
//
// Workers that all shuffle afresh at every state drift the same way, since in a product of processes each of them
// advances all processes about evenly. So every other worker has a bias: one shuffle that it uses at most states,
// which favours some processes and takes it to a part of the graph of its own.
type order struct {
	seed       uint64
	bias       uint64 // of 16 states, how many get that one shuffle
	unshuffled bool
}

func newOrder(worker int, seed uint64) order {
	if worker%2 == 0 {
		return order{seed: seed}
	}
	return order{seed: seed, bias: 9 + splitmix.Mix(seed)%7}
}

// at returns the seed of the shuffle for the state with a number or hash.
func (o order) at(state uint64) uint64 {
	random := splitmix.Mix(o.seed + state)
	if random%16 < o.bias {
		return o.seed
	}
	return random
}
