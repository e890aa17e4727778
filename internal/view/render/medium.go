package render

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// layer is the thickness, as a share of the grid's diagonal, that has a stop's opacity.
const layer = 0.01

// opaque is the opacity at which a ray ends.
const opaque = 0.995

// medium is a transfer function integrated over the values, so that a step
// gets the mean over all that it passes and thin shells are not missed.
type medium struct {
	transfer Transfer
	// pieces[i] integrates the transfer function from stop i to stop i+1.
	pieces []piece
	// clearBelow is the value under which all is transparent, as most samples are.
	clearBelow float64
}

// piece tabulates the running integrals of colour times extinction, and of extinction.
type piece [pieceBins + 1][4]float64

const pieceBins = 128

func newMedium(t Transfer) *medium {
	m := &medium{transfer: t, pieces: make([]piece, len(t)-1), clearBelow: math.Inf(-1)}
	for i := 0; i < len(t) && t[i].Opacity == 0; i++ {
		m.clearBelow = t[i].Value
	}
	var sum [4]float64
	for i := range m.pieces {
		width := (t[i+1].Value - t[i].Value) / pieceBins
		m.pieces[i][0] = sum
		for bin := range pieceBins {
			for channel, density := range t.density(t[i].Value + (float64(bin)+0.5)*width) {
				sum[channel] += float64(density) * width
			}
			m.pieces[i][bin+1] = sum
		}
	}
	return m
}

// density is the colour times the extinction per unit length, and then that extinction.
func (t Transfer) density(value float64) Colour {
	colour, opacity := t.at(value)
	return Colour{}.plus(colour, extinction(opacity))
}

// extinction is the loss of light per unit length that gives a layer an opacity.
func extinction(opacity float64) float64 { return -math.Log(1-min(opacity, 0.9999)) / layer }

// integral runs from the first stop to the value.
func (m *medium) integral(value float64) (sum [4]float64) {
	t := m.transfer
	i := t.after(value)
	if i > 0 && i < len(t) {
		place := (value - t[i-1].Value) / (t[i].Value - t[i-1].Value) * pieceBins
		bin := min(int(place), pieceBins-1)
		from, to, share := &m.pieces[i-1][bin], &m.pieces[i-1][bin+1], place-float64(bin)
		for channel := range sum {
			sum[channel] = from[channel] + share*(to[channel]-from[channel])
		}
		return sum
	}
	end := t[0]
	if i > 0 {
		end, sum = t[i-1], m.pieces[i-2][pieceBins]
	}
	if end.Opacity > 0 {
		for channel, density := range t.density(end.Value) {
			sum[channel] += float64(density) * (value - end.Value)
		}
	}
	return sum
}

func (t *tracer[T]) shadeMedium(places [][2]float64, colours []Colour) error {
	span := t.Levels.High - t.Levels.Low
	return t.march(places, func() error { return t.evaluate(true) }, func(r *ray, first int) bool {
		seen := &colours[r.pixel]
		previous, before := r.previous, t.medium.integral(r.previous)
		for i := first; i < first+r.taken && seen[alpha] < opaque; i++ {
			value := float64(t.values[i])
			if value < t.medium.clearBelow && !(previous >= t.medium.clearBelow) {
				previous, before = value, [4]float64{}
				continue
			}
			after := t.medium.integral(value)
			var density Colour
			if change := value - previous; math.Abs(change) > 1e-9*span {
				for channel := range density {
					density[channel] = float32((after[channel] - before[channel]) / change)
				}
			} else if !math.IsNaN(change) && t.medium.transfer.shows(value, value) {
				density = t.medium.transfer.density(value)
			}
			previous, before = value, after
			if density[alpha] > 0 {
				opacity := 1 - math.Exp(-float64(density[alpha])*r.length)
				*seen = seen.plus(t.glow(density, t.gradient(i), span), float64(1-seen[alpha])*opacity/float64(density[alpha]))
			}
		}
		return seen[alpha] < opaque
	})
}

// glow shades a colour as a surface where the field is steep, and leaves it where that is flat.
func (t *tracer[T]) glow(colour Colour, gradient r3.Vec, span float64) Colour {
	const unshaded = 0.6
	gradient = r3.Scale(1/span, gradient)
	slope := math.Sqrt(r3.Norm2(gradient))
	if !(slope > 0) {
		return colour.lit(unshaded, 0)
	}
	diffuse, highlight := t.view.light(r3.Scale(math.Copysign(1/slope, r3.Dot(gradient, t.view.back)), gradient))
	steep := slope / (slope + 0.5)
	return colour.lit(unshaded+steep*(0.16+diffuse-unshaded), steep*highlight)
}
