package conformance

import (
	"errors"
	"math"
	"slices"
	"testing"

	"rules_spline/internal/host/native"
	"rules_spline/internal/math/near"
	"rules_spline/tests/oracle"
)

func (c *librarySuite) prefiltered(t *testing.T, samples *Grid, mode native.Mode) *Grid {
	t.Helper()
	coefficients, err := c.machine.prefilter(samples, mode, false)
	if err != nil {
		t.Fatalf("prefiltering shape %v with rules %v: %v", samples.Shape, samples.Boundary, err)
	}
	return coefficients
}

// sites lists a grid's sites in the order of its Data.
func sites(g *Grid) (all [][]int) {
	for coset := range g.Lattice.Cosets {
		for index := range oracle.Indices(g.Shape) {
			all = append(all, g.Lattice.Site(coset, index))
		}
	}
	return all
}

// sampleGrids has each rule and some mixtures, on a small shape and on the thin ones.
func (c *librarySuite) sampleGrids() (grids []*Grid) {
	for i, rule := range c.Rules {
		grids = append(grids, c.grid(c.smallShape(), c.everywhere(rule)), c.grid(c.smallShape(), c.mixedRules(i)))
		for _, shape := range c.thinShapes() {
			grids = append(grids, c.grid(shape, c.everywhere(rule)))
		}
	}
	long := slices.Clone(c.smallShape())
	long[0] = 37
	return append(grids, c.grid(long, c.mixedRules(6)))
}

func (c *librarySuite) applyTaps(mode int64, samples oracle.Field, site []int) (sum float64) {
	source := make([]int, c.dimension())
	for _, tap := range c.machine.Summary.taps(mode) {
		for axis := range source {
			source[axis] = site[axis] - tap.Offset[axis]
		}
		sum += float64(tap.Weight) * samples.Coefficient(source)
	}
	return sum
}

// finiteFilters applies the summary's taps by hand. In every other grid one sample
// is NaN, which must spoil just the coefficients that a tap joins to it.
func (c *librarySuite) finiteFilters(t *testing.T) {
	for turn, samples := range c.sampleGrids() {
		mode := []native.Mode{native.Quasi, native.Fitted}[turn/2%2]
		if turn%2 == 1 {
			samples.Data[c.random.IntN(len(samples.Data))] = math.NaN()
		}
		got, field := c.prefiltered(t, samples, mode), samples.Field()
		for i, site := range sites(samples) {
			if want := c.applyTaps(int64(mode), field, site); !near.Matches(got.Data[i], want, c.Tolerance[0]) {
				t.Fatalf("shape %v, rules %v, site %v: got %v, want %v", samples.Shape, samples.Boundary, site, got.Data[i], want)
			}
		}
	}
}

// polynomial is a random one of the given degree, within [-1, 1] on the box [0, 2·middle].
func (c *librarySuite) polynomial(degree int, middle []float64) func(x []float64) float64 {
	// Powers of enough random linear forms span all the polynomials.
	const forms = 3
	var slopes [forms][]float64
	for i := range slopes {
		slopes[i] = perAxis(c.Spline, func(int) float64 { return (0.3 + 0.7*c.random.Float64()) * pick(c.prober, []float64{-1, 1}) })
	}
	return func(x []float64) (sum float64) {
		for _, slope := range slopes {
			form := 0.2
			for axis := range x {
				form += 0.8 * slope[axis] * (x[axis]/middle[axis] - 1) / float64(len(x))
			}
			sum += math.Pow(form, float64(degree)) / forms
		}
		return sum
	}
}

func coordinatesOf(site []int) (x []float64) {
	for _, coordinate := range site {
		x = append(x, float64(coordinate))
	}
	return x
}

// polynomials checks that a finite filter reaches the summary's order. It needs
// no oracle, so it can afford many fresh points.
func (c *librarySuite) polynomials(t *testing.T) {
	c.polynomialsWith(t, native.Quasi)
	c.polynomialsWith(t, native.Fitted)
}

