package analysis_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"rules_spline/internal/analysis/prefilter"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/near"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/math/signed"
	"rules_spline/internal/plan"
	"rules_spline/tests/catalog"
)

func moment(taps []plan.Tap, power poly.Power) (sum exact.Rat) {
	for _, tap := range taps {
		sum = sum.Add(poly.Poly{{Power: power, Coefficient: tap.Weight}}.Eval(exact.Vector(tap.Offset)))
	}
	return sum
}

func TestFittedFiltersKeepTheOrderAndLowerTheError(t *testing.T) {
	for _, name := range catalog.All {
		t.Run(name, func(t *testing.T) {
			a := fromCatalog(t, name)
			filters, dimension := a.Plan().Prefilter, a.Summary().Dimension
			for _, power := range poly.Powers(dimension, filters.Order-1) {
				if got, want := moment(filters.Fitted, power), moment(filters.Quasi, power); !got.Equal(want) {
					t.Errorf("the moment %v is %v, but the quasi filter's is %v", power, got, want)
				}
			}
			if mirrored := slices.Clone(filters.Fitted); !slices.Contains(catalog.Hexagonal, name) {
				for i, tap := range mirrored {
					mirrored[i].Offset = signed.Flip(0).After(signed.Swap(0, 1)).Vectors([][]int{tap.Offset})[0]
				}
				if !plan.EqualTaps(plan.Canonical(mirrored), filters.Fitted) {
					t.Error("the filter lacks the space's quarter turn")
				}
			}
			if slices.Contains(cannotInterpolate, name) {
				space := a.Spectrum()
				if e := space.Errors(space.Ball(prefilter.Band)); !(e.LeastSquares <= e.Fitted && e.Fitted < e.Quasi/3) {
					t.Errorf("the errors are %+v", e)
				}
			}
		})
	}
}

// A B-spline's transform is a power of a sinc, so its aliases can be summed directly.
func TestPredictionsMatchTheClosedForm(t *testing.T) {
	for degree := 1; degree <= 5; degree += 2 {
		space := declare(t, fmt.Sprintf(`{"lattice": [[3]], "voronoi": %d}`, degree), "").Spectrum()
		for _, frequency := range []float64{0.05, 0.5, 0.9} {
			transform := func(k int) float64 {
				angle := math.Pi * (frequency/2 + float64(k))
				return math.Pow(math.Sin(angle)/angle, float64(degree+1))
			}
			var sum, squares float64
			for k := 100_000; k > 0; k-- {
				sum, squares = sum+transform(k)+transform(-k), squares+transform(k)*transform(k)+transform(-k)*transform(-k)
			}
			e, passed := space.Errors(space.Sphere(frequency)), transform(0)
			for i, pair := range [][2]float64{
				{e.None, math.Sqrt((1-passed)*(1-passed) + squares)},
				{*e.Interpolate, math.Sqrt(sum*sum+squares) / (passed + sum)},
				{e.LeastSquares, math.Sqrt(squares / (passed*passed + squares))},
			} {
				if !near.Equal(pair[0]/pair[1], 1, 1e-3) {
					t.Errorf("degree %d at %v, error %d: got %v, want %v", degree, frequency, i, pair[0], pair[1])
				}
			}
		}
	}
}

func TestBestMoms(t *testing.T) {
	// As the band narrows, the cubic's aliases tend to a multiple of (1 - 4π²ak²)/k⁴. The square of their sum,
	// plus the sum of their squares, is least at 4π²a = (2ζ(2)ζ(4) + ζ(6)) / (2ζ(2)² + ζ(4)), which is a = 1/56.
	if best := declare(t, `{"lattice": "cc1", "voronoi": 3}`, "").BestMoms(0.02, exact.Identity(1)); !near.Equal(best.Factor, 1.0/56, 5e-5) {
		t.Errorf("the cubic: got %+v", best)
	}
	if best := fromCatalog(t, "bcc_linear").BestMoms(0.5, exact.Identity(3)); best != nil {
		t.Errorf("a basis with no continuous gradient: got %+v", best)
	}
	if best := fromCatalog(t, "bcc_quintic").BestMoms(0.5, exact.Identity(3)); !best.Interpolates || !near.Equal(best.Factor, 1.0/24, 5e-4) {
		t.Errorf("bcc_quintic: got %+v, but bcc_quintic_moms has 1/24", best)
	}
	// Declared, the best factor gives the promised error, and its neighbours more. The metrics lack the bases' symmetries.
	for _, basis := range []string{`"voronoi": 3, "metric": [[4,0], [0,6]]`, `"directions": [[1,0], [0,1], [1,1], [1,-1]], "metric": [[4,2], [2,6]]`, `"voronoi": 2, "metric": [[2,1], [1,2]]`} {
		attributes := `{"lattice": "cc2", ` + basis
		d := tensorOf(t, attributes+"}")
		metric, _ := d.Gram(2)
		best := analyze(t, d).BestMoms(0.5, metric)
		for _, scale := range []float64{1, 0.9, 1.1} {
			space := declare(t, attributes+fmt.Sprintf(`, "moms": "%.5f"}`, scale*best.Factor), "").Spectrum()
			e := space.Errors(space.Ball(0.5))
			got := e.LeastSquares
			if best.Interpolates {
				got = *e.Interpolate
			}
			if matches := near.Equal(got/best.Error, 1, 1e-3); matches != (scale == 1) || !matches && !(got > best.Error) {
				t.Errorf("%s: the best is %+v, and %v times that factor gives %v", basis, best, scale, got)
			}
		}
	}
}
