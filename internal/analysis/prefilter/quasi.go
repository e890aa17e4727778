package prefilter

import (
	"cmp"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/limit"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/plan"
)

// Taps bounds the quasi filter, whose terms the C runtime keeps on the stack.
var Taps = limit.Limit{Quantity: "the number of the quasi filter's taps", Most: 2048, Remedy: "use a basis of lower order, or a less skew lattice"}

// quasi returns the filter of least norm that reaches the order on the fewest
// shells. The shells lie round the centroid of the basis function whose
// coefficient is wanted, which for a centred basis is its site.
//
// An isometry of the space maps the shells and the conditions to themselves, and
// the solution of least norm is unique. So it has the space's symmetries unasked.
func quasi(l plan.Lattice, metric [][]int, order int, samples []plan.Tap) ([]plan.Tap, error) {
	centre := centroid(samples)
	// Any origin gives the same filter. This one keeps the numbers short, and makes
	// a symmetric basis's odd moments vanish.
	origin := make([]exact.Rat, len(centre))
	for axis, x := range centre {
		origin[axis] = x.Mul(exact.Int(2)).Floor().Quo(exact.Int(2))
	}
	powers := poly.Powers(l.Dimension(), order-1)
	slices.SortStableFunc(powers, func(a, b poly.Power) int { return a.Degree() - b.Degree() })
	moments := make([]exact.Rat, len(powers))
	for _, tap := range samples {
		at := exact.Difference(exact.Vector(tap.Offset), origin)
		moments = exact.Sum(moments, exact.Scaled(monomials(at, powers), tap.Weight))
	}
	wanted := inverseMoments(moments, powers)

	// within returns the filter on the shells of a distance, or nil if those would hold more sites than most.
	within := func(distance [][]exact.Rat, most int) []plan.Tap {
		var taps []plan.Tap
		var columns [][]exact.Rat
		var reachable span
		for shell := range shells(l.Basis, exact.Scaled(centre, exact.Int(-1)), distance) {
			if len(taps)+len(shell) > most {
				break
			}
			for _, site := range shell {
				column := monomials(exact.Sum(exact.Vector(site), origin), powers)
				taps, columns = append(taps, plan.Tap{Offset: site}), append(columns, column)
				reachable.add(column)
			}
			if reachable.contains(wanted) {
				for i, weight := range leastNorm(columns, wanted) {
					taps[i].Weight = weight
				}
				return taps
			}
		}
		return nil
	}
	plain := exact.Identity(l.Dimension())
	taps := within(plain, Taps.Most)
	// On a lattice that is far denser along one axis than another, a ball holds
	// thousands of sites before it reaches the next layer. Distance then counts in periods.
	if taps == nil {
		taps = within(inPeriods(l.Period), Taps.Most)
	}
	// A metric's shells give the filter the metric's symmetries, but a flat metric's hold many needless sites.
	if own := unitMetric(metric); !slices.EqualFunc(own, plain, func(u, v []exact.Rat) bool { return exact.Compare(u, v) == 0 }) {
		if round := within(own, cmp.Or(len(taps), Taps.Most)); round != nil {
			taps = round
		}
	}
	if taps == nil {
		return nil, Taps.Passed()
	}
	return plan.Canonical(taps), nil
}

func monomials(x []exact.Rat, powers []poly.Power) []exact.Rat {
	values := make([]exact.Rat, len(powers))
	for i, power := range powers {
		values[i] = exact.Int(1)
		for axis := range x {
			values[i] = values[i].Mul(x[axis].Pow(int(power[axis])))
		}
	}
	return values
}

// inverseMoments returns the moments of a filter whose convolution with the given
// one has those of an impulse. A convolution's moments follow the binomial theorem.
// The powers are sorted by degree, and the first moment is 1.
func inverseMoments(moments []exact.Rat, powers []poly.Power) []exact.Rat {
	momentOf := map[poly.Power]exact.Rat{}
	for i, power := range powers {
		momentOf[power] = moments[i]
	}
	inverse := make([]exact.Rat, len(powers))
	inverse[0] = exact.Int(1)
	for i, whole := range powers {
		for j, part := range powers[:i] {
			if rest, ways := choose(whole, part); ways != 0 {
				inverse[i] = inverse[i].Sub(inverse[j].Mul(momentOf[rest]).Mul(exact.Int(ways)))
			}
		}
	}
	return inverse
}

// choose returns whole - part, and the product of the axes' binomial coefficients.
func choose(whole, part poly.Power) (rest poly.Power, ways int64) {
	ways = 1
	for axis := range whole {
		if part[axis] > whole[axis] {
			return rest, 0
		}
		rest[axis] = whole[axis] - part[axis]
		for k := int64(1); k <= int64(part[axis]); k++ {
			ways = ways * (int64(rest[axis]) + k) / k
		}
	}
	return rest, ways
}

// leastNorm returns the shortest x with Σ x[i]·columns[i] = b. There is one.
func leastNorm(columns [][]exact.Rat, b []exact.Rat) []exact.Rat {
	rows := exact.Transpose(columns)
	gram := make([][]exact.Rat, len(rows))
	for i := range rows {
		gram[i] = make([]exact.Rat, len(rows))
		for j := range rows[:i+1] {
			gram[i][j] = exact.Dot(rows[i], rows[j])
			gram[j][i] = gram[i][j]
		}
	}
	multipliers, _ := exact.Solve(gram, b)
	x := make([]exact.Rat, len(columns))
	for i, column := range columns {
		x[i] = exact.Dot(column, multipliers)
	}
	return x
}

// span is a growing vector space. Each row leads with a 1, where later rows are 0.
type span struct{ rows [][]exact.Rat }

func (s *span) add(v []exact.Rat) {
	if len(s.rows) == len(v) {
		return
	}
	v = s.remainder(v)
	if lead := leading(v); lead >= 0 {
		s.rows = append(s.rows, exact.Scaled(v, v[lead].Inv()))
	}
}

func (s *span) contains(v []exact.Rat) bool { return leading(s.remainder(v)) < 0 }

func (s *span) remainder(v []exact.Rat) []exact.Rat {
	for _, row := range s.rows {
		if factor := v[leading(row)]; !factor.IsZero() {
			v = exact.Difference(v, exact.Scaled(row, factor))
		}
	}
	return v
}

func leading(v []exact.Rat) int {
	return slices.IndexFunc(v, func(x exact.Rat) bool { return !x.IsZero() })
}
