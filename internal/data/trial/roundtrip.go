package trial

import (
	"fmt"
	"iter"
	"math"

	"gonum.org/v1/gonum/mat"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/spec/declaration"
)

const (
	// The error depends on where a grid's sites fall among the samples, so each lattice is tried at this many shifts.
	shifts = 7
	// overhang is how many sites a grid reaches beyond the block, so that its boundary rule does not count.
	overhang = 8
)

// RoundTrip takes a Cartesian volume to each spline's lattice, with as many sites for each
// voxel, and tests the way back. The way there is by the volume's cosine series, which
// passes through the samples, holds no frequency past Nyquist's, and favours no spline.
func RoundTrip(v *volume.Volume) (*Trial, error) {
	t, err := newTrial(v, 4, func([]int) bool { return true })
	if err != nil {
		return nil, err
	}
	t.grids = func(on declaration.Lattice) iter.Seq2[grid, error] {
		return func(yield func(grid, error) bool) {
			for shift := 0; shift < shifts && yield(t.shifted(on, shift)); shift++ {
			}
		}
	}
	t.Method = fmt.Sprintf("Round trip: the volume's cosine series is sampled on each spline's lattice, with one site for each voxel, "+
		"at %d shifts of that lattice. From each, the spline rebuilds the volume's own samples. %s", shifts, t.Method)
	return t, nil
}

// shifted samples the block's cosine series on a lattice.
func (t *Trial) shifted(on declaration.Lattice, shift int) (grid, error) {
	l, err := on.Layout()
	if err != nil {
		return grid{}, err
	}
	g := grid{step: 1 / field.Spacing(l)}
	var shape []int
	for axis, size := range t.block.Shape {
		// Along each axis the shifts are evenly spaced, in an order of that axis's own.
		period := float64(l.Period[axis]) * g.step
		g.origin = append(g.origin, -overhang-period*(float64(shift*(axis+1)%shifts)+0.25)/shifts)
		shape = append(shape, int((float64(size+overhang)-g.origin[axis])/period)+1)
	}
	if g.Volume, err = volume.New(on, shape, volume.Float64); err != nil {
		return grid{}, err
	}
	for c, coset := range l.Cosets {
		samples := t.block.F64
		for axis, size := range t.block.Shape {
			places := make([]float64, shape[axis])
			for i := range places {
				places[i] = g.origin[axis] + g.step*float64(coset[axis]+i*l.Period[axis])
			}
			// The product resamples the fastest axis and makes it the slowest, so the last one restores the order.
			var product mat.Dense
			product.Mul(cosineSeries(size, places), mat.NewDense(len(samples)/size, size, samples).T())
			samples = product.RawMatrix().Data
		}
		copy(g.F64[c*g.CosetLen():], samples)
	}
	return g, nil
}

// cosineSeries returns the matrix that takes a line of samples to their cosine series at some places.
// The series reflects half a step beyond each end, so each sample adds two periodic sincs.
func cosineSeries(size int, places []float64) *mat.Dense {
	n := float64(size)
	dirichlet := func(x float64) float64 {
		if below := math.Sin(math.Pi * x / (2 * n)); math.Abs(below) > 1e-9 {
			return math.Sin((n-0.5)*math.Pi*x/n) / (2 * n * below)
		}
		return 1 - 0.5/n
	}
	m := mat.NewDense(len(places), size, nil)
	m.Apply(func(i, j int, _ float64) float64 {
		return dirichlet(places[i]-float64(j)) + dirichlet(places[i]+float64(j)+1)
	}, m)
	return m
}
