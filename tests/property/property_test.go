// Package property declares random splines, takes each through the whole
// pipeline, and holds the result to the definition.
package property

import (
	"encoding/json"
	"flag"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"rules_spline/internal/analysis"
	"rules_spline/internal/codegen"
	"rules_spline/internal/codegen/target"
	"rules_spline/internal/host/toolchain"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/near"
	"rules_spline/internal/spec/declaration"
	"rules_spline/tests/catalog"
	"rules_spline/tests/conformance"
	"rules_spline/tests/conformance/driver"
	"rules_spline/tests/oracle"
)

var (
	firstSeed = flag.Int("seed", 0, "the first seed")
	seeds     = flag.Int("seeds", 1, "how many seeds to try; each draws from every family")
	declared  = flag.String("declare", "", "the JSON of a declaration, to try in place of the awkward ones")
)

// isSweep reports whether the run is a long one, which takes no short cuts.
func isSweep() bool { return *seeds > 1 }

// forEachDraw runs a subtest on draws from every family, that many for each seed.
func forEachDraw(t *testing.T, perSeed int, check func(t *testing.T, d declaration.Declaration, turn int)) {
	for draw := *firstSeed * perSeed; draw < (*firstSeed+*seeds)*perSeed; draw++ {
		for i, f := range families {
			t.Run(fmt.Sprint(f.name, " ", draw), func(t *testing.T) {
				d := f.draw(drawer{rand.New(rand.NewPCG(uint64(draw), uint64(i)))})
				t.Logf("%s %s %s", marshal(t, d), d.Pieces, d.Tensor)
				check(t, d, draw+i)
			})
		}
	}
}

func marshal(t *testing.T, value any) []byte {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func declare(t *testing.T, d declaration.Declaration) *conformance.Spline {
	s := conformance.Declare(t, t.Name(), d)
	s.Lopsided = true
	return s
}

func analyze(t *testing.T, d declaration.Declaration) *analysis.Analysis {
	t.Helper()
	analysed, err := analysis.Analyze(d)
	if err != nil {
		t.Fatal(err)
	}
	return analysed
}

// compile returns a library that has yet to be given a process. All its
// kernels run on a machine with AVX2.
func compile(t *testing.T, analysed *analysis.Analysis, options codegen.Options) conformance.Library {
	t.Helper()
	tools, err := toolchain.Find(target.X86)
	if err != nil {
		t.Fatal(err)
	}
	return compileFor(t, codegen.X86Portable, tools, analysed, options)
}

func compileFor(t *testing.T, backend codegen.Backend, tools toolchain.Toolchain, analysed *analysis.Analysis, options codegen.Options) conformance.Library {
	t.Helper()
	const name = "drawn"
	if !isSweep() {
		// Optimising the shared C would take half of this suite's time, and the catalog's tests run it optimised.
		unoptimised := *tools.Target
		unoptimised.CFlags = slices.Concat(unoptimised.CFlags, []string{"-O0"})
		tools.Target = &unoptimised
	}
	sources, err := codegen.Sources(analysed.Plan(), name, backend, options)
	if err != nil {
		t.Fatal(err)
	}
	shared, _, err := tools.Library(name, sources)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "lib"+name+".so")
	if err := os.WriteFile(path, shared, 0o700); err != nil {
		t.Fatal(err)
	}
	return conformance.Library{Path: path, Name: name, Lanes: options.Lanes, Summary: conformance.ParseSummary(t, marshal(t, analysed.Summary()))}
}

func conform(t *testing.T, program driver.Program, s *conformance.Spline, library conformance.Library) {
	isas := []string{"baseline", "avx2", "avx512"}
	// The checks of fields take longer, so each declaration gets them on one instruction set, except in a sweep.
	withFields := isas[crc32.ChecksumIEEE([]byte(t.Name()))%uint32(len(isas))]
	for _, isa := range isas {
		t.Run(isa, func(t *testing.T) {
			library.Process = program.Start(t, isa)
			conformance.RunLibrary(t, s, library)
			if isa == withFields || isSweep() {
				conformance.RunFields(t, s, library, conformance.Singles)
			}
		})
	}
}

