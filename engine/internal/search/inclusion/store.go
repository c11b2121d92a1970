package inclusion

import (
	"encoding/binary"
	"iter"

	"pmc/engine/internal/symmetry"
	"pmc/graph"
	"pmc/hashing"
)

// A store numbers sets, and lists those that can include each other (§6.5.2). They have the same state of the automaton,
// and lie in one orbit of the whole family.
type store struct {
	sets, classes table
	partitions    []symmetry.Partition
	numbers       map[symmetry.Partition]uint32

	latest  []graph.State // by class, the last set that was listed
	earlier []graph.State // by set, the one that was listed before it
}

// A table numbers states, each of which has two numbers after it.
type table struct {
	*hashing.Exact
	client hashing.Client
	key    []byte
}

func newTable(stateSize int) table {
	exact := hashing.NewExact(stateSize + 8)
	return table{Exact: exact, client: exact.NewClient()}
}

func (t *table) number(state string, x, y uint32) (hashing.StateID, error) {
	t.key = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(append(t.key[:0], state...), x), y)
	ids, _, err := t.client.Intern(t.key)
	if err != nil {
		return 0, err
	}
	return ids[0], nil
}

func newStore(stateSize int) *store {
	return &store{sets: newTable(stateSize), classes: newTable(stateSize), numbers: map[symmetry.Partition]uint32{}}
}

func (s *store) close() {
	s.sets.Close()
	s.classes.Close()
}

func (s *store) number(x set) (graph.State, error) {
	partition, known := s.numbers[x.Partition]
	if !known {
		partition, s.partitions = uint32(len(s.partitions)), append(s.partitions, x.Partition)
		s.numbers[x.Partition] = partition
	}
	id, err := s.sets.number(x.State, partition, uint32(x.q))
	return graph.State(id), err
}

func (s *store) set(id graph.State) set {
	key := s.sets.State(hashing.StateID(id))
	state, numbers := key[:len(key)-8], key[len(key)-8:]
	return set{symmetry.Orbit{Partition: s.partitions[binary.LittleEndian.Uint32(numbers)], State: string(state)}, int(binary.LittleEndian.Uint32(numbers[4:]))}
}

// classOf returns the number of a class, given its representative.
func (s *store) classOf(representative []byte, q int) (hashing.StateID, error) {
	class, err := s.classes.number(string(representative), 0, uint32(q))
	s.latest = padded(s.latest, int(class), graph.None)
	return class, err
}

func (s *store) list(class hashing.StateID, id graph.State) {
	s.earlier = padded(s.earlier, int(id), graph.None)
	s.earlier[id], s.latest[class] = s.latest[class], id
}

// listed yields the sets of a class, the latest first.
func (s *store) listed(class hashing.StateID) iter.Seq[graph.State] {
	return func(yield func(graph.State) bool) {
		for id := s.latest[class]; id != graph.None && yield(id); {
			id = s.earlier[id]
		}
	}
}

// padded returns a list that is long enough to have an index.
func padded[T any](list []T, index int, blank T) []T {
	for len(list) <= index {
		list = append(list, blank)
	}
	return list
}
