// Package oracle computes the convolution sum Σ c[n] φ(x - n) directly, as the
// standard that emitted code is held to. It shares no method with the pipeline:
// it knows no polynomial pieces, symmetries or sub-regions. A box spline comes
// from its recurrence, V_0 from the nearest site, V_1 from the volume of an
// intersection, higher Voronoi splines from the paper's sum of box splines, and
// a user's pieces from a search through them. For moms, a box spline's
// derivatives are differences of smaller box splines.
//
// A point's weights cost up to a fraction of a second, so they are kept, and
// serve every grid and every point a whole number of periods away. Nothing here
// is safe for concurrent use.
package oracle

import (
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"rules_spline/internal/spec/declaration"
)

// Jet is a function's value and derivatives at a point. Unused axes hold zero.
type Jet struct {
	Value    float64
	Gradient [4]float64
	Hessian  [4][4]float64
}

// basis is the function φ.
type basis interface {
	// near returns the function from a site n to φ(x - n). The next call spoils it.
	near(approach) func(site vector) Jet
	// knots returns the normals of all the knot planes through x, and perhaps others.
	knots(x point) []point
	// anyKnot draws a plane across which φ may change its polynomial.
	anyKnot(*rand.Rand) plane
	// radius bounds the support along each axis.
	radius() point
}

// Space is a lattice and a basis.
type Space struct {
	Lattice Lattice
	basis   basis
	// stencils and sides are kept for points within a period of the origin.
	stencils map[approach][]weight
	sides    map[point][]point
}

// weight is φ(x - n) for the site n = period·index + Cosets[coset].
type weight struct {
	coset int
	index vector
	Jet
}

// New returns the space of a declaration, which it takes to be valid.
func New(d declaration.Declaration) (*Space, error) {
	lattice, err := NewLattice(d.Lattice)
	if err != nil {
		return nil, err
	}
	s := &Space{Lattice: lattice, stencils: map[approach][]weight{}, sides: map[point][]point{}}
	m, moms := metricOf(d, lattice.Dimension()), momsOf(d)
	switch {
	case d.Tensor != nil:
		s.basis, err = readTensor(d.Tensor, moms, m)
	case d.Pieces != nil && moms.Sign() != 0 && lattice.Dimension() > 1:
		err = errors.New("the oracle has moms for piece files of one dimension only")
	case d.Pieces != nil:
		s.basis, err = readPieces(d.Pieces, moms, m[0][0])
	case d.Voronoi == nil:
		s.basis = centredBox(vectorsOf(d.Directions), lattice.Dimension(), float64(lattice.volume))
	case lattice.Dimension() > 3 && lattice.volume == 1 && d.VoronoiLattice.IsZero() && d.Metric == nil:
		// The cell is the unit cube, which is the box spline of the axes.
		s.basis = centredBox(slices.Repeat(vectorsOf(namedLattices["cc4"]), *d.Voronoi+1), lattice.Dimension(), 1)
	case lattice.Dimension() > 3:
		err = errors.New("in four dimensions, the oracle has the Voronoi splines of the Cartesian lattice only")
	case d.VoronoiLattice.IsZero():
		s.basis = newVoronoi(lattice, m, *d.Voronoi, float64(lattice.volume))
	default:
		var owner Lattice
		if owner, err = NewLattice(d.VoronoiLattice); err == nil {
			s.basis = newVoronoi(owner, m, *d.Voronoi, float64(lattice.volume))
		}
	}
	if boxes, ok := s.basis.(interface{ sharpen(float64, metric) }); ok {
		factor, _ := moms.Float64()
		boxes.sharpen(factor, m)
	}
	return s, err
}

// Radius bounds how far along an axis a site's influence goes.
func (s *Space) Radius(axis int) float64 { return s.basis.radius()[axis] }

