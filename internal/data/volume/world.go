package volume

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The anatomical spaces, by their names in NRRD. Each names the directions in
// which x, y and z grow. NIfTI's world is always RAS.
const (
	RAS = "right-anterior-superior"
	LAS = "left-anterior-superior"
	LPS = "left-posterior-superior"

	timeSuffix = "-time"
)

// planeSpaces are the named spaces with two coordinates. They have no form with time.
var planeSpaces = []string{"right-up", "right-down"}

// maxWorldDimension is NRRD's limit.
const maxWorldDimension = 8

// World is the affine map Origin + Σ x[a]·Axes[a] from lattice coordinates x.
// It may have more dimensions than the lattice, as for a slice of a scan.
type World struct {
	Origin []float64
	Axes   [][]float64
	// Space is the coordinate system's name in NRRD, or empty.
	Space string
	// Units has one entry per world axis, or none.
	Units []string
	// Frame is NIfTI's code for what the coordinates are relative to: the
	// scanner, another scan, or an atlas. It is zero if that is not known.
	Frame int
	// From is the format that the world was read from.
	From Format
	// Qform is set if the world is a NIfTI file's sform.
	Qform *Qform
	// Centred is set if a NIfTI file has no form. It takes a point of the world, with three coordinates, to where nibabel puts it.
	Centred Affine
}

// Identity is the world that equals the lattice coordinates.
func Identity(dimension int) World {
	return diagonalWorld(slices.Repeat([]float64{1}, dimension))
}

func diagonalWorld(spacing []float64) World {
	w := World{Origin: make([]float64, len(spacing))}
	for a, step := range spacing {
		w.Axes = append(w.Axes, make([]float64, len(spacing)))
		w.Axes[a][a] = step
	}
	return w
}

// Dimension is the number of world coordinates.
func (w World) Dimension() int { return len(w.Origin) }

// Point maps lattice coordinates to the world.
func (w World) Point(x []float64) []float64 {
	p := slices.Clone(w.Origin)
	for a, axis := range w.Axes {
		floats.AddScaled(p, x[a], axis)
	}
	return p
}

// Regrid returns the same world as seen from another grid, whose lattice
// coordinate y lies at this one's origin[a] + step[a]·y[a].
func (w World) Regrid(origin, step []float64) World {
	regridded := w.padded(w.Dimension())
	regridded.Origin = w.Point(origin)
	for a, axis := range regridded.Axes {
		floats.Scale(step[a], axis)
	}
	return regridded
}

// Inverse returns the matrix M with x[a] = Σ M[a][j]·(p[j] - Origin[j]). Its
// transpose takes gradients to the world. A point off a slice goes to the
// nearest point on it.
func (w World) Inverse() ([][]float64, error) {
	n := w.Dimension()
	dependent := errors.New("the axes do not have independent directions in the world")
	if len(w.Axes) == 0 || len(w.Axes) > n {
		return nil, dependent
	}
	// Scaling by powers of two is exact, and keeps units out of the condition number.
	forward, scales := mat.NewDense(n, len(w.Axes), nil), make([]float64, len(w.Axes))
	for a, axis := range w.Axes {
		_, exponent := math.Frexp(floats.Norm(axis, math.Inf(1)))
		scales[a] = math.Ldexp(1, -exponent)
		forward.SetCol(a, floats.ScaleTo(make([]float64, n), scales[a], axis))
	}
	var inverse mat.Dense
	if !allFinite(forward.RawMatrix().Data) || !(mat.Cond(forward, 2) < 1e12) ||
		inverse.Solve(forward, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))) != nil {
		return nil, dependent
	}
	rows := make([][]float64, len(w.Axes))
	for a := range rows {
		rows[a] = mat.Row(nil, a, &inverse)
		floats.Scale(scales[a], rows[a])
	}
	return rows, nil
}

func (w World) check(dimension int) error {
	if len(w.Axes) != dimension {
		return fmt.Errorf("the geometry has %d axes, but the samples have %d", len(w.Axes), dimension)
	}
	if w.Dimension() > maxWorldDimension {
		return fmt.Errorf("the world has %d coordinates, past the limit of %d", w.Dimension(), maxWorldDimension)
	}
	if !allFinite(w.Origin) {
		return fmt.Errorf("the origin %v is not finite", w.Origin)
	}
	if w.Space != "" && spaceDimension(w.Space) != w.Dimension() {
		return fmt.Errorf("the space %.40q does not have %d coordinates", w.Space, w.Dimension())
	}
	if w.Units != nil && len(w.Units) != w.Dimension() {
		return fmt.Errorf("the world has %d coordinates, but %d units", w.Dimension(), len(w.Units))
	}
	for a, axis := range w.Axes {
		if len(axis) != w.Dimension() {
			return fmt.Errorf("axis %d has a direction of %d numbers, but the world has %d coordinates", a, len(axis), w.Dimension())
		}
		if !allFinite(axis) || floats.Norm(axis, 1) == 0 {
			return fmt.Errorf("axis %d has the step %v in the world; it must be finite and not zero", a, axis)
		}
	}
	_, err := w.Inverse()
	return err
}

