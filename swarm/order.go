package swarm

import "pmc/graph"

// An order decides how a worker shuffles the edges of each state.
//
// Workers that all shuffle afresh at every state drift the same way, since in a product of processes each of them
// advances all processes about evenly. So every other worker has a habit: one shuffle that it uses at most states,
// which favours some processes and takes it to a part of the graph of its own.
type order struct {
	seed  uint64
	habit uint64 // of 16 states, how many get the habitual shuffle
}

func newOrder(worker int, seed uint64) order {
	if worker%2 == 0 {
		return order{seed: seed}
	}
	return order{seed: seed, habit: 9 + mix(seed)%7}
}

// at returns the seed of the shuffle for a state.
func (o order) at(s graph.State) uint64 {
	random := mix(o.seed + uint64(s))
	if random%16 < o.habit {
		return o.seed
	}
	return random
}

// mix is the output function of SplitMix64.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
