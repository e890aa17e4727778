// Package trial measures how well splines rebuild a volume. Each method makes grids of
// samples from the volume. A spline over such a grid is evaluated at the volume's own
// sites, and compared with the samples there.
package trial

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/plan"
	"rules_spline/internal/spec/declaration"
)

// These say that a volume does not suit a trial.
var (
	ErrNotFinite = errors.New("some samples are NaN or infinite")
	ErrConstant  = errors.New("the samples that would be tested are all equal, so every spline is exact")
	ErrTooSmall  = errors.New("the volume is too small to leave any samples out")
)

// Candidate is a spline with a prefilter, as field.Options names it.
type Candidate struct {
	Lattice   declaration.Lattice
	Plan      *plan.Plan
	Library   *native.Library
	Prefilter string
}

// Trial is a volume, and a method of measuring errors on it.
type Trial struct {
	// Method says what is measured, in sentences for the user.
	Method string
	block  *volume.Volume
	// tested are the sites at which the error counts, as rows of coordinates, and wanted their samples.
	tested, wanted []float64
	// grids yields those that a spline on a lattice is tried on.
	grids func(declaration.Lattice) iter.Seq2[grid, error]
}

// grid is samples whose lattice coordinates are (x - origin) / step, at the block's point x.
type grid struct {
	*volume.Volume
	origin []float64
	step   float64
}

// longestSides bounds the block of a volume that is tried, for each dimension, and so the time that a trial takes.
var longestSides = []int{512, 512, 128, 24}

// sites yields a dense grid's sites in the order of its samples. Each is valid until the next.
func sites(l plan.Lattice, shape []int) iter.Seq2[int, []int] {
	return func(yield func(int, []int) bool) {
		place := 0
		for _, coset := range l.Cosets {
			site := slices.Clone(coset)
			for axis := 0; axis < len(shape); place++ {
				if !yield(place, site) {
					return
				}
				for axis = 0; axis < len(shape); axis++ {
					if site[axis] += l.Period[axis]; site[axis] < l.Period[axis]*shape[axis] {
						break
					}
					site[axis] = coset[axis]
				}
			}
		}
	}
}

// sampleAt returns the sample at a site within a volume.
func sampleAt(v *volume.Volume, site []int) float64 {
	var within [volume.MaxDimension]int
	place := 0
	for axis, x := range slices.Backward(site) {
		within[axis], place = x%v.Layout.Period[axis], place*v.Shape[axis]+x/v.Layout.Period[axis]
	}
	coset, _ := slices.BinarySearchFunc(v.Layout.Cosets, within[:len(site)], slices.Compare)
	return v.At(coset*v.CosetLen() + place)
}

// newTrial takes the middle of a volume's first channel. It tests the sites that qualify and are
// not within a margin of a face, and scales the samples so that those have mean 0 and variance 1.
func newTrial(v *volume.Volume, margin int, qualifies func(site []int) bool) (*Trial, error) {
	shape := slices.Clone(v.Shape)
	for axis := range shape {
		shape[axis] = min(shape[axis], longestSides[len(shape)-1])
	}
	block, err := volume.New(v.Lattice, shape, volume.Float64)
	if err != nil {
		return nil, err
	}
	t, source := &Trial{block: block}, make([]int, len(shape))
	for place, site := range sites(v.Layout, shape) {
		inside := true
		for axis, period := range v.Layout.Period {
			source[axis] = site[axis] + (v.Shape[axis]-shape[axis])/2*period
			edge := min(margin, shape[axis]/4)
			inside = inside && edge <= site[axis]/period && site[axis]/period < shape[axis]-edge
		}
		if block.F64[place] = sampleAt(v, source); math.IsNaN(block.F64[place]) || math.IsInf(block.F64[place], 0) {
			return nil, ErrNotFinite
		}
		if inside && qualifies(site) {
			for _, x := range site {
				t.tested = append(t.tested, float64(x))
			}
			t.wanted = append(t.wanted, block.F64[place])
		}
	}
	if len(t.wanted) == 0 {
		return nil, ErrTooSmall
	} else if slices.Min(t.wanted) == slices.Max(t.wanted) {
		return nil, ErrConstant
	}
	// Dividing by the largest first keeps the squares within range.
	both := [][]float64{block.F64, t.wanted}
	largest := floats.Norm(t.wanted, math.Inf(1))
	for _, samples := range both {
		for i := range samples {
			samples[i] /= largest
		}
	}
	mean, deviation := stat.PopMeanStdDev(t.wanted, nil)
	for _, samples := range both {
		floats.AddConst(-mean, samples)
		floats.Scale(1/deviation, samples)
	}
	t.Method = fmt.Sprintf("The error is the root mean square over %d samples away from the faces, divided by their standard deviation.", len(t.wanted))
	if !slices.Equal(shape, v.Shape) {
		t.Method += fmt.Sprintf(" Only the middle of the volume is used, of shape %v.", shape)
	}
	return t, nil
}

// Errors returns each candidate's. All the candidates are on one lattice.
func (t *Trial) Errors(candidates []Candidate) ([]float64, error) {
	sums, count := make([]float64, len(candidates)), 0
	points, values := make([]float64, len(t.tested)), make([]float64, len(t.wanted))
	for g, err := range t.grids(candidates[0].Lattice) {
		if err != nil {
			return nil, err
		}
		for i, x := range t.tested {
			points[i] = (x - g.origin[i%len(g.origin)]) / g.step
		}
		for i, c := range candidates {
			coefficients := *g.Volume
			if coefficients.Samples, err = g.Clone(); err != nil {
				return nil, err
			}
			f, err := field.New[float64](c.Library, c.Plan, &coefficients, field.Options{Prefilter: c.Prefilter})
			if err != nil {
				return nil, err
			}
			if err := f.Values(points, values); err != nil {
				return nil, err
			}
			sums[i] += math.Pow(floats.Distance(values, t.wanted, 2), 2)
		}
		count += len(values)
	}
	for i, sum := range sums {
		sums[i] = math.Sqrt(sum / float64(count))
	}
	return sums, nil
}
