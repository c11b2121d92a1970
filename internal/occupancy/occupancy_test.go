package occupancy

import (
	"math"
	"testing"
	"time"
)

func TestTimeIsSerialUnlessTwoWorkersHaveBegun(t *testing.T) {
	var now time.Time
	pass := func(d time.Duration) { now = now.Add(d) }
	Begin() // outside a run
	End()
	got := measure(2, func() time.Time { return now }, func() {
		pass(1)
		Begin()
		pass(2)
		Begin()
		pass(10)
		Begin() // a third has no core
		pass(5)
		End()
		End()
		pass(3)
		End()
		pass(4)
	})
	if want := (Record{Serial: 10, Parallel: 30}); got != want {
		t.Fatalf("got %+v, want %+v", got, want)
	}
	if share, speedUp := got.SerialShare(), got.SpeedUp(3); share != 0.25 || math.Abs(speedUp-2) > 1e-9 {
		t.Errorf("the share is %g, and allows %g", share, speedUp)
	}
}
