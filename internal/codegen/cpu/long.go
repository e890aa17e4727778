package cpu

import (
	"slices"

	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/llvm/lower"
	"rules_spline/internal/codegen/tuning"
)

// applyLong writes a stage whose parameters are the local point, a map's inputs and its results.
func (w writer) applyLong(m kernel.LinearMap) {
	operations := graph.Count(m.Results...)
	if w.unit.isa.roomy && operations <= tuning.MaxSpilledOperations {
		w.scope(nil).RunSpilling(w.spilling(m, w.Params[0], m.Inputs))
		return
	}
	parts := 1
	if operations > tuning.MaxInlinedOperations {
		// A loop over one register's lanes at a time is less code to compile, and spills less.
		parts = w.registersForEach()
	}
	narrow := w.withLanes(w.lanes / parts)
	w.Repeat(long(parts), func(part ir.Value) {
		own := func(param int) array { return w.consecutive(w.Offset(narrow.reals, w.Params[param], part)) }
		narrow.applyInto(narrow.knowingFrom(own(0)), m, own(1), own(2))
	})
}

// registersForEach is how many registers one vector of reals takes.
func (w writer) registersForEach() int {
	return max(1, w.lanes*w.unit.precision.Size/w.unit.isa.registerBytes)
}

// spilling prepares to apply a map. The function's second parameter holds some inputs, and its third takes the results.
func (w writer) spilling(m kernel.LinearMap, local ir.Value, inputs []*graph.Node) lower.Spilling {
	homes := map[*graph.Node]ir.Value{}
	for i, n := range w.kernel.Local {
		homes[n] = w.Element(w.reals, local, i)
	}
	for i, n := range inputs {
		homes[n] = w.Element(w.reals, w.Params[1], i)
	}
	return lower.Spilling{
		Steps:     m.OrderAfter(func(n *graph.Node) bool { return slices.Contains(w.kernel.Local, n) }),
		Homes:     homes,
		Registers: max(1, w.unit.isa.registers/w.registersForEach()-tuning.SpareRegisters),
		Results:   m.Results,
		Ready:     func(i int, v ir.Value) { w.Store(v, w.Element(w.reals, w.Params[2], i), ir.Word) },
	}
}
