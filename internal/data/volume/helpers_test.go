package volume

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rules_spline/internal/spec/declaration"
)

// folder maps names to contents.
type folder map[string]string

// read saves the files, and reads the one that is named.
func (files folder) read(t testing.TB, name string, options ReadOptions) (*Volume, error) {
	t.Helper()
	root := t.TempDir()
	for file, content := range files {
		path := filepath.Join(root, file)
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, []byte(content), 0o666))
	}
	return Read(filepath.Join(root, name), options)
}

func readText(t testing.TB, content string, options ReadOptions) (*Volume, error) {
	t.Helper()
	return folder{"a": content}.read(t, "a", options)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal(t *testing.T, what string, want, got any, options ...cmp.Option) {
	t.Helper()
	if diff := cmp.Diff(want, got, append(options, cmpopts.IgnoreUnexported(Volume{}), cmpopts.IgnoreFields(World{}, "From", "Qform", "Centred"), cmpopts.IgnoreFields(Volume{}, "Notes"))...); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func refused(t *testing.T, err error, cause string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("got error %v; want one with %q", err, cause)
	}
}

func values(v *Volume) []float64 {
	all := make([]float64, v.Len()*v.Channels)
	for i := range all {
		all[i] = v.At(i)
	}
	return all
}

func zipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write([]byte(content))
	w.Close()
	return packed.String()
}

// counting returns a volume whose samples are 1, 2, 3 and so on.
func counting(t testing.TB, lattice declaration.Lattice, shape ...int) *Volume {
	t.Helper()
	v, err := New(lattice, shape, Float32)
	must(t, err)
	for i := range v.F32 {
		v.F32[i] = float32(i + 1)
	}
	return v
}

// written returns the bytes of a volume in the format of the extension.
func written(t testing.TB, v *Volume, extension string, stored Type) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a"+extension)
	must(t, Write(path, v, WriteOptions{Type: stored}))
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}