// Terms counts the box splines that make up the basis, as a measure of its cost.
func (s *Space) Terms() int {
	if v, ok := s.basis.(*voronoi); ok {
		return len(v.terms)
	}
	return 1
}

// Eval is the convolution sum at a finite point. Where it jumps, it is one of Limits.
func (s *Space) Eval(f Field, x []float64) Jet {
	if f.Beyond(x) {
		return Jet{Value: f.Fill}
	}
	local, origin := s.split(f, x)
	return convolve(f.Unbounded(), s.stencil(approach{local, usualSide}), origin)
}

// Weights is the transpose of Eval. For each site whose coefficient is an element
// of the grid, it gives that element and the site's share in the jet at x.
func (s *Space) Weights(f Field, x []float64, visit func(coset int, index [4]int, share Jet)) {
	if f.Beyond(x) {
		return
	}
	local, origin := s.split(f, x)
	f = f.Unbounded()
	for _, w := range s.stencil(approach{local, usualSide}) {
		if index, stored := f.source(w.coset, origin.plus(w.index)); stored {
			visit(w.coset, index, w.Jet)
		}
	}
}

// OnAKnot reports whether x may lie on a knot plane. Elsewhere Eval is the only limit.
func (s *Space) OnAKnot(x []float64) bool {
	var p point
	copy(p[:], x)
	return len(s.basis.knots(p)) > 0
}

// Limits yields the limit of the convolution sum at x from each sub-region that
// touches x. It computes each only when asked.
func (s *Space) Limits(f Field, x []float64) iter.Seq[Jet] {
	return func(yield func(Jet) bool) {
		if !yield(s.Eval(f, x)) || f.Beyond(x) {
			return
		}
		local, origin := s.split(f, x)
		if s.sides[local] == nil {
			s.sides[local] = sides(s.basis.knots(local), len(x))
		}
		for _, side := range s.sides[local][1:] {
			if !yield(convolve(f.Unbounded(), s.stencil(approach{local, side}), origin)) {
				return
			}
		}
	}
}

// split writes x as period·origin + local.
func (s *Space) split(f Field, x []float64) (local point, origin vector) {
	for axis, period := range s.Lattice.Period {
		coordinate := f.within(axis, x[axis])
		whole := int(math.Floor(coordinate))
		rest := modulo(whole, period)
		local[axis], origin[axis] = coordinate-math.Floor(coordinate)+float64(rest), (whole-rest)/period
	}
	return local, origin.plus(f.Origin)
}

// stencil weighs every site within the basis's radius of the point.
func (s *Space) stencil(a approach) []weight {
	if known, ok := s.stencils[a]; ok {
		return known
	}
	var weights []weight
	at, radius := s.basis.near(a), s.basis.radius()
	for coset, offset := range s.Lattice.Cosets {
		var first vector
		counts := make([]int, len(offset))
		for axis, period := range s.Lattice.Period {
			middle, slack := a.x[axis]-float64(offset[axis]), radius[axis]+1e-9
			first[axis] = int(math.Ceil((middle - slack) / float64(period)))
			counts[axis] = int(math.Floor((middle+slack)/float64(period))) - first[axis] + 1
		}
		if slices.Contains(counts, 0) {
			continue
		}
		for step := range Indices(counts) {
			index := first.plus(vectorOf(step))
			if jet := at(vectorOf(s.Lattice.Site(coset, index[:]))); jet != (Jet{}) {
				weights = append(weights, weight{coset, index, jet})
			}
		}
	}
	s.stencils[a] = weights
	return weights
}

func convolve(f Field, weights []weight, origin vector) (sum Jet) {
	for i := range weights {
		w := &weights[i]
		c := f.coefficient(w.coset, origin.plus(w.index))
		sum.Value += c * w.Value
		for a := range f.Shape {
			sum.Gradient[a] += c * w.Gradient[a]
			for b := range f.Shape {
				sum.Hessian[a][b] += c * w.Hessian[a][b]
			}
		}
	}
	return sum
}
