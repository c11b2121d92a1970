package summary

import (
	"slices"

	"pmc/engine/internal/symmetry/dag"
	"pmc/internal/source"
	"pmc/statespace"
	"pmc/statespace/ir"
)

// A transition that cannot be run on symbolic values is stated as it is written. Then its image must have the same
// text on other cells, and the names that it touches must stay as they are.

func (b *builder) stateLiterally(t *ir.Transition) {
	parts := []dag.ID{b.subjectOf(t), b.literalExpr(t.Guard), b.literalBlock(t.Effect), b.holderNode(t.Then)}
	for _, move := range t.Moves {
		pc := b.CellOf(move.Process.PC)
		parts = append(parts, b.node(literalNode, 0, b.leaf(pc), b.node(numberNode, int64(move.From)), b.node(numberNode, int64(move.To))))
		b.pinControlled(pc)
	}
	b.state(b.node(literalNode, 0, parts...), t)
}

// pinControlled pins the cells that may cease to be blank when a cell changes.
func (b *builder) pinControlled(controller int) {
	for _, cell := range b.controlled[controller] {
		b.pin(b.Summary.Cells[cell].Class)
	}
}

func (b *builder) literalExpr(x *ir.Expr) dag.ID {
	b.spend(1)
	switch {
	case x == nil:
		return b.node(literalNode, 0)
	case x.Op == ir.OpLoad:
		return b.node(literalNode, 1, b.literalElement(x.Var, x.X, x.Pos))
	case x.Op == ir.OpDiv || x.Op == ir.OpMod:
		return b.node(literalNode, 2+int64(x.Op), b.literalExpr(x.X), b.literalExpr(x.Y), b.placeNode(x.Pos))
	}
	return b.node(literalNode, 2+int64(x.Op), b.literalExpr(x.X), b.literalExpr(x.Y), b.literalExpr(x.Z), b.node(numberNode, int64(x.Value)))
}

func (b *builder) literalElement(v *ir.Var, index *ir.Expr, at source.Pos) dag.ID {
	first := b.CellOf(v)
	b.pin(b.Summary.Cells[first].Class)
	b.pinControlled(first)
	if index == nil {
		return b.leaf(first)
	}
	if index.Op == ir.OpConst && index.Value >= 0 && int(index.Value) < v.Elements() {
		return b.leaf(first + int(index.Value))
	}
	parts := []dag.ID{b.literalExpr(index), b.placeNode(at)}
	for i := range v.Elements() {
		parts = append(parts, b.leaf(first+i))
	}
	return b.node(literalNode, -1, parts...)
}

func (b *builder) literalBlock(block []ir.Stmt) dag.ID {
	var parts []dag.ID
	for _, stmt := range block {
		switch s := stmt.(type) {
		case *ir.Assign:
			parts = append(parts, b.node(literalNode, -2, b.literalElement(s.Var, s.Index, s.Pos), b.literalExpr(s.Value)))
		case *ir.If:
			parts = append(parts, b.node(literalNode, -3, b.literalExpr(s.Cond), b.literalBlock(s.Then), b.literalBlock(s.Else)))
		case *ir.While:
			parts = append(parts, b.node(literalNode, -4, b.literalExpr(s.Cond), b.literalBlock(s.Body)))
		case *ir.Assert:
			if b.machine.Assertions {
				parts = append(parts, b.node(literalNode, -5, b.literalExpr(s.Cond), b.placeNode(s.Pos)))
			}
		case *ir.Fail:
			parts = append(parts, b.node(literalNode, -6, b.placeNode(s.Pos)))
		case *ir.Outgrow:
			parts = append(parts, b.node(literalNode, -7))
		}
	}
	return b.node(literalNode, -8, parts...)
}

// placeNode stands for the place of a failure, if that matters.
func (b *builder) placeNode(at source.Pos) dag.ID {
	f := failure{statespace.Faulted, at}
	if !b.ByPlace {
		return b.node(numberNode, 0)
	}
	if b.spend(len(b.failures)); !slices.Contains(b.failures, f) {
		b.failures = append(b.failures, f)
	}
	return b.node(numberNode, int64(slices.Index(b.failures, f)))
}
