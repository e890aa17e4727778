package field

// This file removes the detail that a coarser grid cannot hold. Along each axis, the samples are convolved with a
// Lanczos kernel whose zeros lie a step of the coarser grid apart. That passes what is well below that grid's Nyquist
// frequency, halves what is at it, and stops what is well above it.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/host/parallel"
)

// lobes is the kernel's radius, in steps of the coarser grid.
const lobes = 4

// kernelWidth is the distance between the kernel's zeros along an axis, in lattice units, or 0 if nothing need go.
func (s *sites) kernelWidth(axis int, coarsening []float64) float64 {
	const slight = 1.01
	if coarsening == nil || coarsening[axis] < slight || s.shape[axis] == 1 {
		return 0
	}
	// A kernel narrower than the period would sharpen. One much wider than the grid gives about its mean, as this one does.
	period := float64(s.layout.Period[axis])
	return min(max(coarsening[axis]*Spacing(s.layout), period), 2*period*float64(s.shape[axis]))
}

// lanczos returns the weights at whole offsets from -radius to radius. They sum to 1.
func lanczos(width float64) []float64 {
	radius := int(lobes * width)
	weights := make([]float64, 2*radius+1)
	for i := range weights {
		weights[i] = 1
		if t := math.Pi * float64(i-radius) / width; t != 0 {
			weights[i] = lobes * math.Sin(t) * math.Sin(t/lobes) / (t * t)
		}
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}

// smoother filters the channels of one grid.
type smoother[T native.Float] struct {
	*sites
	coarsening []float64
	// extrapolates says that the samples continue their trend beyond a face.
	extrapolates bool
	// fill is the value beyond a face under the zero rule.
	fill float64
}

// smooth filters one channel in place.
func (s smoother[T]) smooth(samples []T) error {
	if len(s.layout.Cosets) == 1 {
		shape := s.shape
		for a := range shape {
			if width := s.kernelWidth(a, s.coarsening); width > 0 {
				if err := s.along(samples, shape, a, width/float64(s.layout.Period[a])); err != nil {
					return err
				}
			}
		}
		return nil
	}
	// The kernel is separable only on the Cartesian grid that holds all the cosets. Most of its points are no sites,
	// so each sum is divided by the sum of the weights that met one.
	shape := make([]int, len(s.shape))
	for a := range shape {
		if shape[a] = int(s.span[a]) + 1; s.rule == native.Periodic {
			shape[a] = s.layout.Period[a] * s.shape[a]
		}
	}
	room, err := volume.NewSamples(TypeOf[T](), 2*product(shape))
	if err != nil {
		return err
	}
	placeOf := func(sample int) (place int) {
		x := s.site(sample)
		for a := len(shape) - 1; a >= 0; a-- {
			place = place*shape[a] + x[a]
		}
		return place
	}
	both := Samples[T](&volume.Volume{Samples: room})
	sums, weights, fill := both[:len(both)/2], both[len(both)/2:], T(s.fill)
	for i, sample := range samples {
		place := placeOf(i)
		sums[place], weights[place] = sample-fill, 1
	}
	s.fill = 0
	for a := range shape {
		if width := s.kernelWidth(a, s.coarsening); width > 0 {
			for _, numbers := range [][]T{sums, weights} {
				if err := s.along(numbers, shape, a, width); err != nil {
					return err
				}
			}
		}
	}
	for i := range samples {
		place := placeOf(i)
		samples[i] = sums[place]/weights[place] + fill
	}
	return nil
}

// along convolves every line of a Cartesian array that runs along one axis.
func (s smoother[T]) along(samples []T, shape []int, axis int, width float64) error {
	// A wide kernel is taken to be linear between knots, so that the work does not grow with its width.
	// That is the same as two running means as long as the knots are apart, and then a weight at each knot.
	const knotsInLobe = 16
	apart := max(int(width/knotsInLobe), 1)
	weights := lanczos(width / float64(apart))
	size, stride, radius := shape[axis], product(shape[:axis]), len(weights)/2*apart+apart-1
	lines := len(samples) / size
	// Lines are taken side by side, so that each weight is one long vector operation.
	lanes := min(16, lines)
	return parallel.Each((lines+lanes-1)/lanes, nil, func() func(int) error {
		padded, sums, starts := make([]float64, (size+2*radius)*lanes), make([]float64, size*lanes), make([]int, lanes)
		inner := padded[radius*lanes:][:size*lanes]
		return func(job int) error {
			starts = starts[:0]
			for line := job * lanes; line < min((job+1)*lanes, lines); line++ {
				starts = append(starts, line%stride+line/stride*stride*size)
			}
			for i := range size {
				for lane, start := range starts {
					inner[i*lanes+lane] = float64(samples[start+i*stride])
				}
			}
			for beyond := 1; beyond <= radius; beyond++ {
				s.continueAt(padded[(radius-beyond)*lanes:][:lanes], inner, -beyond)
				s.continueAt(padded[(radius+size-1+beyond)*lanes:][:lanes], inner, size-1+beyond)
			}
			if apart > 1 {
				runningMean(padded, lanes, apart)
				runningMean(padded, lanes, apart)
			}
			clear(sums)
			for k, weight := range weights {
				floats.AddScaled(sums, weight, padded[k*apart*lanes:][:len(sums)])
			}
			for i := range size {
				for lane, start := range starts {
					samples[start+i*stride] = T(sums[i*lanes+lane])
				}
			}
			return nil
		}
	})
}

// runningMean replaces each row of lanes by the mean of so many rows from it on, as far as there are that many.
func runningMean(rows []float64, lanes, count int) {
	sums := make([]float64, lanes)
	for i, x := range rows[:(count-1)*lanes] {
		sums[i%lanes] += x
	}
	for first := 0; first+count*lanes <= len(rows); first += lanes {
		for lane, entering := range rows[first+(count-1)*lanes:][:lanes] {
			sum := sums[lane] + entering
			sums[lane], rows[first+lane] = sum-rows[first+lane], sum/float64(count)
		}
	}
}

// continueAt sets the lanes at an index beyond the lines' ends.
func (s smoother[T]) continueAt(lanes, lines []float64, index int) {
	size := len(lines) / len(lanes)
	row := func(i int) []float64 { return lines[i*len(lanes):][:len(lanes)] }
	end, image := min(max(index, 0), size-1), int(bounce(float64(index), float64(size-1)))
	switch {
	case s.extrapolates:
		// A half turn about each end in turn continues a straight line as itself.
		period := 2 * (size - 1)
		periods := math.Round(float64(index) / float64(period))
		within := index - int(periods)*period
		first, last, inside := row(0), row(size-1), row(max(within, -within))
		for lane := range lanes {
			lanes[lane] = first[lane] + math.Copysign(1, float64(within))*(inside[lane]-first[lane]) + 2*periods*(last[lane]-first[lane])
		}
	case s.rule == native.Zero:
		for lane := range lanes {
			lanes[lane] = s.fill
		}
	case s.rule == native.Clamp:
		copy(lanes, row(end))
	case s.rule == native.Periodic:
		copy(lanes, row((index%size+size)%size))
	case s.rule == native.Reflect:
		copy(lanes, row(int(bounce(float64(index)+0.5, float64(size)))))
	default:
		copy(lanes, row(image))
	}
}
