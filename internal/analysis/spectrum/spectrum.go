// Package spectrum predicts the error of a spline from its plan, in floating point.
//
// Let the coefficients be a wave of frequency f, and let g(x) be the spline divided by
// that wave. g has the lattice's periods. Its mean P is the basis's Fourier transform at
// f, and its variance R is the energy of the aliases, the transform's other values at f
// plus the dual lattice. A prefilter multiplies the wave by its gain q, which leaves the
// mean squared error |1 - qP|² + |q|²R. Interpolation has q = 1/g(0). The least error,
// that of least squares, is R/(|P|² + R). This is the error kernel of Blu and Unser.
package spectrum

import (
	"math"
	"math/cmplx"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/plan"
)

// Space is a spline, sampled at points that fill one period of its lattice.
type Space struct {
	plan *plan.Plan
	// nearest is the squared distance between nearest sites.
	nearest float64
	// nyquist's rows are frequencies of Nyquist's length, at right angles in the metric.
	nyquist []Point
	points  [][]exact.Rat
	sampled *stencils
}

// pointCount gives an error to within a few per cent.
const pointCount = 509

// New samples a plan's spline. The metric is the Gram matrix of its coordinates.
func New(p *plan.Plan, metric [][]exact.Rat) *Space {
	s := &Space{plan: p, points: Spread(geometry.Reduced(p.Lattice.Basis, metric), pointCount)}
	s.sampled = sampleAt(NewBasis(p), s.points)
	// Cholesky's columns: the metric is the sum of their outer products.
	volume := exact.Det(exact.Matrix(p.Lattice.Basis)).Float64()
	rest := slices.Clone(metric)
	for a := range rest {
		pivot := rest[a]
		length := math.Sqrt(pivot[a].Float64())
		s.nyquist, volume = append(s.nyquist, Moved(Point{}, 1/length, ToPoint(pivot))), volume*length
		for b := range rest {
			rest[b] = exact.Difference(rest[b], exact.Scaled(pivot, rest[b][a].Quo(pivot[a])))
		}
	}
	s.nearest = geometry.Shortest(p.Lattice.Basis, metric).Float64()
	// This is the side of a cube that holds one site.
	spacing := root(volume, len(rest))
	for a, row := range s.nyquist {
		s.nyquist[a] = Moved(Point{}, 0.5/spacing, row)
	}
	return s
}

// stencils holds the weights at some points.
type stencils struct {
	points, sites []Point
	weights       [][]siteWeight
}

type siteWeight struct {
	site   int
	weight float64
}

func sampleAt(b *Basis, points [][]exact.Rat) *stencils {
	s, index := &stencils{}, map[Point]int{}
	for _, x := range points {
		var weights []siteWeight
		at := ToPoint(x)
		for _, pass := range b.plan.Passes {
			for _, sample := range b.Translates(exact.Difference(x, exact.Vector(pass))) {
				site := Moved(at, -1, sample.At)
				for a := range site {
					site[a] = math.Round(site[a])
				}
				if _, known := index[site]; !known {
					index[site], s.sites = len(s.sites), append(s.sites, site)
				}
				weights = append(weights, siteWeight{index[site], sample.Value})
			}
		}
		s.points, s.weights = append(s.points, at), append(s.weights, weights)
	}
	return s
}

// ratios returns g at each point.
func (s *stencils) ratios(frequency Point) []complex128 {
	coefficients := make([]complex128, len(s.sites))
	for i, site := range s.sites {
		coefficients[i] = phase(Dot(frequency, site))
	}
	ratios := make([]complex128, len(s.points))
	for i, x := range s.points {
		var sum complex128
		for _, w := range s.weights[i] {
			sum += scaled(coefficients[w.site], w.weight)
		}
		ratios[i] = product(sum, phase(-Dot(frequency, x)))
	}
	return ratios
}

func mean(values []complex128) (sum complex128) {
	for _, value := range values {
		sum += value
	}
	return scaled(sum, 1/float64(len(values)))
}

// Response is the mean and the variance of g for one wave.
type Response struct {
	Passed  complex128
	Aliased float64
}

// Response returns what the spline makes of coefficients that are a wave.
func (s *Space) Response(frequency Point) Response {
	ratios := s.sampled.ratios(frequency)
	r := Response{Passed: mean(ratios)}
	for _, ratio := range ratios {
		r.Aliased += energy(ratio-r.Passed) / pointCount
	}
	return r
}

// Energy is the mean of |g|².
func (r Response) Energy() float64 { return energy(r.Passed) + r.Aliased }

// BestGain is the gain of least squares. Any other adds Energy times its squared distance from this one.
func (r Response) BestGain() complex128 { return scaled(cmplx.Conj(r.Passed), 1/r.Energy()) }

// SquaredError is the mean squared error after a prefilter with this gain, for a wave of amplitude one.
func (r Response) SquaredError(gain complex128) float64 {
	return energy(1-product(gain, r.Passed)) + Times(energy(gain), r.Aliased)
}

// Gain returns the factor by which a filter multiplies a wave.
func Gain(taps []plan.Tap, frequency Point) (sum complex128) {
	for _, tap := range taps {
		var offset Point
		for a, step := range tap.Offset {
			offset[a] = float64(step)
		}
		sum += scaled(phase(-Dot(frequency, offset)), tap.Weight.Float64())
	}
	return sum
}

// Errors are root mean squares, relative to the signal's, with each prefilter.
type Errors struct {
	None   float64 `json:"none"`
	Quasi  float64 `json:"quasi"`
	Fitted float64 `json:"fitted"`
	// Interpolate is nil for a space that cannot.
	Interpolate *float64 `json:"interpolate,omitempty"`
	// LeastSquares is the least that any coefficients give.
	LeastSquares float64 `json:"least_squares"`
}

// NamedError is the error with one prefilter.
type NamedError struct {
	Name  string
	Error float64
}

// ByName lists the errors under the prefilters' names, and ends with least squares.
func (e Errors) ByName() []NamedError {
	all := []NamedError{{"none", e.None}, {"quasi", e.Quasi}, {"fitted", e.Fitted}}
	if e.Interpolate != nil {
		all = append(all, NamedError{"interpolate", *e.Interpolate})
	}
	return append(all, NamedError{"least squares", e.LeastSquares})
}

// Errors predicts those for a signal that is a sum of waves.
func (s *Space) Errors(waves []Wave) Errors {
	filters := s.plan.Prefilter
	var sums [5]float64
	for _, w := range waves {
		r, f := s.Response(w.Frequency), w.Frequency
		for i, gain := range []complex128{1, Gain(filters.Quasi, f), Gain(filters.Fitted, f), 1 / Gain(filters.Samples, f), r.BestGain()} {
			sums[i] += w.Share * r.SquaredError(gain)
		}
	}
	e := Errors{None: math.Sqrt(sums[0]), Quasi: math.Sqrt(sums[1]), Fitted: math.Sqrt(sums[2]), LeastSquares: math.Sqrt(sums[4])}
	if filters.Interpolates {
		e.Interpolate = new(math.Sqrt(sums[3]))
	}
	return e
}
