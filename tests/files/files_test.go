// Package files checks internal/data/volume and transform against pynrrd, nibabel, SimpleITK, NumPy and npyio.
package files

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npy"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/spec/declaration"
)

// description is what libraries.py prints about a file.
type description struct {
	Shape          []int
	Type           string
	Values         []float64
	Origin         []float64
	Axes           [][]float64
	Space, Lattice string
	Kinds          []string
	Qform          *description
}

// python runs a script with the wheels that Bazel has fetched. Without Bazel, they must be on PYTHONPATH.
func python(script string, arguments ...string) *exec.Cmd {
	command := exec.Command("/usr/bin/python3", append([]string{"-B", script}, arguments...)...)
	path := os.Getenv("PYTHONPATH")
	for root := range strings.FieldsSeq(os.Getenv("WHEEL_ROOTS")) {
		folder, _ := filepath.Abs(filepath.Join("..", "..", filepath.Dir(root))) // Python will say what it cannot import.
		path = folder + ":" + path
	}
	command.Env = append(os.Environ(), "PYTHONPATH="+path)
	return command
}

func libraries(t *testing.T, arguments ...string) map[string]description {
	t.Helper()
	script := python("libraries.py", arguments...)
	script.Stderr = os.Stderr
	out, err := script.Output()
	if err != nil {
		t.Fatalf("libraries.py, which needs python3-nibabel and pynrrd: %v", err)
	}
	var descriptions map[string]description
	if err := json.Unmarshal(out, &descriptions); err != nil {
		t.Fatal(err)
	}
	return descriptions
}

func describe(v *volume.Volume) description {
	d := description{Shape: v.Shape, Type: v.Type.String(), Origin: v.World.Origin, Axes: v.World.Axes, Space: v.World.Space}
	for i := range v.Len() {
		d.Values = append(d.Values, v.At(i))
	}
	return d
}

// compare wants the very same values, and the geometry to within margin.
func compare(t *testing.T, name string, want, got description, margin float64) {
	t.Helper()
	if !slices.Equal(want.Values, got.Values) {
		t.Errorf("%s: values differ (-want +got):\n%s", name, cmp.Diff(want.Values, got.Values))
	}
	if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(description{}, "Values", "Qform"), cmpopts.EquateApprox(0, margin)); diff != "" {
		t.Errorf("%s (-want +got):\n%s", name, diff)
	}
}

// niftiMargin allows for float32 origins below 256, and for a qform, whose
// missing fourth part magnifies the rounding of the other three.
const niftiMargin = 1e-4

func TestWeReadWhatTheyWrite(t *testing.T) {
	folder := t.TempDir()
	written := libraries(t, "write", folder)
	if len(written) < 400 {
		t.Fatalf("only %d files were written", len(written))
	}
	for name, want := range written {
		v, err := volume.Read(filepath.Join(folder, name), volume.ReadOptions{})
		if err != nil {
			t.Error(err)
			continue
		}
		margin := 0.0
		if want.Space == volume.RAS {
			margin = niftiMargin
		}
		if want.Origin == nil {
			want.Origin, want.Axes = volume.Identity(len(want.Shape)).Origin, volume.Identity(len(want.Shape)).Axes
		}
		compare(t, name, want, describe(v), margin)
	}
}

func numbered(t *testing.T, lattice declaration.Lattice, shape ...int) *volume.Volume {
	t.Helper()
	v, err := volume.New(lattice, shape, volume.Float32)
	if err != nil {
		t.Fatal(err)
	}
	for i := range v.F32 {
		v.F32[i] = float32(i % 127)
	}
	return v
}

// randomAxes returns perpendicular axes of either handedness: scaled rows of
// the product of two or three reflections.
func randomAxes(random *rand.Rand) [][]float64 {
	axes := [][]float64{{0.5, 0, 0}, {0, 1.25, 0}, {0, 0, 3}}
	for range 2 + random.IntN(2) {
		n := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		for _, axis := range axes {
			twice := 2 * (axis[0]*n[0] + axis[1]*n[1] + axis[2]*n[2]) / (n[0]*n[0] + n[1]*n[1] + n[2]*n[2])
			for j := range axis {
				axis[j] -= twice * n[j]
			}
		}
	}
	return axes
}

func TestTheyReadWhatWeWrite(t *testing.T) {
	folder, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	wanted := map[string]description{}
	write := func(name string, v *volume.Volume, stored volume.Type, want description) {
		path := filepath.Join(folder, name)
		if err := volume.Write(path, v, volume.WriteOptions{Type: stored}); err != nil {
			t.Fatal(err)
		}
		want.Type = stored.String()
		wanted[path] = want
	}
	for stored := volume.Int8; stored <= volume.Float64; stored++ {
		for _, extension := range []string{".nrrd", ".nhdr", ".nii", ".nii.gz", ".npy"} {
			v := numbered(t, volume.Cartesian(3), 5, 4, 3)
			v.World = volume.World{Origin: []float64{10.5, -20, 30}, Axes: randomAxes(random), Space: volume.LPS, Units: []string{"mm", "mm", "mm"}}
			want := describe(v)
			switch extension {
			case ".npy":
				want.Origin, want.Axes, want.Space = nil, nil, ""
			case ".nii", ".nii.gz":
				want.Origin, want.Axes, want.Space = []float64{-10.5, 20, 30}, nil, volume.RAS
				for _, axis := range v.World.Axes {
					want.Axes = append(want.Axes, []float64{-axis[0], -axis[1], axis[2]})
				}
			default:
				want.Kinds = []string{"domain", "domain", "domain"}
			}
			write(fmt.Sprint("a ", stored, extension), v, stored, want)
		}
	}
	long := numbered(t, volume.Cartesian(3), 40000, 1, 1)
	long.World.Space = volume.RAS
	write("version 2.nii", long, volume.Uint8, describe(long))
	for lattice, cosets := range map[string]int{"bcc": 2, "fcc": 4} {
		v := numbered(t, declaration.Lattice{Name: lattice}, 5, 4, 3)
		want := describe(v)
		want.Shape, want.Axes = []int{5, 4, 3, cosets}, [][]float64{{2, 0, 0}, {0, 2, 0}, {0, 0, 2}}
		want.Kinds, want.Lattice = []string{"domain", "domain", "domain", "list"}, lattice
		write(lattice+".nrrd", v, volume.Float32, want)
	}

	found := libraries(t, append([]string{"read"}, slices.Collect(maps.Keys(wanted))...)...)
	for path, want := range wanted {
		got, name := found[path], filepath.Base(path)
		if !strings.Contains(name, ".nii") {
			compare(t, name, want, got, 0)
			continue
		}
		compare(t, name, want, got, niftiMargin)
		if got.Qform == nil {
			t.Fatalf("%s has perpendicular axes, but no qform", name)
		}
		got.Origin, got.Axes = got.Qform.Origin, got.Qform.Axes
		compare(t, name+" by its qform", want, got, niftiMargin)
	}
}

// The comment that holds the geometry must not trouble a reader that, unlike
// NumPy, does not parse the header as Python.
func TestNpyioReadsWhatWeWrite(t *testing.T) {
	v, path := numbered(t, volume.Cartesian(3), 5, 4, 3), filepath.Join(t.TempDir(), "a.npy")
	v.World.Origin[0], v.World.Units = 7, []string{"}", "'shape': (", ")"}
	if err := volume.Write(path, v, volume.WriteOptions{}); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var got []float32
	if err := npy.Read(file, &got); err != nil || !slices.Equal(got, v.F32) {
		t.Errorf("got %v, %v; want %v", got, err, v.F32)
	}
}
