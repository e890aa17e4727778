package volume

import (
	"compress/gzip"
	"encoding/binary"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"rules_spline/internal/spec/declaration"
)

func TestEveryLatticeReadsBack(t *testing.T) {
	lattices := []declaration.Lattice{{Generators: [][]int{{2, 0}, {1, 3}}}, {Generators: [][]int{{3}}}}
	for _, name := range declaration.LatticeNames() {
		lattices = append(lattices, declaration.Lattice{Name: name})
	}
	for _, lattice := range lattices {
		layout, err := lattice.Layout()
		must(t, err)
		n := layout.Dimension()
		v := counting(t, lattice, []int{4, 3, 2, 5}[:n]...)
		v.World = v.World.Regrid([]float64{0.1, -7, 3, 1e6}[:n], []float64{0.25, -3, 2, 8}[:n])
		names := []string{"Crâne 1.NRRD", "Crâne 2.Nhdr"}
		if v.IsCartesian() {
			names = append(names, "Crâne 3.NPY")
		}
		for _, name := range names {
			path := filepath.Join(t.TempDir(), name)
			must(t, Write(path, v, WriteOptions{}))
			got, err := Read(path, ReadOptions{})
			must(t, err)
			equal(t, name, v, got, cmpopts.IgnoreFields(Volume{}, "Sources"))
		}
	}
}

func TestNIfTIIsWrittenInRAS(t *testing.T) {
	for space, signs := range map[string][2]float64{RAS: {1, 1}, LAS: {-1, 1}, LPS: {-1, -1}, "": {1, 1}} {
		for dimension := 1; dimension <= 3; dimension++ {
			v := counting(t, Cartesian(dimension), []int{4, 3, 2}[:dimension]...)
			v.World = World{Origin: []float64{1, 2, 3}, Axes: [][]float64{{0, 0, 2}, {3, 1, 0}, {1, -4, 1}}[:dimension],
				Space: space, Units: []string{"microns", "microns", "microns"}, Frame: 4}
			got, err := readText(t, written(t, v, ".NII.GZ", 0), ReadOptions{})
			must(t, err)
			x := []float64{1, 10, 100}
			p := v.World.Point(x)
			equal(t, space, []float64{signs[0] * p[0], signs[1] * p[1], p[2]}, got.World.Point(x))
			equal(t, "units", []string{"um", "um", "um"}, got.World.Units)
			equal(t, "frame", 4, got.World.Frame)
		}
	}
}

func TestNIfTIKeepsTimeAndAFarOrigin(t *testing.T) {
	v := counting(t, Cartesian(4), 2, 3, 4, 5)
	v.World = World{Origin: []float64{4500000.123, 0, 0}, Axes: Identity(3).Axes, Space: RAS, Frame: 1}.withTime(3, 0.5, "s")
	got, err := readText(t, written(t, v, ".nii", 0), ReadOptions{TimeAsAxis: true})
	must(t, err)
	equal(t, "volume", v, got, cmpopts.IgnoreFields(Volume{}, "Sources"))
	v.World.Axes[0][3] = 1
	refused(t, Write(filepath.Join(t.TempDir(), "a.nii"), v, WriteOptions{}), "use .nrrd")
}

func TestIntegersRoundAndClamp(t *testing.T) {
	v, err := New(Cartesian(1), []int{9}, Float64)
	must(t, err)
	copy(v.F64, []float64{math.Inf(-1), -129, -1.5, -0.4, 2.5, 2.6, 255.5, 1e30, math.NaN()})
	for stored, want := range map[Type][]float64{
		Uint8:  {0, 0, 0, 0, 2, 3, 255, 255, 0},
		Int8:   {-128, -128, -2, 0, 2, 3, 127, 127, 0},
		Int32:  {math.MinInt32, -129, -2, 0, 2, 3, 256, math.MaxInt32, 0},
		Int64:  {math.MinInt64, -129, -2, 0, 2, 3, 256, math.MaxInt64, 0},
		Uint64: {0, 0, 0, 0, 2, 3, 256, math.MaxUint64, 0},
	} {
		got, err := readText(t, written(t, v, ".nrrd", stored), ReadOptions{})
		must(t, err)
		equal(t, stored.String(), want, values(got))
	}
	content := written(t, v, ".npy", Int64)
	equal(t, "the largest int64", uint64(math.MaxInt64), binary.LittleEndian.Uint64([]byte(content[len(content)-16:])))
}