func (c *librarySuite) polynomialsWith(t *testing.T, mode native.Mode) {
	lattice := c.Space.Lattice
	middle := perAxis(c.Spline, func(axis int) float64 {
		reach := 0
		for _, tap := range c.machine.Summary.taps(int64(mode)) {
			reach = max(reach, tap.Offset[axis], -tap.Offset[axis])
		}
		return c.Space.Radius(axis) + float64(reach) + float64(lattice.Period[axis])/2
	})
	shape := perAxis(c.Spline, func(axis int) int { return int(2*middle[axis])/lattice.Period[axis] + 2 })
	for degree := range c.machine.Summary.Order {
		f := c.polynomial(degree, middle)
		samples := NewGrid(lattice, shape, c.everywhere(oracle.Zero), func(site []int) float64 { return c.round(f(coordinatesOf(site))) })
		var points []float64
		for range 8 * c.batch {
			for axis, period := range lattice.Period {
				points = append(points, c.round(middle[axis]+(c.random.Float64()-0.5)*float64(period)))
			}
		}
		for i, got := range c.evaluate(t, c.prefiltered(t, samples, mode), points, 0).Values {
			if x := points[i*len(shape):][:len(shape)]; !near.Equal(got, f(x), c.Tolerance[0]) {
				t.Fatalf("a polynomial of degree %d at %v: got %v, want %v", degree, x, got, f(x))
			}
		}
	}
}

func (c *librarySuite) interpolationTolerance() float64 {
	if c.Double {
		return 1e-10
	}
	return 1e-4
}

// passesThrough reports whether the oracle's spline has a value at x, from some side.
func (c *librarySuite) passesThrough(coefficients oracle.Field, x []float64, value float64) bool {
	for limit := range c.Space.Limits(coefficients, x) {
		if near.Equal(limit.Value, value, c.interpolationTolerance()) {
			return true
		}
	}
	return false
}

// interpolation checks at every site that the library's spline passes through
// the sample, and that the oracle's does.
func (c *librarySuite) interpolation(t *testing.T) {
	if !c.machine.Summary.Interpolates {
		return
	}
	for _, samples := range c.sampleGrids() {
		coefficients, err := c.machine.prefilter(samples, native.Interpolate, false)
		if errors.Is(err, native.ErrNoSolution) && c.mayBeSingular(samples.Boundary) {
			continue
		} else if err != nil {
			t.Fatalf("shape %v, rules %v: %v", samples.Shape, samples.Boundary, err)
		}
		var points []float64
		for _, site := range sites(samples) {
			points = append(points, coordinatesOf(site)...)
		}
		for i, got := range c.evaluate(t, coefficients, points, 0).Values {
			x, want := points[i*c.dimension():][:c.dimension()], samples.Data[i]
			if !c.passesThrough(coefficients.Field(), x, want) || !near.Equal(got, want, c.interpolationTolerance()) {
				t.Fatalf("shape %v, rules %v, site %v: the sample is %v, but the library gives %v and the oracle %v",
					samples.Shape, samples.Boundary, x, want, got, c.Space.Eval(coefficients.Field(), x).Value)
			}
		}
	}
}

// mayBeSingular allows for a lopsided basis. A symbol without zeros
// then promises a solution only under the periodic rule.
func (c *librarySuite) mayBeSingular(boundary []oracle.Rule) bool {
	return c.Lopsided && slices.ContainsFunc(boundary, func(r oracle.Rule) bool { return r != oracle.Periodic })
}

// prefilterLayouts checks that strides, and working in place, change nothing.
func (c *librarySuite) prefilterLayouts(t *testing.T) {
	modes := []native.Mode{native.Quasi}
	if c.machine.Summary.Interpolates {
		modes = append(modes, native.Interpolate)
	}
	samples := c.grid(c.smallShape(), c.everywhere(oracle.Periodic))
	for _, mode := range modes {
		c.machine.reset()
		want := c.prefiltered(t, samples, mode)
		for i, layout := range layouts {
			c.machine.layout, c.machine.placement = layout.strides, layout.placement
			got, err := c.machine.prefilter(samples, mode, i%3 == 0)
			if err != nil {
				t.Fatalf("mode %d, %s: %v", mode, layout.name, err)
			}
			if !near.All(got.Data, want.Data, c.Tolerance[0]) {
				t.Fatalf("mode %d, %s:\n got %v\nwant %v", mode, layout.name, got.Data, want.Data)
			}
		}
	}
}
