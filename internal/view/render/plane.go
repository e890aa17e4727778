package render

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"rules_spline/internal/host/native"
)

// planeShader draws a plane field as an image: x to the right and y downwards,
// in its own colours, in grey or in the transfer function's, or split at the isovalue.
func planeShader[T native.Float](s Scene[T], sp *space, o Options) shader {
	corners := sp.corners(sp.low, sp.high)
	box := bounds(corners[:])
	pixel := max(box.Size().X/float64(o.Width), box.Size().Y/float64(o.Height)) / o.Camera.Zoom
	paint := s.Paint
	if paint == nil {
		paint = paintValues(s, o)
	}
	return func(places [][2]float64, colours []Colour) error {
		var points []T
		var inside []int
		for i, place := range places {
			offset := r3.Vec{X: place[0] - float64(o.Width)/2, Y: place[1] - float64(o.Height)/2}
			x := sp.toLattice(r3.Add(box.Center(), r3.Scale(pixel, offset)))
			if x[2] = 0; sp.contains(x) {
				points, inside = append(points, T(x[0]), T(x[1])), append(inside, i)
			}
		}
		if len(inside) == 0 {
			return nil
		}
		painted := make([]Colour, len(inside))
		err := paint(points, painted)
		for i, place := range inside {
			colours[place] = painted[i]
		}
		return err
	}
}

// paintValues colours a plane by the field's values.
func paintValues[T native.Float](s Scene[T], o Options) Paint[T] {
	return func(points []T, colours []Colour) error {
		values := make([]T, len(colours))
		if err := s.Field.Values(points, values); err != nil {
			return err
		}
		for i := range colours {
			switch value := float64(values[i]); {
			case math.IsNaN(value):
			case o.Transfer != nil:
				colours[i] = o.Transfer.Colour(value)
			case o.Isovalue == nil:
				colours[i] = grey((value - s.Levels.Low) / (s.Levels.High - s.Levels.Low))
			case value >= *o.Isovalue:
				colours[i] = ivory
			}
		}
		return nil
	}
}
