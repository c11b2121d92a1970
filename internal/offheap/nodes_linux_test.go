//go:build !race

package offheap

import (
	"fmt"
	"testing"
	"testing/fstest"
)

func TestPagesAreSpreadOnlyIfTheWorkersSpanNodes(t *testing.T) {
	dir := fstest.MapFS{"node0/cpulist": {}, "node3/meminfo": {}} // the last node has memory alone
	for cpu := range 16 {
		dir[fmt.Sprintf("node%d/cpu%d", cpu/8*2, cpu)] = &fstest.MapFile{}
	}
	for _, c := range []struct {
		cpus, workers int // the process may use the first so many processors
		nodes         nodeSet
		spans         bool
	}{{16, 8, 0b101, false}, {16, 9, 0b101, true}, {9, 64, 0b101, true}, {8, 64, 0b1, false}, {0, 64, 0, false}} {
		got := readTopology(dir, func(cpu int) bool { return cpu < c.cpus })
		if got.nodes != c.nodes || got.spans(c.workers) != c.spans {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestLargeBlocksGetThePolicyToInterleave(t *testing.T) {
	if policy, ok := policyAt(nil); !ok || policy != defaultPolicy || machine().nodes == 0 {
		t.Skip("the process cannot choose its memory policy")
	}
	defer interleaved.Store(interleaved.Load())
	for nodes, want := range map[nodeSet]int32{0: defaultPolicy, machine().nodes: interleavePolicy} {
		interleaved.Store(uint64(nodes))
		block := NewBlock[byte](2*HugePage, false)
		if policy, ok := policyAt(&block.Items[HugePage]); !ok || policy != want {
			t.Errorf("with the nodes %b the policy is %d, want %d", nodes, policy, want)
		}
		block.Free()
	}
}
