// Package symmetry is the third stage (the paper's sections 4.2 and 4.3). It finds
// a point's cell without branches, and sorts the sub-regions into classes: those
// whose weights are one reference's after a change of variable y ↦ Ty + t and a
// renaming π of the sites. The prefilters follow from evaluating that recipe at a site.
package symmetry

import (
	"slices"

	"rules_spline/internal/analysis/decompose"
	"rules_spline/internal/analysis/prefilter"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/signed"
	"rules_spline/internal/plan"
)

// Symmetry is the structure that the sub-regions share.
type Symmetry struct {
	// Group is the signed permutations that preserve the basis and both lattices.
	Group []signed.Permutation
	// References holds the cell that stands for each class.
	References []int
	// Maps takes each cell of the wedge to its class's reference.
	Maps []Map
	// Subregions are the parts of the whole region that have distinct weights.
	Subregions []Subregion
	Membership plan.Membership
	Prefilter  plan.Prefilter
}

// Map is the paper's (T, t, π): weight i at y is the reference's weight Renaming[i]
// at Transform·y + Shift, and the same map takes site i to that site.
type Map struct {
	Class     int
	Transform signed.Permutation
	Shift     []exact.Rat
	Renaming  []int
}

// Subregion is the points that a signed permutation takes into a cell. Its own map
// is the cell's, with Transform.After(Folding) for T.
type Subregion struct {
	Cell    int
	Folding signed.Permutation
}

// Run finds the symmetry of a decomposition, and proves the result.
func Run(d *decompose.Decomposition) (*Symmetry, error) {
	k := &d.Kernel
	s := &Symmetry{Group: decompose.Preserving(d.Symmetries, k.Sublattice), Membership: membership(k)}
	s.References, s.Maps = classify(k.Cells, s.Group)
	s.Subregions = subregions(k.Cells, s.Maps, k.Fold.Group())
	if err := s.Prove(k); err != nil {
		return nil, err
	}
	recipe := plan.Plan{Lattice: d.Lattice, Passes: d.Passes, Region: k.Region, Fold: k.Fold, Membership: s.Membership, Cells: k.Cells}
	var err error
	if s.Prefilter, err = prefilter.Derive(d.Lattice, d.Metric, d.Order, samples(&recipe)); err != nil {
		return nil, err
	}
	recipe.Prefilter = s.Prefilter
	s.Prefilter.Fitted = prefilter.Fit(&recipe, d.Metric, d.Symmetries)
	if d.JumpsAtSites {
		// A rounding error would decide which limit a sample is compared with.
		s.Prefilter.Interpolates, s.Prefilter.SymbolBound = false, exact.Rat{}
	}
	return s, nil
}

// samples returns the taps that give the spline at a site, sorted by offset.
func samples(recipe *plan.Plan) []plan.Tap {
	var taps []plan.Tap
	sites, weights := recipe.Stencil(make([]exact.Rat, len(recipe.Region.Centre)))
	for i, site := range sites {
		if !weights[i].IsZero() {
			offset, _ := exact.Integers(exact.Scaled(exact.Vector(site), exact.Int(-1)))
			taps = append(taps, plan.Tap{Offset: offset, Weight: weights[i]})
		}
	}
	slices.SortFunc(taps, func(a, b plan.Tap) int { return slices.Compare(a.Offset, b.Offset) })
	return taps
}
