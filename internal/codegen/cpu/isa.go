package cpu

import (
	"cmp"

	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/target"
	"rules_spline/internal/codegen/tuning"
)

// isa is one instruction set that a library has kernels for.
type isa struct {
	// name is what NAME_isa returns.
	name string
	// level is what the runtime must find in the processor: see isa.h.
	level int
	// cpu is LLVM's name for it.
	cpu string
	// lanes is the number of single-precision points in a batch.
	lanes int
	// registers is the number of vector registers, and registerBytes the size of one.
	registers, registerBytes int
	// loads is one of backend's ways to read coefficients.
	loads string
	// These say that there is one instruction for a multiply-add, for rounding, for
	// IEEE's minNum, for widening half floats, and for loading part of a vector.
	fused, rounds, minNum, halves, masksLoads bool
	// sorts says that long calls may be sorted by cell. roomy says that runs, and the
	// emitter's own spilling, pay in other calls too: with 16 registers they do not.
	// Neither has been timed on AArch64.
	sorts, roomy bool
}

// instructionSets lists a back end's, the least capable first, and settles their lanes and loads.
func (b Backend) instructionSets(k *kernel.CPU, o backend.Options) []isa {
	// Row loads move two or four sites in one instruction. A gather costs about as
	// much as its scalar loads where it is quick, and twice as much where it is not.
	loads := cmp.Or(o.Loads, backend.Scalar)
	if o.Loads == "" && k.Rows != nil {
		loads = backend.Rows
	}
	withoutGathers := loads
	if loads == backend.Gathers {
		withoutGathers = backend.Scalar
	}
	if b.Machine.Arch == target.AArch64.Arch {
		return []isa{{
			name: "neon", cpu: "generic", lanes: 4, registers: 32, registerBytes: 16, loads: withoutGathers,
			fused: true, rounds: true, minNum: true, halves: true,
		}}
	}
	baseline := isa{name: "baseline", cpu: "x86-64", lanes: 4, registers: 16, registerBytes: 16, loads: withoutGathers}
	avx2 := isa{
		name: "avx2", level: 1, cpu: "x86-64-v3", lanes: cmp.Or(o.Lanes, 8), registers: 16, registerBytes: 32, loads: loads,
		fused: true, rounds: true, halves: true, sorts: true,
	}
	if o.Lanes == 0 && loads == backend.Rows && k.Slots <= tuning.ShortKernel {
		avx2.lanes = 16
	}
	avx512 := avx2
	avx512.name, avx512.lanes, avx512.registerBytes, avx512.masksLoads = "avx512", cmp.Or(o.Lanes, 16), 64, true
	avx512.registers, avx512.roomy = 32, true
	if !b.Portable {
		avx512.level, avx512.cpu = 2, "x86-64-v4"
	}
	return []isa{baseline, avx2, avx512}
}
