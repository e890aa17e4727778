package volume

// A NIfTI header can place its samples in three ways, and readers differ. We
// and nibabel take the sform first. ITK often takes the qform, and always takes
// its steps from pixdim. With neither form, nifti_clib and ITK start at the
// origin, while nibabel centres the volume and mirrors x. So a World keeps maps
// to the other placements, and an output then lies on its input for every reader.

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

// Qform is the second placement of a NIfTI file whose world is its sform.
type Qform struct {
	// Code is zero if the file has no qform. The placement is then the sform with the steps of pixdim.
	Code int
	// Map takes a point of the world to where this placement puts it. It is nil if the two agree.
	Map Affine
	// Apart says that they differ by more than rounding explains.
	Apart bool
}

const (
	// The codes for the scanner's coordinates, and for another scan's. Those after them name atlases.
	scannerFrame, alignedFrame, lastFrame = 1, 2, 5
	// formlessMark, in a field that NIfTI leaves unused, says that the two forms
	// only record where nibabel and ITK place an input that had none.
	formlessMark = "spline:no form"
)

// readWorld prefers the sform to the qform, and the qform to bare spacings.
func (f *niftiFields) readWorld(h *header) {
	shape := h.storage.shape()
	spatial := min(len(shape), 3)
	steps := slices.Clone(f.pixdim[1:4])
	for a, step := range steps {
		if step == 0 || !isFinite(step) {
			steps[a] = 1
		}
	}
	sform, qform := f.sformWorld(), f.qformWorld(steps)
	if len(shape) == 3 && shape[2] == 1 && sform.Frame > 0 && !sform.places(3) && sform.places(2) {
		h.note("the sform gives no direction to the third axis, which has one sample, so the volume has two axes")
		h.reassign(slices.IndexFunc(h.storage.axes, func(a fileAxis) bool { return a.role == domainRole && a.target == 2 }), timeRole)
		spatial, h.metadata.slice = 2, true
	}
	hasSform, hasQform := sform.Frame > 0 && sform.places(spatial), qform.Frame > 0 && qform.places(spatial)
	if sform.Frame > 0 && !hasSform {
		h.note("the sform is passed over, because it is singular or not finite")
	}
	if qform.Frame > 0 && !hasQform {
		h.note("the qform is passed over, because it is not finite")
	}
	var w World
	switch {
	case hasSform && hasQform && f.isMarkedFormless():
		w = qform.moved(Scaling(qform.SignsToLPS()))
		w.Space, w.Frame, w.Centred = "", 0, w.mapTo(sform)
		w = w.cropped(spatial)
	case hasSform:
		if w = sform; !hasQform {
			qform = sform.withSteps(steps)
		}
		w.Qform = compareForms(h, sform, qform, shape[:spatial])
	case hasQform:
		w = qform
	default:
		h.note("no qform or sform places the volume, so it lies at steps of pixdim from the origin")
		w = diagonalWorld(steps)
		w.Centred = w.mapTo(centredWorld(steps, shape[:spatial]))
		w = w.cropped(spatial)
	}
	for a, step := range f.pixdim[1 : 1+spatial] {
		switch {
		case hasSform:
		case step != steps[a]:
			h.note("pixdim[%d] is %v, and is taken as 1", a+1, step)
		case step < 0 && hasQform:
			h.note("pixdim[%d] is negative, and the qform takes only its size", a+1)
		case step < 0:
			h.note("pixdim[%d] is negative, so that axis runs backwards, as in nifti_clib and ITK", a+1)
		}
	}
	w.Axes = w.Axes[:spatial]
	if u := unitCoded(lengthUnits, int(f.units[0])&7); u.known() {
		w.Units = slices.Repeat([]string{u.name()}, w.Dimension())
	}
	if time := f.time(); len(shape) == 4 {
		w = w.withTime(time.start, cmp.Or(time.step, 1), time.unit)
	}
	h.world = &w
}

// isMarkedFormless looks at the forms too, since another program may have set them and left the mark.
func (f *niftiFields) isMarkedFormless() bool {
	return string(f.unused[:len(formlessMark)]) == formlessMark && f.codes == [2]float64{scannerFrame, alignedFrame} &&
		f.qformOffset != [3]float64{f.sform[3], f.sform[7], f.sform[11]}
}

func (f *niftiFields) sformWorld() World {
	column := func(c int) []float64 { return []float64{f.sform[c], f.sform[4+c], f.sform[8+c]} }
	return World{Origin: column(3), Axes: [][]float64{column(0), column(1), column(2)}, Space: RAS, Frame: int(f.codes[1])}
}

