//go:build !race

package offheap

import (
	"io/fs"
	"os"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A nodeSet has a bit for each of the first NUMA nodes.
type nodeSet uint64

// A topology is the nodes on whose processors the process may run.
type topology struct {
	nodes   nodeSet
	largest int // the most of those processors on one node
	all     int
}

var (
	machine = sync.OnceValue(func() topology {
		var allowed unix.CPUSet
		if unix.SchedGetaffinity(0, &allowed) != nil {
			return topology{}
		}
		return readTopology(os.DirFS("/sys/devices/system/node"), allowed.IsSet)
	})
	interleaved atomic.Uint64 // the nodeSet over which new blocks are spread; empty for none
)

// chooseNodes has the pages of later blocks go to the NUMA nodes in turn, if so many workers cannot all run on one.
// By default a page goes to the node of the worker that touches it first, and the kernel may keep moving it after those
// that use it, which is in vain where all do. A policy that the user has set, as with numactl, is left alone.
func chooseNodes(workers int) {
	const fewestOnANode = 2 // spares small machines the look at their topology
	if workers <= fewestOnANode {
		return
	}
	if t := machine(); t.spans(workers) {
		if policy, ok := policyAt(nil); ok && policy == defaultPolicy {
			interleaved.Store(uint64(t.nodes))
		}
	}
}

func (t topology) spans(workers int) bool { return min(workers, t.all) > t.largest }

func readTopology(dir fs.FS, allowed func(cpu int) bool) (t topology) {
	for node := range 64 {
		prefix := "node" + strconv.Itoa(node) + "/cpu"
		links, _ := fs.Glob(dir, prefix+"[0-9]*")
		cpus := len(slices.DeleteFunc(links, func(link string) bool {
			cpu, err := strconv.Atoi(link[len(prefix):])
			return err != nil || !allowed(cpu)
		}))
		if cpus > 0 {
			t = topology{t.nodes | 1<<node, max(t.largest, cpus), t.all + cpus}
		}
	}
	return t
}

// These are MPOL_DEFAULT, MPOL_INTERLEAVE and MPOL_F_ADDR.
const defaultPolicy, interleavePolicy, ofAddress = 0, 3, 2

// policyAt returns the memory policy of an address, or for nil that of the thread.
func policyAt(address *byte) (policy int32, ok bool) {
	var flags uintptr
	if address != nil {
		flags = ofAddress
	}
	_, _, errno := unix.Syscall6(unix.SYS_GET_MEMPOLICY, uintptr(unsafe.Pointer(&policy)), 0, 0, uintptr(unsafe.Pointer(address)), flags, 0)
	return policy, errno == 0
}

// spread sets the policy of new memory. If the kernel refuses, the default does.
func spread(data []byte) {
	const maskBits = 64 + 1 // the kernel reads one fewer
	if nodes := interleaved.Load(); nodes != 0 {
		_, _, _ = unix.Syscall6(unix.SYS_MBIND, uintptr(unsafe.Pointer(&data[0])), uintptr(len(data)), interleavePolicy, uintptr(unsafe.Pointer(&nodes)), maskBits, 0)
	}
}
