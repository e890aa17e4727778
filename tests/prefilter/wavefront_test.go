package prefilter_test

import (
	"math/rand/v2"
	"testing"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/host/native"
	"rules_spline/tests/fieldtest"
)

// These iterate, as quinticBCC does. The second reaches two rows, and is so ill-conditioned that floats do not suffice.
var (
	cubicFCC = &space{name: "cubic_fcc", isa: "avx2", generators: [][]int{{1, 0, 1}, {0, 1, 1}, {0, 0, 2}}, order: 3, reach: 1, weight: radial(map[int]int64{0: 12, 2: 1})}
	wideCC   = &space{name: "wide_cc", isa: "baseline", generators: cc, order: 2, reach: 2, weight: radial(map[int]int64{0: 138, 1: 40, 2: 9, 4: 1})}
)

// atSites gives the spline of one channel's coefficients at the sites. Both are listed as elements lists them.
func (c setting) atSites(coefficients []float64, fill float64) []float64 {
	l := c.plan.Lattice
	sites, _ := c.elements(native.Dense(coefficients, c.shape, native.Clamp))
	byPlace, last := make(map[[4]int]float64, len(sites)), [4]int{}
	for i, site := range sites {
		byPlace[site] = coefficients[i]
		for a, x := range site {
			last[a] = max(last[a], x)
		}
	}
	values := make([]float64, len(sites))
	for _, tap := range c.plan.Prefilter.Samples {
		weight := tap.Weight.Float64()
		for i, site := range sites {
			for a, period := range l.Period {
				site[a] = bringInside(site[a]-tap.Offset[a], last[a], period, c.shape[a], c.rules[a])
			}
			coefficient, inside := byPlace[site]
			if !inside {
				coefficient = fill
			}
			values[i] += weight * coefficient
		}
	}
	return values
}

// Rows of 24 sites or more take the solver that works on tiles of rows.
func TestLongRowsInterpolateUnderEveryRule(t *testing.T) {
	shapes := [][]int{{24, 1, 1}, {30, 2, 3}, {31, 7, 1}, {32, 1, 9}, {33, 6, 5}, {45, 3, 2}, {62, 4, 4}}
	for _, s := range []*space{quinticBCC, cubicFCC, wideCC} {
		t.Run(s.name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(17, 18))
			s.build(t)
			for trial := range 42 {
				c := setting{space: s, mode: native.Interpolate, shape: shapes[trial%len(shapes)], aprons: make([]int, 3), channels: 1 + trial%3}
				precision := []int{abi.F32, abi.F64}[trial%2]
				for a := range c.shape {
					c.rules[a] = fieldtest.RandomRule(random, s.plan.Lattice, a)
				}
				samples, output := c.array(random, fieldtest.RandomStorage(random, precision), false), c.array(random, precision, false)
				values := samples.Randomise(random)
				samples.Fill = largest(values) * float64(random.IntN(3)) / 2
				if err := c.forward(&samples.Field, c.mode, output, nil); err != nil || !output.GapsAreBlank() {
					t.Fatalf("%v: error %v, or it wrote in a gap", c, err)
				}
				sites, tolerance := len(values)/c.channels, map[int]float64{abi.F32: 5e-6, abi.F64: 1e-12}[precision]*largest(values)
				for first := 0; first < len(values); first += sites {
					if miss := distance(c.atSites(output.Values()[first:][:sites], samples.Fill), values[first:][:sites]); !(miss <= tolerance) {
						t.Fatalf("%v, type %d: misses a sample by %g, not %g", c, samples.Type, miss, tolerance)
					}
				}
			}
		})
	}
}

// A tile that ran before one that it needs would change the bits.
func TestTilesOfRowsRunInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(19, 20))
	for _, c := range []setting{
		{cubicFCC, native.Interpolate, []int{300, 13, 11}, []int{0, 0, 0}, [4]int32{native.Zero, native.Periodic, native.Mirror}, 1},
		{wideCC, native.Interpolate, []int{500, 14, 15}, []int{0, 0, 0}, [4]int32{native.Periodic, native.Reflect, native.Periodic}, 1},
	} {
		c.build(t)
		samples, output := c.array(nil, abi.F32, false), c.array(nil, abi.F32, false)
		values := samples.Randomise(random)
		fieldtest.CheckSchedules(t, output, func(threads native.Threads) error { return c.forward(&samples.Field, c.mode, output, threads) })
		if miss := distance(c.atSites(output.Values(), 0), values); !(miss <= 5e-6) {
			t.Errorf("%v: misses a sample by %g", c, miss)
		}
	}
}
