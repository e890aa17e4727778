package volume

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

// writeForms places a grid whose world has three coordinates and at most three axes.
func (f *niftiFields) writeForms(d *draft, w World) {
	shape := d.Shape[:len(w.Axes)]
	if w.Centred != nil && w.Space == "" {
		f.writeFormless(d, w, shape)
		return
	}
	if !w.isBare() {
		if !w.IsAnatomical() {
			d.note("the input names no anatomical space, so it is taken for LPS, as in ITK; x and y change sign in NIfTI's RAS")
		}
		w = w.moved(Scaling(w.SignsToLPS()).Then(lpsToRAS))
	}
	code := scannerFrame
	if scannerFrame <= w.Frame && w.Frame <= lastFrame {
		code = w.Frame
	}
	f.setSform(w, code)
	q := w.Qform
	if q != nil && q.Map != nil {
		if second := w.moved(q.Map); q.Code == 0 {
			f.setSteps(second)
			return
		} else if f.setQform(second, q.Code) {
			return
		} else if q.Apart {
			d.note("the input's qform is not carried, because it cannot describe the new grid; ITK will follow the sform")
		}
	}
	if q != nil && q.Code > 0 {
		code = q.Code
	}
	// Some tools read only a qform, so there is one if the axes allow it.
	if !f.setQform(w, code) {
		d.note("%s", NoteSheared)
	} else if q != nil && q.Code == 0 && code != scannerFrame && f.qformError(w, shape) > 1e-3 {
		f.codes[0] = 0 // ITK would prefer it to the sform, though near a half turn its rounding moves the grid.
	}
}

var lpsToRAS = Scaling([]float64{-1, -1, 1})

// writeFormless places the grid of an input that had no form. It has none either, if that leaves it on the input for every reader.
func (f *niftiFields) writeFormless(d *draft, w World, shape []int) {
	steps := []float64{1, 1, 1}
	for a, axis := range w.Axes {
		steps[a] = axis[a]
	}
	coincide := func(a, b World) bool {
		distance, step := a.distanceTo(b.cut(len(shape)), shape)
		return distance <= 1e-6*step
	}
	centred := w.moved(w.Centred)
	if coincide(w, diagonalWorld(steps)) && coincide(centred, centredWorld(steps, shape)) {
		copy(f.pixdim[1:], steps)
		return
	}
	f.setSform(centred, alignedFrame)
	f.setQform(w.moved(lpsToRAS), scannerFrame)
	copy(f.unused[:], formlessMark)
	d.note("the input has no form, and nibabel and ITK place it differently; the output's sform follows nibabel, and its qform follows ITK")
}

// cut keeps only the first axes.
func (w World) cut(axes int) World {
	w.Axes = w.Axes[:axes]
	return w
}

func (f *niftiFields) setSteps(w World) {
	for a, axis := range w.inThreeAxes().Axes {
		f.pixdim[a+1] = floats.Norm(axis, 2)
	}
}

func (f *niftiFields) setSform(w World, code int) {
	f.setSteps(w)
	f.codes[1] = float64(code)
	copy(f.sform[:], slices.Concat(w.inThreeAxes().FromLattice()...))
}

// setQform reports false, and sets nothing, if the axes are not perpendicular.
func (f *niftiFields) setQform(w World, code int) bool {
	var axes [3]r3.Vec
	for a, axis := range w.inThreeAxes().Axes {
		axes[a] = r3.Unit(vec(axis))
	}
	// This is about what ITK lets pass in an sform.
	const mostSkew = 1e-4
	if !(max(math.Abs(r3.Dot(axes[0], axes[1])), math.Abs(r3.Dot(axes[0], axes[2])), math.Abs(r3.Dot(axes[1], axes[2]))) < mostSkew) {
		return false
	}
	if r3.Dot(r3.Cross(axes[0], axes[1]), axes[2]) < 0 {
		f.pixdim[0], axes[2] = -1, r3.Scale(-1, axes[2])
	}
	f.setSteps(w)
	f.codes[0], f.quaternion, f.qformOffset = float64(code), quaternionOf(axes), [3]float64(w.Origin)
	return true
}

// qformError is how many samples the qform strays from the world, once it is rounded to float32.
func (f niftiFields) qformError(w World, shape []int) float64 {
	for i, x := range f.quaternion {
		f.quaternion[i] = float64(float32(x))
	}
	distance, step := w.distanceTo(f.qformWorld(f.pixdim[1:4]).cut(len(shape)), shape)
	return distance / step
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
