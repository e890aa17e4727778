package cpu

import (
	"slices"

	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/llvm/lower"
)

// writer writes one function of a unit.
type writer struct {
	*ir.Function
	unit   *unit
	kernel *kernel.CPU
	lanes  int
	// real is one number. reals and ints have a number for each lane.
	real, reals, ints ir.Type
}

func newWriter(u *unit, f *ir.Function) writer {
	return writer{Function: f, unit: u, kernel: u.kernel}.withLanes(u.arithmetic.Lanes)
}

// withLanes returns a writer of the same function, whose vectors have so many lanes.
func (w writer) withLanes(lanes int) writer {
	w.lanes = lanes
	t := w.arithmetic()
	w.real, w.reals, w.ints = t.Real, t.Type(graph.Real), t.Type(graph.Int)
	return w
}

func (w writer) arithmetic() lower.Target {
	t := w.unit.arithmetic
	t.Lanes = w.lanes
	return t
}

func long(n int) ir.Value { return ir.Int(ir.I64, n) }

func (w writer) times(v ir.Value, n int) ir.Value { return w.Binary("mul", v, ir.Int(v.Type, n)) }

// scope is where nodes are written. It gets each input from supply, when that is first used.
func (w writer) scope(supply func(input *graph.Node) ir.Value) *lower.Scope {
	return &lower.Scope{Target: w.arithmetic(), Function: w.Function, Other: func(_ *lower.Scope, n *graph.Node, args []ir.Value) ir.Value {
		if n.Op != graph.Lookup {
			return supply(n)
		}
		if _, known := w.unit.tables[n.Table]; !known {
			w.unit.tables[n.Table] = w.Module.Array("table", ir.Ptr, w.real, n.Table.Values)
		}
		indices := w.Stack(w.ints, 1)
		w.Store(args[0], indices, throughMemory)
		return w.gather(w.Element(w.real, w.unit.tables[n.Table], int(n.Value)), indices)
	}}
}

// passOffset supplies a pass's offset along the axis that an input stands for.
func (w writer) passOffset(input *graph.Node, pass ir.Value) ir.Value {
	var offsets []float64
	for _, offset := range w.unit.plan.Passes {
		offsets = append(offsets, float64(offset[slices.Index(w.kernel.Pass, input)]))
	}
	table := w.Module.Array("passes", ir.Ptr, w.real, offsets)
	return w.Splat(w.Load(w.real, w.Offset(w.real, table, pass), ir.Word), w.lanes)
}

// all reports whether a mask holds in every lane.
func (w writer) all(mask ir.Value) ir.Value {
	bits := ir.Integer(w.lanes)
	return w.Compare("icmp eq", w.Convert("bitcast", mask, bits), ir.Int(bits, -1))
}

// storeMask writes a word with a bit for each lane.
func (w writer) storeMask(mask, to ir.Value) {
	w.Store(w.Convert("zext", w.Convert("bitcast", mask, ir.Integer(w.lanes)), ir.I32), to, ir.Word)
}

func (w writer) loadMask(from ir.Value) ir.Value {
	return w.Convert("bitcast", w.Convert("trunc", w.Load(ir.I32, from, ir.Word), ir.Integer(w.lanes)), ir.I1.Vector(w.lanes))
}

func (w writer) null() ir.Value { return w.Convert("inttoptr", long(0), ir.Ptr) }

func (w writer) isNull(pointer ir.Value) ir.Value {
	return w.Compare("icmp eq", w.Convert("ptrtoint", pointer, ir.I64), long(0))
}

// mulAdd writes a·b + c as a graph's would be.
func (w writer) mulAdd(a, b, c ir.Value) ir.Value { return w.scope(nil).MulAdd(a, b, c) }

// row reads vector i of an array of reals.
func (w writer) row(array ir.Value, i int) ir.Value {
	return w.Load(w.reals, w.Element(w.reals, array, i), ir.Word)
}

// loadAll reads count vectors of reals.
func (w writer) loadAll(from ir.Value, count int) (values []ir.Value) {
	for i := range count {
		values = append(values, w.row(from, i))
	}
	return values
}

// storeAll writes vectors of one type, one after another.
func (w writer) storeAll(values []ir.Value, to ir.Value) {
	for i, v := range values {
		w.Store(v, w.Element(v.Type, to, i), ir.Word)
	}
}

// storeRepeated writes a number into every lane of count vectors.
func (w writer) storeRepeated(number float64, count int, to ir.Value) {
	w.storeAll(slices.Repeat([]ir.Value{ir.Constant(w.reals, number)}, count), to)
}

// unroll writes a loop, or its body count times if that is at most `most`.
func (w writer) unroll(count, most int, body func(i ir.Value)) {
	if count > most {
		w.Repeat(long(count), body)
		return
	}
	for i := range count {
		body(long(i))
	}
}

// sum writes a loop that starts some sums of one type at zero, and has step add to them.
func (w writer) sum(t ir.Type, sums int, count ir.Value, step func(i ir.Value, soFar []ir.Value) []ir.Value) []ir.Value {
	running := w.Stack(t, sums)
	read := func() (values []ir.Value) {
		for i := range sums {
			values = append(values, w.Load(t, w.Element(t, running, i), ir.Word))
		}
		return values
	}
	w.storeAll(slices.Repeat([]ir.Value{ir.Constant(t, 0)}, sums), running)
	w.Repeat(count, func(i ir.Value) { w.storeAll(step(i, read()), running) })
	return read()
}
