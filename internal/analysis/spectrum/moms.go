package spectrum

import (
	"math"
	"math/cmplx"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/poly"
)

// Moms is the factor that gives a band its least error.
type Moms struct {
	Factor float64 `json:"moms"`
	Error  float64 `json:"error"`
	// Interpolates says that the error is that of interpolation. Otherwise it is that of least squares.
	Interpolates bool `json:"interpolates"`
}

// sharpened is the spline after an operator Σ aᵏ·Dₖ, for any a: entry k samples Dₖ of the basis.
type sharpened []*stencils

func (s *Space) sharpen(operator poly.Poly, points [][]exact.Rat) sharpened {
	parts := make([]poly.Poly, operator.Degree()/2+1)
	for _, t := range operator {
		parts[t.Power.Degree()/2] = append(parts[t.Power.Degree()/2], t)
	}
	all := make(sharpened, len(parts))
	for k, part := range parts {
		all[k] = sampleAt(derivative(s.plan, part), points)
	}
	return all
}

// inFactor is a polynomial in a, by its coefficients from the constant up.
type inFactor []complex128

func (p inFactor) at(a float64) (sum complex128) {
	for k := len(p) - 1; k >= 0; k-- {
		sum = scaled(sum, a) + p[k]
	}
	return sum
}

// response returns the mean of g and its variance, as polynomials in a.
func (s sharpened) response(frequency Point) (passed, aliased inFactor) {
	ratios := make([][]complex128, len(s))
	aliased = make(inFactor, 2*len(s)-1)
	for k, part := range s {
		ratios[k] = part.ratios(frequency)
		passed = append(passed, mean(ratios[k]))
	}
	for k := range s {
		for j := range s {
			for i, ratio := range ratios[k] {
				aliased[k+j] += scaled((ratio-passed[k])*cmplx.Conj(ratios[j][i]-passed[j]), 1/float64(len(ratios[k])))
			}
		}
	}
	return passed, aliased
}

// BestMoms returns the factor with the least error for some waves. The space has a continuous
// gradient and no moms yet, and the operator is that of moms for the factor 1. The error is
// that of interpolation, unless the result would jump at the sites or its symbol fall below the threshold.
func (s *Space) BestMoms(operator poly.Poly, waves []Wave, threshold float64) Moms {
	everywhere, atSite := s.sharpen(operator, s.points), s.sharpen(operator, s.besideOrigin())
	type response struct{ passed, aliased, symbol inFactor }
	responses := make([]response, len(waves))
	for i, w := range waves {
		responses[i].passed, responses[i].aliased = everywhere.response(w.Frequency)
		responses[i].symbol, _ = atSite.response(w.Frequency)
	}
	errorAt := func(a float64, interpolates bool) float64 {
		sum := 0.0
		for i, p := range responses {
			r := Response{p.passed.at(a), real(p.aliased.at(a))}
			gain := r.BestGain()
			if interpolates {
				gain = 1 / p.symbol.at(a)
			}
			sum += waves[i].Share * r.SquaredError(gain)
		}
		return math.Sqrt(sum)
	}
	// A factor is a squared length. The nearest aliases vanish at about 1/(2π)², or 0.025, of that between nearest sites.
	search := func(interpolates bool) Moms {
		best := Moms{0, errorAt(0, interpolates), interpolates}
		for _, step := range []float64{s.nearest / 500, s.nearest / 5e4} {
			middle := best.Factor
			for i := -100.0; i <= 100; i++ {
				if e := errorAt(middle+i*step, interpolates); e < best.Error {
					best.Factor, best.Error = middle+i*step, e
				}
			}
		}
		return best
	}
	best := search(true)
	fails := func(frequency Point) bool {
		symbol, jump := atSite.response(frequency)
		// The symbol counts along its direction without moms, so that one that has passed through zero fails too.
		return real(jump.at(best.Factor)) > 1e-12 || real(symbol.at(best.Factor)*cmplx.Conj(symbol[0])) < threshold*cmplx.Abs(symbol[0])
	}
	if !s.plan.Prefilter.Interpolates || slices.ContainsFunc(s.period(), fails) {
		return search(false)
	}
	return best
}

// besideOrigin returns points on all sides of the origin, and very near. The mean of g
// over them is the symbol, and its variance shows whether the spline jumps at a site.
func (s *Space) besideOrigin() (points [][]exact.Rat) {
	const count = 16
	for i := range count {
		var x []exact.Rat
		u := direction(len(s.nyquist), float64(i)+0.3, (float64(i)+0.5)/count, count)
		for _, along := range u[:len(s.nyquist)] {
			x = append(x, exact.Frac(int64(along*(1<<10)), 1<<50))
		}
		points = append(points, x, exact.Scaled(x, exact.Int(-1)))
	}
	return points
}

// period returns a grid over one period of the frequencies. It holds the corners, where symbols are mostly least.
func (s *Space) period() []Point {
	steps := []int{96, 24, 12, 6}[len(s.nyquist)-1]
	inverse, _ := exact.Inverse(exact.Matrix(s.plan.Lattice.Basis))
	frequencies := []Point{{}}
	for _, dual := range exact.Transpose(inverse) {
		var more []Point
		for _, frequency := range frequencies {
			for i := range steps {
				more = append(more, Moved(frequency, float64(i)/float64(steps), ToPoint(dual)))
			}
		}
		frequencies = more
	}
	return frequencies
}
