package conformance

import (
	"math"
	"slices"
	"testing"

	"rules_spline/internal/math/near"
	"rules_spline/tests/oracle"
)

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool {
		return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
	})
}

// point returns every number that a result has for one point.
func (c *librarySuite) point(r Result, i, derivatives int) (numbers []float64) {
	for order := range derivatives + 1 {
		size := numbersPerPoint(c.dimension(), order)
		numbers = append(numbers, r.byOrder()[order][i*size:][:size]...)
	}
	return numbers
}

func (c *librarySuite) threads(t *testing.T) {
	g := c.grid(c.roomyShape(), c.everywhere(oracle.Mirror))
	var jobs []job
	var probes [][]probe
	for i := range 6 {
		probes = append(probes, slices.Concat(c.interior(g.Shape, 2*c.batch), c.nearEdges(g.Shape, c.batch+i)))
		jobs = append(jobs, job{coordinates(probes[i]), i % 3})
	}
	results, err := c.machine.perform(c.machine.load(g), jobs...)
	for i := 0; err == nil && i < len(results); i++ {
		err = c.verdict(g.Field(), probes[i], results[i], jobs[i].derivatives)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// counts tries each number of points up to past two vectors. The arrays end at a guard page.
func (c *librarySuite) counts(t *testing.T) {
	g := c.grid(c.roomyShape(), c.everywhere(oracle.Periodic))
	for n := range 2*c.batch + 4 {
		c.compare(t, g, c.interior(g.Shape, n), 0)
		c.compare(t, g, c.shuffled(c.interior(g.Shape, n-n/4), c.nearEdges(g.Shape, n/4)), 1)
		if n <= c.batch+1 {
			c.compare(t, g, c.interior(g.Shape, n), 2)
		}
	}
}

// neighbours checks that a point gets the same bits on the fast path, on the
// slow one, in another lane and alone.
func (c *librarySuite) neighbours(t *testing.T) {
	g := c.grid(c.roomyShape(), c.everywhere(oracle.Mirror))
	knots := c.shuffled(c.knots(c.inside(g.Shape)))
	probes := slices.Concat(c.interior(g.Shape, c.batch), knots[:min(c.batch, len(knots))], c.nearEdges(g.Shape, c.batch/2))
	strangers := slices.Concat(c.far(g.Shape, 4), c.nearEdges(g.Shape, 4), []probe{exactly(slices.Repeat([]float64{math.NaN()}, c.dimension()))})
	var crowd []probe
	for _, p := range probes {
		crowd = append(crowd, pick(c.prober, strangers), p)
	}
	for derivatives := range c.Derivatives + 1 {
		together := c.evaluate(t, g, coordinates(probes), derivatives)
		crowded := c.evaluate(t, g, coordinates(crowd), derivatives)
		for i, p := range probes {
			want := c.point(together, i, derivatives)
			got := c.point(crowded, 2*i+1, derivatives)
			if i%8 == 0 && sameBits(got, want) {
				got = c.point(c.evaluate(t, g, p.x, derivatives), 0, derivatives)
			}
			if !sameBits(got, want) {
				t.Fatalf("the result at %v depends on the other points of the call:\n%v\n%v", p.x, got, want)
			}
		}
	}
}

// edgeOfTheInterior walks up to each face with whole batches of one point. If
// the fast path takes any too many, it reads a guard page or another row.
func (c *librarySuite) edgeOfTheInterior(t *testing.T) {
	g := c.grid(c.roomyShape(), c.everywhere(oracle.Zero))
	for face := range 2 * c.dimension() {
		across, upper := face/2, face%2 == 1
		var probes []probe
		for depth := range c.margin(across) {
			index := func(axis int) int {
				switch {
				case axis != across:
					return c.inside(g.Shape)(axis)
				case upper:
					return g.Shape[axis] - 1 - depth
				}
				return depth
			}
			on := c.place(pick(c.prober, c.aligned), index)
			outwards := [4]int{}
			outwards[across] = face%2*2 - 1
			beyond := c.nudge(on, func(axis int) int { return outwards[axis] })
			for _, p := range append(beyond, on, c.place(pick(c.prober, c.generic), index)) {
				probes = append(probes, slices.Repeat([]probe{p}, c.batch)...)
			}
		}
		c.machine.layout, c.machine.placement.guardBelow = dense, !upper
		if across == 0 && c.dimension() < 4 {
			// Loads of several neighbours may pass the stencil along x, and no result would show it.
			c.machine.layout = c.rowsBetweenGuards
			probes = append(probes, c.besideFace(g.Shape, upper)...)
		}
		c.compare(t, g, probes, 0)
		c.compare(t, g, probes, 1)
	}
}

// besideFace fills a batch with each of some points at every depth below a face across x.
func (c *librarySuite) besideFace(shape []int, upper bool) (probes []probe) {
	for depth := range c.margin(0) {
		index := map[bool]int{false: depth, true: shape[0] - 1 - depth}[upper]
		for _, p := range c.offKnots(func(axis int) int { return []int{index, c.margin(axis)}[min(axis, 1)] }, 4) {
			probes = append(probes, slices.Repeat([]probe{p}, c.batch)...)
		}
	}
	return probes
}

func (c *librarySuite) bounds(t *testing.T) {
	g := c.grid(c.smallShape(), c.everywhere(oracle.Bounded))
	c.compareAll(t, g, c.onFaces(g))
}

// nanCoefficients checks that a NaN spoils the points in its support and no
// others, though it be next to their stencil or where an index is clamped to.
func (c *librarySuite) nanCoefficients(t *testing.T) {
	spoiled, total := 0, 0
	for turn := range 6 {
		g := c.grid(c.roomyShape(), c.everywhere(c.Rules[turn%len(c.Rules)]))
		g.Data[0], g.Data[len(g.Data)-1] = math.NaN(), math.NaN()
		for range len(g.Data) / (2 * c.machine.Summary.Sites) {
			g.Data[c.random.IntN(len(g.Data))] = math.NaN()
		}
		probes := c.interior(g.Shape, 2*c.batch)
		for i := range 2 * c.batch {
			probes = append(probes, c.place(c.generic[i%len(c.generic)], c.around(g.Shape)))
		}
		c.compare(t, g, probes, turn%3)
		for _, p := range probes {
			field := g.Field()
			field.Origin = p.origin
			if total++; math.IsNaN(c.Space.Eval(field, p.anchor).Value) {
				spoiled++
			}
		}
	}
	if spoiled == 0 || spoiled == total {
		t.Errorf("%d of %d points were spoiled, which shows nothing", spoiled, total)
	}
}

// differences checks the Hessians against the library's own gradients. The
// oracle's generic points are further than the step from any knot plane, or on one.
func (c *librarySuite) differences(t *testing.T) {
	if !c.Double {
		return
	}
	// Rounding errors of 1e-13 in the gradients become 3e-6 over this step.
	const step, tolerance = 0x1p-26, 1e-5
	g := c.grid(c.roomyShape(), c.everywhere(oracle.Clamp))
	s := c.dimension()
	points := coordinates(c.interior(g.Shape, c.batch))
	hessians := c.evaluate(t, g, points, 2).Hessians
	for axis := range s {
		gradients := func(shift float64) []float64 {
			moved := slices.Clone(points)
			for i := axis; i < len(moved); i += s {
				moved[i] += shift
			}
			return c.evaluate(t, g, moved, 1).Gradients
		}
		ahead, behind := gradients(step), gradients(-step)
		for i := range points {
			if want := (ahead[i] - behind[i]) / (2 * step); !near.Equal(hessians[i*s+axis], want, tolerance) {
				t.Fatalf("at %v, entry (%d, %d) of the Hessian is %v, but the gradients give %v", points[i/s*s:][:s], i%s, axis, hessians[i*s+axis], want)
			}
		}
	}
}
