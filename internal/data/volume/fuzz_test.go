package volume

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"rules_spline/internal/spec/declaration"
)

// leavesFolder matches a header whose data file may be outside the test's folder.
var leavesFolder = regexp.MustCompile(`(?is)f\W*i\W*l\W*e\W*:.*[/\\]`)

// fuzzReader wants an error or a sound volume, which then survives every format
// that takes it.
func fuzzReader(f *testing.F, seeds ...map[string]string) {
	for _, contents := range seeds {
		for content := range contents {
			f.Add([]byte(content), false)
			f.Add([]byte(content), true)
		}
	}
	root := f.TempDir()
	f.Fuzz(func(t *testing.T, content []byte, timeAsAxis bool) {
		if leavesFolder.Match(content) {
			return
		}
		path := filepath.Join(root, "in")
		must(t, os.WriteFile(path, content, 0o666))
		v, err := Read(path, ReadOptions{TimeAsAxis: timeAsAxis, Whole: true, Native: timeAsAxis})
		if err != nil {
			if len(err.Error()) > 1000+2*len(content) {
				t.Fatalf("the message is %d bytes long", len(err.Error()))
			}
			return
		}
		must(t, v.Check())
		for _, extension := range []string{".nrrd", ".npy", ".nii"} {
			derived, err := v.Derive(v.Lattice, v.Shape, v.World, v.Held())
			must(t, err)
			derived.Samples = v.Samples
			files, _, err := newDraft(derived, v.Held()).files(extension)
			if extension != ".nrrd" && (err != nil || !v.IsCartesian()) {
				continue
			}
			must(t, err)
			file, err := os.Create(path)
			must(t, err)
			must(t, files[0].Fill(file))
			must(t, file.Close())
			again, err := Read(path, ReadOptions{TimeAsAxis: v.Dimension() == 4, Whole: true})
			must(t, err)
			// A format may have its own order for several axes of channels, or for a tensor.
			want, got := values(v), values(again)
			if len(v.channelAxes()) > 1 || v.Kind() == Tensor {
				slices.Sort(want)
				slices.Sort(got)
			}
			equal(t, extension, want, got, cmpopts.EquateNaNs())
		}
	})
}

func doubtfulSeeds() folder {
	seeds := folder{}
	for _, c := range doubtful {
		seeds[c.content] = ""
	}
	return seeds
}

func FuzzNRRD(f *testing.F) {
	seeds := map[string]string{written(f, counting(f, declaration.Lattice{Generators: [][]int{{1, 1}, {1, -1}}}, 2, 1), ".nrrd", Uint8): ""}
	for _, files := range nrrdForms {
		seeds[files["a"]] = ""
	}
	for fields := range nrrdGeometries {
		seeds[rawSix+fields+"\n\n"+six] = ""
	}
	fuzzReader(f, seeds, nrrdFaults, doubtfulSeeds())
}

func FuzzNIfTI(f *testing.F) {
	far := counting(f, Cartesian(3), 2, 1, 2)
	far.World.Origin[0] = 1e9 + 0.5
	fuzzReader(f, niftiFaults, doubtfulSeeds(), folder{plainNIfTI: "", written(f, far, ".nii", Int16): "", written(f, counting(f, Cartesian(2), 2, 2), ".nii", 0): ""})
}

func FuzzNPY(f *testing.F) {
	v := counting(f, Cartesian(2), 2, 2)
	v.World.Origin[0] = 3
	fuzzReader(f, otherFaults, folder{npyOf("'>f2'", "3, 1", six): "", written(f, v, ".npy", 0): ""})
}

func FuzzRaw(f *testing.F) {
	f.Add([]byte(six), 3, 2, uint8(1), int64(0))
	f.Add([]byte(zipped(six)), 1, 1, uint8(8), int64(-1))
	path := filepath.Join(f.TempDir(), "a.gz")
	f.Fuzz(func(t *testing.T, content []byte, nx, ny int, stored uint8, skip int64) {
		must(t, os.WriteFile(path, content, 0o666))
		if v, err := Read(path, ReadOptions{Shape: []int{nx, ny}, Type: Int8 + Type(stored)%Float16, Skip: skip}); err == nil {
			must(t, v.Check())
			equal(t, "shape", []int{nx, ny}, v.Shape)
		}
	})
}
