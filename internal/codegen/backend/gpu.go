package backend

import (
	"fmt"

	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
)

// GPU is what the GPU back ends print.
type GPU struct {
	*kernel.GPU
	// Name starts the name of every function.
	Name     string
	Samplers []kernel.Sampler
	// Comment is the text that opens the file. It states the operation counts.
	Comment string
}

// GPU builds and verifies every sampler.
func (r Request) GPU() (*GPU, error) { return r.GPUWith(kernel.SamplerKinds) }

// GPUWith builds and verifies the samplers of some kinds.
func (r Request) GPUWith(kinds []kernel.SamplerKind) (*GPU, error) {
	k, err := kernel.ForGPU(r.Plan, r.Options.Choices())
	if err != nil {
		return nil, err
	}
	gpu := &GPU{GPU: k, Name: r.Name, Comment: r.Heading() + "One sample takes:\n"}
	for _, kind := range kinds {
		sampler := k.Sampler(kind)
		if err := r.Verify(k.Function(sampler)); err != nil {
			return nil, err
		}
		operations, fetches := CountGPU(sampler.Program)
		gpu.Comment += fmt.Sprintf("  %-16s %5d operations %4d fetches\n", "_"+kind.Name(), operations, fetches)
		gpu.Samplers = append(gpu.Samplers, sampler)
	}
	gpu.Comment += fmt.Sprintf("For values, _packed_%s is likely to be the fastest.\n", r.Plan.BetterSampler())
	return gpu, nil
}

// CountGPU counts a sampler's fetches, and its other operations.
func CountGPU(p graph.Program) (operations, fetches int) {
	operations = graph.Count(p.Results...)
	for _, n := range graph.Needed(p.Results, nil) {
		if n.Op == graph.Sample {
			operations--
			if n.Value == 0 { // The other channels come with the first.
				fetches++
			}
		}
	}
	return operations, fetches
}
