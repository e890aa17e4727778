package spectrum

import (
	"math"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/math/signed"
	"rules_spline/internal/plan"
)

// Basis evaluates a plan's basis function, or a derivative of it. The plan finds the cell
// exactly, and the polynomials are rounded, which is far faster. It is not safe for concurrent use.
type Basis struct {
	plan *plan.Plan
	// operator is the derivative, as poly.Poly.Differentiate takes it.
	operator poly.Poly
	cells    map[foldedCell]roundedCell
}

// foldedCell is a cell, and the key of the operator as it looks from within the wedge.
type foldedCell struct {
	cell     int
	operator string
}

type roundedCell struct {
	degree  int
	sites   []Point
	weights [][]term
}

type term struct {
	power       poly.Power
	coefficient float64
}

// Sample is a function's value at a point.
type Sample struct {
	At    Point
	Value float64
}

// NewBasis returns the basis function itself.
func NewBasis(p *plan.Plan) *Basis { return derivative(p, poly.Constant(exact.Int(1))) }

func derivative(p *plan.Plan, operator poly.Poly) *Basis {
	return &Basis{p, operator, map[foldedCell]roundedCell{}}
}

// Translates returns the function at each point of its support that differs from x
// by a site of the kernel's sub-lattice.
func (b *Basis) Translates(x []exact.Rat) []Sample {
	local := b.plan.Region.Shift(exact.Difference(x, b.plan.Region.Centre))
	folding := b.plan.Fold.Find(local)
	folded := folding.Point(local)
	return b.Weigh(b.plan.Membership.Find(folded), ToPoint(folded), folding.Inverse())
}

// Weigh evaluates a cell's polynomials at y, and unfolds their places.
func (b *Basis) Weigh(cell int, y Point, unfolding signed.Permutation) []Sample {
	c := b.rounded(cell, unfolding.Inverse().Polynomial(b.operator))
	powers := make([]Point, c.degree+1)
	for n := range powers {
		for a := range y {
			powers[n][a] = power(y[a], n)
		}
	}
	samples := make([]Sample, len(c.sites))
	for i, site := range c.sites {
		for _, t := range c.weights[i] {
			samples[i].Value += Times(t.coefficient, powers[t.power[0]][0]*powers[t.power[1]][1]*powers[t.power[2]][2]*powers[t.power[3]][3])
		}
		samples[i].At = Permuted(unfolding, Moved(y, -1, site))
	}
	return samples
}

func (b *Basis) rounded(cell int, operator poly.Poly) roundedCell {
	key := foldedCell{cell, operator.Key()}
	c, known := b.cells[key]
	if !known {
		for i, weight := range b.plan.Cells[cell].Weights {
			var terms []term
			for _, t := range weight.Differentiate(operator) {
				terms, c.degree = append(terms, term{t.Power, t.Coefficient.Float64()}), max(c.degree, t.Power.Degree())
			}
			c.sites, c.weights = append(c.sites, ToPoint(b.plan.Cells[cell].Sites[i])), append(c.weights, terms)
		}
		b.cells[key] = c
	}
	return c
}

// Spread returns count points that fill the parallelepiped of some steps evenly. They are a
// rank-one lattice rule, whose mean integrates a periodic function very accurately. count is a prime.
func Spread(steps [][]exact.Rat, count int) [][]exact.Rat {
	multiplier := korobov(count, len(steps))
	points := make([][]exact.Rat, count)
	for n := range points {
		points[n] = make([]exact.Rat, len(steps))
		numerator := n
		for _, step := range steps {
			points[n] = exact.Sum(points[n], exact.Scaled(step, exact.Frac(int64(4*numerator+1), int64(4*count))))
			numerator = numerator * multiplier % count
		}
	}
	return points
}

// korobov tries some hundreds of a, and returns that for which the points n·(1, a, a², ...) / count
// have the least worst-case error for periodic functions with one derivative.
func korobov(count, dimension int) int {
	factors := make([]float64, count)
	for n := range factors {
		x := float64(n) / float64(count)
		factors[n] = 1 + Times(2*math.Pi*math.Pi, Times(x, x)-x+1.0/6)
	}
	best, least := 1, math.Inf(1)
	for a := 2; a < count/2; a += 1 + count/768 {
		var sum float64
		for n := range count {
			product := 1.0
			for range dimension {
				product, n = Times(product, factors[n]), n*a%count
			}
			sum += product
		}
		if sum < least {
			best, least = a, sum
		}
	}
	return best
}
