package codegen

import (
	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/cpu"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/plan"
)

// Counts are the operations for one point, from its coordinates to the result.
// A multiply-add is one, and loads and fetches are left out.
type Counts struct {
	// Value and Gradient are the CPU's, inside the grid. Gradient includes the value.
	Value, Gradient int
	// Linear is a GPU's value by linear fetches, or 0 where no GPU can run the spline.
	Linear int
}

// CountCPU is Count without the GPU's kernel, which takes longer to build.
func CountCPU(p *plan.Plan, o Options) (counts Counts, err error) {
	if err := o.Check(p); err != nil {
		return Counts{}, err
	}
	counts.Value, counts.Gradient = cpu.Count(p, o)
	return counts, nil
}

// Count builds a spline's kernels and counts their operations.
func Count(p *plan.Plan, o Options) (Counts, error) {
	counts, err := CountCPU(p, o)
	if err != nil {
		return Counts{}, err
	}
	if k, err := kernel.ForGPU(p, o.Choices()); err == nil {
		counts.Linear, _ = backend.CountGPU(k.Sampler(kernel.SamplerKind{Filtered: true}).Program)
	}
	return counts, nil
}
