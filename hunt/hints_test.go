package hunt

import (
	"errors"
	"testing"
)

func TestTheHintsOfOneHuntHelpOthersThroughALockAndWrongOnesDoNoHarm(t *testing.T) {
	m, offered := lock(250), [][]byte{}
	opens := func(seed uint64, states int, change func(*Problem)) int {
		q, c := safety(m, 1)
		c.alike = true
		change(q)
		if _, err := huntFor(t, q, Options{Bits: 22, Stack: 4 << 20, Seed: seed}, states); !errors.Is(err, errDone) {
			return 0
		}
		checkRun(t, m, c.runs[0])
		return 1
	}
	opens(1, 1_000_000, func(q *Problem) { q.Offer = func(hint []byte) { offered = append(offered, hint) } })
	offered = append(offered, nil, []byte{0xff}, []byte{1, 0x7f}, []byte{0xff, 0xff, 0xff, 0x7f, 0}, []byte{2, 0, 0x80})
	var alone, helped int
	for seed := uint64(2); seed < 6; seed++ {
		hints := make(chan []byte, len(offered))
		for _, hint := range offered {
			hints <- hint
		}
		alone, helped = alone+opens(seed, 150_000, func(*Problem) {}), helped+opens(seed, 150_000, func(q *Problem) { q.Hints = hints })
	}
	if helped <= alone {
		t.Errorf("of four hunts, %d open the lock with hints and %d without", helped, alone)
	}
}
