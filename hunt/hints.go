package hunt

// Hunts may pass rare states to each other. A hint is the slot of a feature, and then the choices among successors that lead
// to a state with it, all as varints. Its taker follows those itself, so a wrong hint costs only that time.

import (
	"encoding/binary"
	"slices"
)

const longestHint = 1 << 14 // steps

// trade offers the latest rare state, if there has been one since the last call, and takes those of others.
func (h *hunter) trade() {
	if found := h.features.kinds[0]; h.Offer != nil && h.features.discoveries > h.offered && len(found) > 0 {
		latest := found[len(found)-1]
		if choices := h.paths.choices(h.features.nodes[latest]); len(choices) <= longestHint {
			hint := binary.AppendUvarint(nil, uint64(h.features.slots[latest]))
			for _, choice := range choices {
				hint = binary.AppendUvarint(hint, uint64(choice))
			}
			h.Offer(hint)
		}
	}
	var hints [][]byte
	for range len(h.Hints) {
		hints = append(hints, <-h.Hints)
	}
	for began := h.cost; len(hints) > 0 && h.cost-began <= h.budget/2; hints = hints[:len(hints)-1] { // the latest have come furthest
		h.take(hints[len(hints)-1])
	}
	h.offered = h.features.discoveries
}

// take follows a hint, unless the hunter knows its feature.
func (h *hunter) take(hint []byte) {
	const stepCost = 16
	slot, n := binary.Uvarint(hint)
	if n <= 0 || slot >= 1<<slotBits || h.features.exemplars.Items[slot] != 0 || len(hint) > h.paths.unused()/2 {
		return
	}
	state, at := slices.Clone(h.origin), node(0)
	for steps := 0; n < len(hint) && steps < longestHint && (h.Depth == 0 || steps < h.Depth); steps++ {
		choice, length := binary.Uvarint(hint[n:])
		if h.cost += stepCost; length <= 0 || choice >= uint64(h.expandOne(state)) {
			return
		}
		n, at = n+length, h.paths.extend(at, int(choice))
		h.features.observe(state, h.successor(int(choice)), at)
		copy(state, h.successor(int(choice)))
	}
}
