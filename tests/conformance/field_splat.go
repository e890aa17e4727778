package conformance

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"rules_spline/internal/math/near"
	"rules_spline/tests/conformance/driver"
	"rules_spline/tests/oracle"
)

func (c *fieldSuite) drawDeposit(points []float64, channels int, gradients bool) deposit {
	d := deposit{points: points, values: c.noises(len(points)/c.dimension()*channels, c.machine.real)}
	if gradients && !c.inline {
		d.gradients = c.noises(len(points)*channels, c.machine.real)
	}
	return d
}

// spread calls add with the oracle's share of a deposit for each element, and a
// bound on that share's error.
func (c *fieldSuite) spread(geometry oracle.Field, probes []probe, d deposit, add func(channel, coset int, index [4]int, amount, slack float64)) {
	s := c.dimension()
	for i, p := range probes {
		channels := len(d.values) / len(probes)
		geometry.Origin = p.origin
		c.Space.Weights(geometry, p.anchor, func(coset int, index [4]int, share oracle.Jet) {
			for k := range channels {
				amount, slack := share.Value*d.values[i*channels+k], c.Tolerance[0]
				if d.gradients != nil {
					amount, slack = amount+floats.Dot(share.Gradient[:s], d.gradients[(i*channels+k)*s:][:s]), c.Tolerance[1]
				}
				add(k, coset, index, amount, slack)
			}
		})
	}
}

// compareSplat adds to noise in a field's layout. The points must lie off the knot planes.
// An element that none of them reaches must keep its value exactly.
func (c *fieldSuite) compareSplat(t *testing.T, layout field, probes []probe, gradients bool, pool *driver.Pool) {
	t.Helper()
	sums := layout.holding(c.noises(len(layout.Data), c.machine.real))
	d := c.drawDeposit(coordinates(probes), sums.channels(), gradients)
	got, err := c.machine.splat(sums, d, pool)
	if err != nil {
		t.Fatalf("%v, %d points: %v", sums, len(probes), err)
	}
	want, variance, sites := slices.Clone(sums.Data), make([]float64, len(got)), sums.sites()
	c.spread(sums.Field(), probes, d, func(channel, coset int, index [4]int, amount, slack float64) {
		at := channel*sites + sums.place(coset, index)
		want[at], variance[at] = want[at]+amount, variance[at]+slack*slack
	})
	for i := range got {
		if !near.Equal(got[i], want[i], math.Sqrt(variance[i])) {
			t.Fatalf("%v, %d points, gradients %v, threads %v: element %d of channel %d was %v, and is %v, want %v",
				sums, len(probes), d.gradients != nil, pool != nil, i%sites, i/sites, sums.Data[i], got[i], want[i])
		}
	}
}

// somePool is nil for half the turns, and always for the inline header.
func (c *fieldSuite) somePool(turn int) *driver.Pool {
	if c.inline || turn%2 == 0 {
		return nil
	}
	return newPool(c.between(1, 3))
}

func (c *fieldSuite) splatting(t *testing.T) {
	for i, r := range c.recipes() {
		f := c.cook(r, c.largestShape(r))
		probes := c.smoothProbes(f.Shape)
		// In a whole batch of one point, every lane collides.
		probes = append(slices.Repeat(probes[:1], c.batch), probes...)
		c.compareSplat(t, f, c.affordable(probes, r.channels), i%2 == 1, c.somePool(i/2))
	}
}

// adjointTolerance is relative to the magnitudes of the product's terms.
func (c *fieldSuite) adjointTolerance() float64 {
	if c.Double {
		return 1e-12
	}
	return 2e-6
}

// compareAdjoint checks that ⟨sample(c, x), v⟩ = ⟨c, splat(x, v)⟩.
func (c *fieldSuite) compareAdjoint(t *testing.T, f field, points []float64, gradients bool, pool *driver.Pool) {
	t.Helper()
	d := c.drawDeposit(points, f.channels(), gradients)
	sums, err := c.machine.splat(f.holding(make([]float64, len(f.Data))), d, pool)
	if err != nil {
		t.Fatalf("%v: splatting: %v", f, err)
	}
	f.fill = 0 // A splat ignores it.
	r, err := c.machine.sample(c.machine.loadField(f), f.placement, points, outputs{true, d.gradients != nil})
	if err != nil {
		t.Fatalf("%v: sampling: %v", f, err)
	}
	// A point that is not finite samples NaN, and deposits nothing.
	for i, x := range slices.Collect(slices.Chunk(points, c.dimension())) {
		if !finite(x) {
			for _, numbers := range [][]float64{r.Values, r.Gradients} {
				size := len(numbers) * len(x) / len(points)
				clear(numbers[i*size:][:size])
			}
		}
	}
	if left, right, agree := agreeAsProducts(slices.Concat(r.Values, r.Gradients), slices.Concat(d.values, d.gradients), f.Data, sums, c.adjointTolerance()); !agree {
		t.Fatalf("%v, %d points, gradients %v, threads %v: ⟨sample(c, x), v⟩ is %v, but ⟨c, splat(x, v)⟩ is %v",
			f, len(points)/c.dimension(), d.gradients != nil, pool != nil, left, right)
	}
}

