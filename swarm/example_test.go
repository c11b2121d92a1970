package swarm_test

import (
	"context"
	"fmt"
	"log"

	"pmc/graph"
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
