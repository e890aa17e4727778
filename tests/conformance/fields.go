package conformance

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"rules_spline/internal/math/near"
	"rules_spline/tests/oracle"
)

// fieldSuite checks the functions that take a spline_field.
type fieldSuite struct {
	*librarySuite
	coverage Coverage
	// inline says that the library is a shim over NAME_inline.h. It has no Hessians,
	// splats no gradients, and needs its arrays aligned as C does.
	inline bool
}

// RunFields checks every function of a library that takes a spline_field.
func RunFields(t *testing.T, s *Spline, l Library, coverage Coverage) {
	t.Helper()
	forPrecisions(t, "fields", s, l, coverage, func(t *testing.T, c *fieldSuite) {
		c.step(t, "description", c.description)
		c.pointSteps(t)
		c.step(t, "resample", c.resampling)
		c.step(t, "rounding", c.rounding)
		c.step(t, "prefilter", c.prefiltering)
		c.step(t, "prefilter transpose", c.prefilterTranspose)
		c.step(t, "bad fields", c.badFields)
	})
}

// RunSampleAndSplat is the part of RunFields whose code is generated anew for each spline and instruction set.
func RunSampleAndSplat(t *testing.T, s *Spline, l Library) {
	t.Helper()
	forPrecisions(t, "fields", s, l, Singles, func(t *testing.T, c *fieldSuite) { c.pointSteps(t) })
}

func forPrecisions(t *testing.T, title string, s *Spline, l Library, coverage Coverage, run func(*testing.T, *fieldSuite)) {
	for _, real := range []storage{f32, f64} {
		c := &fieldSuite{librarySuite: newLibrarySuite(s, l, real), coverage: coverage}
		t.Run(title+" "+real.name, func(t *testing.T) {
			defer c.machine.unload()
			run(t, c)
		})
	}
}

// pointSteps are those that the inline header passes too.
func (c *fieldSuite) pointSteps(t *testing.T) {
	c.step(t, "sample", c.sampling)
	c.step(t, "fills", c.fills)
	c.step(t, "ties", c.ties)
	c.step(t, "splat", c.splatting)
	c.step(t, "adjoint", c.adjoint)
	c.step(t, "nothing deposited", c.nothingDeposited)
	c.step(t, "mass", c.mass)
	c.step(t, "many points", c.manyPoints)
	c.step(t, "long axes", c.longAxes)
	c.step(t, "slabs", c.slabs)
	c.step(t, "few channels", c.fewChannels)
}

// step seeds the random numbers with the test's whole name. So each spline, instruction
// set and precision tries other combinations, and a subtest does the same when run alone.
func (c *fieldSuite) step(t *testing.T, name string, check func(*testing.T)) {
	c.librarySuite.step(t, name, func(t *testing.T) {
		seed := fnv.New64a()
		seed.Write([]byte(t.Name()))
		c.random = rand.New(rand.NewPCG(seed.Sum64(), 1))
		check(t)
	})
}

var (
	channelCounts = []int{1, 2, 3, 4, 5, 17}
	// fills are in units of the type's scale. An integer type holds none but the first.
	fills      = []float64{0, -0.3, math.NaN()}
	placements = []placement{{}, {guardBelow: true}, {}, {guardBelow: true}, {misalignment: 1}, {guardBelow: true, misalignment: 3}}
)

// readable lists the types that this precision reads.
func (c *fieldSuite) readable() []storage {
	return slices.DeleteFunc(slices.Clone(storages), func(s storage) bool { return s == f64 && !c.Double })
}

// recipe is a field that has yet to be given a shape and numbers.
type recipe struct {
	field
	rules    []oracle.Rule
	channels int
}

// plain is a recipe with nothing unusual.
func (c *fieldSuite) plain(channels int, rule oracle.Rule) recipe {
	return recipe{field{storage: c.machine.real, layout: interleaved}, c.everywhere(rule), channels}
}

