package generic

import (
	"context"

	"pmc/hashing"
	"pmc/internal/bitmap"
	"pmc/product"
	"pmc/statespace"
)

// Events say what happens on the edges of a graph. They are numbered from 0.
type Events struct {
	Count int
	// Of returns the events of an edge that has the given actions.
	Of func(actions []uint32) []int
	// Failing returns the events in the steps from a state with a run-time error, since not all of them are edges.
	Failing func(hashing.StateID) ([]int, error)
}

// A Census counts some states, and names one that is nearest to the initial state.
type Census struct {
	Count   uint64
	Nearest hashing.StateID
}

func (c *Census) add(id hashing.StateID) {
	if c.Count++; c.Count == 1 {
		c.Nearest = id
	}
}

// A Report holds the generic properties of a graph.
type Report struct {
	Stuck, Faulted Census
	// Beyond are the states that do not lead back to the initial one, and Bottom those of the bottom components.
	// If there is only one such component, its states are the home states.
	Beyond, Bottom      Census
	Components, Bottoms uint64
	// Apart, if there are several bottom components, is a nearest state of one that does not hold Bottom.Nearest.
	Apart hashing.StateID

	// Occurs is true of the events that can occur at all.
	Occurs []bool
	// Losses hold each event that can occur and is not live, once.
	Losses []Loss
	// Avoidances hold each event that some cycle does without, once. The first, which may hold no event, is there
	// unless every run ends.
	Avoidances []Avoidance
}

// A Loss is a state from which some events never occur.
type Loss struct {
	State  hashing.StateID
	Events []int
}

// An Avoidance is a cycle, whose last state is its first, that can be followed without some events.
type Avoidance struct {
	Cycle  product.Path
	Events []int
}

type analysis struct {
	graph  *product.Graph
	events Events
	labels [][]int // the events of each label that was met; never nil then
	report Report

	initial bitmap.Fixed[hashing.StateID] // the component of the initial state
	bottom  bitmap.Fixed[hashing.StateID] // the states of the bottom components
}

// pollEvery is how many steps of a search pass between two looks at its context.
const pollEvery = 1 << 12

// Analyze reads a graph that is done, and that keeps edges, actions and its order.
func Analyze(ctx context.Context, g *product.Graph, events Events) (*Report, error) {
	a := &analysis{graph: g, events: events, report: Report{Occurs: make([]bool, events.Count)}}
	sets := bitmap.NewArena[hashing.StateID](g.Bound())
	defer sets.Free()
	a.initial, a.bottom = sets.Empty(), sets.Empty()
	for _, pass := range []func(context.Context) error{a.findComponents, a.count, a.findLosses} {
		if err := pass(ctx); err != nil {
			return nil, err
		}
	}
	return &a.report, a.findAvoidances(ctx)
}

func (a *analysis) eventsOf(label hashing.StateID) []int {
	if label == product.Stutter {
		return nil
	}
	for int(label) >= len(a.labels) {
		a.labels = append(a.labels, nil)
	}
	if a.labels[label] == nil {
		a.labels[label] = append([]int{}, a.events.Of(a.graph.Actions(label))...)
	}
	return a.labels[label]
}

// eachEvent shows the events in the steps from a state, some perhaps several times.
func (a *analysis) eachEvent(id hashing.StateID, show func(event int)) (err error) {
	var failing []int
	if a.graph.Flags(id)&statespace.Faulted != 0 {
		failing, err = a.events.Failing(id)
	}
	for _, event := range failing {
		show(event)
	}
	_, labels := a.graph.Labelled(id)
	for _, label := range labels {
		for _, event := range a.eventsOf(label) {
			show(event)
		}
	}
	return err
}

// count counts the states of each kind, and notes the events that occur.
func (a *analysis) count(ctx context.Context) error {
	r := &a.report
	for i := range a.graph.Expanded() {
		if i%pollEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		id := a.graph.InOrder(i)
		if a.graph.Flags(id)&statespace.Stuck != 0 {
			r.Stuck.add(id)
		}
		if a.graph.Flags(id)&statespace.Faulted != 0 {
			r.Faulted.add(id)
		}
		if !a.initial.Has(id) {
			r.Beyond.add(id)
		}
		if a.bottom.Has(id) {
			r.Bottom.add(id)
		}
		if err := a.eachEvent(id, func(event int) { r.Occurs[event] = true }); err != nil {
			return err
		}
	}
	return nil
}
