// Package limit holds every bound on the size of a declaration and of the work
// that it causes. Each is a count, never a time, so a declaration that one
// machine accepts is accepted by all. docs/declaring.md lists them.
package limit

import (
	"fmt"

	"rules_spline/internal/math/exact"
)

// Limit is the greatest allowed value of one quantity.
type Limit struct {
	Quantity string
	Most     int
	// Remedy tells the user what to do about a refusal.
	Remedy string
}

// Remedies that serve several limits.
const (
	lessSkew       = "use a lattice with shorter generators, or one closer to Cartesian"
	lowerDegree    = "use fewer directions, a lower Voronoi power, or pieces of lower degree"
	smallerSupport = "narrow the basis: use fewer or shorter directions, a lower Voronoi power, or smaller pieces"
	fewerKnots     = "use fewer or shorter directions, fewer pieces, or a more symmetric lattice and basis"
	simplerBasis   = "use fewer or shorter directions, a lower Voronoi power, or fewer pieces of lower degree"
	simplerNumbers = "use shorter vectors, or fractions with smaller denominators"
)

// Limits on what a declaration says.
var (
	Dimension      = Limit{"the dimension", 4, "use a lattice of one to four dimensions"}
	Vectors        = Limit{"the number of vectors in a list", 64, "give fewer vectors"}
	DirectionEntry = Limit{"the magnitude of a direction's entries", 99, "use shorter directions"}
	LatticeEntry   = Limit{"the magnitude of a lattice vector's entries", 4096, "use shorter generators"}
	MetricEntry    = Limit{"the magnitude of the metric's entries", 1 << 20, "round the metric to smaller integers"}
	MomsLength     = Limit{"the length of moms", 40, "write it as a shorter fraction"}
	Cosets         = Limit{"the number of Cartesian cosets", 256, lessSkew}
	Passes         = Limit{"the number of the sublattice's cosets", 256, "use shorter vectors in sublattice, or leave it out"}
	Voronoi        = Limit{"the Voronoi power", 15, "use a lower power"}
	Degree         = Limit{"the polynomial degree", 21, lowerDegree}
)

// Limits on the basis.
var (
	Sites       = Limit{"the number of sites per evaluation", 2048, smallerSupport}
	Directions  = Limit{"the number of distinct directions", 32, fewerKnots}
	Vertex      = Limit{"the magnitude of a Voronoi cell's coordinates, scaled to integers", 1 << 30, lessSkew}
	Algebra     = Limit{"the number of steps to the closed form", 12_000_000, simplerBasis}
	Terms       = Limit{"the number of cones in the closed form", 50_000, simplerBasis}
	Comparisons = Limit{"the number of steps to check the pieces", 20_000_000, "use fewer pieces, with fewer vertices"}
	Normals     = Limit{"the number of orientations of knot planes", 256, fewerKnots}
	NormalEntry = Limit{"the magnitude of the entries of a knot plane's integer normal", 1 << 20, simplerNumbers}
	Expansion   = Limit{"the size of the basis (terms × monomials × 64-bit words)", 12_000_000, simplerBasis}
	Denominator = Limit{"the number of bits in the basis's common denominator", 1024, simplerNumbers}
)

// Limits on the decomposition.
var (
	Neighbourhood = Limit{"the number of sites in the box round the support", 1_000_000, smallerSupport}
	Planes        = Limit{"the number of knot planes through the folded region", 1024, fewerKnots}
	Chambers      = Limit{"the number of convex parts of the folded region", 16384, fewerKnots}
	Summation     = Limit{"the number of steps to sum the weights", 1_000_000_000, simplerBasis}
	// Membership and Coefficients bound the tables that the emitter is handed.
	Membership   = Limit{"the size of the membership tables (convex parts × planes)", 4_000_000, fewerKnots}
	Coefficients = Limit{"the number of table coefficients (cells × sites × monomials)", 5_000_000, simplerBasis}
)

// Export bounds the work of writing a basis as a piece file.
var Export = Limit{"the number of convex parts of the support", 65536, "keep the declaration as it is, since only its export is too large"}

// Error says that a quantity is past its limit.
type Error struct {
	Limit Limit
	// Found is the count, as in "100", "about 250", or "at least 100" if counting stopped early.
	Found string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s is %s, past its limit of %d; %s", e.Limit.Quantity, e.Found, e.Limit.Most, e.Limit.Remedy)
}

// Check refuses a count that is past the limit.
func (l Limit) Check(count int) error { return l.CheckExact(exact.Int(int64(count))) }

// CheckExact refuses a number that is past the limit.
func (l Limit) CheckExact(number exact.Rat) error {
	if number.Cmp(exact.Int(int64(l.Most))) <= 0 {
		return nil
	}
	return &Error{l, fmt.Sprintf("%.40s", number)}
}

// CheckEstimate refuses an estimate that is past the limit.
func (l Limit) CheckEstimate(estimate float64) error {
	if estimate <= float64(l.Most) {
		return nil
	}
	return &Error{l, fmt.Sprintf("about %.0f", estimate)}
}

// CheckSoFar refuses a count that is past the limit and still growing.
func (l Limit) CheckSoFar(count int) error {
	if count <= l.Most {
		return nil
	}
	return &Error{l, fmt.Sprintf("at least %d", count)}
}

// Passed is the refusal of work that stopped at the limit.
func (l Limit) Passed() error { return l.CheckSoFar(l.Most + 1) }
