// Package plan is what the analysis hands to the emitter: an exact recipe for
// evaluating the convolution sum at a point x (the paper's Algorithm 1).
//
// For each pass offset l, Region splits x - l - Centre into a site k of the
// kernel's sub-lattice and a local point. Fold maps the local point by a signed
// permutation T to y. Membership finds the cell that holds y. The pass adds
//
//	Σ Weights[i](y) · c[l + k + Centre + T⁻¹ Sites[i]]
//
// to the value.
package plan

import (
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/poly"
)

// Plan is the recipe for one space.
type Plan struct {
	Lattice Lattice
	// Passes holds one site from each coset of the kernel's sub-lattice.
	Passes     [][]int
	Region     Region
	Fold       Fold
	Membership Membership
	Cells      []Cell
	// Factors is set for a tensor product: the sub-lattice is the Cartesian one,
	// there is one cell and no fold, and its sites fill a box. A site's weight
	// is then the product over axes a of Factors[a][i], a polynomial in y[a],
	// where i counts the box's sites along a from the lowest.
	Factors   [][]poly.Poly
	Prefilter Prefilter
}

// Lattice is the lattice that holds the coefficients, and its storage.
type Lattice struct {
	// Basis is triangular: Basis[a][a] > 0, and Basis[a][b] = 0 for b < a.
	Basis [][]int
	// Period[a] is the smallest step along axis a that stays on the lattice.
	Period []int
	// Cosets are the sites in [0, Period), sorted lexicographically.
	Cosets [][]int
}

// Dimension is the number of axes.
func (l Lattice) Dimension() int { return len(l.Period) }

// Radix gives the weights of a coset's digits in its rank. Axis a's digit is its
// coordinate divided by Basis[a][a].
func (l Lattice) Radix() []int {
	radix := make([]int, l.Dimension())
	for a, later := len(radix)-1, 1; a >= 0; a-- {
		radix[a] = later
		later *= l.Period[a] / l.Basis[a][a]
	}
	return radix
}

// CanMirror reports whether negating one axis maps the lattice to itself. That
// moves a site by twice its coordinate, which must be a multiple of the period.
func (l Lattice) CanMirror(axis int) bool {
	for _, coset := range l.Cosets {
		if 2*coset[axis]%l.Period[axis] != 0 {
			return false
		}
	}
	return true
}

// Region is the region of evaluation, and the shift into it.
type Region struct {
	Centre []exact.Rat
	// Basis is triangular, like the lattice's. Without Words it generates the
	// sub-lattice, and the region is the box |y[a]| ≤ Basis[a][a]/2: for each
	// axis in turn, subtract the nearest multiple of Basis[a].
	Basis [][]int
	// Words, if set, makes the region the sub-lattice's Voronoi cell. Basis is
	// then diagonal, the sub-lattice is its span shifted by zero and by each
	// word, Words[i][a] is 0 or Basis[a][a]/2, and Fold flips every axis.
	Words [][]int
}

// Fold is a map by symmetries into one wedge of the region. Flips come first.
type Fold struct {
	// Flips are disjoint sets of axes. Each negates all its axes when the
	// coordinate along its first is negative.
	Flips [][]int
	// Swaps is a sorting network. Each pair is exchanged when the coordinate
	// along its first axis is less than that along its second.
	Swaps [][2]int
}

// Plane is the affine form Normal·y - Offset. Its bit is set where that is not negative.
type Plane struct {
	Normal []int
	Offset exact.Rat
}

// Membership finds a folded point's cell without branches. Tree and Stages are
// two ways to do so. Either gives a cell that touches the point, also on the
// planes and a rounding error from them. Both are empty when there is one cell.
type Membership struct {
	Planes []Plane
	// Tree is a binary space partition, with its root first.
	Tree []Split
	// Stages run in turn on a state that starts at 0 and ends as the cell.
	Stages []Stage
}

// Split is a node of the tree. A child i ≥ 0 is a node, and i < 0 is the cell -1-i.
type Split struct {
	Plane        int
	Below, Above int
}

// Stage is one plane code and its compressed table. Bit i of the code is that of
// Planes[i], and the next state is Table[(state<<len(Planes) + code) % len(Table)].
// That sum is below 1<<20.
type Stage struct {
	Planes []int
	Table  []int
}

// Cell is a part of the wedge on which every weight is one polynomial.
type Cell struct {
	// Vertices span the cell's convex hull.
	Vertices [][]exact.Rat
	// Sites is the stencil, relative to the centre, sorted lexicographically.
	Sites [][]exact.Rat
	// Weights are polynomials in the folded point. None is zero.
	Weights []poly.Poly
	// Fetches cover the stencil exactly, in the order to issue them. Spaces of
	// four dimensions, which have no textures, fetch each site alone.
	Fetches []Fetch
	// FetchSlots has an entry for each fetch instruction of a GPU kernel, which all
	// cells share: the index of this cell's fetch there, or -1 where it has none.
	FetchSlots []int `json:",omitempty"`
}

// Fetch is a linear texture fetch of 1, 2, 4 or 8 sites, a period apart.
type Fetch struct {
	// Axes are those along which the fetch interpolates, ascending.
	Axes []int
	// Sites index the stencil. Sites[i] is a period above Sites[0] along Axes[b]
	// for each set bit b of i.
	Sites []int
	// Negative says that the weights are never positive. Otherwise they are
	// never negative, unless the fetch is of one site.
	Negative bool
}

// Tap is one entry of a filter on the lattice.
type Tap struct {
	Offset []int
	Weight exact.Rat
}

// Prefilter is what turns samples into coefficients.
type Prefilter struct {
	// Order is that of approximation: the space reproduces the polynomials of lower degree.
	Order int
	// Quasi gives the coefficient at site n as Σ Weight · sample[n - Offset].
	Quasi []Tap
	// Fitted is used as Quasi is, and has its order. It is longer, and has less error within a band.
	Fitted []Tap
	// Samples gives the spline at site n as Σ Weight · coefficient[n - Offset].
	Samples []Tap
	// Interpolates says that the symbol of Samples is proved to be far from zero.
	Interpolates bool
	// SymbolBound is the proved lower bound on the symbol's modulus, or zero.
	SymbolBound exact.Rat
}
