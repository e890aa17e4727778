package volume

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// nrrdHeaderText describes raw little-endian samples. On a lattice that is not
// Cartesian, the last axis lists the cosets and the geometry is the first
// coset's, so that other tools see a list of ordinary volumes.
func nrrdHeaderText(v *Volume, t Type) string {
	period := make([]float64, v.Dimension())
	for a, step := range v.Layout.Period {
		period[a] = float64(step)
	}
	w := v.World.Regrid(make([]float64, v.Dimension()), period)
	sizes, directions, kinds := v.Shape, joinVectors(w.Axes), slices.Repeat([]string{"domain"}, v.Dimension())
	if !v.IsCartesian() {
		sizes, directions, kinds = append(slices.Clone(sizes), len(v.Layout.Cosets)), directions+" none", append(kinds, "list")
	}

	if v.Channels > 1 {
		sizes, directions, kinds = append(slices.Clone(sizes), v.Channels), directions+" none", append(kinds, "list")
	}
	var text strings.Builder
	line := func(format string, arguments ...any) { fmt.Fprintf(&text, format+"\n", arguments...) }
	line("NRRD0004")
	line("type: %s", types[t].nrrd[0])
	line("dimension: %d", len(sizes))
	if w.Space != "" {
		line("space: %s", w.Space)
	} else {
		line("space dimension: %d", w.Dimension())
	}
	line("sizes: %s", joinNumbers(sizes, " "))
	line("space directions: %s", directions)
	line("kinds: %s", strings.Join(kinds, " "))
	line("endian: little")
	line("encoding: raw")
	line("space origin: (%s)", joinNumbers(w.Origin, ","))
	if w.Units != nil {
		for j, unit := range w.Units {
			w.Units[j] = `"` + plainUnit(unit) + `"`
		}
		line("space units: %s", strings.Join(w.Units, " "))
	}
	if !v.IsCartesian() {
		line("# The last axis lists the lattice's cosets. Coset c is shifted from the first by")
		line("# spline_cosets[c] / spline_period of a step along each axis.")
		line("%s:=%s", latticeKey, latticeText(v.Lattice))
		line("spline_period:=%s", joinNumbers(v.Layout.Period, " "))
		line("spline_cosets:=%s", joinVectors(v.Layout.Cosets))
	}
	return text.String()
}

// plainUnit keeps a unit from one header from breaking the syntax of another.
func plainUnit(unit string) string {
	return fmt.Sprintf("%.64s", strings.Map(func(r rune) rune {
		if r == '"' || r == '\\' || unicode.IsControl(r) {
			return -1
		}
		return r
	}, unit))
}

// joinNumbers prints the shortest digits that read back exactly.
func joinNumbers[T int | float64](numbers []T, separator string) string {
	words := make([]string, len(numbers))
	for i, x := range numbers {
		words[i] = fmt.Sprint(x)
	}
	return strings.Join(words, separator)
}

func joinVectors[T int | float64](vectors [][]T) string {
	words := make([]string, len(vectors))
	for i, vector := range vectors {
		words[i] = "(" + joinNumbers(vector, ",") + ")"
	}
	return strings.Join(words, " ")
}
