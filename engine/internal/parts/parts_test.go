package parts

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pmc/internal/memory"
)

func newMachine(t *testing.T, key int, o Options) *Machine {
	t.Helper()
	o.Turn = func(uint64) {}
	m, err := NewMachine(key, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return m
}

// randomKeys come from a range that is small enough for repeats, with their bits spread over the words.
func randomKeys(r *rand.Rand, n, words int) (keys []uint64) {
	for range n {
		x := r.Uint64N(6000)
		for i := range words {
			keys = append(keys, []uint64{x%7<<61 | x/7, 0, x % 3 << 30, ^(x / 50)}[(i+words-1)%4])
		}
	}
	return keys
}

func eachMachine(t *testing.T, test func(*testing.T, *Machine)) {
	t.Helper()
	for _, key := range []int{1, 2, 5, 200} {
		for name, o := range map[string]Options{
			"roomy": {Memory: 1 << 28}, "tiny": {Memory: 1 << 28, Tiny: true}, "on disk": {Memory: 1 << 28, Folder: t.TempDir(), AllOnDisk: true},
		} {
			if o.Workers = 3; key < 200 || name == "roomy" && !testing.Short() {
				t.Run(fmt.Sprint(key, " words, ", name), func(t *testing.T) { test(t, newMachine(t, key, o)) })
			}
		}
	}
}

// admitted sends some records, and returns those that a function admits.
func admitted(t *testing.T, m *Machine, join Join, records []uint64, admit func(worker, part int, records []uint64) ([]uint64, error)) (all []string) {
	t.Helper()
	p, byWorker := m.NewPass(join), make([][]string, m.Workers())
	defer p.Clear()
	p.Admit, p.Expand = admit, func(worker int, records []uint64, _ *Outbox) error {
		for record := range slices.Chunk(records, p.words) {
			byWorker[worker] = append(byWorker[worker], fmt.Sprint(record))
		}
		return nil
	}
	batches := slices.Collect(slices.Chunk(records, 100*p.words))
	err := p.Feed(t.Context(), len(batches), func(worker, i int) error { return p.Outbox(worker).Send(batches[i]) })
	if err = errors.Join(err, p.Run(t.Context())); err != nil {
		t.Fatal(err)
	}
	return slices.Sorted(slices.Values(slices.Concat(byWorker...)))
}

func TestASetAdmitsEachKeyOnceAndATableKeepsAValueForEach(t *testing.T) {
	eachMachine(t, func(t *testing.T, m *Machine) {
		r, set, known := rand.New(rand.NewPCG(1, 2)), m.NewSet(), map[string]bool{}
		for _, n := range []int{1, 3000, 10, 1, 700, 40, 2000} {
			var want []string
			keys := randomKeys(r, n, m.key)
			for key := range slices.Chunk(keys, m.key) {
				if text := fmt.Sprint(key); !known[text] {
					known[text], want = true, append(want, text)
				}
			}
			if slices.Sort(want); !slices.Equal(admitted(t, m, Same, keys, set.Add), want) || set.Len() != uint64(len(known)) {
				t.Fatalf("after %d keys the set has %d, not %d, or has admitted others", n, set.Len(), len(known))
			}
		}
		table, err := set.Table(t.Context(), func(int, []uint64) bool { return true })
		if err != nil {
			t.Fatal(err)
		}
		defer table.Clear()
		var records []uint64
		sums, twice := map[string]int{}, uint64(0)
		for key := range slices.Chunk(randomKeys(r, 5000, m.key), m.key) {
			records = append(append(records, key...), 1)
			if sums[fmt.Sprint(key)]++; known[fmt.Sprint(key)] && sums[fmt.Sprint(key)] == 2 {
				twice++
			}
		}
		admitted(t, m, Sum, records, func(worker, part int, records []uint64) ([]uint64, error) {
			return table.Update(worker, part, records, func(sum uint32, more uint64) (uint32, uint64, bool) { return sum + uint32(more), 0, false })
		})
		repeated, err := table.Select(t.Context(), func(sum uint32) bool { return sum >= 2 })
		if err != nil {
			t.Fatal(err)
		}
		defer repeated.Clear()
		if repeated.Len() != twice || twice == 0 {
			t.Errorf("%d members were sent twice, and the table says %d", twice, repeated.Len())
		}
	})
}

// The counts of a part are set by hand, since no test has the time to add so many keys.
func TestASetCountsPastFourBillion(t *testing.T) {
	m := newMachine(t, 1, Options{Workers: 1, Memory: 1 << 20, Tiny: true})
	set, keys := m.NewSet(), []uint64{1, 2, 3, 4, 5, 6, 7, 8}
	defer set.Clear()
	if _, err := set.Add(0, 0, keys[:4:4]); err != nil {
		t.Fatal(err)
	}
	const many = 1<<32 - 2
	first := set.runs[0][0]
	first.n, first.ranks[0] = first.n+many, many
	set.n.Add(many)
	c := m.workers[0].cursor(0)
	c.open(first)
	if has, _ := c.seek(keys[3:4]); !has || c.rank() != many+3 {
		t.Errorf("the fourth key has the rank %d", c.rank())
	}
	if fresh, _ := set.Add(0, 0, keys[2:]); len(fresh) != 4 || set.Len() != many+8 || len(set.runs[0]) != 2 {
		t.Errorf("%v are new, and the set has %d keys in %d runs", fresh, set.Len(), len(set.runs[0]))
	}
}

func TestWithoutADiskAFullPoolIsAnError(t *testing.T) {
	m := newMachine(t, 1, Options{Workers: 1, Memory: 4 << 10, Tiny: true})
	set := m.NewSet()
	defer set.Clear()
	keys := make([]uint64, 10_000)
	for i := range keys {
		keys[i] = uint64(i) << 20
	}
	if _, err := set.Add(0, 0, keys); !errors.Is(err, memory.ErrBound) {
		t.Errorf("the error is %v", err)
	}
}

func FuzzAPageIsRefusedOrIsTheCodeOfItsRecords(f *testing.F) {
	c := newCoder(3, 1<<10)
	for record := range slices.Chunk(randomKeys(rand.New(rand.NewPCG(3, 4)), 20, 3), 3) {
		c.add(record)
	}
	f.Add(c.code)
	f.Add([]byte{skipBit, 200, 1, 7})
	f.Add([]byte{moreBit | 7, 1})
	f.Fuzz(func(t *testing.T, page []byte) {
		read := func(code []byte) (all []uint64, err error) {
			d := newDecoder(3)
			err = d.each(slices.Grow(slices.Clone(code), slack), func(records []uint64) error { all = append(all, records...); return nil })
			return all, err
		}
		records, err := read(page)
		if err != nil {
			return
		}
		again := newCoder(3, len(records)*mostCoded(1)+mostCoded(3)+slack)
		for record := range slices.Chunk(records, 3) {
			again.add(record)
		}
		if same, err := read(again.code); err != nil || !slices.Equal(same, records) {
			t.Errorf("%v comes back as %v: %v", records, same, err)
		}
	})
}
