// Package gpusuite joins the GPU back ends to the conformance suite. Whatever can
// call a spline's samplers is run on the catalog, on the piece examples, and
// on the awkward splines that this package declares.
package gpusuite

import (
	"os"
	"path"
	"regexp"
	"slices"
	"testing"

	"rules_spline/internal/host/native"
	"rules_spline/internal/spec/buildfile"
	"rules_spline/tests/catalog"
	"rules_spline/tests/conformance"
)

// Subject is a declared spline.
type Subject struct{ Package, Name string }

// Subjects lists the splines of splines.bzl.
func Subjects(t testing.TB) (subjects []Subject) {
	t.Helper()
	for _, name := range slices.Concat(catalog.PaperAndPlane, []string{"bcc_tricubic", "fcc_tricubic", "bcc_quintic_moms", "hex_voronoi1"}) {
		subjects = append(subjects, Subject{"splines", name})
	}
	for _, folder := range []string{"examples/pieces", "tests/gpusuite"} {
		file := catalog.File(t, path.Join(folder, "BUILD.bazel"))
		declared, err := buildfile.Parse(file, read(t, file))
		if err != nil {
			t.Fatal(err)
		}
		for _, spline := range declared {
			subjects = append(subjects, Subject{folder, spline.Name})
		}
	}
	return subjects
}

// Varied is a few quick splines that between them take every route through the emitter:
// each dimension, a tensor product with negative weights, several passes, several cells,
// tables, and each way of finding a coset.
func Varied() []Subject {
	return []Subject{
		Catalog("cc_voronoi3"), Catalog("bcc_voronoi1"), Catalog("fcc_voronoi1"), Catalog("cc2_zp"), Catalog("qc_bilinear"),
		{"examples/pieces", "catmull_rom_2d"}, {"tests/gpusuite", "line_quadratic"}, {"tests/gpusuite", "lopsided_plane"}, {"tests/gpusuite", "by_table"},
	}
}

func read(t testing.TB, file string) []byte {
	t.Helper()
	content, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// Built reads the spline's built file with an extension such as ".ptx".
func (s Subject) Built(t testing.TB, extension string) []byte {
	t.Helper()
	return read(t, catalog.File(t, path.Join(s.Package, s.Name+extension)))
}

// Spline is a subject as the conformance suite takes it, with the library that packs its textures.
type Spline struct {
	*conformance.Spline
	Library *native.Library
}

// Spline loads the subject, until the test ends.
func (s Subject) Spline(t testing.TB) *Spline {
	t.Helper()
	library, err := native.Open(catalog.File(t, path.Join(s.Package, "lib"+s.Name+".so")), s.Name)
	Must(t, err)
	t.Cleanup(func() { Must(t, library.Close()) })
	if s.Package == "splines" {
		return &Spline{conformance.Catalog(t, s.Name), library}
	}
	declared, err := buildfile.Load(catalog.File(t, path.Join(s.Package, "BUILD.bazel")), s.Name)
	Must(t, err)
	return &Spline{conformance.Declare(t, s.Name, declared.Declaration), library}
}

// Dimension is the number of axes.
func (s *Spline) Dimension() int { return s.Space.Lattice.Dimension() }

// Cosets is the number of plain textures.
func (s *Spline) Cosets() int { return len(s.Space.Lattice.Cosets) }

// Catalog is the subject with a name in the catalog.
func Catalog(name string) Subject { return Subject{"splines", name} }

// Must ends the test at an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Examples returns the blocks of code in a language on a page of the manual.
func Examples(t testing.TB, page, language string) (blocks []string) {
	t.Helper()
	text := string(read(t, catalog.File(t, page)))
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(text, -1) {
		blocks = append(blocks, match[1])
	}
	if blocks == nil {
		t.Fatalf("%s has no block of %s", page, language)
	}
	return blocks
}
