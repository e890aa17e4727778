// Package sanitize compiles the C that the CPU back end emits with every warning
// as an error, and runs it under the address and undefined-behaviour sanitizers.
// The kernels are LLVM IR, which only the conformance suite's guard pages watch.
package sanitize

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rules_spline/internal/analysis/analysistest"
	"rules_spline/internal/codegen"
	"rules_spline/internal/host/toolchain"
	"rules_spline/internal/spec/declaration"
	"rules_spline/tests/conformance"
	"rules_spline/tests/conformance/driver"
)

// The C depends on a spline through its dimension, its cosets, and how its prefilter solves.
var declarations = map[string]string{
	"line":      `{"lattice": "cc1", "voronoi": 3}`,
	"separable": `{"lattice": "cc2", "voronoi": 2}`,
	"linear":    `{"lattice": "cc2", "voronoi": 1}`,
	"cosets":    `{"lattice": "bcc", "directions": [[-1,1,1],[1,-1,1],[1,1,-1],[-1,-1,-1],[2,0,0],[0,2,0],[0,0,2]]}`,
	"skewed":    `{"lattice": [[2,0],[1,3]], "directions": [[2,0],[1,3],[3,3]]}`,
}

var (
	warnings   = []string{"-Wall", "-Wextra", "-Werror"}
	sanitizers = []string{"-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"}
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// toolsWith returns a back end's toolchain, with flags added to every run of its C compiler.
func toolsWith(t *testing.T, b codegen.Backend, flags ...string) toolchain.Toolchain {
	t.Helper()
	tools, err := toolchain.FindLLVM(b.Target())
	must(t, err)
	compiler, err := exec.LookPath(tools.CC)
	must(t, err)
	tools.CC = filepath.Join(t.TempDir(), "cc")
	must(t, os.WriteFile(tools.CC, fmt.Appendf(nil, "#!/bin/sh\nexec '%s' \"$@\" %s\n", compiler, strings.Join(flags, " ")), 0o700))
	return tools
}

func build(t *testing.T, tools toolchain.Toolchain, name string, sources codegen.Files) (path string) {
	t.Helper()
	if !slices.ContainsFunc(slices.Collect(maps.Keys(sources)), func(file string) bool { return filepath.Ext(file) == ".c" }) {
		t.Fatal("the back end emitted no C, so nothing would be checked")
	}
	shared, _, err := tools.Library(name, sources)
	must(t, err)
	path = filepath.Join(t.TempDir(), "lib"+name+".so")
	must(t, os.WriteFile(path, shared, 0o700))
	return path
}

func sanitizedDriver(t *testing.T) driver.Program {
	// The suite maps its arrays at addresses that the sanitizer would otherwise reserve.
	t.Setenv("ASAN_OPTIONS", "protect_shadow_gap=0")
	return driver.Build(t, "x86", sanitizers...)
}

func TestConformanceUnderTheSanitizers(t *testing.T) {
	program := sanitizedDriver(t)
	tools := toolsWith(t, codegen.X86, slices.Concat(warnings, sanitizers, []string{"-O1", "-g1"})...)
	for name, attributes := range declarations {
		t.Run(name, func(t *testing.T) {
			analysed := analysistest.Analyze(t, attributes)
			sources, err := codegen.Sources(analysed.Plan(), name, codegen.X86, codegen.Options{})
			must(t, err)
			summary, err := json.Marshal(analysed.Summary())
			must(t, err)
			d, err := declaration.Parse([]byte(attributes), nil)
			must(t, err)
			spline := conformance.Declare(t, name, d)
			spline.Lopsided = name == "skewed"
			library := conformance.Library{Path: build(t, tools, name, sources), Name: name, Summary: conformance.ParseSummary(t, summary)}
			for _, isa := range driver.InstructionSets("x86") {
				t.Run(isa, func(t *testing.T) {
					library.Process = program.Start(t, isa)
					conformance.RunLibrary(t, spline, library)
					conformance.RunFields(t, spline, library, conformance.Singles)
					if isa == "baseline" {
						conformance.RunThreads(t, spline, library)
					}
					must(t, library.Process.Close()) // Leaks are reported at the exit.
				})
			}
		})
	}
}

// Some warnings come only at the optimisation that users get, or only for one processor.
func TestNoWarnings(t *testing.T) {
	plan := analysistest.Analyze(t, `{"lattice": "qc", "voronoi": 2}`).Plan()
	for _, b := range []codegen.Backend{codegen.X86, codegen.AArch64} {
		t.Run(b.Name(), func(t *testing.T) {
			sources, err := codegen.Sources(plan, "plain", b, codegen.Options{})
			must(t, err)
			build(t, toolsWith(t, b, warnings...), "plain", sources)
		})
	}
}

// Each check must notice a fault that is put there for it.
func TestTheChecksFindFaults(t *testing.T) {
	program, tools := sanitizedDriver(t), toolsWith(t, codegen.X86, slices.Concat(warnings, sanitizers)...)
	for complaint, body := range map[string]string{
		"unused-variable":         "int unused; return n;",
		"signed integer overflow": "return n + 2147483647;",
		"heap-buffer-overflow":    "volatile char *volatile p = malloc(n); return p[n];",
		"leaked":                  "for (int i = 0; i < 9; i++) { void *volatile p = malloc(n); n += !p; } return n;",
	} {
		t.Run(complaint, func(t *testing.T) {
			shared, _, err := tools.Library("faulty", codegen.Files{"faulty.c": []byte("#include <stdlib.h>\nint faulty_isa(int n) { " + body + " }\n")})
			if err == nil {
				path, p := filepath.Join(t.TempDir(), "faulty.so"), program.Start(t, "")
				must(t, os.WriteFile(path, shared, 0o700))
				p.Call([]driver.Call{{Function: p.LookUp(path, "faulty_isa"), Arguments: driver.Arguments{8}}})
				err = p.Close()
			}
			if err == nil || !strings.Contains(err.Error(), complaint) {
				t.Errorf("got %v", err)
			}
		})
	}
}
