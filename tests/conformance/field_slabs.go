package conformance

import (
	"slices"
	"testing"

	"rules_spline/tests/oracle"
)

// slabs walks along the whole of an axis that is long enough to be cut into slabs with
// 32-bit offsets, and past both its ends, so that some point lies at every seam.
func (c *fieldSuite) slabs(t *testing.T) {
	last := c.dimension() - 1
	shape := slices.Clone(c.smallShape())
	shape[last] = 16*c.margin(last) + 1
	outermost := func(order func(*Grid) []int) func(*Grid) []int {
		return func(g *Grid) []int {
			return append(slices.DeleteFunc(order(g), func(axis int) bool { return axis == last }), last)
		}
	}
	layouts := []fieldLayout{vast("interleaved slabs", outermost(channelsFirst), 1), vast("reversed planar slabs", outermost(channelsLast), -1)}
	var probes []probe
	for index := -shape[last] / 2; index < shape[last]*3/2; index++ {
		// Outside the grid, a few points are enough.
		if index >= -2 && index < shape[last]+2 || index%5 == 0 {
			probes = append(probes, c.offKnots(func(axis int) int { return []int{index, c.between(0, shape[axis]-1)}[min(last-axis, 1)] }, 1)...)
		}
	}
	rules := c.Rules
	if c.coverage == Singles {
		rules = []oracle.Rule{pick(c.prober, rules)}
	}
	for turn, rule := range rules {
		r := c.plain(c.between(1, 2), rule)
		r.layout, r.fill = layouts[c.random.IntN(len(layouts))], fills[1]
		f := c.cook(r, shape)
		c.compareSamples(t, f, c.shuffled(probes, c.far(shape, 2)), pick(c.prober, c.subsets()))
		c.compareSplat(t, f, c.shuffled(probes), turn%2 == 0, nil)
		// A call whose points all lie in one slab is not sorted.
		together := probes[c.between(len(probes)/2, len(probes)*3/4):][:3]
		c.compareSamples(t, f, slices.Repeat(together, 7), pick(c.prober, c.subsets()))
		c.compareSplat(t, f, together, turn%2 == 1, nil)
	}
}
