package field

import (
	"math"
	"math/rand/v2"
	"testing"

	"rules_spline/internal/host/native"
	"rules_spline/internal/math/near"
	"rules_spline/internal/spec/declaration"
)

// The tests in tests/cli evaluate fields. These need no library.

func sitesOf(t *testing.T, lattice string, rule native.Boundary, shape ...int) *sites {
	t.Helper()
	layout, err := declaration.Lattice{Name: lattice}.Layout()
	if err != nil {
		t.Fatal(err)
	}
	return newSites(layout, shape, rule)
}

func TestNoSiteIsNearerThanTheNearest(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, lattice := range []string{"cc", "bcc", "fcc"} {
		for _, rule := range []native.Boundary{native.Mirror, native.Periodic} {
			s := sitesOf(t, lattice, rule, 3, 4, 2)
			// distance is to the nearest of a site's images.
			distance := func(place int, x []float64) (sum float64) {
				for a, size := range s.shape {
					site := float64(s.site(place)[a])
					gap := math.Remainder(x[a]-site, float64(s.layout.Period[a]*size))
					if rule == native.Mirror {
						gap = min(math.Abs(math.Remainder(x[a]-site, 2*s.span[a])), math.Abs(math.Remainder(x[a]+site, 2*s.span[a])))
					}
					sum += gap * gap
				}
				return sum
			}
			for range 300 {
				x := []float64{10 * random.NormFloat64(), 10 * random.NormFloat64(), 10 * random.NormFloat64()}
				got := nearestTo(s, x)
				for other := range 24 * len(s.layout.Cosets) {
					if !(distance(got, x) <= distance(other, x)) {
						t.Fatalf("%s, rule %d: %v is nearer to site %v than to %v", lattice, rule, x, s.site(other), s.site(got))
					}
				}
			}
		}
	}
}

func TestFarPointsFindASite(t *testing.T) {
	for _, rule := range rules {
		s := sitesOf(t, "cc2", rule, 1, 5)
		for _, x := range []float64{-math.MaxFloat64, -1e18, -1e-300, 1e18, math.MaxFloat64} {
			if got := nearestTo(s, []float64{x, x}); got >= 5 || got < 0 && rule != native.Zero {
				t.Errorf("rule %d takes %v to sample %d", rule, x, got)
			}
		}
	}
}

func TestSmoothingContinuesTheSamplesByTheRule(t *testing.T) {
	const size, tolerance = 40, 0.01
	for name, c := range map[string]struct {
		coarsening, gain float64
		f                func(x float64) float64
	}{
		"mirror":      {4, 1, func(x float64) float64 { return math.Cos(3 * math.Pi * x / (size - 1)) }},
		"reflect":     {4, 1, func(x float64) float64 { return math.Cos(3 * math.Pi * (x + 0.5) / size) }},
		"periodic":    {4, 0.5, func(x float64) float64 { return math.Sin(math.Pi * x / 4) }},
		"clamp":       {1e9, 1, func(float64) float64 { return 3 }},
		"extrapolate": {70, 1, func(x float64) float64 { return 2*x - 7 }},
	} {
		samples := make([]float64, 3*size)
		for i := range samples {
			samples[i] = c.f(float64(i / 3))
		}
		s := smoother[float64]{sites: sitesOf(t, "cc2", rules[name], 3, size), coarsening: []float64{1, c.coarsening}, extrapolates: name == extrapolate}
		if err := s.smooth(samples); err != nil {
			t.Fatal(err)
		}
		for i, got := range samples {
			if want := c.gain * c.f(float64(i/3)); !near.Equal(got, want, tolerance) {
				t.Fatalf("%s: sample %d is %v, want %v", name, i, got, want)
			}
		}
	}
}

func TestAWideKernelKeepsSlowWavesInPlace(t *testing.T) {
	const size, coarsening = 200000, 5000
	slow := func(i int) float64 { return math.Sin(2 * math.Pi * float64(i) / (10 * coarsening)) }
	samples := make([]float64, size)
	for i := range samples {
		samples[i] = slow(i) + math.Cos(2*math.Pi*float64(i)/coarsening) + float64(i%2*2-1)
	}
	if err := (smoother[float64]{sites: sitesOf(t, "cc1", native.Periodic, size), coarsening: []float64{coarsening}}).smooth(samples); err != nil {
		t.Fatal(err)
	}
	for i, got := range samples {
		if !near.Equal(got, slow(i), 0.01) {
			t.Fatalf("sample %d is %v, want %v", i, got, slow(i))
		}
	}
}
