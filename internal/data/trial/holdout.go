package trial

import (
	"iter"
	"slices"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/spec/declaration"
)

// HoldOut keeps the sites of the lattice at twice its size, and tests the rest.
// It assumes nothing about the data, but serves only splines on the volume's own lattice.
func HoldOut(v *volume.Volume) (*Trial, error) {
	l, half := v.Layout, make([]int, v.Dimension())
	isKept := func(site []int) bool {
		for axis, x := range site {
			if half[axis] = x / 2 % l.Period[axis]; x%2 != 0 {
				return false
			}
		}
		return slices.ContainsFunc(l.Cosets, func(coset []int) bool { return slices.Equal(coset, half) })
	}
	// Eight samples are four of those that are kept.
	t, err := newTrial(v, 8, func(site []int) bool { return !isKept(site) })
	if err != nil {
		return nil, err
	}
	shape := make([]int, v.Dimension())
	for axis, period := range l.Period {
		room := field.Span(l, axis, t.block.Shape[axis])/2 - field.Span(l, axis, 1)
		if shape[axis] = room/period + 1; room < 0 {
			return nil, ErrTooSmall
		}
	}
	kept, err := volume.New(v.Lattice, shape, volume.Float64)
	if err != nil {
		return nil, err
	}
	doubled := make([]int, len(shape))
	for place, site := range sites(l, shape) {
		for axis, x := range site {
			doubled[axis] = 2 * x
		}
		kept.F64[place] = sampleAt(t.block, doubled)
	}
	t.grids = func(declaration.Lattice) iter.Seq2[grid, error] {
		return func(yield func(grid, error) bool) { yield(grid{kept, make([]float64, len(shape)), 2}, nil) }
	}
	t.Method = "Hold-out: each spline is given every second sample along each of the lattice's directions, and rebuilds the others. " + t.Method
	return t, nil
}