// padded returns a copy with zeros for any further coordinates.
func (w World) padded(dimension int) World {
	pad := func(vector []float64) []float64 {
		return append(slices.Clone(vector), make([]float64, dimension-len(vector))...)
	}
	if w.Units != nil {
		w.Units = append(slices.Clone(w.Units), make([]string, dimension-len(w.Units))...)
	}
	w.Origin, w.Axes = pad(w.Origin), slices.Clone(w.Axes)
	for a, axis := range w.Axes {
		w.Axes[a] = pad(axis)
	}
	return w
}

// withTime adds a last axis that runs along a new, last coordinate.
func (w World) withTime(start, step float64, unit string) World {
	last := w.Dimension()
	w = w.padded(last + 1)
	w.Origin[last] = start
	w.Axes = append(w.Axes, append(make([]float64, last), step))
	if unit != "" && w.Units == nil {
		w.Units = make([]string, last+1)
	}
	if w.Units != nil {
		w.Units[last] = unit
	}
	if w.Space != "" {
		w.Space = canonicalSpace(w.Space + timeSuffix)
	}
	return w
}

// ownCoordinate returns the one coordinate along which an axis runs, if no other axis does, and otherwise -1.
func (w World) ownCoordinate(axis int) int {
	j := slices.IndexFunc(w.Axes[axis], func(x float64) bool { return x != 0 })
	for a, other := range w.Axes {
		if a == axis && floats.Norm(other[j+1:], 1) != 0 || a != axis && other[j] != 0 {
			return -1
		}
	}
	return j
}

// without removes an axis. If it ran along a coordinate of its own that is no
// part of a named space, that goes too, and the axis's place on it is returned.
func (w World) without(axis int) (World, axisMeaning) {
	w = w.padded(w.Dimension())
	j := w.ownCoordinate(axis)
	removed := w.Axes[axis]
	w.Axes = slices.Delete(w.Axes, axis, axis+1)
	if j < 0 || w.Space != "" && j < 3 {
		return w, axisMeaning{}
	}
	if j < 3 {
		w.Centred = nil // It maps the coordinates that there were.
	}
	meaning := axisMeaning{start: w.Origin[j], step: removed[j]}
	w.Origin, w.Space = slices.Delete(w.Origin, j, j+1), strings.TrimSuffix(w.Space, timeSuffix)
	for a := range w.Axes {
		w.Axes[a] = slices.Delete(w.Axes[a], j, j+1)
	}
	if w.Units != nil {
		meaning.unit = w.Units[j]
		w.Units = slices.Delete(w.Units, j, j+1)
	}
	return w, meaning
}

// canonicalSpace returns the usual spelling of a space, or "" for an unknown one.
// Teem lets the words be joined by hyphens, by spaces or by nothing.
func canonicalSpace(name string) string {
	letters := strings.NewReplacer("-", "", "_", "", " ", "", "\t", "")
	is := func(spelling string) bool { return strings.EqualFold(letters.Replace(name), letters.Replace(spelling)) }
	short := map[string]string{RAS: "ras", LAS: "las", LPS: "lps"}
	for _, space := range []string{RAS, LAS, LPS, "scanner-xyz", "3D-right-handed", "3D-left-handed"} {
		switch brief := cmp.Or(short[space], space); {
		case is(space), is(brief):
			return space
		case is(space + timeSuffix), is(brief + "t"):
			return space + timeSuffix
		}
	}
	if i := slices.IndexFunc(planeSpaces, is); i >= 0 {
		return planeSpaces[i]
	}
	return ""
}

// spaceDimension is the number of coordinates in a named space, or 0.
func spaceDimension(space string) int {
	switch {
	case canonicalSpace(space) != space:
		return 0
	case slices.Contains(planeSpaces, space):
		return 2
	case strings.HasSuffix(space, timeSuffix):
		return 4
	}
	return 3
}

func allFinite(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(x float64) bool { return !isFinite(x) })
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
