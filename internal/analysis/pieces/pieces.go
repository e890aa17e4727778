// Package pieces is the first stage: from a declaration to its basis function.
//
// Every basis is held as a sum of polynomials, each on a polyhedron that knot
// planes bound. A user's pieces are such a sum already. Box and Voronoi splines
// become one without slicing their support, as shifted truncated powers on
// simplicial cones. The piece at a point is the sum of the terms that hold it.
package pieces

import (
	"fmt"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/math/limit"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/math/signed"
	"rules_spline/internal/spec/declaration"
)

// Space is a lattice and a basis, in a form that all their spellings share.
type Space struct {
	Lattice lattice.Lattice
	// Sublattice is nil unless the declaration chooses it.
	Sublattice lattice.Lattice
	Basis      Basis
	// Metric is the Gram matrix of the coordinates, scaled to the smallest integers.
	Metric [][]int
}

// Basis is a compactly supported piecewise polynomial.
type Basis struct {
	// Knots hold every plane across which the polynomial changes, and maybe more.
	Knots []geometry.Family
	Terms []Term
	// Box bounds the support along each axis, and Slabs along each knot normal.
	Box, Slabs []geometry.Interval
	// Volume is that of the support.
	Volume exact.Rat
	// Symmetries are the signed permutations T with φ(Tx) = φ(x).
	Symmetries []signed.Permutation
	// Convolved says that the basis is a convolution of indicator functions, perhaps with
	// moms. It then has Smoothness continuous derivatives (-1 if it jumps).
	Convolved  bool
	Smoothness int
	// TensorProduct says that the basis, before any moms, is a product of functions of one coordinate each.
	TensorProduct bool
	// NonNegative says that the basis is so by its construction.
	NonNegative bool
	// Cell holds the vertices of the polytope of which a Voronoi spline convolves so
	// many Copies. It is nil for a parallelepiped, whose spline is a box spline.
	Cell   [][]exact.Rat
	Copies int
}

// Term is Polynomial(x - Apex) within all its bounds, and zero elsewhere.
type Term struct {
	Bounds     []Bound
	Apex       []exact.Rat
	Polynomial poly.Poly
}

// Bound is one side of the plane Knots[Family].Offsets[Plane].
type Bound struct {
	Family, Plane int
	Above         bool
}

// Dimension is the number of axes.
func (b *Basis) Dimension() int { return len(b.Box) }

// Run derives the space that a declaration states.
func Run(d declaration.Declaration) (*Space, error) {
	if err := d.Check(); err != nil {
		return nil, err
	}
	layout, err := d.Lattice.Layout()
	if err != nil {
		return nil, err
	}
	space := &Space{Lattice: layout.Basis}
	if d.Sublattice != nil {
		if space.Sublattice, err = sublattice(space.Lattice, d.Sublattice); err != nil {
			return nil, err
		}
	}
	var m moms
	if m.metric, err = d.Gram(layout.Dimension()); err != nil {
		return nil, err
	}
	if m.factor, err = d.MomsFactor(); err != nil {
		return nil, err
	}
	// Past this the weights grow with the factor, and rounding would swamp their sum.
	if most := geometry.Shortest(space.Lattice, m.metric); m.factor.Abs().Cmp(most) > 0 {
		return nil, fmt.Errorf("moms is %s, but its magnitude may be at most %v, the squared distance between nearest sites; about a fortieth of that is usual", *d.Moms, most)
	}
	basis, err := basisOf(space.Lattice, d, m)
	if err != nil {
		return nil, err
	}
	space.Basis = *basis
	for _, row := range m.metric {
		reduced, _ := exact.Integers(exact.Scaled(row, exact.GCD(slices.Concat(m.metric...)...).Inv()))
		space.Metric = append(space.Metric, reduced)
	}
	return space, nil
}

