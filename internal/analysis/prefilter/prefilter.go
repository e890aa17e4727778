// Package prefilter derives the filters that turn samples into coefficients.
//
// Everything follows from the basis's values at the sites. Below the space's
// order their moments are the basis's own, so a filter reproduces polynomials
// exactly when its moments are the inverse of theirs. Their Fourier series is the
// symbol, and the space can interpolate when that has no zero.
package prefilter

import (
	"fmt"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/plan"
)

// Derive returns the prefilters, but for the fitted one, of a space that reproduces the polynomials of
// degree below order. samples gives the spline at site n as
// Σ Weight · coefficient[n - Offset]; where the basis jumps, from the side that
// evaluation takes. The metric, an integer Gram matrix, says which sites are near.
func Derive(l plan.Lattice, metric [][]int, order int, samples []plan.Tap) (plan.Prefilter, error) {
	samples = plan.Canonical(samples)
	var sum exact.Rat
	for _, tap := range samples {
		sum = sum.Add(tap.Weight)
	}
	if order < 1 || !sum.Equal(exact.Int(1)) {
		return plan.Prefilter{}, fmt.Errorf("a prefilter needs partition of unity, but the order is %d and the basis's values at the sites sum to %v", order, sum)
	}
	filter, err := quasi(l, metric, order, samples)
	if err != nil {
		return plan.Prefilter{}, err
	}
	bound := symbolBound(l, samples)
	return plan.Prefilter{Order: order, Quasi: filter, Samples: samples, Interpolates: !bound.IsZero(), SymbolBound: bound}, nil
}

// centroid is the first moment of taps that sum to one.
func centroid(taps []plan.Tap) []exact.Rat {
	mean := make([]exact.Rat, len(taps[0].Offset))
	for _, tap := range taps {
		mean = exact.Sum(mean, exact.Scaled(exact.Vector(tap.Offset), tap.Weight))
	}
	return mean
}
