package conformance

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"rules_spline/internal/math/near"
	"rules_spline/tests/oracle"
)

// subsets lists what a call may ask for.
func (c *fieldSuite) subsets() []outputs {
	if c.inline {
		return []outputs{{true}, {true, true}}
	}
	return []outputs{
		{true}, {true, true}, {true, true, true}, {false, true}, {false, false, true}, {true, false, true}, {false, true, true}, {},
	}
}

// judgeChannels compares each channel of a result with its oracle, which has been divided by the scale.
func (c *fieldSuite) judgeChannels(channels []oracle.Field, scale float64, probes []probe, r Result, asked outputs) error {
	c.omitted = [3]bool{!asked[0], !asked[1], !asked[2]}
	defer clear(c.omitted[:])
	for channel, want := range channels {
		var got [3][]float64
		for order, numbers := range r.byOrder() {
			size := numbersPerPoint(c.dimension(), order)
			got[order] = slices.Repeat([]float64{math.NaN()}, len(probes)*size)
			for i := range len(numbers) / len(channels) {
				got[order][i] = numbers[(i/size*len(channels)+channel)*size+i%size] / scale
			}
		}
		if err := c.verdict(want, probes, Result{got[0], got[1], got[2]}, 2); err != nil {
			return fmt.Errorf("channel %d, divided by %v: %w", channel, scale, err)
		}
	}
	return nil
}

func (c *fieldSuite) compareSamples(t *testing.T, f field, probes []probe, subsets ...outputs) {
	t.Helper()
	described, channels := c.machine.loadField(f), make([]oracle.Field, f.channels())
	for k := range channels {
		channels[k] = f.oracle(k)
	}
	for _, asked := range subsets {
		result, err := c.machine.sample(described, f.placement, coordinates(probes), asked)
		if err == nil {
			err = c.judgeChannels(channels, f.storage.scale(), probes, result, asked)
		}
		if err != nil {
			t.Fatalf("%v, outputs %v: %v", f, asked, err)
		}
	}
}

func (c *fieldSuite) sampling(t *testing.T) {
	subsets := c.subsets()
	for i, r := range c.recipes() {
		f := c.cook(r, c.largestShape(r))
		probes := c.smoothProbes(f.Shape)
		// On a knot plane a site may have no weight, and then its NaN may count or not.
		if !f.fillsWithNaN() {
			probes = append(probes, c.awkwardProbes(f.Grid)...)
		}
		c.compareSamples(t, f, c.affordable(probes, r.channels), subsets[i%len(subsets)])
	}
}

// fills tries the two rules that use the fill with each kind of fill.
func (c *fieldSuite) fills(t *testing.T) {
	for _, rule := range []oracle.Rule{oracle.Zero, oracle.Bounded} {
		for _, fill := range fills[1:] {
			r := c.plain(c.between(1, 2), rule)
			r.storage = pick(c.prober, c.readable())
			r.fill = fill * r.storage.scale()
			f := c.cook(r, c.largestShape(r))
			probes := c.smoothProbes(f.Shape)
			if !f.fillsWithNaN() {
				probes = slices.Concat(probes, c.onFaces(f.Grid), c.far(f.Shape, 4))
			}
			c.compareSamples(t, f, probes, outputs{true}, outputs{true, true, !c.inline})
		}
	}
}

// fewChannels has whole batches inside the grid, for each count of interleaved channels that
// a tensor product has a stage for. A point must get the same bits when it shares a batch with
// one near a face, which goes by other stages.
func (c *fieldSuite) fewChannels(t *testing.T) {
	types := c.readable()
	for channels := 1; channels <= 4; channels++ {
		r := c.plain(channels, pick(c.prober, c.Rules))
		r.layout = pick(c.prober, []fieldLayout{interleaved, numPy})
		if c.random.IntN(2) == 0 {
			r.storage = pick(c.prober, types)
		}
		f := c.cook(r, c.largestShape(r))
		if !slices.Equal(f.Shape, c.roomyShape()) {
			continue
		}
		probes := c.offKnots(c.inside(f.Shape), c.batch+3)
		c.compareSamples(t, f, probes, outputs{true})
		c.compareSplat(t, f, probes, false, nil)

		described := c.machine.loadField(f)
		alone, err := c.machine.sample(described, placement{}, coordinates(probes), outputs{true})
		crowded, other := c.machine.sample(described, placement{}, coordinates(slices.Concat(c.offKnots(func(int) int { return -1 }, 1), probes)), outputs{true})
		if err = errors.Join(err, other); err != nil || !sameBits(alone.Values, crowded.Values[channels:]) {
			t.Fatalf("%v: the results depend on the other points of the call (error %v):\n%v\n%v", f, err, alone.Values, crowded.Values)
		}
	}
}

// ties checks that the nearest site on a Cartesian lattice is the upper one where two are as near.
func (c *fieldSuite) ties(t *testing.T) {
	if d := c.Declaration; d.Voronoi == nil || *d.Voronoi != 0 || !d.VoronoiLattice.IsZero() || d.Metric != nil || slices.Max(c.Space.Lattice.Period) > 1 {
		return
	}
	for _, rule := range c.Rules {
		f := c.cook(c.plain(1, rule), c.roomyShape())
		var points, want []float64
		for i := range 4 * c.batch {
			site := perAxis(c.Spline, []func(int) int{c.inside(f.Shape), c.around(f.Shape)}[i/(2*c.batch)])
			x := perAxis(c.Spline, func(axis int) float64 { return float64(site[axis]) - pick(c.prober, []float64{0.5, 0.5, 0}) })
			if points, want = append(points, x...), append(want, f.Field().Coefficient(site)); f.Field().Beyond(x) {
				want[i] = f.fill
			}
		}
		if got, err := c.machine.sample(c.machine.loadField(f), placement{}, points, outputs{true}); err != nil || !near.All(got.Values, want, 0) {
			t.Fatalf("%v at %v:\n got %v (error %v)\nwant %v", f, points, got.Values, err, want)
		}
	}
}

// manyPoints has more points than any buffer of the library holds, and then none. On a
// vast grid the kernels prefetch, and load in one way for points that jump about and in
// another for points that stay together.
func (c *fieldSuite) manyPoints(t *testing.T) {
	for _, layouts := range [][]fieldLayout{{interleaved, planar}, vastLayouts} {
		r := pick(c.prober, c.recipes())
		r.channels, r.layout, r.fill = c.between(1, 3), pick(c.prober, layouts), 0
		f := c.cook(r, c.largestShape(r))
		var probes []probe
		for len(probes) < 300 {
			scattered := c.smoothProbes(f.Shape)
			here := pick(c.prober, scattered).origin
			probes = slices.Concat(probes, scattered, c.offKnots(func(axis int) int { return here[axis] }, 2*c.batch))
		}
		c.compareSamples(t, f, probes, pick(c.prober, c.subsets()[:2]))
		c.compareSplat(t, f, probes, c.random.IntN(2) == 0, nil)
		c.compareSamples(t, f, nil, outputs{true, true})
		c.compareSplat(t, f, nil, true, nil)
	}
}
