package conformance

import (
	"errors"
	"math"
	"slices"
	"testing"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/math/near"
	"rules_spline/tests/oracle"
)

// modes lists those that the library's prefilter has.
func (c *fieldSuite) modes() []int64 {
	modes := []int64{abi.Quasi, abi.Fitted}
	if c.machine.Summary.Interpolates {
		modes = append(modes, abi.Interpolate)
	}
	if len(c.Space.Lattice.Cosets) == 1 {
		modes = append(modes, modes[len(modes)-1]+abi.Extrapolate)
	}
	return modes
}

// filtering is a field of samples, and the layout of its coefficients under a mode.
type filtering struct {
	samples, coefficients field
	mode                  int64
	// apron counts the indices that the coefficients have more at each end of an axis.
	apron [4]int
}

func (c *fieldSuite) newFiltering(r recipe, shape []int, mode int64, layout fieldLayout) filtering {
	f := filtering{samples: c.cook(r, shape), mode: mode}
	if mode&abi.Extrapolate != 0 {
		for axis, apron := range c.machine.describeItself().Apron {
			f.apron[axis] = int(apron)
		}
		r.rules = c.everywhere(oracle.Clamp)
	}
	r.storage, r.layout, r.placement = c.machine.real, layout, pick(c.prober, placements)
	f.coefficients = c.cook(r, perAxis(c.Spline, func(axis int) int { return shape[axis] + 2*f.apron[axis] }))
	return f
}

// filterings pairs each recipe with a mode, and with another layout for the coefficients.
func (c *fieldSuite) filterings() (all []filtering) {
	recipes, modes := c.recipes(), c.modes()
	for i, row := range extend(c.random, make([][]int, len(recipes)), []int{len(modes), len(fieldLayouts)}) {
		r, mode, layout := recipes[i], modes[row[0]], fieldLayouts[row[1]]
		if i == len(recipes)-1 {
			layout = pick(c.prober, vastLayouts)
		}
		if mode&abi.Extrapolate != 0 && c.dimension() > 2 && (r.channels > 5 || layout.sparse) {
			mode -= abi.Extrapolate // The apron would make the grid slow to lay out.
		}
		if mode != abi.Quasi && mode != abi.Fitted && math.IsNaN(r.fill) && slices.Contains(r.rules, oracle.Zero) {
			r.fill = 0 // Nothing interpolates beside a NaN.
		}
		all = append(all, c.newFiltering(r, c.leastShape(r), mode, layout))
	}
	return all
}

func (c *fieldSuite) isSingular(f filtering, err error) bool {
	return errors.Is(err, abi.ErrNoSolution) && (c.mayBeSingular(f.samples.Boundary) || c.Lopsided && f.mode&abi.Extrapolate != 0)
}

// prefiltering applies the summary's taps by hand, or checks that the oracle's spline passes through the samples.
func (c *fieldSuite) prefiltering(t *testing.T) {
	for i, f := range c.filterings() {
		data, err := c.machine.filter("prefilter_field", f.samples, f.mode, f.coefficients, c.somePool(i))
		if c.isSingular(f, err) {
			continue
		} else if err != nil {
			t.Fatalf("mode %d\nfrom %v\nto %v: %v", f.mode, f.samples, f.coefficients, err)
		}
		coefficients := f.coefficients.holding(data)
		coefficients.storage = f.samples.storage // For its scale.
		for k := range f.samples.channels() {
			if site, got, want := c.firstMiss(f, f.samples.oracle(k), coefficients.oracle(k)); site != nil {
				t.Fatalf("mode %d\nfrom %v\nto %v: channel %d at the site %v: got %v, want %v", f.mode, f.samples, f.coefficients, k, site, got, want)
			}
		}
	}
}

// firstMiss returns a site at which one channel's coefficients are wrong, if there is one.
func (c *fieldSuite) firstMiss(f filtering, samples, coefficients oracle.Field) (site []int, got, want float64) {
	for _, site := range sites(f.samples.Grid) {
		padded := perAxis(c.Spline, func(axis int) int { return site[axis] + f.apron[axis]*c.Space.Lattice.Period[axis] })
		agrees := false
		switch {
		case f.mode&abi.Interpolate != 0:
			got, want = c.Space.Eval(coefficients, coordinatesOf(padded)).Value, samples.Coefficient(site)
			agrees = c.passesThrough(coefficients, coordinatesOf(padded), want)
		case f.mode&abi.Extrapolate == 0 || c.tapsStayInside(f.mode, samples, site):
			got, want = coefficients.Coefficient(padded), c.applyTaps(f.mode, samples, site)
			agrees = near.Matches(got, want, c.Tolerance[0])
		default:
			// Here the filter reads extrapolated samples. tests/prefilter checks those.
			got = coefficients.Coefficient(padded)
			agrees = near.Equal(got, 0, 1e20)
		}
		if !agrees {
			return site, got, want
		}
	}
	return nil, 0, 0
}

func (c *fieldSuite) tapsStayInside(mode int64, f oracle.Field, site []int) bool {
	for _, tap := range c.machine.Summary.taps(mode) {
		for axis, offset := range tap.Offset {
			if at := site[axis] - offset; at < 0 || at > f.Outermost(axis) {
				return false
			}
		}
	}
	return true
}

// prefilterTranspose checks that ⟨prefilter(s), c⟩ = ⟨s, transpose(c)⟩.
func (c *fieldSuite) prefilterTranspose(t *testing.T) {
	for i, f := range c.filterings() {
		// This time it is the coefficients that are read, so they get the type.
		f.coefficients.storage, f.samples.storage = f.samples.storage, c.machine.real
		f.coefficients.Data, f.samples.Data = c.noises(len(f.coefficients.Data), f.coefficients.storage), c.noises(len(f.samples.Data), c.machine.real)
		backward, backwardErr := c.machine.filter("prefilter_transpose", f.coefficients, f.mode, f.samples, c.somePool(i))
		f.samples.fill, f.coefficients.fill = 0, 0 // The transpose ignores it.
		forward, err := c.machine.filter("prefilter_field", f.samples, f.mode, f.coefficients, nil)
		if err = errors.Join(err, backwardErr); c.isSingular(f, err) {
			continue
		} else if err != nil {
			t.Fatalf("mode %d\nfrom %v\nto %v: %v", f.mode, f.coefficients, f.samples, err)
		}
		tolerance := c.adjointTolerance()
		if f.mode&abi.Interpolate != 0 {
			tolerance = c.interpolationTolerance()
		}
		if left, right, agree := agreeAsProducts(forward, f.coefficients.Data, f.samples.Data, backward, tolerance); !agree {
			t.Fatalf("mode %d\nfrom %v\nto %v: ⟨prefilter(s), c⟩ is %v, but ⟨s, transpose(c)⟩ is %v", f.mode, f.coefficients, f.samples, left, right)
		}
	}
}
