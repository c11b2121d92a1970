package partitioned

import (
	"bytes"
	"encoding/binary"
	"testing"

	"pmc/engine/internal/checkpoint"
	"pmc/engine/internal/parts"
	"pmc/product"
	"pmc/statespace"
)

// A ladder goes from each number below it to the next two.
type ladder uint64

func (ladder) StateSize() int                     { return 8 }
func (ladder) Initial() []byte                    { return make([]byte, 8) }
func (l ladder) NewExpander() statespace.Expander { return l }

func (l ladder) Expand(states []byte) *statespace.Batch {
	b := &statespace.Batch{}
	for ; len(states) > 0; states = states[8:] {
		source := statespace.Source{Flags: statespace.Dead}
		if n := binary.LittleEndian.Uint64(states); n < uint64(l) {
			b.Successors, source.Flags = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(b.Successors, n+1), n+2), 0
		}
		source.End = uint32(len(b.Successors) / 8)
		b.Sources = append(b.Sources, source)
	}
	return b
}

func TestLevelsAndCountsPassFourBillionThroughACheckpoint(t *testing.T) {
	const top, nearly = 200, 1<<32 - 20
	path := t.TempDir()
	open := func() (*Search, func()) {
		folder, err := checkpoint.Open(path, checkpoint.Identity{}, 0, nil)
		if err != nil {
			t.Fatal(err)
		}
		journal, err := folder.OpenJournal(t.Context(), "", []byte("{}"))
		if err != nil {
			t.Fatal(err)
		}
		use := parts.Options{Workers: 2, Folder: path, Tiny: true, Turn: func(uint64) {}}
		s, err := New(ladder(top), Options{Options: use, Journal: journal})
		if err != nil {
			t.Fatal(err)
		}
		return s, func() { s.Close(); journal.Close(); _ = folder.Close() }
	}
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}

	s, end := open()
	s.mark.Level = nearly
	must(s.Record(t.Context(), Snapshot{
		Counts: product.Counts{Transitions: nearly, Deadlocks: 1<<32 - 1}, Depth: nearly, Expanded: nearly,
		Waiting: func(emit func([]byte, bool) error) error { return emit(s.model.Initial(), false) },
	}))
	for s.Depth() < nearly+50 {
		must(s.Round(t.Context(), nil))
	}
	must(s.Commit(nil))
	end()

	s, end = open()
	defer end()
	last := binary.LittleEndian.AppendUint64(nil, top)
	found := s.seek(last)
	for s.Waiting() > 0 {
		must(s.Round(t.Context(), nil))
	}
	want := product.Counts{States: top + 2, Transitions: nearly + 2*top, Deadlocks: 1<<32 + 1}
	if got := s.Counts(); got != want || s.Expanded() != nearly+top+2 {
		t.Errorf("the counts are %+v with %d expanded, not %+v", got, s.Expanded(), want)
	}
	spot := *found.Load()
	steps, err := s.back(t.Context(), spot)
	if must(err); spot.Level < 1<<32 || len(steps) != 1+top/2 || !bytes.Equal(steps[0], s.model.Initial()) {
		t.Errorf("the path back from level %d has %d states, from %v", spot.Level, len(steps), steps[0])
	}
}
