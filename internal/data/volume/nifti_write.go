package volume

import (
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

// niftiScannerFrame is the code for coordinates that no atlas is known to define.
const niftiScannerFrame = 1

// niftiHeaderBytes writes the geometry as an sform, and also as a qform if the
// axes are perpendicular, since some tools read only one of the two.
func niftiHeaderBytes(v *Volume, t Type) ([]byte, error) {
	w := v.World.inRAS()
	if !separatesTime(w) {
		return nil, errors.New("NIfTI holds three coordinates of space and a separate one of time, which this geometry does not fit; use .nrrd")
	}
	w = w.padded(4)
	f := &niftiFields{dim: [8]float64{float64(v.Dimension()), 1, 1, 1, 1, 1, 1, 1}, pixdim: [8]float64{1, 1, 1, 1, 1, 1, 1, 1}}
	for a, size := range v.Shape {
		f.dim[a+1] = float64(size)
	}
	if v.Channels > 1 {
		f.dim[0] = max(f.dim[0], 3) + 1
		f.dim[int(f.dim[0])] = float64(v.Channels)
	}
	if v.Labels {
		f.intent[0] = 1002
	}
	f.datatype[0], f.bitpix[0], f.scaling[0] = float64(types[t].nifti), float64(8*t.Size()), 1
	if v.Dimension() == 4 {
		f.pixdim[4], f.toffset[0] = w.Axes[3][3], w.Origin[3]
	}
	if w.Units != nil {
		f.units[0] = float64(unitCode(niftiLengthUnits, w.Units[0]) | unitCode(niftiTimeUnits, w.Units[3]))
	}
	f.codes[1] = niftiScannerFrame
	if 1 <= w.Frame && w.Frame <= 5 {
		f.codes[1] = float64(w.Frame)
	}
	axes := threeAxes(w)
	for c, column := range append(axes[:], r3.Vec{X: w.Origin[0], Y: w.Origin[1], Z: w.Origin[2]}) {
		f.sform[c], f.sform[4+c], f.sform[8+c] = column.X, column.Y, column.Z
	}
	for a, axis := range axes {
		f.pixdim[a+1], axes[a] = r3.Norm(axis), r3.Unit(axis)
	}
	if skew := max(math.Abs(r3.Dot(axes[0], axes[1])), math.Abs(r3.Dot(axes[0], axes[2])), math.Abs(r3.Dot(axes[1], axes[2]))); skew < 1e-5 {
		if r3.Dot(r3.Cross(axes[0], axes[1]), axes[2]) < 0 {
			f.pixdim[0], axes[2] = -1, r3.Scale(-1, axes[2])
		}
		f.codes[0], f.quaternion, f.qformOffset = f.codes[1], quaternionOf(axes), [3]float64(w.Origin)
	}
	return f.encode(), nil
}

// separatesTime reports whether only a fourth axis moves along a fourth
// coordinate, forwards, and along no other.
func separatesTime(w World) bool {
	if w.Dimension() > 4 {
		return false
	}
	for a, axis := range w.padded(4).Axes {
		if a < 3 && axis[3] != 0 || a == 3 && (axis[3] <= 0 || floats.Norm(axis[:3], 1) != 0) {
			return false
		}
	}
	return true
}

func unitCode(codes map[int][]string, unit string) int {
	for code, names := range codes {
		if slices.Contains(names, unit) || len(unit) > 3 && slices.Contains(names, strings.TrimSuffix(strings.ToLower(unit), "s")) {
			return code
		}
	}
	return 0
}

// threeAxes completes the axes of a line or a slice with perpendicular unit vectors.
func threeAxes(w World) (axes [3]r3.Vec) {
	for a, axis := range w.Axes[:min(len(w.Axes), 3)] {
		axes[a] = r3.Vec{X: axis[0], Y: axis[1], Z: axis[2]}
	}
	if len(w.Axes) < 2 {
		up := r3.Vec{Z: 1}
		if math.Abs(r3.Unit(axes[0]).Z) > 0.9 {
			up = r3.Vec{X: 1}
		}
		axes[1] = r3.Unit(r3.Cross(up, axes[0]))
	}
	if len(w.Axes) < 3 {
		axes[2] = r3.Unit(r3.Cross(r3.Unit(axes[0]), r3.Unit(axes[1])))
	}
	return axes
}

// quaternionOf returns the imaginary part of the rotation that has these
// columns, taking its real part as not negative. Each row of the table is the
// quaternion times four times one of its parts, and the largest part loses least.
func quaternionOf(columns [3]r3.Vec) [3]float64 {
	x, y, z := columns[0], columns[1], columns[2]
	products := [4][4]float64{
		{1 + x.X + y.Y + z.Z, y.Z - z.Y, z.X - x.Z, x.Y - y.X},
		{y.Z - z.Y, 1 + x.X - y.Y - z.Z, x.Y + y.X, z.X + x.Z},
		{z.X - x.Z, x.Y + y.X, 1 - x.X + y.Y - z.Z, y.Z + z.Y},
		{x.Y - y.X, z.X + x.Z, y.Z + z.Y, 1 - x.X - y.Y + z.Z},
	}
	q := products[floats.MaxIdx([]float64{products[0][0], products[1][1], products[2][2], products[3][3]})][:]
	floats.Scale(math.Copysign(1/floats.Norm(q, 2), q[0]), q)
	return [3]float64(q[1:])
}
