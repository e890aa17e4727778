package pieces

import (
	"fmt"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/math/limit"
	"rules_spline/internal/math/signed"
	"rules_spline/internal/spec/declaration"
)

// voronoiSpline returns the convolution of power + 1 copies of a Voronoi cell: the
// owner's if there is one, and otherwise that of the lattice itself.
func voronoiSpline(l lattice.Lattice, owner declaration.Lattice, power int, metric [][]exact.Rat) (*Basis, error) {
	dimension, tiling := l.Dimension(), l
	if !owner.IsZero() {
		var err error
		if tiling, err = owner.Resolve(); err != nil {
			return nil, fmt.Errorf("voronoi_lattice: %w", err)
		}
		if tiling.Dimension() != dimension {
			return nil, fmt.Errorf("voronoi_lattice has dimension %d, but the lattice has dimension %d", tiling.Dimension(), dimension)
		}
	}
	if power < 0 {
		return nil, fmt.Errorf("voronoi is %d, but must not be negative", power)
	}
	if err := limit.Voronoi.Check(power); err != nil {
		return nil, fmt.Errorf("voronoi: %w", err)
	}
	if err := limit.Degree.Check(power * dimension); err != nil {
		return nil, fmt.Errorf("voronoi: %w", err)
	}
	cellVolume := exact.Int(int64(tiling.Volume()))
	volume := exact.Int(int64(power + 1)).Pow(dimension).Mul(cellVolume)
	if err := checkSites(l, volume); err != nil {
		return nil, err
	}
	cell, err := geometry.VoronoiCellIn(tiling, metric)
	if err != nil {
		return nil, err
	}
	a, indicator, err := vertexCones(cell)
	if err != nil {
		return nil, err
	}
	f, err := a.power(indicator, power+1)
	if err != nil {
		return nil, err
	}
	b, err := a.basis(f, exact.Int(int64(l.Volume())).Quo(cellVolume.Pow(power+1)))
	if err != nil {
		return nil, err
	}
	// Each copy adds one derivative across a facet, and more across any other plane.
	b.Volume, b.Convolved, b.NonNegative, b.Smoothness = volume, true, true, power-1
	if len(a.directions) > dimension {
		b.Cell, b.Copies = geometry.Sorted(cell.Vertices), power+1
	}
	b.Symmetries = signed.Subgroup(signed.All(dimension), func(t signed.Permutation) bool {
		return samePoints(geometry.Sorted(t.Points(cell.Vertices)), geometry.Sorted(cell.Vertices))
	})
	return b, nil
}

// power returns the convolution of so many copies of a form.
func (a *algebra) power(factor form, copies int) (f form, err error) {
	f = factor
	for done := 2; done <= copies; done++ {
		before := a.steps
		if f, err = a.convolve(f, factor); err != nil {
			return nil, err
		}
		// On the lattices whose forms are large, a product's cost grows as about this power
		// of the copies, and expanding the last costs half as much again or more.
		exponent := 2*len(a.directions[0]) + 1
		foretold, cost := exact.Int(int64(a.steps)), exact.Rat{}
		for later := done + 1; later <= copies; later++ {
			cost = exact.Frac(int64(later), int64(done)).Pow(exponent).Mul(exact.Int(int64(a.steps - before)))
			foretold = foretold.Add(cost)
		}
		if err := limit.Algebra.CheckEstimate(foretold.Add(cost.Mul(exact.Frac(1, 2))).Float64()); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// vertexCones writes a polytope's indicator function as the signed sum of its
// triangulated vertex cones, each turned into the directions' half-space.
func vertexCones(p *geometry.Polytope) (*algebra, form, error) {
	cones := make([][][][]exact.Rat, len(p.Vertices))
	for vertex := range cones {
		cones[vertex] = p.Cones(vertex)
	}
	coordinates := slices.Concat(p.Vertices...)
	a, err := newAlgebra(slices.Concat(slices.Concat(cones...)...), exact.GCD(coordinates...))
	if err != nil {
		return nil, nil, err
	}
	for _, x := range coordinates {
		if err := limit.Vertex.CheckExact(x.Quo(a.unit).Abs()); err != nil {
			return nil, nil, err
		}
	}
	indicator := form{}
	for vertex, apex := range p.Vertices {
		for _, edges := range cones[vertex] {
			counts, mass := a.cone(edges...)
			indicator.add(counts, masses{a.shiftTo(apex): mass}, exact.Det(edges).Abs(), shift{})
		}
	}
	indicator, err = a.reduce(indicator)
	return a, indicator, err
}