func TestInputsAreNeverReplaced(t *testing.T) {
	v, err := folder{"in.nrrd": rawSix + "data file: scan.raw", "scan.raw": six}.read(t, "in.nrrd", ReadOptions{})
	must(t, err)
	root := filepath.Dir(v.Sources[0])
	must(t, os.Symlink("scan.raw", filepath.Join(root, "link.npy")))
	for _, name := range []string{"in.nrrd", "scan.nhdr", "link.npy"} {
		refused(t, Write(filepath.Join(root, name), v, WriteOptions{}), "would replace the input")
		refused(t, Write(filepath.Join(root, name), counting(t, Cartesian(1), 2), WriteOptions{Inputs: v.Sources}), "would replace the input")
	}
	again, err := Read(v.Sources[0], ReadOptions{})
	must(t, err)
	equal(t, "input", v, again)
}

func TestRefusedOutputsLeaveNothing(t *testing.T) {
	root, bcc := t.TempDir(), counting(t, declaration.Lattice{Name: "bcc"}, 2, 2, 2)
	for name, cause := range map[string]string{"a.nii": "only NRRD", "a.npy": "only NRRD", "a.png": "must end in", "a\n.nhdr": "line break", "no/a.nrrd": "does not exist"} {
		refused(t, Write(filepath.Join(root, name), bcc, WriteOptions{}), cause)
	}
	refused(t, Write(filepath.Join(root, "a.nrrd"), bcc, WriteOptions{Type: Float16}), "only be read")
	bcc.F32 = bcc.F32[1:]
	refused(t, Write(filepath.Join(root, "a.nrrd"), bcc, WriteOptions{}), "holds 15 samples")
	entries, err := os.ReadDir(root)
	must(t, err)
	equal(t, "files", 0, len(entries))
}

func TestUnitsStayText(t *testing.T) {
	v := counting(t, Cartesian(1), 2)
	v.World.Units = []string{"m\"\ndata file: x\n"}
	if content := written(t, v, ".nrrd", 0); !strings.Contains(content, "space units: \"mdata file: x\"\n") {
		t.Errorf("the header is %q", content)
	}
}

func TestInverse(t *testing.T) {
	// A slice, with axes of very different lengths.
	inverse, err := World{Origin: []float64{0, 0, 0}, Axes: [][]float64{{3e-9, 4e-9, 0}, {0, 0, 2e9}}}.Inverse()
	must(t, err)
	equal(t, "inverse", [][]float64{{1.2e8, 1.6e8, 0}, {0, 0, 5e-10}}, inverse, cmpopts.EquateApprox(1e-14, 1e-30))
	inverse, err = World{Origin: []float64{0, 0}, Axes: [][]float64{{2, 0}, {1, 4}}}.Inverse()
	must(t, err)
	equal(t, "inverse", [][]float64{{0.5, -0.125}, {0, 0.25}}, inverse)
}

// BenchmarkFiles has a plain copy of the same bytes as its baseline.
func BenchmarkFiles(b *testing.B) {
	v, root := counting(b, Cartesian(3), 256, 256, 256), b.TempDir()
	content := []byte(written(b, v, ".npy", 0))
	path, cOrder := filepath.Join(root, "a.nrrd"), filepath.Join(root, "c.npy")
	must(b, os.WriteFile(cOrder, []byte(strings.Replace(string(content), " True", "False", 1)), 0o666))
	for _, step := range []struct {
		name string
		run  func() error
	}{
		{"baseline write", func() error { return os.WriteFile(path, content, 0o666) }},
		{"baseline read", func() error { _, err := os.ReadFile(path); return err }},
		{"write", func() error { return Write(path, v, WriteOptions{}) }},
		{"read", func() error { _, err := Read(path, ReadOptions{}); return err }},
		{"read C order", func() error { _, err := Read(cOrder, ReadOptions{}); return err }},
	} {
		b.Run(step.name, func(b *testing.B) {
			for b.Loop() {
				must(b, step.run())
			}
		})
	}
}

func TestLargeFilesAreOneGzipMember(t *testing.T) {
	v, err := New(Cartesian(3), []int{128, 128, 160}, Int16)
	must(t, err)
	random := rand.New(rand.NewPCG(1, 2))
	// The first is mostly background, and the second all noise.
	for _, c := range []struct{ noisy, level int }{{len(v.I16) / 8, gzip.BestSpeed}, {len(v.I16), gzip.HuffmanOnly}} {
		for i := range v.I16[:c.noisy] {
			v.I16[i] = int16(300 * random.NormFloat64())
		}
		equal(t, "level", c.level, gzipLevel(v.Bytes()))
		member, err := gzip.NewReader(strings.NewReader(written(t, v, ".nii.gz", 0)))
		must(t, err)
		member.Multistream(false)
		content, err := io.ReadAll(member)
		must(t, err)
		equal(t, "the content is the plain file's", true, string(content) == written(t, v, ".nii", 0))
	}
}
