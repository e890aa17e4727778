package traits

import (
	"math"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/spec/piecefile"
)

// ofTensor combines the traits of a valid tensor product's factors.
func ofTensor(l lattice.Lattice, files [][]byte) (Traits, error) {
	t := Traits{Sites: 1, Order: math.MaxInt, Smoothness: math.MaxInt, TensorProduct: true}
	for axis, period := range l.Period() {
		file, err := piecefile.Parse(files[min(axis, len(files)-1)])
		if err != nil {
			return Traits{}, err
		}
		along := ofLine(file.Pieces, exact.Int(int64(period)))
		t.Sites, t.Degree = t.Sites*along.Sites, t.Degree+along.Degree
		t.Order, t.Smoothness = min(t.Order, along.Order), min(t.Smoothness, along.Smoothness)
	}
	return t, nil
}

// ofLine describes a function of one variable, whose sites are a period apart.
func ofLine(pieces []piecefile.Piece, period exact.Rat) (t Traits) {
	var knots []exact.Rat
	for _, p := range pieces {
		knots, t.Degree = append(knots, slices.Concat(p.Vertices...)...), max(t.Degree, p.Polynomial.Degree())
	}
	knots = exact.Distinct(knots)
	// after returns the polynomial just above a point.
	after := func(x exact.Rat) poly.Poly {
		for _, p := range pieces {
			if low, high := geometry.Extent([]int{1}, p.Vertices); low.Cmp(x) <= 0 && x.Cmp(high) < 0 {
				return p.Polynomial
			}
		}
		return nil
	}
	t.Smoothness, t.Order = t.Degree-1, t.Degree+1
	var before poly.Poly
	moments := make([]poly.Poly, t.Order)
	for i, knot := range knots {
		for _, term := range after(knot).Sub(before).Translate([]exact.Rat{knot}) {
			t.Smoothness = min(t.Smoothness, term.Power.Degree()-1)
		}
		before = after(knot)
		// Below the order, Σ (x - n)^k φ(x - n) over the sites n is one constant for all x.
		sites := 0
		sums := make([]poly.Poly, len(moments))
		for x := knots[0].Add(knot.Sub(knots[0]).Mod(period)); x.Cmp(knots[len(knots)-1]) < 0; x = x.Add(period) {
			if !after(x).IsZero() {
				sites++
			}
			for k := range sums {
				sums[k] = sums[k].Add(after(x).Mul(poly.Variable(0).Pow(k)).Translate([]exact.Rat{x}))
			}
		}
		if i == 0 {
			moments = sums
		}
		for k, sum := range sums {
			if sum.Degree() > 0 || !sum.Equal(moments[k]) {
				t.Order = min(t.Order, k)
			}
		}
		t.Sites = max(t.Sites, sites)
	}
	return t
}