// recipes covers the combinations, and adds one with 64 channels and one whose offsets pass 32 bits.
func (c *fieldSuite) recipes() (recipes []recipe) {
	types := c.readable()
	rows := c.coverage.rows(c.random, []int{len(types), len(channelCounts), len(fieldLayouts), len(c.Rules) + 1})
	for _, row := range extend(c.random, rows, []int{len(fills), len(placements)}) {
		r := recipe{channels: channelCounts[row[1]], rules: c.mixedRules(c.random.IntN(8))}
		r.field = field{storage: types[row[0]], layout: fieldLayouts[row[2]], fill: fills[row[4]] * types[row[0]].scale(), placement: placements[row[5]]}
		if row[3] < len(c.Rules) {
			r.rules = c.everywhere(c.Rules[row[3]])
		}
		if c.inline {
			r.placement.misalignment = 0
		}
		recipes = append(recipes, r)
	}
	many, spread := pick(c.prober, recipes), pick(c.prober, recipes)
	many.channels, many.layout = 64, pick(c.prober, []fieldLayout{interleaved, planar})
	spread.channels, spread.layout = c.between(1, 3), pick(c.prober, vastLayouts)
	return append(recipes, many, spread)
}

// cook fills a field with noise that both its type and the arithmetic hold exactly.
func (c *fieldSuite) cook(r recipe, shape []int) field {
	f := r.field
	f.Grid = &Grid{Lattice: c.Space.Lattice, Shape: shape, Boundary: r.rules}
	f.Data = c.noises(r.channels*f.sites(), f.storage)
	return f
}

func (c *fieldSuite) noises(count int, s storage) []float64 {
	numbers := make([]float64, count)
	for i := range numbers {
		numbers[i] = s.noise(c.random)
	}
	return numbers
}

// largestShape has an interior, unless the field would then be slow to make.
func (c *fieldSuite) largestShape(r recipe) []int {
	const mostElements = 150_000
	if roomy := (&Grid{Lattice: c.Space.Lattice, Shape: c.roomyShape()}); !r.layout.sparse && r.channels*roomy.sites() <= mostElements {
		return roomy.Shape
	}
	return c.leastShape(r)
}

// leastShape is small, and smaller still with many channels or cosets.
func (c *fieldSuite) leastShape(r recipe) []int {
	if c.dimension() > 2 && r.channels*len(c.Space.Lattice.Cosets) > 8 {
		return []int{4, 2, 3, 1}[:c.dimension()]
	}
	return c.smallShape()
}

// smoothProbes fill some batches with points inside a grid, if it has an interior,
// and then some batches and a part with points around its faces.
func (c *fieldSuite) smoothProbes(shape []int) (probes []probe) {
	if slices.Equal(shape, c.roomyShape()) {
		probes = c.offKnots(c.inside(shape), c.batch+c.batch/2)
	}
	return append(probes, c.offKnots(c.around(shape), c.between(c.batch, 2*c.batch))...)
}

// affordable keeps the first batch and a few of the rest, if the oracle would be slow on all.
func (c *fieldSuite) affordable(probes []probe, channels int) []probe {
	const mostTerms = 50_000
	if len(probes)*channels*c.machine.Summary.Sites <= mostTerms || len(probes) < 2*c.batch {
		return probes
	}
	return slices.Concat(probes[:c.batch], c.shuffled(probes[c.batch:])[:7])
}

// awkwardProbes lie on knot planes, on the faces, far away, and at the limits of the types.
func (c *fieldSuite) awkwardProbes(g *Grid) []probe {
	some := func(probes []probe, count int) []probe { return c.shuffled(probes)[:min(count, len(probes))] }
	return c.shuffled(c.nearEdges(g.Shape, 6), c.far(g.Shape, 4), some(c.onFaces(g), 3), some(c.extremes(), 6))
}

// agreeAsProducts checks that ⟨a, b⟩ = ⟨x, y⟩, relative to the magnitudes of the first product's terms.
func agreeAsProducts(a, b, x, y []float64, tolerance float64) (left, right float64, agree bool) {
	terms := floats.MulTo(make([]float64, len(a)), a, b)
	left, right = floats.SumCompensated(terms), floats.SumCompensated(floats.MulTo(make([]float64, len(x)), x, y))
	return left, right, near.Equal(left, right, tolerance*floats.Norm(terms, 1))
}
