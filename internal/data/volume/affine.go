package volume

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Affine is a map of points. Each row gives one coordinate of the result: it
// has a factor for each coordinate of the point, and then a constant.
type Affine [][]float64

// Scaling multiplies each coordinate by its factor.
func Scaling(factors []float64) Affine {
	m := make(Affine, len(factors))
	for j, factor := range factors {
		m[j] = make([]float64, len(factors)+1)
		m[j][j] = factor
	}
	return m
}

// Vector maps a difference of points.
func (m Affine) Vector(x []float64) []float64 {
	y := make([]float64, len(m))
	for j, row := range m {
		y[j] += floats.Dot(row[:len(row)-1], x) // Adding to zero leaves no negative zero.
	}
	return y
}

// Point maps a point.
func (m Affine) Point(x []float64) []float64 {
	y := m.Vector(x)
	for j, row := range m {
		y[j] += row[len(row)-1]
	}
	return y
}

// Then is the map that applies m, and then next.
func (m Affine) Then(next Affine) Affine {
	both := make(Affine, len(next))
	for j, row := range next {
		both[j] = make([]float64, len(m[0]))
		both[j][len(m[0])-1] = row[len(m)]
		for k, inner := range m {
			floats.AddScaled(both[j], row[k], inner)
		}
	}
	return both
}

// FromLattice is the map from lattice coordinates to the world.
func (w World) FromLattice() Affine {
	m := make(Affine, w.Dimension())
	for j := range m {
		for _, axis := range w.Axes {
			m[j] = append(m[j], axis[j])
		}
		m[j] = append(m[j], w.Origin[j])
	}
	return m
}

// ToLattice is the map from the world to lattice coordinates. A point off a
// slice goes to the nearest point on it.
func (w World) ToLattice() (Affine, error) {
	m, err := w.Inverse()
	for a, row := range m {
		m[a] = append(row, -floats.Dot(row, w.Origin))
	}
	return m, err
}

// moved returns the world with its grid's points mapped.
func (w World) moved(m Affine) World {
	w.Origin, w.Axes = m.Point(w.Origin), slices.Clone(w.Axes)
	for a, axis := range w.Axes {
		w.Axes[a] = m.Vector(axis)
	}
	return w
}
