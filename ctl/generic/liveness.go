package generic

// An event is live exactly when it occurs in every bottom component. The components are taken nearest first, and
// each filters the list of the events that are live so far. That list is never longer than the events of the component
// before, so the whole is linear however many events there are.

import (
	"context"

	"pmc/hashing"
	"pmc/internal/bfs"
)

// findLosses finds the events that can occur and are not live.
func (a *analysis) findLosses(ctx context.Context) error {
	r := &a.report
	if r.Components == 1 {
		return nil
	}
	var live []int
	for event, occurs := range r.Occurs {
		if occurs {
			live = append(live, event)
		}
	}
	var search bfs.Search[hashing.StateID] // from a bottom state, it reaches just the component of that state
	defer search.Free()
	latest := make([]uint64, a.events.Count) // the last component, from 1, in which each event occurs
	for i, component := uint64(0), uint64(0); component < r.Bottoms && (len(live) > 0 || component < 2); i++ {
		entry := a.graph.InOrder(i)
		if !a.bottom.Has(entry) || !search.Start(entry) {
			continue
		}
		if component++; component == 2 {
			r.Apart = entry
		}
		_, err := search.Run(ctx, func(id hashing.StateID) (bool, error) {
			_, successors := a.graph.Read(id)
			for _, to := range successors {
				search.Reach(to)
			}
			return false, a.eachEvent(id, func(event int) { latest[event] = component })
		})
		if err != nil {
			return err
		}
		var lost []int
		if live, lost = split(live, func(event int) bool { return latest[event] == component }); len(lost) > 0 {
			r.Losses = append(r.Losses, Loss{entry, lost})
		}
	}
	return nil
}

// split returns the events to keep, in the memory of the slice, and the others.
func split(events []int, keep func(int) bool) (kept, others []int) {
	kept = events[:0]
	for _, event := range events {
		if keep(event) {
			kept = append(kept, event)
		} else {
			others = append(others, event)
		}
	}
	return kept, others
}
