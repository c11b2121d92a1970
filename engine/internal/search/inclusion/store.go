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
	entries []entry       // by set
}

type entry struct {
	class   hashing.StateID
	earlier graph.State // the set that was listed before it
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

func (t *table) number(state string, x, y uint32) (_ hashing.StateID, fresh bool, _ error) {
	t.key = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(append(t.key[:0], state...), x), y)
	ids, added, err := t.client.Intern(t.key)
	if err != nil {
		return 0, false, err
	}
	return ids[0], len(added) > 0, nil
}

func newStore(stateSize int) *store {
	return &store{sets: newTable(stateSize), classes: newTable(stateSize), numbers: map[symmetry.Partition]uint32{}}
}

func (s *store) close() {
	s.sets.Close()
	s.classes.Close()
}

func (s *store) number(x set) (_ graph.State, fresh bool, _ error) {
	partition, known := s.numbers[x.Partition]
	if !known {
		partition, s.partitions = uint32(len(s.partitions)), append(s.partitions, x.Partition)
		s.numbers[x.Partition] = partition
	}
	id, fresh, err := s.sets.number(x.State, partition, uint32(x.q))
	return graph.State(id), fresh, err
}

func (s *store) set(id graph.State) set {
	key := s.sets.State(hashing.StateID(id))
	state, numbers := key[:len(key)-8], key[len(key)-8:]
	return set{symmetry.Orbit{Partition: s.partitions[binary.LittleEndian.Uint32(numbers)], State: string(state)}, int(binary.LittleEndian.Uint32(numbers[4:]))}
}

// list adds a set to its class, given the representative of that.
func (s *store) list(id graph.State, representative []byte, q int) error {
	class, _, err := s.classes.number(string(representative), 0, uint32(q))
	if err == nil {
		s.latest, s.entries = padded(s.latest, int(class), graph.None), padded(s.entries, int(id), entry{})
		s.entries[id], s.latest[class] = entry{class, s.latest[class]}, id
	}
	return err
}

// listedWith yields the sets in the class of one, the latest first, or none if no set is listed.
func (s *store) listedWith(id graph.State) iter.Seq[graph.State] {
	return func(yield func(graph.State) bool) {
		if int(id) >= len(s.entries) {
			return
		}
		for other := s.latest[s.entries[id].class]; other != graph.None && yield(other); {
			other = s.entries[other].earlier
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
