package field

import (
	"math"
	"slices"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/plan"
)

// Span is the greatest coordinate of a grid's sites along an axis. The least is 0.
func Span(l plan.Lattice, axis, size int) int {
	last := 0
	for _, coset := range l.Cosets {
		last = max(last, coset[axis])
	}
	return l.Period[axis]*(size-1) + last
}

// Density is the number of a lattice's sites in a unit of volume.
func Density(l plan.Lattice) float64 {
	sites := float64(len(l.Cosets))
	for _, period := range l.Period {
		sites /= float64(period)
	}
	return sites
}

// Spacing is the side of a cube that holds one site.
func Spacing(l plan.Lattice) float64 { return math.Pow(Density(l), -1/float64(l.Dimension())) }

// Point is a place in lattice coordinates. Those past the lattice's axes are 0.
type Point = [volume.MaxDimension]float64

// Box is the part of space that a grid's voxels fill, in lattice coordinates. As with each voxel, its lower faces
// belong to it and its upper ones do not.
type Box struct{ Low, High []float64 }

// Faces returns the box of a grid.
func Faces(l plan.Lattice, shape []int) Box {
	// Headers hold rounded numbers, which must not decide the side of a point that is meant to lie on a face.
	const rounding = 1e-6
	var b Box
	for a, size := range shape {
		span, length := float64(Span(l, a, size)), float64(l.Period[a]*size)
		b.Low, b.High = append(b.Low, (span-length)/2-rounding), append(b.High, (span+length)/2-rounding)
	}
	return b
}

// Excludes reports whether a point lies beyond a face. One with a NaN coordinate lies nowhere, so it does not.
func (b *Box) Excludes(x *Point) bool {
	for a, low := range b.Low {
		if x[a] < low || x[a] >= b.High[a] {
			return !slices.ContainsFunc(x[:], math.IsNaN)
		}
	}
	return false
}

// sites is a grid without its samples, and the rule that continues it.
type sites struct {
	layout plan.Lattice
	shape  []int
	rule   native.Boundary
	span   Point
	faces  Box
}

func newSites(l plan.Lattice, shape []int, rule native.Boundary) *sites {
	s := &sites{layout: l, shape: shape, rule: rule, faces: Faces(l, shape)}
	for a, size := range shape {
		s.span[a] = float64(Span(l, a, size))
	}
	return s
}

// fold takes a coordinate to its image in the grid, under a rule that repeats the grid. Other rules leave it.
func (s *sites) fold(axis int, x float64) float64 {
	span := s.span[axis]
	if 0 <= x && x <= span {
		return x
	}
	switch s.rule {
	case native.Mirror:
		return bounce(x, span)
	case native.Reflect:
		return bounce(x+0.5, span+1) - 0.5
	case native.Periodic:
		length := float64(s.layout.Period[axis] * s.shape[axis])
		if x = math.Mod(x, length); x < 0 {
			x += length
		}
	}
	return x
}

// bounce reflects x to and fro between 0 and an end.
func bounce(x, end float64) float64 {
	if end == 0 {
		return 0
	}
	return math.Abs(math.Remainder(x, 2*end))
}

// locate sets x to one row of points, folded, and reports whether it is finite.
func locate[T native.Float](s *sites, row []T, x *Point) bool {
	for a, coordinate := range row {
		if !isFinite(coordinate) {
			return false
		}
		x[a] = s.fold(a, float64(coordinate))
	}
	return true
}

// nearestTo is nearest for one row of points. One that is not finite is nowhere.
func nearestTo[T native.Float](s *sites, row []T) int {
	var x Point
	if !locate(s, row, &x) {
		return nowhere
	}
	return s.nearest(&x)
}

// within clamps a number that is not NaN. It is quicker than min and max, which must look for one.
func within(x, low, high float64) float64 {
	switch {
	case x < low:
		return low
	case x > high:
		return high
	}
	return x
}

// nowhere stands for a site outside the grid, under the zero rule.
const nowhere = -1

// nearest returns the place in the dense layout of the site that is nearest to a folded point.
// Of two sites of one coset that are equally near, it takes the upper.
func (s *sites) nearest(x *Point) int {
	if s.rule == native.Zero && s.faces.Excludes(x) {
		return nowhere
	}
	best, least := 0, math.Inf(1)
	for c, coset := range s.layout.Cosets {
		place, distance := c, 0.0
		for a := len(s.shape) - 1; a >= 0; a-- {
			period, size := float64(s.layout.Period[a]), s.shape[a]
			at := within(x[a], -period, s.span[a]+period) - float64(coset[a])
			index := int(at/period+2.5) - 2 // The sum is positive, so the conversion rounds it down.
			if s.rule != native.Periodic {
				index = min(max(index, 0), size-1)
			}
			gap := at - period*float64(index)
			if index < 0 || index >= size {
				index = (index + 2*size) % size
			}
			place, distance = place*size+index, distance+gap*gap
		}
		if distance < least {
			best, least = place, distance
		}
	}
	return best
}

// site returns the coordinates of a place in the dense layout.
func (s *sites) site(place int) (x index) {
	for a, size := range s.shape {
		x[a], place = s.layout.Period[a]*(place%size), place/size
	}
	for a, offset := range s.layout.Cosets[place] {
		x[a] += offset
	}
	return x
}

func product(sizes []int) int {
	n := 1
	for _, size := range sizes {
		n *= size
	}
	return n
}

func isFinite[T native.Float](x T) bool { return x-x == 0 }
