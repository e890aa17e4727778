// Package transform reads what a registration leaves behind: affine transforms
// and displacement fields. Both take the output's points to the input's.
//
// ITK's files are in its own world, LPS in millimetres, whatever the volumes'
// files say. Each reader is given the world of the volume to be moved, and
// returns its result in those coordinates.
package transform

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"rules_spline/internal/data/text"
	"rules_spline/internal/data/volume"
)

// maxBytes is far more than any affine transform's text takes.
const maxBytes = 16 << 20

// Read returns a file's map from points of the world to points of the world.
// The file is an ITK text transform, or a matrix that is in the world already.
func Read(path string, world volume.World) (volume.Affine, error) {
	m, err := read(path, world)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

func read(path string, world volume.World) (volume.Affine, error) {
	content, err := text.ReadFile(path, maxBytes)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(content, []byte("\x89HDF")) || bytes.Contains(content, []byte("_3_3\x00")) || bytes.Contains(content, []byte("_2_2\x00")) {
		return nil, errors.New("this is one of ITK's binary transforms; save it as text, with ANTs' ConvertTransformFile or SimpleITK's WriteTransform to a .tfm file")
	}
	decoded, err := text.Decode(content)
	if err != nil {
		return nil, err
	}
	lines := slices.Collect(text.Lines(decoded))
	if strings.Contains(decoded, "(Transform ") {
		return nil, errors.New("this is an elastix parameter file; have transformix write its displacement field with -def all, and use that as a warp")
	}
	if !strings.Contains(decoded, "Transform:") {
		return parseMatrix(lines, world.Dimension())
	}
	m, err := parseITK(lines)
	if err != nil {
		return nil, err
	}
	if m, err = fit(m, world.Dimension()); err != nil {
		return nil, err
	}
	there := world.FactorsToITK()
	back := make([]float64, len(there))
	for j, factor := range there {
		back[j] = 1 / factor
	}
	return volume.Scaling(there).Then(m).Then(volume.Scaling(back)), nil
}

// fit gives a map the world's number of coordinates. A map of the plane leaves
// a third coordinate alone, and a map of space serves a plane that it keeps in place.
func fit(m volume.Affine, dimension int) (volume.Affine, error) {
	n := len(m)
	if n != dimension && !(n == 2 && dimension == 3) && !(n == 3 && dimension == 2 && m[2][0] == 0 && m[2][1] == 0 && m[2][3] == 0) {
		return nil, fmt.Errorf("the transform is for %d coordinates, but the volume's world has %d", n, dimension)
	}
	fitted := identity(dimension)
	for j := range min(n, dimension) {
		copy(fitted[j], m[j][:min(n, dimension)])
		fitted[j][dimension] = m[j][n]
	}
	return fitted, nil
}

func identity(dimension int) volume.Affine {
	return volume.Scaling(slices.Repeat([]float64{1}, dimension))
}

// parseMatrix reads a matrix in homogeneous coordinates, whose last row may be left out.
func parseMatrix(lines []string, dimension int) (volume.Affine, error) {
	var rows volume.Affine
	for i, line := range lines {
		line, _, _ = strings.Cut(line, "#")
		row, err := parseNumbers(line)
		switch {
		case err != nil:
			return nil, fmt.Errorf("line %d: %w; a transform is an ITK text file, or the rows of a 4 × 4 matrix", i+1, err)
		case len(row) == 0:
		case len(rows) > 0 && len(row) != len(rows[0]):
			return nil, fmt.Errorf("line %d has %d numbers, but the matrix's first row has %d", i+1, len(row), len(rows[0]))
		default:
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return nil, errors.New("the file holds no transform")
	}
	n := len(rows[0]) - 1
	if n < dimension || len(rows) != n && len(rows) != n+1 {
		return nil, fmt.Errorf("the matrix is %d × %d, but a transform of this volume is %d × %[3]d", len(rows), n+1, dimension+1)
	}
	if len(rows) > n {
		for j, x := range rows[n] {
			if want := float64(j / n); !(math.Abs(x-want) <= 1e-6) {
				return nil, fmt.Errorf("the matrix's last row is %v, but that of an affine map is zeros and then 1; the shift belongs in the last column", rows[n])
			}
		}
	}
	return fit(rows[:n], dimension)
}

// parseNumbers reads finite numbers between blanks, commas, semicolons or brackets.
func parseNumbers(line string) ([]float64, error) {
	// With another separator at hand, the comma of "0,5" is a decimal mark.
	separators := ",;[]\""
	if words := strings.FieldsFunc(line, func(r rune) bool { return unicode.IsSpace(r) || r == ';' }); len(words) > 1 &&
		!slices.ContainsFunc(words, func(word string) bool { return strings.HasSuffix(word, ",") || strings.Count(word, ",") > 1 }) {
		line = strings.ReplaceAll(line, ",", ".")
	}
	var numbers []float64
	for word := range strings.FieldsFuncSeq(line, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(separators, r) }) {
		x, err := strconv.ParseFloat(strings.ReplaceAll(word, "−", "-"), 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) || strings.Contains(word, "_") {
			return nil, fmt.Errorf("%.40q is not a finite number", word)
		}
		numbers = append(numbers, x)
	}
	return numbers, nil
}
