package prefilter

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/plan"
	"rules_spline/internal/spec/declaration"
)

func layout(t *testing.T, name string) plan.Lattice {
	t.Helper()
	l, err := declaration.Lattice{Name: name}.Layout()
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func euclidean(l plan.Lattice) [][]int {
	return lattice.Diagonal(slices.Repeat([]int{1}, l.Dimension()))
}

func derive(t *testing.T, name string, order int, samples []plan.Tap) plan.Prefilter {
	t.Helper()
	p, err := Derive(layout(t, name), euclidean(layout(t, name)), order, samples)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// power is the s-fold tensor power of the filter with these relative weights, from offset first on.
func power(s, first int, weights ...int64) []plan.Tap {
	var sum int64
	for _, w := range weights {
		sum += w
	}
	taps := []plan.Tap{{Weight: exact.Int(1)}}
	for range s {
		var wider []plan.Tap
		for _, tap := range taps {
			for i, w := range weights {
				wider = append(wider, plan.Tap{Offset: append(slices.Clone(tap.Offset), first+i), Weight: tap.Weight.Mul(exact.Frac(w, sum))})
			}
		}
		taps = wider
	}
	return taps
}

// radial gives each site of the nearest shells its shell's weight.
func radial(l plan.Lattice, weights ...exact.Rat) (taps []plan.Tap) {
	for shell := range shells(l.Basis, make([]exact.Rat, l.Dimension()), exact.Identity(l.Dimension())) {
		for _, site := range shell {
			taps = append(taps, plan.Tap{Offset: site, Weight: weights[0]})
		}
		if weights = weights[1:]; len(weights) == 0 {
			break
		}
	}
	return plan.Canonical(taps)
}

func TestKnownQuasiFilters(t *testing.T) {
	d4, cc := layout(t, "d4"), layout(t, "cc")
	for _, c := range []struct {
		name, lattice string
		order         int
		samples, want []plan.Tap
	}{
		{"linear", "cc", 2, power(3, 0, 1), power(3, 0, 1)},
		{"cubic", "cc1", 4, power(1, -1, 1, 4, 1), power(1, -1, -1, 8, -1)},
		{"quintic", "cc1", 6, power(1, -2, 1, 26, 66, 26, 1), power(1, -2, 13, -112, 438, -112, 13)},
		{"cubic on [0, 4]", "cc1", 4, power(1, 1, 1, 4, 1), power(1, -3, -1, 8, -1)},
		{"quadratic on [0, 3]", "cc1", 3, power(1, 1, 1, 1), power(1, -3, -1, 5, 5, -1)},
		{"tricubic", "cc", 4, power(3, -1, 1, 4, 1), radial(cc, exact.Int(2), exact.Frac(-1, 6))},
		// Only the variance of 2/3 matters, and this filter has it.
		{"the paper's D4", "d4", 4, radial(d4, exact.Frac(-1, 3), exact.Frac(1, 18)), radial(d4, exact.Frac(7, 3), exact.Frac(-1, 18))},
	} {
		if got := derive(t, c.lattice, c.order, c.samples).Quasi; !plan.EqualTaps(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestFlatLatticeGetsAShortFilter(t *testing.T) {
	stretched := func(taps []plan.Tap) []plan.Tap {
		for _, tap := range taps {
			tap.Offset[2] *= 64
		}
		return taps
	}
	flat := plan.Lattice{Basis: [][]int{{1, 0, 0}, {0, 1, 0}, {0, 0, 64}}, Period: []int{1, 1, 64}}
	p, err := Derive(flat, euclidean(flat), 4, stretched(power(3, -1, 1, 4, 1)))
	if want := stretched(radial(layout(t, "cc"), exact.Int(2), exact.Frac(-1, 6))); err != nil || !plan.EqualTaps(p.Quasi, want) {
		t.Errorf("got %d taps (error %v), want %v", len(p.Quasi), err, want)
	}
}

func randomSamples(random *rand.Rand, l plan.Lattice) []plan.Tap {
	taps := radial(l, exact.Int(1), exact.Int(1), exact.Int(1))
	rest := exact.Int(1)
	for i := range taps {
		taps[i].Weight = exact.Frac(random.Int64N(9)-2, int64(5*len(taps)))
		rest = rest.Sub(taps[i].Weight)
	}
	return append(taps, plan.Tap{Offset: make([]int, l.Dimension()), Weight: rest})
}

func TestLopsidedFiltersReproducePolynomials(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range declaration.LatticeNames() {
		l := layout(t, name)
		order := 7 - l.Dimension()
		p := derive(t, name, order, randomSamples(random, l))
		powers := poly.Powers(l.Dimension(), order-1)
		moments := make([]exact.Rat, len(powers))
		for _, q := range p.Quasi {
			for _, s := range p.Samples {
				at := exact.Sum(exact.Vector(q.Offset), exact.Vector(s.Offset))
				moments = exact.Sum(moments, exact.Scaled(monomials(at, powers), q.Weight.Mul(s.Weight)))
			}
		}
		if want := monomials(make([]exact.Rat, l.Dimension()), powers); exact.Compare(moments, want) != 0 {
			t.Errorf("%s: moments %v, want %v", name, moments, want)
		}
	}
}

func TestKnownSymbols(t *testing.T) {
	for _, c := range []struct {
		name, lattice string
		samples       []plan.Tap
		least         float64 // 0 if the space must be refused
	}{
		{"impulse", "bcc", power(3, 0, 1), 1},
		{"tricubic", "cc", power(3, -1, 1, 4, 1), 1.0 / 27},
		{"cubic in 4D", "cc4", power(4, -1, 1, 4, 1), 1.0 / 81},
		{"triquintic", "cc", power(3, -2, 1, 26, 66, 26, 1), 8.0 / 3375},
		{"quintic in 4D, below the threshold", "cc4", power(4, -2, 1, 26, 66, 26, 1), 0},
		{"complex", "cc1", power(1, 5, 3, 1), 0.5},
		{"complex zero", "cc1", power(1, 0, 1, 1), 0},
		{"touches zero off every dyadic frequency", "cc1", power(1, -2, 1, 2, 3, 2, 1), 0},
		{"bcc", "bcc", radial(layout(t, "bcc"), exact.Frac(3, 5), exact.Frac(1, 20)), 0.2},
		{"bcc zero", "bcc", radial(layout(t, "bcc"), exact.Frac(1, 2), exact.Frac(1, 16)), 0},
		{"d4", "d4", radial(layout(t, "d4"), exact.Frac(7, 25), exact.Frac(3, 100)), 0.04},
		{"d4 zero", "d4", radial(layout(t, "d4"), exact.Frac(1, 4), exact.Frac(1, 32)), 0},
	} {
		p := derive(t, c.lattice, 1, c.samples)
		if bound := p.SymbolBound.Float64(); p.Interpolates != (c.least > 0) || bound > c.least || bound < 0.87*c.least {
			t.Errorf("%s: interpolates %v with bound %g; the least modulus is %g", c.name, p.Interpolates, bound, c.least)
		}
	}
}

func TestBoundHoldsAtRandomFrequencies(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	proved := 0
	for _, name := range slices.Repeat(declaration.LatticeNames(), 2) {
		p := derive(t, name, 1, randomSamples(random, layout(t, name)))
		if !p.Interpolates {
			continue
		}
		proved++
		for range 5000 {
			frequency := [4]float64{random.Float64(), random.Float64(), random.Float64(), random.Float64()}
			var sum complex128
			for _, tap := range p.Samples {
				phase := 0.0
				for a, n := range tap.Offset {
					phase += 2 * math.Pi * frequency[a] * float64(n)
				}
				sum += cmplx.Rect(tap.Weight.Float64(), phase)
			}
			if !(cmplx.Abs(sum) >= p.SymbolBound.Float64()) {
				t.Fatalf("%s: the symbol is %g at %v, below its bound %v", name, cmplx.Abs(sum), frequency, p.SymbolBound)
			}
		}
	}
	if proved < 9 {
		t.Errorf("only %d symbols were proved", proved)
	}
}

func TestStructure(t *testing.T) {
	if got := fmt.Sprint(plan.SplitFilter(power(2, 0, 3, 1))); got != "[[{[0] 3/4} {[1] 1/4}] [{[0] 3/4} {[1] 1/4}]]" {
		t.Errorf("factors %s", got)
	}
	if got := plan.SplitFilter(radial(layout(t, "cc2"), exact.Frac(1, 5), exact.Frac(1, 10), exact.Frac(1, 10))); got != nil {
		t.Errorf("factors %v of a filter that is no product", got)
	}
	if !plan.IsEven(power(2, -1, 1, 4, 1)) || plan.IsEven(power(2, 0, 1, 4, 1)) {
		t.Error("IsEven is wrong")
	}
	if _, err := Derive(layout(t, "cc1"), [][]int{{1}}, 2, power(1, 0, 1, 1)[:1]); err == nil {
		t.Error("accepted samples that do not sum to one")
	}
}
