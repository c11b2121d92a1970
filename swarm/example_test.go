package swarm_test

import (
	"context"
	"fmt"
	"log"

	"pmc/automaton"
	"pmc/graph"
	"pmc/hashing"
	"pmc/swarm"
)

// A counter goes up from 0 to its top, and then falls back to 3. The fall is in acceptance set 0.
type counter struct{ top graph.State }

func (c counter) Roots() []graph.State    { return []graph.State{0} }
func (c counter) Sets() int               { return 1 }
func (c counter) Cursor(int) graph.Cursor { return c } // it changes nothing, so all workers can share it

func (c counter) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	if s == c.top {
		return append(edges, graph.Edge{To: 3, Marks: 1 << 0}), nil
	}
	return append(edges, graph.Edge{To: s + 1}), nil
}

// A swarm searches any graph that implements [graph.Graph].
func Example() {
	s, err := swarm.New(counter{top: 5}, swarm.Options{Algorithm: swarm.Mixed, Workers: 4})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()

	outcome, err := s.Run(context.Background(), 0)
	if err != nil || outcome != swarm.NonEmpty {
		fmt.Println(outcome, err)
		return
	}
	lasso, err := s.Lasso(context.Background())
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Print(lasso.Start)
	for _, e := range lasso.Prefix {
		fmt.Print(" ", e.To)
	}
	fmt.Print(", then for ever")
	for _, e := range lasso.Cycle {
		fmt.Print(" ", e.To)
	}
	// Output: 0 1 2 3, then for ever 4 5 3
}

// A dial is a state of one byte that goes up by 3 or by 5, modulo 8. An edge that reaches 7 is in acceptance set 0.
type dial struct{}

func (dial) StateSize() int                  { return 1 }
func (dial) Sets() int                       { return 1 }
func (dial) Condition() *automaton.Condition { return nil }
func (dial) Expander(int) graph.Expander     { return dial{} }

func (dial) Expand(state []byte, _ func() []byte) (targets []byte, marks []automaton.Marks, _ error) {
	for _, turn := range []byte{3, 5} {
		target := (state[0] + turn) % 8
		targets, marks = append(targets, target), append(marks, automaton.Marks(target/7))
	}
	return targets, marks, nil
}

// A graph that is too large to store can be searched on a lossy table.
func ExampleLossy() {
	ctx := context.Background()
	s, err := swarm.NewLossy(dial{}, 2, 1<<20)
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	table := hashing.NewBitstate(20, 3, 0)
	defer table.Close()

	if err := s.Start([]byte{0}, table, swarm.LossyOptions{Algorithm: swarm.Mixed}); err != nil {
		fmt.Println(err)
		return
	}
	if outcome, err := s.Run(ctx, 0); err != nil || outcome != swarm.NonEmpty {
		fmt.Println(outcome, err)
		return
	}
	lasso, err := s.Lasso(ctx)
	if err == nil {
		lasso, err = swarm.Shorten(ctx, dial{}, lasso, 1<<20)
	}
	fmt.Println(lasso, err)
	// Output: &{[0 5] [2 7]} <nil>
}
