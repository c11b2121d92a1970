package hashing

// BlockSize is how many numbers make a block. Each block is given to one client, which uses its numbers in order.
const BlockSize = idBlock

// A Reader reads the states of a store block by block, with no look-ups. The store must be at rest.
type Reader struct {
	client Client
	ends   map[int]int // by block, the numbers that are in use, unless all are
	ids    []StateID
	states []byte
}

// NewReaders returns a reader for each client. These must be all the clients that have added to their store.
func NewReaders(clients []Client) []*Reader {
	readers, ends := make([]*Reader, len(clients)), map[int]int{}
	for i, client := range clients {
		numbers, exact := client.(*exactClient)
		if !exact {
			numbers = &client.(*treeClient).roots
		}
		if numbers.next != numbers.end {
			ends[int(numbers.next/idBlock)] = int(numbers.next % idBlock)
		}
		for unused := numbers.end; unused < numbers.runEnd; unused += idBlock {
			ends[int(unused/idBlock)] = 0
		}
		readers[i] = &Reader{client: client, ends: ends}
	}
	return readers
}

// Block returns the states of a block below the store's bound, laid end to end; there may be none. The caller must
// not change them, and they are valid until the next call.
func (r *Reader) Block(block int) []byte {
	n, partial := r.ends[block]
	if !partial {
		n = idBlock
	}
	first := StateID(block) * idBlock
	if c, exact := r.client.(*exactClient); exact {
		return c.store.states.Run(uint64(first), n)
	}
	r.ids = r.ids[:0]
	for i := range StateID(n) {
		r.ids = append(r.ids, first+i)
	}
	r.states = r.client.Load(r.states[:0], r.ids)
	return r.states
}

// Unpacks reports whether Block has to put each state together, which takes far longer than to look at it.
func (r *Reader) Unpacks() bool {
	_, exact := r.client.(*exactClient)
	return !exact
}
