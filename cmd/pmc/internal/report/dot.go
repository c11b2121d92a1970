package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"pmc/engine"
	"pmc/internal/source"
)

// The most lines in a label, and the most letters in a line.
const (
	labelLines = 16
	labelWidth = 36
)

// DOT writes a graph for Graphviz. Of a net it shows only the places with tokens.
func DOT(w io.Writer, model string, g *engine.Graph, net bool) {
	varies, crowded := varying(g.Nodes), crowdedLines(g.Nodes)
	fmt.Fprintf(w, "digraph states {\n  labelloc=t\n  label=%s\n", dotLabel(caption(model, g, varies, net), `\n`))
	fmt.Fprint(w, "  fontname=Helvetica\n  node [shape=box, style=rounded, fontname=Helvetica, fontsize=11]\n  edge [fontname=Helvetica, fontsize=10]\n")
	fmt.Fprint(w, "  start [shape=point]\n  start -> 0\n")
	for i, n := range g.Nodes {
		values := slices.DeleteFunc(slices.Clone(n.Values), func(v engine.Value) bool {
			return net && v.Value == "0" || !net && !varies[arrayOf(v.Name)]
		})
		fmt.Fprintf(w, "  %d [label=%s%s]\n", i, dotLabel(nodeLines(n, values, crowded), `\n`), nodeStyle(n))
	}
	for i, e := range g.Edges {
		to, style := strconv.Itoa(e.To), ""
		if e.Failure != nil {
			to, style = "failure"+strconv.Itoa(i), ", color=red"
			fmt.Fprintf(w, "  %s [label=%s, shape=octagon, style=solid, color=red]\n", to, dotLabel([]string{clip(e.Failure.Message)}, `\n`))
		} else if len(e.Moves) == 0 {
			style = ", style=dotted"
		}
		fmt.Fprintf(w, "  %d -> %s [label=%s%s]\n", e.From, to, dotLabel(edgeLines(e), `\l`), style)
	}
	fmt.Fprintln(w, "}")
}

func caption(model string, g *engine.Graph, varies map[string]bool, net bool) []string {
	lines := []string{model + ": " + plural(len(g.Nodes), "state")}
	if !g.Complete {
		lines[0] += ", and more behind the dashed ones"
	}
	if acceptance := g.Acceptance; acceptance != "" {
		if acceptance == "t" {
			acceptance = "any cycle"
		}
		lines = append(lines, "times the automaton of the runs that violate "+clip(g.Property), "acceptance: "+clip(acceptance))
	} else if g.Property != "" {
		lines = append(lines, clip(g.Property))
	}
	fixed := slices.DeleteFunc(slices.Clone(g.Nodes[0].Values), func(v engine.Value) bool { return net || varies[arrayOf(v.Name)] })
	if len(fixed) > 0 {
		lines = append(lines, clip("everywhere: "+strings.Join(groupArrays(fixed), ", ")))
	}
	return lines
}

// varying returns the variables and arrays that are not the same in all states.
func varying(nodes []engine.Node) map[string]bool {
	counts, varies := map[engine.Value]int{}, map[string]bool{}
	for _, n := range nodes {
		for _, v := range n.Values {
			counts[v]++
		}
	}
	for v, count := range counts {
		if count < len(nodes) {
			varies[arrayOf(v.Name)] = true
		}
	}
	return varies
}

func arrayOf(name string) string {
	if at := strings.LastIndexByte(name, '['); at > 0 && strings.HasSuffix(name, "]") {
		return name[:at]
	}
	return name
}

// crowdedLines returns the lines, as places without a column, on which processes stand in several columns.
func crowdedLines(nodes []engine.Node) map[engine.Place]bool {
	columns, crowded := map[engine.Place]int{}, map[engine.Place]bool{}
	for _, n := range nodes {
		for _, s := range n.Processes {
			whole := engine.Place{File: s.File, Line: s.Line}
			if column, seen := columns[whole]; seen && column != s.Column {
				crowded[whole] = true
			}
			columns[whole] = s.Column
		}
	}
	return crowded
}

func nodeLines(n engine.Node, values []engine.Value, crowded map[engine.Place]bool) []string {
	var where []string
	for _, s := range n.Processes {
		at := cmp.Or(s.Location, "line "+line(s.Place))
		if s.Location == "" && crowded[engine.Place{File: s.File, Line: s.Line}] {
			at += ":" + strconv.Itoa(s.Column)
		}
		where = append(where, s.Process+" at "+at)
	}
	lines := atMost(append(wrapped(where), wrapped(groupArrays(values))...), labelLines)
	if n.Automaton != nil {
		lines = append(lines, "automaton at "+strconv.Itoa(*n.Automaton))
	}
	if len(n.Atoms) > 0 {
		lines = append(lines, clip("true: "+strings.Join(n.Atoms, ", ")))
	}
	if n.Failure != nil {
		lines = append(lines, clip(n.Failure.Message))
	}
	return lines
}

func nodeStyle(n engine.Node) string {
	styles, more := "rounded", ""
	if n.Cut {
		styles += ",dashed"
	}
	if n.Accepting {
		styles, more = styles+",filled", ", fillcolor=moccasin"
	}
	if n.Dead {
		more += ", peripheries=2"
	}
	if n.Failure != nil {
		more += ", color=red"
	}
	if styles != "rounded" {
		more += `, style="` + styles + `"`
	}
	return more
}

func edgeLines(e engine.Edge) (lines []string) {
	for _, m := range e.Moves {
		if m.Process == m.Transition {
			lines = append(lines, " "+clip(m.Process))
		} else {
			lines = append(lines, " "+clip(m.Process+": "+Statement(m)))
		}
	}
	if lines = atMost(lines, labelLines); len(e.Marks) > 0 {
		lines = append(lines, " {"+strings.Trim(fmt.Sprint(e.Marks), "[]")+"}")
	}
	return lines
}

// wrapped joins items into short lines.
func wrapped(items []string) (lines []string) {
	for _, item := range items {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(item) < labelWidth {
			lines[last] += ", " + item
		} else {
			lines = append(lines, clip(item))
		}
	}
	return lines
}

// dotLabel quotes lines, each with an ending that aligns it. Graphviz reads backslashes and HTML entities even
// between quotes.
func dotLabel(lines []string, ending string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")
	var label strings.Builder
	for _, line := range lines {
		label.WriteString(escape.Replace(source.Printable(line)) + ending)
	}
	return `"` + label.String() + `"`
}
