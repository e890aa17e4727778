// Package decompose is the second stage (the paper's section 4.1): from a space to
// its cosets, its region of evaluation, and the stencil and weights of each cell.
//
// The knot planes of the basis's copies cut the region into chambers. Only those in
// one wedge of it are visited, the rest being their mirror images. Chambers with the
// same weights form one cell, so a plane that carries no jump costs nothing later.
package decompose

import (
	"rules_spline/internal/analysis/pieces"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/math/signed"
	"rules_spline/internal/plan"
	"rules_spline/internal/spec/declaration"
)

// Decomposition is the convolution sum as passes of one kernel.
type Decomposition struct {
	Lattice plan.Lattice
	// Metric and TensorProduct are as in pieces.Space and its basis.
	Metric        [][]int
	TensorProduct bool
	// Passes holds one site from each coset of the kernel's sub-lattice.
	Passes [][]int
	Kernel Kernel
	// Factors are as in plan.Plan.
	Factors [][]poly.Poly
	// Symmetries are the basis's that preserve the lattice.
	Symmetries []signed.Permutation
	// NonNegative says that the weights are so by their construction.
	NonNegative bool
	// Sites is the most that have a weight at any point.
	Sites  int
	Degree int
	// Order is one more than the degree of the polynomials that the space reproduces.
	Order int
	// Smoothness counts the continuous derivatives. It is -1 for a basis that jumps.
	Smoothness int
	// JumpsAtSites says that the spline can have several limits at a site.
	JumpsAtSites bool
}

// Kernel is the convolution sum over one lattice.
type Kernel struct {
	Sublattice lattice.Lattice
	Region     plan.Region
	Fold       plan.Fold
	// Knots are the planes that cut the wedge into chambers.
	Knots []geometry.Family
	// Vertices are those of the chambers.
	Vertices [][]exact.Rat
	Chambers []Chamber
	// Cells have no fetches yet.
	Cells []plan.Cell
}

// Chamber is a convex part of a cell.
type Chamber struct {
	geometry.Place
	Cell int
	// Simplices triangulate the chamber, by indices of the kernel's vertices.
	Simplices [][]int
}

// Run decomposes a space, and proves the result.
func Run(space *pieces.Space) (*Decomposition, error) {
	layout, err := declaration.Layout(space.Lattice)
	if err != nil {
		return nil, err
	}
	summer, err := pieces.NewSummer(&space.Basis)
	if err != nil {
		return nil, err
	}
	s := &splitter{basis: &space.Basis, summer: summer, lattice: space.Lattice}
	s.symmetries = Preserving(space.Basis.Symmetries, space.Lattice)
	if err := s.probeUnity(); err != nil {
		return nil, err
	}
	// The space's own properties need the sum over the whole lattice, whatever the passes.
	whole, err := s.tile(space.Lattice, true)
	if err != nil {
		return nil, err
	}
	if err := whole.ProveSum(exact.Int(1)); err != nil {
		return nil, err
	}
	d := &Decomposition{
		Lattice: layout, Metric: space.Metric, TensorProduct: space.Basis.TensorProduct,
		Kernel: whole.Kernel, Symmetries: s.symmetries, NonNegative: space.Basis.NonNegative,
		Sites: whole.Widest(), Degree: whole.degree(), Order: whole.order(), Smoothness: space.Basis.Smoothness,
	}
	if !space.Basis.Convolved {
		d.Smoothness = whole.smoothness(s.basis)
	}
	d.JumpsAtSites = d.Smoothness < 0 && whole.jumpsAtSites()
	if err := s.choosePasses(d, space.Sublattice); err != nil {
		return nil, err
	}
	d.Passes, d.Factors = space.Lattice.Cosets(d.Kernel.Sublattice), d.Kernel.factors()
	return d, d.Kernel.ProveFilled()
}

// splitter holds what every kernel of one space shares.
type splitter struct {
	basis      *pieces.Basis
	summer     *pieces.Summer
	lattice    lattice.Lattice
	symmetries []signed.Permutation
}

// Preserving returns the members of a group that map a lattice to itself.
func Preserving(group []signed.Permutation, l lattice.Lattice) []signed.Permutation {
	return signed.Subgroup(group, func(t signed.Permutation) bool { return l.Includes(t.Vectors(l)) })
}

// choosePasses replaces the kernel of the whole lattice by that of the chosen
// sub-lattice, or by default by that of the Cartesian one if its weights sum to a constant.
func (s *splitter) choosePasses(d *Decomposition, chosen lattice.Lattice) error {
	sub := chosen
	if chosen == nil {
		sub = s.lattice.Cartesian()
	}
	if sub.Equal(s.lattice) {
		return nil
	}
	share := s.lattice.Index(sub).Inv()
	if chosen == nil {
		if sum, err := s.probeSum(sub); err != nil || !sum.Equal(poly.Constant(share)) {
			return err
		}
	}
	// A fold settles a point on a knot plane towards the region's border, which is
	// another side for each pass. Where a value, gradient or Hessian jumps, the
	// passes would add up to a limit from no side at all.
	part, err := s.tile(sub, d.Smoothness >= 2)
	if err != nil {
		return err
	}
	if chosen != nil || part.ProveSum(share) == nil {
		d.Kernel = part.Kernel
	}
	return nil
}
