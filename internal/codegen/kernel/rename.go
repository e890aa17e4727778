package kernel

import (
	"slices"

	"rules_spline/internal/math/poly"
	"rules_spline/internal/plan"
)

// LikeX lists the other axes that can exchange names with x, without changing the
// spline or the order of its cosets. A grid whose stride is 1 along such an axis
// is as quick to read as one whose stride is 1 along x.
func LikeX(p *plan.Plan) (axes []int) {
	for a := 1; a < p.Lattice.Dimension(); a++ {
		keepsCosets := !slices.ContainsFunc(p.Lattice.Cosets, func(coset []int) bool { return coset[0] != coset[a] })
		if keepsCosets && p.Lattice.Period[a] == p.Lattice.Period[0] && (sortsWithX(p.Fold, a) || sharesFactorsWithX(p, a)) {
			axes = append(axes, a)
		}
	}
	return axes
}

// sortsWithX reports whether a chain of the fold's swaps joins an axis to x. Each swap is a symmetry.
func sortsWithX(fold plan.Fold, axis int) bool {
	joined := map[int]bool{0: true}
	for range fold.Swaps {
		for _, swap := range fold.Swaps {
			if joined[swap[0]] || joined[swap[1]] {
				joined[swap[0]], joined[swap[1]] = true, true
			}
		}
	}
	return joined[axis]
}

// sharesFactorsWithX reports whether a tensor product is the same along an axis as along x.
func sharesFactorsWithX(p *plan.Plan, axis int) bool {
	if p.Factors == nil || !p.Region.Centre[0].Equal(p.Region.Centre[axis]) || p.Region.Basis[0][0] != p.Region.Basis[axis][axis] {
		return false
	}
	images := make([]poly.Poly, p.Lattice.Dimension())
	images[axis] = poly.Variable(0)
	lowest := p.Cells[0].Sites[0]
	return lowest[0].Equal(lowest[axis]) &&
		slices.EqualFunc(p.Factors[0], p.Factors[axis], func(ofX, own poly.Poly) bool { return ofX.Equal(own.Substitute(images)) })
}
