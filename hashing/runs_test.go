package hashing

import (
	"encoding/binary"
	"sync"
	"testing"
)

func TestClientsThatTakeRunsAndGrowWithHelpLoseNoState(t *testing.T) {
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
					states = binary.LittleEndian.AppendUint32(states, uint32(n)+1)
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
	for n := uint32(count) + 1; last.end == last.runEnd; n++ { // so that a whole block is unused
		if _, _, err := last.Intern(binary.LittleEndian.AppendUint32(nil, n)); err != nil {
			t.Fatal(err)
		}
	}
	seen := make([]bool, 2*count)
	reader := NewReaders(clients)[0]
	for block := range int(store.Bound() / BlockSize) {
		for states := reader.Block(block); len(states) > 0; states = states[4:] {
			seen[binary.LittleEndian.Uint32(states)] = true
		}
	}
	for n, read := range seen[:count+1] {
		if read != (n > 0) { // 0 is what an unused row holds
			t.Fatalf("that state %d is read is %t", n, read)
		}
	}
}