// qformWorld turns the three scaled unit axes by the unit quaternion whose imaginary part is stored.
func (f *niftiFields) qformWorld(steps []float64) World {
	q := quat.Number{Imag: f.quaternion[0], Jmag: f.quaternion[1], Kmag: f.quaternion[2]}
	// Rounding leaves a half turn with a real part near zero, or with none.
	if length := quat.Abs(q); 1-length*length < 1e-7 {
		q = quat.Scale(1/length, q)
	} else {
		q.Real = math.Sqrt(1 - length*length)
	}
	third := math.Abs(steps[2])
	if f.pixdim[0] < 0 {
		third = -third
	}
	w := World{Origin: slices.Clone(f.qformOffset[:]), Space: RAS, Frame: int(f.codes[0])}
	for _, axis := range []quat.Number{{Imag: math.Abs(steps[0])}, {Jmag: math.Abs(steps[1])}, {Kmag: third}} {
		turned := quat.Mul(quat.Mul(q, axis), quat.Conj(q))
		w.Axes = append(w.Axes, []float64{turned.Imag, turned.Jmag, turned.Kmag})
	}
	return w
}

// centredWorld is where nibabel puts a volume that has no form.
func centredWorld(steps []float64, shape []int) World {
	w := diagonalWorld([]float64{-math.Abs(steps[0]), math.Abs(steps[1]), math.Abs(steps[2])})
	for a, size := range shape {
		w.Origin[a] = -w.Axes[a][a] * float64(size-1) / 2
	}
	return w
}

// compareForms measures the second placement against the sform, and notes a disagreement.
func compareForms(h *header, sform, second World, shape []int) *Qform {
	// These are in samples. A quaternion of float32 can be a thousandth of a radian out.
	const same, rounding = 1e-3, 0.25
	sform.Axes, second.Axes = sform.Axes[:len(shape)], second.Axes[:len(shape)]
	distance, step := sform.distanceTo(second, shape)
	q := &Qform{Code: second.Frame, Apart: distance > rounding*step}
	if distance > same*step {
		q.Map = sform.inThreeAxes().mapTo(second.inThreeAxes())
	}
	switch {
	case q.Apart && q.Code > 0:
		h.note("the qform and the sform disagree by up to %.4g; the sform is used, though ITK may use the qform", distance)
	case q.Apart:
		h.note("pixdim disagrees with the sform's steps; the sform is used, though ITK uses pixdim")
	}
	return q
}

// distanceTo returns how far apart two placements of a grid are at its corners, and this one's shortest step.
func (w World) distanceTo(other World, shape []int) (distance, step float64) {
	step = math.Inf(1)
	for a := range shape {
		step = min(step, floats.Norm(w.Axes[a], 2))
	}
	for corner := range 1 << len(shape) {
		x := make([]float64, len(w.Axes))
		for a, size := range shape {
			x[a] = float64((corner >> a & 1) * (size - 1))
		}
		distance = max(distance, floats.Distance(w.Point(x), other.Point(x), 2))
	}
	return distance, step
}

// places reports whether the first axes are a sound geometry.
func (w World) places(axes int) bool {
	return w.cut(axes).check(axes) == nil
}

// mapTo takes each point of this world's grid to the same point of the other's. It is nil if there is no such map.
func (w World) mapTo(other World) Affine {
	toLattice, err := w.ToLattice()
	if err != nil {
		return nil
	}
	return toLattice.Then(other.FromLattice())
}

// withSteps keeps the axes' directions, and gives them new lengths and no code.
func (w World) withSteps(steps []float64) World {
	w = w.padded(w.Dimension())
	for a, axis := range w.Axes {
		floats.Scale(math.Abs(steps[a])/floats.Norm(axis, 2), axis)
	}
	w.Frame = 0
	return w
}

// cropped keeps only the first axes and coordinates.
func (w World) cropped(dimension int) World {
	w = w.padded(max(dimension, w.Dimension()))
	w.Origin, w.Axes, w.Units = w.Origin[:dimension], w.Axes[:min(dimension, len(w.Axes))], nil
	for a, axis := range w.Axes {
		w.Axes[a] = axis[:dimension]
	}
	return w
}

// inThreeAxes completes the axes of a line or a slice in space with perpendicular unit vectors.
func (w World) inThreeAxes() World {
	var axes [3]r3.Vec
	for a, axis := range w.Axes {
		axes[a] = vec(axis)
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
	w.Axes = nil
	for _, axis := range axes {
		w.Axes = append(w.Axes, []float64{axis.X, axis.Y, axis.Z})
	}
	return w
}

func vec(x []float64) r3.Vec { return r3.Vec{X: x[0], Y: x[1], Z: x[2]} }
