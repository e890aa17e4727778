package render

// This file draws a subject that has colours of its own, such as labels. The field then only says where it is.

import (
	"math"
	"slices"

	"rules_spline/internal/host/native"
)

// Paint gives the colour at each row of lattice coordinates. Its alpha is an opacity, as in a Stop.
type Paint[T native.Float] func(points []T, colours []Colour) error

// LabelColour returns a colour that stands out from those of nearby labels.
func LabelColour(label, opacity float64) Colour {
	// Each dozen labels goes round twelve hues, five at a step. Further dozens differ in strength, and a little in hue.
	n := int(math.Mod(math.Abs(label-1), 36))
	hue := 2 * math.Pi * (float64(5*n) + float64(n/12)/3) / 12
	strength := []float64{0.36, 0.2, 0.47}[n/12]
	part := func(third float64) float64 { return 0.97 - strength*(1-math.Cos(hue-2*math.Pi*third/3)) }
	return Displayed(part(0), part(1), part(2), opacity)
}

// Displayed returns the colour that a screen shows for red, green and blue from 0 to 1.
func Displayed(red, green, blue, opacity float64) Colour {
	return Colour{}.plus(Colour{toLinear(clamp01(red)), toLinear(clamp01(green)), toLinear(clamp01(blue)), 1}, clamp01(opacity))
}

// Colour returns the look of one value.
func (t Transfer) Colour(value float64) Colour {
	colour, opacity := t.at(value)
	return Colour{}.plus(colour, opacity)
}

// Shows reports whether a value has some opacity.
func (t Transfer) Shows(value float64) bool { return t.Colour(value)[alpha] > 0 }

// paint leaves in the buffer the colour of each point of the last evaluation that the filter keeps.
func (t *tracer[T]) paint(keep func(i int) bool) error {
	points, kept := t.points[:3*len(t.values)], 0
	for i := range t.values {
		if keep(i) {
			kept += copy(points[kept:], points[3*i:3*i+3])
		}
	}
	kept /= 3
	t.colours = slices.Grow(t.colours[:0], len(t.values))[:len(t.values)]
	if err := t.Paint(points[:3*kept], t.colours[:kept]); err != nil {
		return err
	}
	for i := len(t.values) - 1; i >= 0; i-- {
		if keep(i) {
			kept--
			t.colours[i] = t.colours[kept]
		} else {
			t.colours[i] = Colour{}
		}
	}
	return nil
}

// shadePainted sees through the solid. Unlike a medium, it takes nothing to lie between the colours of two samples.
func (t *tracer[T]) shadePainted(places [][2]float64, colours []Colour) error {
	evaluate := func() error {
		if err := t.evaluate(true); err != nil {
			return err
		}
		return t.paint(func(i int) bool { return t.depth(float64(t.values[i])) >= 0 })
	}
	return t.march(places, evaluate, func(r *ray, first int) bool {
		seen := &colours[r.pixel]
		for i := first; i < first+r.taken && seen[alpha] < opaque; i++ {
			if own := t.colours[i]; own[alpha] > 0 {
				opacity := 1 - math.Exp(-extinction(float64(own[alpha]))*r.length)
				*seen = seen.plus(t.glow(own, t.gradient(i), t.Levels.High-t.Levels.Low), float64(1-seen[alpha])*opacity/float64(own[alpha]))
			}
		}
		return seen[alpha] < opaque
	})
}