// options go round the families, and move on by one with each seed.
var options = []codegen.Options{
	{},
	{Classes: "table", Loads: "gathers"},
	{Classes: "predication", Loads: "scalar"},
	{Lanes: 32, Group: 1},
	{},
	{Loads: "rows", Group: 3},
	{Lanes: 8, Classes: "predication"},
}

func TestEmittedCodeMatchesTheDefinition(t *testing.T) {
	program := driver.Build(t, "x86")
	forEachDraw(t, 1, func(t *testing.T, d declaration.Declaration, turn int) {
		analysed, chosen := analyze(t, d), options[turn%len(options)]
		if chosen.Loads == "rows" && !slices.ContainsFunc(codegen.Choices(analysed.Plan()), func(o codegen.Options) bool { return o.Loads == "rows" }) {
			chosen.Loads = "gathers"
		}
		t.Logf("%+v", chosen)
		conform(t, program, declare(t, d), compile(t, analysed, chosen))
	})
}

// Compiling is most of the cost, so the analysis alone gets more draws.
func TestPlansMatchTheDefinition(t *testing.T) {
	forEachDraw(t, 4, func(t *testing.T, d declaration.Declaration, _ int) {
		space, err := oracle.New(d)
		if err != nil {
			t.Fatal(err)
		}
		comparePlan(t, analyze(t, d), space)
	})
}

// comparePlan runs the plan exactly, at points of ever finer grids. The coarse
// ones lie on knot planes.
func comparePlan(t *testing.T, analysed *analysis.Analysis, space *oracle.Space) {
	t.Helper()
	lattice, recipe := space.Lattice, analysed.Plan()
	s := lattice.Dimension()
	field := conformance.NewGrid(lattice, []int{7, 5, 4, 3}[:s], slices.Repeat([]oracle.Rule{oracle.Periodic}, s), catalog.Coefficient).Field()
	random := rand.New(rand.NewPCG(1, 1))
	for _, steps := range slices.Repeat([]int64{1, 2, 4, 6, 1 << 20, 1 << 20}, 8) {
		x, rounded := make([]exact.Rat, s), make([]float64, s)
		for axis := range x {
			x[axis] = exact.Frac(random.Int64N(16*steps)-8*steps, steps)
			rounded[axis] = x[axis].Float64()
		}
		sites, weights := recipe.Stencil(x)
		got := 0.0
		for i, site := range sites {
			got += weights[i].Float64() * field.Coefficient(site)
		}
		agrees := false
		for limit := range space.Limits(field, rounded) {
			if agrees = near.Equal(got, limit.Value, conformance.DoubleTolerance[0]); agrees {
				break
			}
		}
		if !agrees {
			t.Fatalf("at %v: got %v, want %v or the limit from another side", x, got, space.Eval(field, rounded).Value)
		}
	}
}

// These are rare among the draws, and hard on rounding or on row loads.
func TestAwkwardDeclarations(t *testing.T) {
	program := driver.Build(t, "x86")
	awkward := map[string]string{
		"passes that jump on one plane":   `{"lattice": [[0,3],[2,2]], "directions": [[6,0],[0,3]]}`,
		"a long period beside short ones": `{"lattice": [[96,0,0],[48,1,0],[0,0,1]], "directions": [[96,0,0],[0,2,0],[0,0,1],[0,0,1]]}`,
		"rows of two loads":               `{"lattice": "cc2", "directions": [[1,0],[1,0],[1,0],[1,0],[1,0],[1,0],[0,1],[0,1]]}`,
		"rows that are two apart":         `{"lattice": "cc2", "directions": [[1,0],[1,0],[0,2],[0,2],[0,2]], "sublattice": [[1,0],[0,2]]}`,
		"rows that end in a load of one":  `{"lattice": "qc", "directions": [[2,0],[2,0],[2,0],[2,0],[2,0],[0,2]]}`,
	}
	if *declared != "" {
		awkward = map[string]string{"declared": *declared}
	}
	for name, attributes := range awkward {
		t.Run(name, func(t *testing.T) {
			d, err := declaration.Parse([]byte(attributes), nil)
			if err != nil {
				t.Fatal(err)
			}
			conform(t, program, declare(t, d), compile(t, analyze(t, d), codegen.Options{}))
		})
	}
}
