package transform

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rules_spline/internal/data/volume"
)

// readText reads a transform for a world in RAS. tests/files compares every kind of ITK's with SimpleITK.
func readText(t testing.TB, content string) (volume.Affine, error) {
	path, world := filepath.Join(t.TempDir(), "a"), volume.Identity(3)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	world.Space = volume.RAS
	return Read(path, world)
}

const (
	itkStart = "#Insight Transform File V1.0\n#Transform 0\nTransform: "
	affine   = itkStart + "AffineTransform_double_3_3\nParameters: 0 -1 0 1 0 0 0 0 1 -1.5 -2 3\n"
	centre   = "FixedParameters: 0 0 0\n"
)

// forms all turn a quarter about z, and then shift by (1.5, 2, 3) in RAS.
var forms = []string{
	"0 -1 0 1.5\n1 0 0 2\n0 0 1 3\n0 0 0 1\n",
	"\ufeff# moving to fixed\r\n0,-1,0,1.5\r\n1, 0, 0, 2\r\n\r\n0,0,1,3e0\r\n",
	"0;-1;0;1,5\r1;0;0;2\r0;0;1;3\r0;0;0;1",
	"[[ 0. -1. 0. 1.5]\n [1. 0. 0. 2.]\n [0. 0. 1. 3.]\n [0. 0. 0. 1.]]",
	affine + centre,
	strings.ReplaceAll(affine+centre, "\n", "\r\n"),
	itkStart + "MatrixOffsetTransformBase_float_3_3\nFixedParameters: 1 0 0\nParameters: 0 -1 0 1 0 0 0 0 1 -2.5 -1 3\n",
	itkStart + "CenteredAffineTransform_double_3_3\nParameters: 0 -1 0 1 0 0 0 0 1 1 0 0 -2.5 -1 3\nFixedParameters:\n",
	itkStart + "CenteredEuler3DTransform_double_3_3\nParameters: 0 0 1.5707963267948966 1 0 0 -2.5 -1 3\n" + centre,
}

func TestForms(t *testing.T) {
	want := volume.Affine{{0, -1, 0, 1.5}, {1, 0, 0, 2}, {0, 0, 1, 3}}
	for _, content := range forms {
		if got, err := readText(t, content); !cmp.Equal(want, got, cmpopts.EquateApprox(0, 1e-15)) {
			t.Errorf("%q: got %v, %v", content, got, err)
		}
	}
}

var faults = map[string]string{
	"":                                          "no transform",
	"1 0 0\n0 1 0\n0 0 1\n":                     "is 3 × 3",
	"1 0 0 0\n0 1 0\n":                          "line 2 has 3 numbers",
	"1 0 0 0\n0 1 0 0\n":                        "is 2 × 4",
	"1 0 0 0\n0 1 0 0\n0 0 1 0\n4 5 6 1\n":      "last column",
	"1 0 0 nan\n":                               `"nan" is not a finite number`,
	"\x89HDF\r\n":                               "binary",
	"\x00AffineTransform_double_3_3\x00":        "binary",
	`(Transform "EulerTransform")`:              "elastix",
	affine:                                      "0 fixed parameters",
	affine + centre + centre:                    "line 6",
	affine + centre + affine + centre:           "no CompositeTransform",
	strings.Replace(affine, " 3\n", "\n", 1):    "11 parameters",
	itkStart + "BSplineTransform_double_3_3\n":  "not an affine transform",
	itkStart + "Affine\n":                       "not the name of a transform",
	itkStart + "IdentityTransform_double_4_4\n": "for 4 coordinates",
}

func TestFaults(t *testing.T) {
	for content, cause := range faults {
		if got, err := readText(t, content); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, %v; want an error with %q", content, got, err, cause)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, content := range forms {
		f.Add(content)
	}
	for content := range faults {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if m, err := readText(t, content); err == nil && (len(m) != 3 || len(m[2]) != 4) {
			t.Errorf("got %v", m)
		}
	})
}
