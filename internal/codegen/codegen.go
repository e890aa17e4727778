// Package codegen is the list of back ends. Each builds the kernel graph that
// suits its machine from a plan, and prints it as source files.
package codegen

import (
	"fmt"
	"strings"

	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/cpu"
	"rules_spline/internal/codegen/cuda"
	"rules_spline/internal/codegen/glsl"
	"rules_spline/internal/codegen/inline"
	"rules_spline/internal/codegen/ptx"
	"rules_spline/internal/codegen/target"
	"rules_spline/internal/codegen/wgsl"
	"rules_spline/internal/plan"
	"rules_spline/internal/spec/identifier"
)

// These are all that a caller needs of package backend.
type (
	Backend = backend.Backend
	Files   = backend.Files
	Options = backend.Options
	Request = backend.Request
)

// The back ends.
var (
	X86        Backend = cpu.Backend{Machine: target.X86}
	AArch64    Backend = cpu.Backend{Machine: target.AArch64}
	MacX86     Backend = cpu.Backend{Machine: target.MacX86}
	MacAArch64 Backend = cpu.Backend{Machine: target.MacAArch64}
	WindowsX86 Backend = cpu.Backend{Machine: target.WindowsX86}
	Inline     Backend = inline.Backend{}
	PTX        Backend = ptx.Backend{}
	CUDA       Backend = cuda.Backend{}
	GLSL       Backend = glsl.Backend{}
	WGSL       Backend = wgsl.Backend{}
	// X86Portable is for tests: X86 with its 16-lane kernels compiled for AVX2,
	// so that a machine without AVX-512 can run them.
	X86Portable Backend = cpu.Backend{Machine: target.X86, Portable: true}
	// GLSLPlain is for the viewer, whose page reads only plain textures.
	GLSLPlain Backend = glsl.Backend{Plain: true}
)

// Backends are those that users can ask for.
var Backends = []Backend{X86, AArch64, MacX86, MacAArch64, WindowsX86, Inline, PTX, CUDA, GLSL, WGSL}

// Host is the back end whose libraries this process can load.
func Host() Backend { return cpu.Backend{Machine: target.Host()} }

// Named finds a back end by its name.
func Named(name string) (Backend, error) {
	var known []string
	for _, b := range append([]Backend{X86Portable}, Backends...) {
		if b.Name() == name {
			return b, nil
		}
		known = append(known, b.Name())
	}
	return nil, fmt.Errorf("unknown back end %q; the known ones are %s", name, strings.Join(known, ", "))
}

// Print checks a request, and hands it to a back end.
func Print(b Backend, r Request) (Files, error) {
	if !identifier.Valid(r.Name) {
		return nil, fmt.Errorf("the name %q is not a C identifier", r.Name)
	}
	if machine := b.Target(); machine != nil && machine.IsCPU() {
		if err := identifier.CheckHeader(r.Name); err != nil {
			return nil, err
		}
	}
	if err := r.Options.Check(r.Plan); err != nil {
		return nil, err
	}
	return b.Print(r)
}

// Sources is Print for a request with nothing to inspect.
func Sources(p *plan.Plan, name string, b Backend, o Options) (Files, error) {
	return Print(b, Request{Name: name, Plan: p, Options: o})
}
