package cpu

import (
	"slices"

	"rules_spline/internal/codegen/llvm/ir"
)

// The loads are tuned for a stride of 1 along x. If a grid has that stride along
// another axis, and the spline treats the two alike, the runtime exchanges them in
// its description of the grid. The kernels then exchange them in each point that
// they read, and in each derivative that they write.

// renamed exchanges, of a value for each axis, x's with that of the job's fast axis.
func (j job) renamed(values []ir.Value) []ir.Value {
	w, likeX := j.w, j.w.unit.likeX
	if len(likeX) == 0 {
		return values
	}
	t, fast := values[0].Type, j.member(ir.I32, "fast_axis", 0)
	held := w.Stack(t, len(values))
	w.storeAll(values, held)
	w.If(w.Compare("icmp ne", fast, ir.Int(ir.I32, 0)), func() {
		for _, a := range likeX {
			w.If(w.Compare("icmp eq", fast, ir.Int(ir.I32, a)), func() {
				w.Store(values[a], held, ir.Word)
				w.Store(values[0], w.Element(t, held, a), ir.Word)
			}, nil)
		}
	}, nil)
	exchanged := make([]ir.Value, len(values))
	for a := range values {
		exchanged[a] = w.Load(t, w.Element(t, held, a), ir.Word)
	}
	return exchanged
}

// renamedDerivatives does the same to each index of the derivatives of an order.
func (j job) renamedDerivatives(entries []ir.Value, order int) []ir.Value {
	if order == 0 {
		return entries
	}
	dimension := len(j.w.kernel.Point)
	var rows [][]ir.Value
	for row := range slices.Chunk(entries, dimension) {
		rows = append(rows, j.renamed(row))
	}
	if order == 1 {
		return rows[0]
	}
	// A Hessian is symmetric, so each of those columns is a row with only its other index renamed.
	var hessian []ir.Value
	for a := range dimension {
		column := make([]ir.Value, dimension)
		for b := range column {
			column[b] = rows[b][a]
		}
		hessian = append(hessian, j.renamed(column)...)
	}
	return hessian
}
