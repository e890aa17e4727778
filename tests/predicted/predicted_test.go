// Package predicted holds the predicted errors to those that the emitted libraries show.
package predicted

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"rules_spline/internal/analysis"
	"rules_spline/internal/host/native"
	"rules_spline/internal/math/near"
	"rules_spline/tests/catalog"
	"rules_spline/tests/conformance"
	"rules_spline/tests/oracle"
)

// signal has every frequency in a band that repeats with a grid, at one amplitude and with random phases.
type signal struct {
	// repeat is the grid's length along every axis, in lattice units.
	repeat float64
	// cycles holds each wave's, in one repeat along each axis. None is past most.
	cycles [][]int
	most   int
	phases []complex128
}

func newSignal(s *conformance.Spline, side int, band float64, random *rand.Rand) signal {
	l := s.Space.Lattice
	dimension, period := l.Dimension(), float64(l.Period[0])
	metric := mat.NewDense(dimension, dimension, nil)
	metric.Apply(func(a, b int, _ float64) float64 {
		if s.Declaration.Metric != nil {
			return float64(s.Declaration.Metric[a][b])
		}
		return map[bool]float64{true: 1}[a == b]
	}, metric)
	spacing := period * math.Pow(math.Sqrt(mat.Det(metric))/float64(len(l.Cosets)), 1/float64(dimension))
	var dual mat.Dense
	if err := dual.Inverse(metric); err != nil {
		panic(err)
	}
	w := signal{repeat: period * float64(side), most: side}
	for index := range oracle.Indices(slices.Repeat([]int{2*side + 1}, dimension)) {
		cycles, frequency := make([]int, dimension), mat.NewVecDense(dimension, nil)
		for a := range cycles {
			cycles[a] = index[a] - side
			frequency.SetVec(a, float64(cycles[a])/w.repeat)
		}
		// Of two opposite frequencies, one is enough for a real signal.
		if slices.Compare(cycles, make([]int, dimension)) > 0 && math.Sqrt(mat.Inner(frequency, &dual, frequency)) <= band/(2*spacing) {
			w.cycles, w.phases = append(w.cycles, cycles), append(w.phases, cmplx.Rect(1, 2*math.Pi*random.Float64()))
		}
	}
	return w
}

func (w signal) at(x []float64) (sum float64) {
	turns := make([][]complex128, len(x))
	for a := range x {
		step := cmplx.Rect(1, 2*math.Pi*x[a]/w.repeat)
		turns[a] = []complex128{cmplx.Rect(1, -2*math.Pi*x[a]/w.repeat*float64(w.most))}
		for i := range 2 * w.most {
			turns[a] = append(turns[a], turns[a][i]*step)
		}
	}
	for i, z := range w.phases {
		for a, cycles := range w.cycles[i] {
			z *= turns[a][cycles+w.most]
		}
		sum += real(z)
	}
	return sum
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// measure returns the library's relative error with each prefilter that it has.
func measure(t *testing.T, s *conformance.Spline, side int, band float64) map[string]float64 {
	library, err := native.Open(catalog.Path(t, "lib"+s.Name+".so"), s.Name)
	must(t, err)
	defer library.Close()
	random := rand.New(rand.NewPCG(1, 2))
	w, dimension := newSignal(s, side, band, random), s.Space.Lattice.Dimension()
	shape, x := slices.Repeat([]int{side}, dimension), make([]float64, dimension)
	samples := conformance.NewGrid(s.Space.Lattice, shape, slices.Repeat([]oracle.Rule{oracle.Periodic}, dimension), func(site []int) float64 {
		for a := range x {
			x[a] = float64(site[a])
		}
		return w.at(x)
	}).Data
	const count = 20_000
	points, want, got := make([]float64, count*dimension), make([]float64, count), make([]float64, count)
	for i := range points {
		points[i] = w.repeat * random.Float64()
	}
	for i := range want {
		want[i] = w.at(points[i*dimension:][:dimension])
	}
	errors := map[string]float64{}
	for name, mode := range map[string]native.Mode{"none": -1, "quasi": native.Quasi, "fitted": native.Fitted, "interpolate": native.Interpolate} {
		if mode == native.Interpolate && library.Describe().Interpolates == 0 {
			continue
		}
		coefficients := slices.Clone(samples)
		grid := native.Dense(coefficients, shape, native.Periodic)
		if name != "none" {
			must(t, native.Prefilter(library, grid, mode, coefficients))
		}
		must(t, native.Eval(library, grid, points, got))
		errors[name] = floats.Distance(got, want, 2) / floats.Norm(want, 2)
	}
	return errors
}

func TestLibrariesShowThePredictedErrors(t *testing.T) {
	for _, c := range []struct {
		name string
		side int
		band float64
		// promised bounds one prefilter's measured error, as the manual states it.
		prefilter string
		promised  float64
	}{
		{"cc_voronoi3", 35, 0.5, "interpolate", 5.3e-3},
		{"cc_omoms", 35, 0.5, "interpolate", 1.7e-3},
		{"bcc_quintic", 28, 0.5, "interpolate", 4.9e-3},
		{"bcc_quintic_moms", 28, 0.5, "interpolate", 1.3e-3},
		{"bcc_quartic", 28, 0.5, "fitted", 4e-3},
		{name: "fcc_cubic", side: 16, band: 0.75},
		{name: "cc2_voronoi0", side: 90, band: 0.5},
		{name: "cc2_catmull_rom", side: 90, band: 0.9},
		{name: "hex_quartic", side: 120, band: 0.4},
		{name: "qc_bilinear", side: 64, band: 0.5},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := conformance.Catalog(t, c.name)
			analysed, err := analysis.Analyze(s.Declaration)
			must(t, err)
			space := analysed.Spectrum()
			predicted, measured := space.Errors(space.Ball(c.band)).ByName(), measure(t, s, c.side, c.band)
			t.Logf("measured %v, predicted %v", measured, predicted)
			least := predicted[len(predicted)-1].Error
			for _, e := range predicted[:len(predicted)-1] {
				// The signal's frequencies are a lattice, which fills the band only roughly.
				if got := measured[e.Name]; !near.Equal(got/e.Error, 1, 0.05) || !(got > 0.95*least) {
					t.Errorf("%s: measured %.3g, predicted %.3g, and least squares %.3g", e.Name, got, e.Error, least)
				}
			}
			if c.prefilter != "" && !near.Equal(measured[c.prefilter], 0, c.promised) {
				t.Errorf("%s: measured %.3g, promised %.3g", c.prefilter, measured[c.prefilter], c.promised)
			}
		})
	}
}
