package analysis

import (
	"rules_spline/internal/analysis/pieces"
	"rules_spline/internal/analysis/prefilter"
	"rules_spline/internal/analysis/spectrum"
	"rules_spline/internal/math/exact"
)

// Spectrum returns the space, ready to predict its errors.
func (a *Analysis) Spectrum() *spectrum.Space {
	return spectrum.New(a.Plan(), exact.Matrix(a.decomposition.Metric))
}

// BestMoms returns the moms with the least error for a flat spectrum up to a multiple of Nyquist's
// frequency, or nil if the basis is too rough to take one. The space must have no moms yet.
// The factor is a squared length, so it needs the metric as it was declared, scale and all.
func (a *Analysis) BestMoms(band float64, metric [][]exact.Rat) *spectrum.Moms {
	if a.decomposition.Smoothness < 1 {
		return nil
	}
	space := spectrum.New(a.Plan(), metric)
	operator := pieces.MomsOperator(exact.Int(1), metric, a.decomposition.TensorProduct)
	// The proof of a symbol's bound is not tight, so the search keeps a margin.
	return new(space.BestMoms(operator, space.Ball(band), 2*prefilter.Threshold().Float64()))
}
