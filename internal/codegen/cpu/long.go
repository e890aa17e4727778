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
func (w writer) applyLong(s *lower.Scope, m kernel.LinearMap) {
	if w.unit.isa.roomy && graph.Count(m.Results...) <= tuning.MaxSpilledOperations {
		s.RunSpilling(w.spilling(m, w.Params[0], m.Inputs))
	} else {
		w.applyInto(s, m, w.consecutive(w.Params[1]), w.consecutive(w.Params[2]))
	}
}

// spilling prepares to apply a map. The function's second parameter holds some inputs, and its third takes the results.
func (w writer) spilling(m kernel.LinearMap, local ir.Value, inputs []*graph.Node) lower.Spilling {
	set, homes := w.unit.isa, map[*graph.Node]ir.Value{}
	for i, n := range w.kernel.Local {
		homes[n] = w.Element(w.reals, local, i)
	}
	for i, n := range inputs {
		homes[n] = w.Element(w.reals, w.Params[1], i)
	}
	registersForEach := max(1, w.lanes*w.unit.precision.Size/set.registerBytes)
	return lower.Spilling{
		Steps:     m.OrderAfter(func(n *graph.Node) bool { return slices.Contains(w.kernel.Local, n) }),
		Homes:     homes,
		Registers: max(1, set.registers/registersForEach-tuning.SpareRegisters),
		Results:   m.Results,
		Ready:     func(i int, v ir.Value) { w.Store(v, w.Element(w.reals, w.Params[2], i), ir.Word) },
	}
}