func basisOf(l lattice.Lattice, d declaration.Declaration, m moms) (b *Basis, err error) {
	switch {
	case d.Directions != nil:
		b, err = boxSpline(l, d.Directions)
	case d.Voronoi != nil:
		b, err = voronoiSpline(l, d.VoronoiLattice, *d.Voronoi, m.metric)
	default:
		return fromFiles(l, d, m)
	}
	if err != nil {
		return nil, err
	}
	// Knot planes that all face along the axes come only from directions along the axes.
	b.TensorProduct = !slices.ContainsFunc(b.Knots, func(f geometry.Family) bool {
		return !slices.Equal(f.Normal, geometry.Axis(slices.Index(f.Normal, slices.Max(f.Normal)), b.Dimension()))
	})
	return b, m.applyToCones(b)
}

func sublattice(l lattice.Lattice, generators [][]int) (lattice.Lattice, error) {
	if err := lattice.CheckVectors(generators, l.Dimension(), limit.LatticeEntry); err != nil {
		return nil, fmt.Errorf("sublattice: %w", err)
	}
	for _, v := range generators {
		if !l.Contains(v) {
			return nil, fmt.Errorf("sublattice: vector %v is not a site of the lattice", v)
		}
	}
	sub, err := lattice.New(generators)
	if err != nil {
		return nil, fmt.Errorf("the sublattice is %w", err)
	}
	return sub, limit.Passes.CheckExact(l.Index(sub))
}

// checkSites refuses a support of this volume by the mean number of sites in it.
func checkSites(l lattice.Lattice, volume exact.Rat) error {
	return limit.Sites.CheckEstimate(volume.Quo(exact.Int(int64(l.Volume()))).Float64())
}

// summand is a term whose bounds are still half-spaces.
type summand struct {
	within     []geometry.HalfSpace
	apex       []exact.Rat
	polynomial poly.Poly
}

// assemble gathers the summands' planes into families. The corners span the support.
func assemble(summands []summand, corners [][]exact.Rat) (*Basis, error) {
	type side struct {
		normal []int
		offset exact.Rat
		above  bool
	}
	b := &Basis{}
	find := func(normal []int) (int, bool) {
		return slices.BinarySearchFunc(b.Knots, normal, func(f geometry.Family, n []int) int { return slices.Compare(f.Normal, n) })
	}
	sides := make([][]side, len(summands))
	for i, s := range summands {
		for _, h := range s.within {
			normal, multiple, err := integerNormal(h.Normal)
			if err != nil {
				return nil, err
			}
			family, found := find(normal)
			if !found {
				b.Knots = slices.Insert(b.Knots, family, geometry.Family{Normal: normal})
				if err := limit.Normals.CheckSoFar(len(b.Knots)); err != nil {
					return nil, err
				}
			}
			offset := h.Offset.Quo(multiple)
			b.Knots[family].Offsets = append(b.Knots[family].Offsets, offset)
			sides[i] = append(sides[i], side{normal, offset, multiple.Sign() < 0})
		}
	}
	for f, family := range b.Knots {
		b.Knots[f].Offsets = exact.Distinct(family.Offsets)
	}
	b.Slabs, b.Box = geometry.Slabs(b.Knots, corners), geometry.Slabs(geometry.Axes(len(corners[0])), corners)
	for i, s := range summands {
		term := Term{Apex: s.apex, Polynomial: s.polynomial}
		for _, side := range sides[i] {
			family, _ := find(side.normal)
			plane, _ := b.Knots[family].Rank(side.offset)
			term.Bounds = append(term.Bounds, Bound{family, plane, side.above})
		}
		b.Terms = append(b.Terms, term)
	}
	return b, nil
}

// integerNormal is geometry.Primitive, within the limit on a normal's entries.
func integerNormal(v []exact.Rat) (normal []int, multiple exact.Rat, err error) {
	primitive, multiple := geometry.Primitive(v)
	for _, entry := range primitive {
		if err := limit.NormalEntry.CheckExact(entry.Abs()); err != nil {
			return nil, multiple, err
		}
	}
	normal, _ = exact.Integers(primitive)
	return normal, multiple, nil
}
