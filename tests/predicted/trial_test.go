package predicted

import (
	"math"
	"math/rand/v2"
	"testing"

	"rules_spline/internal/analysis"
	"rules_spline/internal/data/trial"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/math/near"
	"rules_spline/internal/spec/declaration"
	"rules_spline/tests/catalog"
	"rules_spline/tests/conformance"
	"rules_spline/tests/oracle"
)

func candidate(t *testing.T, name, prefilter string) (trial.Candidate, *analysis.Analysis) {
	d := conformance.Catalog(t, name).Declaration
	analysed, err := analysis.Analyze(d)
	must(t, err)
	library, err := native.Open(catalog.Path(t, "lib"+name+".so"), name)
	must(t, err)
	t.Cleanup(func() { must(t, library.Close()) })
	return trial.Candidate{Lattice: d.Lattice, Plan: analysed.Plan(), Library: library, Prefilter: prefilter}, analysed
}

// halfBand returns a volume whose cosine series has a flat spectrum up to half the Nyquist frequency.
func halfBand(t *testing.T, shape []int) *volume.Volume {
	v, err := volume.New(volume.Cartesian(3), shape, volume.Float64)
	must(t, err)
	random := rand.New(rand.NewPCG(3, 4))
	for k := range oracle.Indices(shape) {
		squared := 0.0
		for a, size := range shape {
			squared += math.Pow(float64(k[a])/float64(size), 2)
		}
		if squared > 0.25 {
			continue
		}
		var lines [3][]float64
		for a, size := range shape {
			for i := range size {
				lines[a] = append(lines[a], math.Cos(math.Pi*float64(k[a])*(float64(i)+0.5)/float64(size))/math.Sqrt(float64(2-min(k[a], 1))))
			}
		}
		sign, place := float64(1-2*random.IntN(2)), 0
		for _, z := range lines[2] {
			for _, y := range lines[1] {
				for _, x := range lines[0] {
					v.F64[place] += sign * x * y * z
					place++
				}
			}
		}
	}
	return v
}

func TestARoundTripShowsThePredictedErrorOnEveryLattice(t *testing.T) {
	roundTrip, err := trial.RoundTrip(halfBand(t, []int{33, 29, 31}))
	must(t, err)
	for _, name := range []string{"cc_voronoi3", "bcc_quintic_moms", "fcc_cubic"} {
		c, analysed := candidate(t, name, "interpolate")
		got, err := roundTrip.Errors([]trial.Candidate{c})
		must(t, err)
		space := analysed.Spectrum()
		if want := *space.Errors(space.Ball(0.5)).Interpolate; !near.Equal(got[0]/want, 1, 0.1) {
			t.Errorf("%s: measured %.3g, predicted %.3g", name, got[0], want)
		}
	}
}

// The samples are 0 at the sites that must be kept, so any spline rebuilds 0, and ±1 elsewhere, so it then misses by 1.
func TestHoldOutKeepsJustTheDoubledLattice(t *testing.T) {
	for name, isKept := range map[string]func(x, y, z int) bool{
		"cc_voronoi3": func(x, y, z int) bool { return x%2+y%2+z%2 == 0 },
		"bcc_quintic": func(x, y, z int) bool { return x%2 == 0 && x%4 == y%4 && y%4 == z%4 },
		"fcc_cubic":   func(x, y, z int) bool { return x%2+y%2+z%2 == 0 && (x+y+z)%4 == 0 },
	} {
		c, _ := candidate(t, name, "interpolate")
		random := rand.New(rand.NewPCG(5, 6))
		for want, at := range []func(site []int) float64{
			func(site []int) float64 { return float64(3*site[0] - site[1] + 2*site[2]) },
			func(site []int) float64 {
				if isKept(site[0], site[1], site[2]) {
					return 0
				}
				return float64(1 - 2*random.IntN(2))
			},
		} {
			got, err := holdOut(t, c.Lattice, at).Errors([]trial.Candidate{c})
			if must(t, err); !near.Equal(got[0], float64(want), 2e-3) {
				t.Errorf("%s: got %v, want %d", name, got[0], want)
			}
		}
	}
}

func holdOut(t *testing.T, on declaration.Lattice, at func(site []int) float64) *trial.Trial {
	l, err := oracle.NewLattice(on)
	must(t, err)
	v, err := volume.New(on, []int{33, 34, 35}, volume.Float64)
	must(t, err)
	v.F64 = conformance.NewGrid(l, v.Shape, make([]oracle.Rule, 3), at).Data
	method, err := trial.HoldOut(v)
	must(t, err)
	return method
}
