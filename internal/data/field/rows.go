package field

import (
	"iter"

	"rules_spline/internal/data/volume"
)

// Row is where a map takes one row of a Cartesian array.
type Row struct {
	// First is the place of the row's first element in the dense layout, and Index is that element's index.
	First int
	Index [volume.MaxDimension]int
	// Element i of the row goes to Start + i·Step.
	Start, Step Point
}

// At sets x to where element i goes.
func (r *Row) At(i int, x *Point) {
	for a := range x {
		x[a] = r.Start[a] + float64(i)*r.Step[a]
	}
}

// Rows yields an array's rows in order. Each is valid until the next.
func Rows(m volume.Affine, shape []int) iter.Seq[*Row] {
	return func(yield func(*Row) bool) {
		var r Row
		for count := product(shape); r.First < count; r.First += shape[0] {
			for b, rest := 0, r.First; b < len(shape); b++ {
				r.Index[b], rest = rest%shape[b], rest/shape[b]
			}
			for a, factors := range m {
				r.Start[a], r.Step[a] = factors[len(shape)], factors[0]
				for b := 1; b < len(shape); b++ {
					r.Start[a] += factors[b] * float64(r.Index[b])
				}
			}
			if !yield(&r) {
				return
			}
		}
	}
}