// adjoint reaches the points that the oracle cannot judge a splat at. On a knot
// plane, the splat must take the same side as sampling does.
func (c *fieldSuite) adjoint(t *testing.T) {
	shapes := append(c.thinShapes(), c.smallShape())
	for i, rule := range append(slices.Clone(c.Rules), c.Rules[0]) {
		r := c.plain(c.between(1, 3), rule)
		r.storage, r.layout, r.fill = pick(c.prober, c.readable()), pick(c.prober, fieldLayouts), pick(c.prober, fills)
		r.placement.guardBelow = c.random.IntN(2) == 0
		if i == len(c.Rules) {
			r.rules = c.mixedRules(c.random.IntN(8))
		}
		for turn, shape := range [][]int{c.largestShape(r), pick(c.prober, shapes)} {
			f := c.cook(r, shape)
			// Coefficients that cancel can make the spline zero everywhere, as -1 and 1 do on
			// the two cosets of one cell. The tolerance is relative to its values, so it needs some.
			for floats.Sum(f.Data) == 0 {
				f = c.cook(r, shape)
			}
			probes := slices.Concat(c.smoothProbes(shape), c.knots(c.around(shape)), c.onFaces(f.Grid), c.far(shape, c.batch), c.extremes())
			c.compareAdjoint(t, f, coordinates(probes), (i+turn)%2 == 1, c.somePool(c.random.IntN(2)))
		}
	}
}

// nothingDeposited gives NaN to points that reach no element. It must not arrive
// anywhere, as it would if it were weighed by zero.
func (c *fieldSuite) nothingDeposited(t *testing.T) {
	for i, rule := range c.Rules {
		r := c.plain(c.between(1, 2), rule)
		r.layout, r.placement.guardBelow = pick(c.prober, fieldLayouts), i%2 == 0
		f := c.cook(r, c.leastShape(r))
		var points []float64
		for _, p := range c.extremes() {
			reaches := false
			if finite(p.x) {
				c.Space.Weights(f.Field(), p.x, func(int, [4]int, oracle.Jet) { reaches = true })
			}
			// Near the grid, a site may be in the stencil though it has no weight.
			if !finite(p.x) || !reaches && floats.Norm(p.x, 1) > 1<<20 {
				points = append(points, p.x...)
			}
		}
		d := c.drawDeposit(points, f.channels(), i%2 == 1)
		floats.AddConst(math.NaN(), d.values)
		floats.AddConst(math.NaN(), d.gradients)
		if got, err := c.machine.splat(f, d, c.somePool(c.random.IntN(2))); err != nil || !near.All(got, f.Data, 0) {
			t.Fatalf("%v: the sums moved by %v (error %v) for the points %v", f, near.Distance(got, f.Data), err, points)
		}
	}
}

// mass checks that a periodic splat loses nothing, wherever the points are. Gradients have no mass.
func (c *fieldSuite) mass(t *testing.T) {
	if c.machine.Summary.Order < 1 {
		return // The weights do not sum to one.
	}
	for turn, shape := range [][]int{c.smallShape(), pick(c.prober, c.thinShapes())} {
		f := c.cook(c.plain(1, oracle.Periodic), shape)
		clear(f.Data)
		probes := slices.Concat(c.nearEdges(shape, 3*c.batch), c.knots(c.around(shape)), c.far(shape, c.batch), c.extremes())
		d := c.drawDeposit(coordinates(slices.DeleteFunc(probes, func(p probe) bool { return !finite(p.x) })), 1, turn == 1)
		sums, err := c.machine.splat(f, d, c.somePool(turn))
		if got, want := floats.SumCompensated(sums), floats.SumCompensated(d.values); err != nil || !near.Equal(got, want, c.adjointTolerance()*floats.Norm(d.values, 1)) {
			t.Fatalf("%v: the mass is %v (error %v), want %v", f, got, err, want)
		}
	}
}

// RunCrowdedCell checks the adjoint in double precision, with 10⁵ points between the same sites.
func RunCrowdedCell(t *testing.T, s *Spline, l Library) {
	t.Helper()
	const count = 100_000
	c := &fieldSuite{librarySuite: newLibrarySuite(s, l, f64)}
	defer c.machine.unload()
	c.step(t, "crowded cell", func(t *testing.T) {
		r := c.plain(1, pick(c.prober, c.Rules))
		f := c.cook(r, c.largestShape(r))
		points := make([]float64, count*c.dimension())
		for i := range points {
			axis := i % c.dimension()
			points[i] = float64(f.Shape[axis]/2*f.Lattice.Period[axis]) + c.random.Float64()
		}
		c.compareAdjoint(t, f, points, false, nil)
		c.compareAdjoint(t, f, points, true, c.somePool(c.random.IntN(2)))
	})
}
