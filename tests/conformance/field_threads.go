package conformance

import (
	"errors"
	"math"
	"slices"
	"testing"

	"rules_spline/internal/codegen/abi"
	"rules_spline/tests/conformance/driver"
	"rules_spline/tests/oracle"
)

// newPool never cancels.
func newPool(threads int) *driver.Pool {
	return &driver.Pool{Threads: int64(threads), CancelAfter: math.MaxInt64}
}

// RunThreads gives each threaded function a job that is large enough to share out. The
// result must have the same bits on any number of threads, and a cancelled call must say so.
func RunThreads(t *testing.T, s *Spline, l Library) {
	t.Helper()
	forPrecisions(t, "threads", s, l, Singles, func(t *testing.T, c *fieldSuite) { c.step(t, "counts", c.threadCounts) })
}

func (c *fieldSuite) threadCounts(t *testing.T) {
	const sites = 70_000
	side := func(count int) int { return int(math.Ceil(math.Pow(float64(count), 1/float64(c.dimension())))) }
	r := c.plain(2, oracle.Periodic)
	r.layout = pick(c.prober, []fieldLayout{interleaved, planar})
	shape := slices.Repeat([]int{side(sites / len(c.Space.Lattice.Cosets))}, c.dimension())
	// A splat is shared out in slabs that are each wider than a stencil, so one axis must hold several.
	const leastLength = 32
	shape[0] = max(shape[0], leastLength)
	f := c.newFiltering(r, shape, abi.Quasi, r.layout)
	if c.machine.Summary.Interpolates {
		f.mode = abi.Interpolate
	}
	r.rules = c.mixedRules(c.random.IntN(8))
	grid := c.cook(r, shape)
	d := c.drawDeposit(coordinates(c.offKnots(c.around(shape), sites)), r.channels, c.random.IntN(2) == 0)
	target := c.target(grid, slices.Repeat([]int{side(sites)}, c.dimension()), c.machine.real, planar)
	diagonal, full := c.drawAffine(grid.Grid, target.Shape, 0, false), c.drawAffine(grid.Grid, target.Shape, 2, false)

	type result = []float64
	for name, run := range map[string]func(*driver.Pool) (result, error){
		"splat":             func(p *driver.Pool) (result, error) { return c.machine.splat(grid, d, p) },
		"diagonal resample": func(p *driver.Pool) (result, error) { return c.machine.resample(grid, diagonal, target, 0, p) },
		"full resample":     func(p *driver.Pool) (result, error) { return c.machine.resample(grid, full, target, 0, p) },
		"prefilter": func(p *driver.Pool) (result, error) {
			return c.machine.filter("prefilter_field", f.samples, f.mode, f.coefficients, p)
		},
		"transpose": func(p *driver.Pool) (result, error) {
			return c.machine.filter("prefilter_transpose", f.coefficients, f.mode, f.samples, p)
		},
	} {
		one := newPool(1)
		alone, aloneErr := run(one)
		shared, err := run(newPool(4))
		if err = errors.Join(aloneErr, err); err != nil || !sameBits(alone, shared) {
			t.Fatalf("%s: four threads do not give what one does (error %v)", name, err)
		}
		// On a line, a recursive filter has nothing to share out.
		if one.Started < 2 && c.dimension() > 1 {
			t.Fatalf("%s made %d tasks, which shows nothing", name, one.Started)
		}
		if one.Started > 0 {
			after := c.random.Int64N(one.Started)
			if _, err := run(&driver.Pool{Threads: 2, CancelAfter: after}); !errors.Is(err, abi.ErrCancelled) {
				t.Fatalf("%s, cancelled after %d of %d tasks: got %v", name, after, one.Started, err)
			}
		}
	}
	// The other steps' splats are too small to be shared out.
	c.compareAdjoint(t, grid, d.points, false, newPool(3))
}
