package declaration

import (
	"fmt"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/math/limit"
)

// Gram returns the metric of a space of so many dimensions. If none is declared, it is the identity.
func (d Declaration) Gram(dimension int) ([][]exact.Rat, error) {
	if d.Metric == nil {
		return exact.Identity(dimension), nil
	}
	if len(d.Metric) != dimension {
		return nil, fmt.Errorf("metric has %d rows, but the lattice has dimension %d", len(d.Metric), dimension)
	}
	if err := lattice.CheckVectors(d.Metric, dimension, limit.MetricEntry); err != nil {
		return nil, fmt.Errorf("metric: %w", err)
	}
	for a, row := range d.Metric {
		for b := range a {
			if row[b] != d.Metric[b][a] {
				return nil, fmt.Errorf("the metric is not symmetric: metric[%d][%d] is %d, but metric[%d][%d] is %d", b, a, d.Metric[b][a], a, b, row[b])
			}
		}
	}
	// Sylvester's criterion.
	gram := exact.Matrix(d.Metric)
	for size := 1; size <= dimension; size++ {
		block := make([][]exact.Rat, size)
		for a := range block {
			block[a] = gram[a][:size]
		}
		if det := exact.Det(block); det.Sign() <= 0 {
			return nil, fmt.Errorf("the metric is not positive definite, so it gives some steps no positive length: its leading %d × %d block has determinant %v", size, size, det)
		}
	}
	return gram, nil
}

// MomsFactor returns the a of φ + aΔφ. If none is declared, it is zero.
func (d Declaration) MomsFactor() (exact.Rat, error) {
	if d.Moms == nil {
		return exact.Rat{}, nil
	}
	if err := limit.MomsLength.Check(len(*d.Moms)); err != nil {
		return exact.Rat{}, err
	}
	factor, err := exact.Parse(*d.Moms)
	if err != nil {
		return exact.Rat{}, fmt.Errorf(`moms: %w; write a fraction such as "1/42", or a decimal`, err)
	}
	return factor, nil
}

// MayBeNegative reports whether some weight may be below zero, so that the spline
// may leave its coefficients' range. Plain box and Voronoi splines never do.
func (d Declaration) MayBeNegative() bool { return d.Pieces != nil || d.Tensor != nil || d.Moms != nil }
