package conformance

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"rules_spline/internal/math/near"
	"rules_spline/tests/catalog"
	"rules_spline/tests/conformance/driver"
)

// The other examples have the same plans as members of the catalog.
var examples = []string{"catmull_rom_1d", "omoms_1d"}

// portable differ in structure: a tensor product, several passes, one cell,
// several cells, a large stencil, and two dimensions. BUILD.bazel lists them too.
var portable = []string{"cc_voronoi3", "qc_bilinear", "bcc_linear", "bcc_voronoi1", "fcc_cubic", "cc_zp", "cc2_zp"}

var everySpline = slices.Concat(catalog.All, catalog.NearestAndBSplines, examples)

// splines keeps the oracle's weights from one test to the next.
var splines = map[string]*Spline{}

// find returns a spline and the Bazel package that builds it.
func find(t *testing.T, name string) (*Spline, string) {
	declare, folder := Catalog, "splines"
	if slices.Contains(examples, name) {
		declare, folder = Example, "examples/pieces"
	}
	if splines[name] == nil {
		splines[name] = declare(t, name)
	}
	return splines[name], folder
}

func readSummary(t *testing.T, folder, name string) Summary {
	t.Helper()
	text, err := os.ReadFile(catalog.File(t, filepath.Join(folder, name+".json")))
	if err != nil {
		t.Fatal(err)
	}
	return ParseSummary(t, text)
}

// The tolerances are what users are promised, for any spline. Ours do far better, and
// these bounds, about twice the errors in docs/accuracy.md, notice if they lose that.
var (
	catalogBounds = [2]Errors{{8e-7, 1.3e-6, 2.5e-6}, {8e-15, 8e-15, 8e-15}}
	exampleBounds = [2]Errors{{8e-7, 1.6e-6, 7e-6}, {8e-15, 3e-14, 7e-14}}
)

func checkBounds(t *testing.T, name string, worst [2]Errors) {
	t.Helper()
	bounds := catalogBounds
	if slices.Contains(examples, name) || slices.Contains(catalog.Sharper, name) {
		bounds = exampleBounds
	}
	for precision, errors := range worst {
		for order, e := range errors {
			if bound := bounds[precision][order]; !near.Equal(e, 0, bound) {
				t.Errorf("f%d, derivative %d: the worst error has grown to %.1e, past its bound of %.1e", 32<<precision, order, e, bound)
			}
		}
	}
}

// smallStack is the default for a thread under musl, and all that our splines may need.
const smallStack = 128 << 10

// runLibraries runs the libraries that are built into a subfolder, and logs the
// figures of docs/accuracy.md.
func runLibraries(t *testing.T, arch, subfolder string, isas, names []string) {
	program := driver.Build(t, arch).WithStack(smallStack)
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			s, folder := find(t, name)
			path := catalog.File(t, filepath.Join(folder, subfolder, "lib"+name+".so"))
			var worst [2]Errors
			for _, isa := range isas {
				t.Run(isa, func(t *testing.T) {
					library := Library{Process: program.Start(t, isa), Path: path, Name: name, Summary: readSummary(t, folder, name)}
					for precision, errors := range RunLibrary(t, s, library) {
						for order, e := range errors {
							worst[precision][order] = max(worst[precision][order], e)
						}
					}
				})
			}
			t.Log("worst errors:", name, fmt.Sprintf("f32 %.1e f64 %.1e", worst[0], worst[1]))
			checkBounds(t, name, worst)
		})
	}
}

func TestX86(t *testing.T) {
	runLibraries(t, "x86", "", driver.InstructionSets("x86"), everySpline)
}

// The AVX-512 kernels' code, compiled for AVX2, so that it runs on more machines.
func TestSixteenLanes(t *testing.T) {
	if !slices.Contains(driver.InstructionSets("x86"), "avx2") {
		t.Fatal("this test needs AVX2")
	}
	runLibraries(t, "x86", "x86_portable", []string{"avx512"}, portable)
}

func TestAArch64(t *testing.T) {
	runLibraries(t, "aarch64", "aarch64", driver.InstructionSets("aarch64"), catalog.PaperAndPlane)
}

func TestWithoutACapTheBestInstructionSetIsChosen(t *testing.T) {
	available := driver.InstructionSets("x86")
	program := driver.Build(t, "x86")
	for _, limit := range []string{"", "avx512"} {
		library := Library{Process: program.Start(t, limit), Path: catalog.Path(t, "libbcc_linear.so"), Name: "bcc_linear"}
		if got, want := library.ISA(), available[len(available)-1]; got != want {
			t.Errorf("SPLINE_ISA=%s: got %q, want %q", limit, got, want)
		}
	}
}
