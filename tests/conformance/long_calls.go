package conformance

import (
	"slices"
	"testing"
)

// longCalls runs more batches than a kernel locates ahead, on a grid that spans more
// than the cache. The kernels load in one way for points that jump from end to end
// of it, and in another for points that stay together.
func (c *librarySuite) longCalls(t *testing.T) {
	const batches, uncachedBytes = 3, 2 << 20
	last := c.dimension() - 1
	shape := c.roomyShape()
	shape[last] += 4 * c.batch
	if last == 0 {
		shape[0] = uncachedBytes / int(c.machine.real.size)
	}
	c.machine.layout = func(g *Grid) strides {
		return nested(g, usualOrder(g), func(depth int, least int64) int64 {
			if depth == last && last > 0 {
				return max(least, uncachedBytes/c.machine.real.size/int64(shape[last]))
			}
			return least
		})
	}
	end := c.roomyShape()
	// draw leaves points near the grid's start, but takes every other to its end if they jump.
	draw := func(index func(int) int, jump bool) (probes []probe) {
		for i := range batches * c.batch {
			probes = append(probes, c.place(pick(c.prober, c.generic), func(axis int) int {
				if jump && axis == last && i%2 == 1 {
					return index(axis) + shape[last] - end[last]
				}
				return index(axis)
			}))
		}
		return probes
	}
	g := c.grid(shape, nil)
	for turn := range 4 {
		inside, around := c.inside(end), c.around(end)
		aroundX := func(axis int) int { return []func(int) int{around, inside}[min(axis, 1)](axis) }
		probes := slices.Concat(draw(inside, true), draw(around, true), draw(inside, false), draw(around, false), draw(aroundX, false), c.far(end, 3))
		// Each kind is evaluated while another is located.
		probes = slices.Concat(probes[turn*batches*c.batch:], probes[:turn*batches*c.batch])
		c.compareAll(t, g.with(c.mixedRules(turn)), probes)
	}
}

// sortedCalls repeats some points of every kind, in a call of more than two of the blocks
// that a library may sort by cell. The oracle judges one copy, and the others must have its bits.
func (c *librarySuite) sortedCalls(t *testing.T) {
	const points = 2*2048 + 21
	g := c.grid(c.roomyShape(), nil)
	knots := c.shuffled(c.knots(c.inside(g.Shape)))
	probes := c.shuffled(c.interior(g.Shape, 4*c.batch), knots[:min(2*c.batch, len(knots))], c.nearEdges(g.Shape, c.batch), c.far(g.Shape, 3), c.shuffled(c.extremes())[:5])
	copies, call := make([]int, points), make([]probe, points)
	for i := range copies {
		if copies[i] = i; i >= len(probes) {
			copies[i] = c.random.IntN(len(probes))
		}
		call[i] = probes[copies[i]]
	}
	for turn, layout := range []func(*Grid) strides{dense, lastAxisFastest} {
		c.machine.layout = layout
		for derivatives := range 2 {
			g := g.with(c.mixedRules(2 + 2*turn + derivatives))
			r := c.evaluate(t, g, coordinates(call), derivatives)
			first := Result{Values: r.Values[:len(probes)], Gradients: r.Gradients[:derivatives*len(probes)*c.dimension()]}
			if err := c.verdict(g.Field(), probes, first, derivatives); err != nil {
				t.Fatal(err)
			}
			for i, original := range copies {
				if got, want := c.point(r, i, derivatives), c.point(r, original, derivatives); !sameBits(got, want) {
					t.Fatalf("points %d and %d are both %v, but give %v and %v", i, original, call[i].x, got, want)
				}
			}
		}
	}
}
