package language

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"pmc/internal/source"
	"pmc/statespace/ir"
	"pmc/statespace/pnml"
)

func unboundedNet(ctx context.Context, net ir.Definition) string {
	if p := pnml.Pump(ctx, net, pnml.PumpBudget); p != nil {
		return describePumping(p)
	}
	return ""
}

func describePumping(p *pnml.Pumping) string {
	start := "from the start"
	if len(p.Prefix) > 0 {
		start = "after " + listNodes(p.Prefix, "firings")
	}
	return fmt.Sprintf("the net is unbounded: %s, the sequence %s can repeat for ever, and adds tokens to %s",
		start, listNodes(p.Pumped, "firings"), listNodes(p.Growing, "places"))
}

// listNodes names nodes, each with its place at its first mention. Of a long list it shows the start and the length.
func listNodes(nodes []pnml.Node, unit string) string {
	const longest = 6
	var items []string
	for at := 0; at < len(nodes); {
		if len(items) == longest {
			items = append(items, fmt.Sprintf("... (%d %s in all)", len(nodes), unit))
			break
		}
		node, times := nodes[at], 1
		for at+times < len(nodes) && nodes[at+times] == node {
			times++
		}
		item := source.Printable(node.Name)
		if !slices.Contains(nodes[:at], node) {
			item += fmt.Sprintf(" (%s)", filepath.Base(node.Pos.String()))
		}
		if times > 1 {
			item += fmt.Sprintf(" %d times", times)
		}
		items, at = append(items, item), at+times
	}
	return strings.Join(items, ", ")
}
