package hashing

import (
	"encoding/binary"
	"sync"
	"testing"
)

func TestClientsThatTakeRunsAndGrowWithHelpNumberEachStateOnce(t *testing.T) {
	const count, batch = runStep + runStep/8, 512
	store := NewExact(4)
	defer store.Close()
	store.GrowOn(4)
	clients := []Client{store.NewClient(), store.NewClient(), store.NewClient(), store.NewClient()}
	var all sync.WaitGroup
	for i, client := range clients {
		all.Go(func() {
			for first := i * batch; first < count; first += len(clients) * batch {
				var states []byte
				for n := first; n < min(first+batch+8, count); n++ { // the last few are another client's too
					states = binary.LittleEndian.AppendUint32(states, uint32(n))
				}
				if _, _, err := client.Intern(states); err != nil {
					t.Error(err)
				}
				if bound := store.Bound(); store.LooseBound() < bound {
					t.Errorf("the loose bound is below %d", bound)
				}
			}
		})
	}
	all.Wait()
	if bound, loose := store.Bound(), store.LooseBound(); loose > bound+bound/16 {
		t.Errorf("the bound is %d, and the loose one %d", bound, loose)
	}
	last := clients[0].(*exactClient)
	for n := uint32(count); last.end == last.runEnd; n++ { // so that a whole block is unused
		if _, _, err := last.Intern(binary.LittleEndian.AppendUint32(nil, n)); err != nil {
			t.Fatal(err)
		}
	}
	seen, zeros := make([]bool, 2*count), 0
	reader := NewReaders(clients)[0]
	for block := range int(store.Bound() / BlockSize) {
		for states := reader.Block(block); len(states) > 0; states = states[4:] {
			n := binary.LittleEndian.Uint32(states)
			if seen[n] = true; n == 0 { // which is what an unused row holds
				zeros++
			}
		}
	}
	for n, ok := range seen[:count] {
		if !ok || zeros != 1 {
			t.Fatalf("that state %d is read is %t, and state 0 is read %d times", n, ok, zeros)
		}
	}
}
