package report

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/plot/plotter"

	"rules_spline/internal/analysis/spectrum"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/plan"
)

// floor is the lowest level that is drawn, in decibels. The quadrature's error is below it.
const floor = -60

// quadrature returns samples of the basis whose values sum to 1, so that sums
// over them are integrals. Summed over its translates, a wave times the basis
// is periodic, and a rank-one lattice rule integrates that very accurately.
func (b *basis) quadrature() []sample {
	var all []sample
	var total float64
	for _, x := range spectrum.Spread(exact.Matrix(b.plan.Region.Basis), 8191) {
		for _, s := range b.Translates(x) {
			all, total = append(all, s), total+s.Value
		}
	}
	for i := range all {
		all[i].Value /= total
	}
	return all
}

// spectrum returns the Fourier transform's modulus along a unit vector, as a
// function of cycles per lattice unit. It is that of the basis's projection.
func (b *basis) spectrum(samples []sample, unit point) func(frequency float64) float64 {
	const perUnit = 512
	half := 2*b.reach*perUnit + 1
	bins := make([]float64, 2*half+1)
	for _, s := range samples {
		whole, part := math.Modf(spectrum.Dot(s.At, unit)*perUnit + float64(half))
		bins[int(whole)] += (1 - part) * s.Value
		bins[int(whole)+1] += part * s.Value
	}
	return func(frequency float64) float64 {
		var sum complex128
		turn := cmplx.Rect(1, 2*math.Pi*frequency/perUnit)
		for _, mass := range bins {
			sum = sum*turn + complex(mass, 0)
		}
		return cmplx.Abs(sum)
	}
}

// gain is the modulus of a filter's Fourier series.
func gain(taps []plan.Tap, frequency point) float64 { return cmplx.Abs(spectrum.Gain(taps, frequency)) }

func responseFigures(b *basis) ([]figure, error) {
	// Per site spacing, the curves of lattices of equal density can be compared.
	spacing := math.Pow(float64(lattice.Lattice(b.plan.Lattice.Basis).Volume()), 1/float64(b.dimension))
	trace := func(label string, highest float64, level func(frequency float64) float64) curve {
		const steps = 400
		c := curve{label: label}
		for i := range steps + 1 {
			frequency := highest * float64(i) / steps
			c.points = append(c.points, plotter.XY{X: frequency, Y: level(frequency / spacing)})
		}
		return c
	}
	samples, filters := b.quadrature(), b.plan.Prefilter
	var stopBand []curve
	for _, direction := range diagonals(b.dimension) {
		d := spectrum.ToPoint(exact.Vector(direction))
		response := b.spectrum(samples, spectrum.Moved(point{}, 1/math.Sqrt(spectrum.Dot(d, d)), d))
		stopBand = append(stopBand, trace("along "+tuple(direction), 2.5, func(f float64) float64 { return max(20*math.Log10(response(f)), floor) }))
	}
	alongX := b.spectrum(samples, point{1})
	passBand := []curve{
		trace("no prefilter", 1.25, alongX),
		trace("quasi", 1.25, func(f float64) float64 { return alongX(f) * gain(filters.Quasi, point{f}) }),
		trace("fitted", 1.25, func(f float64) float64 { return alongX(f) * gain(filters.Fitted, point{f}) }),
	}
	if filters.Interpolates {
		passBand = append(passBand, trace("interpolate", 1.25, func(f float64) float64 { return alongX(f) / gain(filters.Samples, point{f}) }))
	}
	const xLabel = "frequency, in cycles per site spacing"
	stop, err := lineChart(xLabel, "gain, in dB", stopBand, "The basis alone. What passes above about 0.5 shows as the lattice's pattern in a picture.")
	if err != nil {
		return nil, err
	}
	pass, err := lineChart(xLabel, "gain along x", passBand, "With each prefilter. The nearer to 1 below about 0.5, the less blur.")
	return []figure{stop, pass}, err
}
