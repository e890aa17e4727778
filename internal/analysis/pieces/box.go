package pieces

import (
	"fmt"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/math/limit"
	"rules_spline/internal/math/signed"
)

// boxSpline returns the centred convolution of unit masses spread along the directions.
func boxSpline(l lattice.Lattice, vectors [][]int) (*Basis, error) {
	dimension := l.Dimension()
	if err := lattice.CheckVectors(vectors, dimension, limit.DirectionEntry); err != nil {
		return nil, fmt.Errorf("directions: %w", err)
	}
	for _, v := range vectors {
		if slices.Equal(v, make([]int, dimension)) {
			return nil, fmt.Errorf("directions: vector %v is zero, and so is no direction", v)
		}
	}
	directions := oriented(exact.Matrix(vectors))
	if rank := exact.Rank(directions); rank < dimension {
		return nil, fmt.Errorf("the directions do not span the space: their rank is %d, in %d dimensions", rank, dimension)
	}
	if err := limit.Degree.Check(len(directions) - dimension); err != nil {
		return nil, err
	}
	volume := zonotopeVolume(directions)
	if err := checkSites(l, volume); err != nil {
		return nil, err
	}
	a, err := newAlgebra(directions, exact.Frac(1, 2))
	if err != nil {
		return nil, err
	}
	f, err := a.segments(directions)
	if err != nil {
		return nil, err
	}
	b, err := a.basis(f, exact.Int(int64(l.Volume())))
	if err != nil {
		return nil, err
	}
	b.Volume, b.Convolved, b.NonNegative, b.Smoothness = volume, true, true, boxSmoothness(directions, b.Knots)
	// The Fourier transform has one factor for each direction, and determines them.
	b.Symmetries = signed.Subgroup(signed.All(dimension), func(t signed.Permutation) bool {
		return samePoints(oriented(t.Points(directions)), directions)
	})
	return b, nil
}

func samePoints(a, b [][]exact.Rat) bool { return slices.CompareFunc(a, b, exact.Compare) == 0 }

// oriented returns the vectors turned into one half-space, and sorted.
func oriented(vectors [][]exact.Rat) [][]exact.Rat {
	var turned [][]exact.Rat
	for _, v := range vectors {
		direction, multiple := geometry.Primitive(v)
		turned = append(turned, exact.Scaled(direction, multiple.Abs()))
	}
	slices.SortFunc(turned, exact.Compare)
	return turned
}

// segments returns the product of a centred difference and an integral along each direction.
func (a *algebra) segments(directions [][]exact.Rat) (form, error) {
	// The integrals are reduced alone, while they have one shift.
	var integrals, differences []form
	for _, direction := range directions {
		counts, mass := a.cone(direction)
		integrals = append(integrals, form{counts: {shift{}: mass}})
		differences = append(differences, form{integrations{}: {
			a.shiftTo(exact.Scaled(direction, exact.Frac(-1, 2))): exact.Int(1),
			a.shiftTo(exact.Scaled(direction, exact.Frac(1, 2))):  exact.Int(-1),
		}})
	}
	f, err := a.product(integrals)
	if err != nil {
		return nil, err
	}
	corners, err := a.product(differences)
	if err != nil {
		return nil, err
	}
	// Each cone will have a term at each corner.
	if err := limit.Terms.Check(len(f.byCone()) * corners.size()); err != nil {
		return nil, err
	}
	return a.convolve(corners, f)
}

func (a *algebra) product(factors []form) (f form, err error) {
	f = form{integrations{}: {shift{}: exact.Int(1)}}
	for _, factor := range factors {
		if f, err = a.convolve(f, factor); err != nil {
			break
		}
	}
	return f, err
}

// zonotopeVolume sums the parallelepipeds that tile a box spline's support.
func zonotopeVolume(directions [][]exact.Rat) exact.Rat {
	var choose func(chosen, rest [][]exact.Rat) exact.Rat
	choose = func(chosen, rest [][]exact.Rat) (volume exact.Rat) {
		if len(chosen) == len(directions[0]) {
			return exact.Det(chosen).Abs()
		}
		for i, direction := range rest {
			volume = volume.Add(choose(append(chosen, direction), rest[i+1:]))
		}
		return volume
	}
	return choose(nil, directions)
}

// boxSmoothness is two less than the fewest directions that leave a knot plane.
func boxSmoothness(directions [][]exact.Rat, knots []geometry.Family) int {
	fewest := len(directions)
	for _, family := range knots {
		leaving := 0
		for _, direction := range directions {
			if !exact.IntDot(family.Normal, direction).IsZero() {
				leaving++
			}
		}
		fewest = min(fewest, leaving)
	}
	return fewest - 2
}
