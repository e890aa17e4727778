// Package cpu prints a spline as a C library.
//
// Everything that is vectorised is LLVM IR, with a batch of points across the
// lanes. It comes in stages (stages.go), each of which does one thing:
//
//   - locate: from points to their sites' addresses (locate.go, edge.go);
//   - move: between those addresses and the lanes, for each storage type (movers.go);
//   - weigh: from coefficients to derivatives, or back (weigh.go, table.go).
//
// A kernel is the loop over the batches (loop.go). It locates each some way ahead
// (record.go), so that its sites can be prefetched (prefetch.go). For one channel
// of the arithmetic's own type it then loads them itself (direct.go, rows.go,
// windows.go, runs.go). Any other batch goes to the C in cruntime, which calls the stages
// in the order that the field needs. The structs that the two share are in job.go.
//
// The arithmetic is the same on every route, so a point's result does not depend
// on its neighbours in the call. Only a call that is long enough to be sorted by
// cell rounds differently. The IR has no intrinsic of one instruction set.
package cpu

import (
	"fmt"
	"maps"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/cpu/cruntime"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/target"
)

// Backend prints NAME.h, and the IR and C of a library.
type Backend struct {
	Machine *target.Target
	// Portable compiles the 16-lane kernels for AVX2.
	Portable bool
}

// Name implements backend.Backend.
func (b Backend) Name() string {
	if b.Portable {
		return b.Machine.Name + "-portable"
	}
	return b.Machine.Name
}

// Target implements backend.Backend.
func (b Backend) Target() *target.Target { return b.Machine }

// MainFile implements backend.Backend.
func (Backend) MainFile(spline string) string { return spline + ".h" }

// Print implements backend.Backend.
func (b Backend) Print(r backend.Request) (backend.Files, error) {
	l := newLibrary(r.Name, r.Plan, r.Options)
	isas := b.instructionSets(l.kernel, r.Options)
	l.runs = l.chooseRunSets(r.Options, isas)
	if err := l.check(r); err != nil {
		return nil, err
	}
	counts := fmt.Sprintf("Operations for one point: %d for the value, %d with its gradient.", l.count(0), l.count(1))
	files := cruntime.Files(r.Name, r.Plan)
	files[b.MainFile(r.Name)] = append([]byte(abi.Comment(counts)), files[b.MainFile(r.Name)]...)

	units := make([][]*unit, len(abi.Precisions))
	for _, set := range isas {
		module := ir.NewModule(b.Machine.Triple, r.Heading()+counts)
		for p, precision := range abi.Precisions {
			u := newUnit(l, b.Machine, set, precision, module)
			u.defineStages()
			units[p] = append(units[p], u)
		}
		files[cruntime.Folder+set.name+".ll"] = module.Bytes()
	}
	maps.Copy(files, l.tableFiles(b.Machine))
	files[cruntime.Folder+"kernels.h"] = l.describeToRuntime(isas)
	for p, precision := range abi.Precisions {
		files[cruntime.Folder+"evaluate_"+precision.Name+".c"] = runtimeSource(units[p])
	}
	return files, nil
}
