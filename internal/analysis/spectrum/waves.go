package spectrum

import "math"

// Wave is a frequency, in cycles for each lattice unit, and its share of a signal's energy.
type Wave struct {
	Frequency Point
	Share     float64
}

// The sizes of the quadrature over frequencies, for each dimension.
var (
	directionCounts = []int{1, 24, 96, 192}
	radiusCounts    = []int{32, 16, 8, 6}
)

// Sphere returns waves of one frequency in all directions. The frequency is a multiple of
// Nyquist's, on the Cartesian lattice that has as many sites for each volume.
func (s *Space) Sphere(frequency float64) []Wave { return s.sphere(frequency, 1, 0) }

// Ball returns the waves of a flat spectrum up to a frequency.
func (s *Space) Ball(frequency float64) (waves []Wave) {
	dimension := len(s.nyquist)
	count := radiusCounts[dimension-1]
	for i := range count {
		radius, weight := gauss(i, count)
		// Each sphere is turned a little further, so that their directions differ.
		waves = append(waves, s.sphere(frequency*radius, weight*float64(dimension)*power(radius, dimension-1), float64(i)/float64(count))...)
	}
	return waves
}

func (s *Space) sphere(frequency, share, turn float64) []Wave {
	waves := make([]Wave, directionCounts[len(s.nyquist)-1])
	for i := range waves {
		u := direction(len(s.nyquist), float64(i)+turn, (float64(i)+0.5)/float64(len(waves)), len(waves))
		waves[i].Share = share / float64(len(waves))
		for a, row := range s.nyquist {
			waves[i].Frequency = Moved(waves[i].Frequency, frequency*u[a], row)
		}
	}
	return waves
}

// direction returns a unit vector on a spiral that covers the sphere evenly, so many steps
// and such a fraction of the way along. Opposite waves have the same error, so up to three
// dimensions half the sphere serves. The spirals turn by irrational angles at each step.
func direction(dimension int, steps, fraction float64, count int) Point {
	circle := func(radius, turns float64) complex128 { return scaled(phase(turns), radius) }
	switch dimension {
	case 1:
		return Point{1}
	case 2:
		z := circle(1, steps/float64(2*count))
		return Point{real(z), imag(z)}
	case 3:
		z := circle(math.Sqrt(1-Times(fraction, fraction)), steps/math.Phi)
		return Point{real(z), imag(z), fraction}
	}
	const psi = 1.533751168755204 // The root of ψ⁴ = ψ + 4, as in Alexa's super-Fibonacci spirals.
	y, z := circle(math.Sqrt(fraction), steps/math.Sqrt2), circle(math.Sqrt(1-fraction), steps/psi)
	return Point{real(y), imag(y), real(z), imag(z)}
}

// gauss returns one node and weight of the Gauss-Legendre rule on [0, 1], by Newton's method.
func gauss(i, count int) (node, weight float64) {
	n := float64(count)
	x, slope := real(phase((float64(i)+0.75)/(2*n+1))), 0.0
	for range 6 {
		before, legendre := 1.0, x
		for k := 2.0; k <= n; k++ {
			before, legendre = legendre, (Times(Times(2*k-1, x), legendre)-Times(k-1, before))/k
		}
		slope = n * (Times(x, legendre) - before) / (Times(x, x) - 1)
		x -= legendre / slope
	}
	return (1 - x) / 2, 1 / ((1 - Times(x, x)) * slope * slope)
}
