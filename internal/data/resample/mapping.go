package resample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/volume"
)

// Mapping takes the lattice coordinates of the new grid to those of the source.
type Mapping struct {
	Affine volume.Affine
	// Warp, if set, adds a displacement to that.
	Warp *Warp
}

// Warp is a field of displacements. Beyond its own voxels, nothing moves.
type Warp struct {
	Displacements field.Function[float64]
	Faces         field.Box
	// FromGrid takes the new grid's lattice coordinates to the field's.
	FromGrid volume.Affine
	// ToSource takes a displacement to one in the source's lattice coordinates. Its constants are not used.
	ToSource volume.Affine
}

// ToSource is the map from the grid's lattice coordinates to those of the volume that it covers.
func (g Grid) ToSource() volume.Affine {
	m := volume.Scaling(g.Step)
	for a, row := range m {
		row[len(m)] = g.Origin[a]
	}
	return m
}

// Tidy drops the factors that move no site of a grid by a millionth of a unit. They are what rounding leaves of zeros,
// and would keep the library from working one axis at a time.
func Tidy(m volume.Affine, grid *volume.Volume) volume.Affine {
	tidy := make(volume.Affine, len(m))
	for a, row := range m {
		tidy[a] = slices.Clone(row)
		for b, size := range grid.Shape {
			if math.Abs(row[b])*float64(grid.Layout.Period[b]*size) < 1e-6 {
				tidy[a][b] = 0
			}
		}
	}
	return tidy
}

// Coarsening says, for each axis of the source, how many times coarser a grid is than the source.
// The map takes the grid's lattice coordinates to the source's.
func Coarsening(source, grid *volume.Volume, m volume.Affine) []float64 {
	factors := make([]float64, len(m))
	for a, row := range m {
		if source.Shape[a] > 1 {
			factors[a] = floats.Norm(row[:len(row)-1], 2) * field.Spacing(grid.Layout) / field.Spacing(source.Layout)
		}
	}
	return factors
}
