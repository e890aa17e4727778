// Package resample lays a new grid, on any lattice, over the part of the world
// that a volume covers, and evaluates a field at its sites.
package resample

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/plan"
)

// Request says which grid is wanted.
type Request struct {
	Layout plan.Lattice
	// Scale multiplies the density of sites along each axis.
	Scale float64
	// Shape, if set, gives the sites per coset, and Scale is ignored.
	Shape []int
	// Cells lines up the outer faces of the voxels, not the outermost sites.
	Cells bool
	// Isotropic makes a lattice unit equally long in the world on every axis.
	Isotropic bool
	// VoxelSize, if set, is the step in the world between sites of one coset: one for all axes, or one for each.
	// Scale is then ignored.
	VoxelSize []float64
}

// Grid is a grid whose point y lies at Origin[a] + Step[a]·y[a] in the
// source's lattice coordinates.
type Grid struct {
	Layout       plan.Lattice
	Shape        []int
	Origin, Step []float64
}

// Cover returns the requested grid over the source. The two share their centre.
func Cover(source *volume.Volume, r Request) (Grid, error) {
	dimension := source.Dimension()
	if r.Layout.Dimension() != dimension {
		return Grid{}, fmt.Errorf("the new lattice has %d axes, but the volume has %d", r.Layout.Dimension(), dimension)
	}
	if r.Shape != nil && len(r.Shape) != dimension {
		return Grid{}, fmt.Errorf("%d sizes are given, but the volume has %d axes", len(r.Shape), dimension)
	}
	if n := len(r.VoxelSize); n > 1 && n != dimension {
		return Grid{}, fmt.Errorf("%d voxel sizes are given, but the volume has %d axes", n, dimension)
	}
	g := Grid{r.Layout, make([]int, dimension), make([]float64, dimension), idealSteps(source, r)}
	for a := range dimension {
		span := float64(field.Span(source.Layout, a, source.Shape[a]))
		length := float64(source.Layout.Period[a] * source.Shape[a])
		size, err := r.size(a, span, length, g.Step[a])
		if err != nil {
			return Grid{}, err
		}
		newSpan := float64(field.Span(r.Layout, a, size))
		switch {
		case r.Isotropic || r.VoxelSize != nil:
		case r.Cells || span == 0 || newSpan == 0:
			g.Step[a] = length / float64(r.Layout.Period[a]*size)
		default:
			g.Step[a] = span / newSpan
		}
		g.Shape[a], g.Origin[a] = size, (span-g.Step[a]*newSpan)/2
		if math.Abs(g.Origin[a]) < 1e-12*span {
			g.Origin[a] = 0 // a rounding error, which would show in the file's header
		}
	}
	return g, nil
}

// idealSteps gives the new lattice unit along each axis, in the source's units,
// for which the sites are Scale^s times as dense.
func idealSteps(source *volume.Volume, r Request) []float64 {
	root := 1 / float64(source.Dimension())
	steps := make([]float64, source.Dimension())
	voxel := 1.0
	for a := range steps {
		steps[a] = math.Pow(field.Density(r.Layout)/field.Density(source.Layout), root) / r.Scale
		voxel *= floats.Norm(source.World.Axes[a], 2)
	}
	for a, axis := range source.World.Axes {
		switch {
		case r.VoxelSize != nil:
			steps[a] = r.VoxelSize[a%len(r.VoxelSize)] / float64(r.Layout.Period[a]) / floats.Norm(axis, 2)
		case r.Isotropic:
			steps[a] *= math.Pow(voxel, root) / floats.Norm(axis, 2)
		}
	}
	return steps
}

// size gives the sites per coset along an axis, on which the source's sites
// cover span and its voxels length.
func (r Request) size(axis int, span, length, step float64) (int, error) {
	if r.Shape != nil {
		if r.Shape[axis] < 1 || r.Shape[axis] > volume.MaxSamples {
			return 0, fmt.Errorf("a size must be from 1 to %d, not %d", volume.MaxSamples, r.Shape[axis])
		}
		return r.Shape[axis], nil
	}
	if span == 0 {
		return 1, nil // a slice stays a slice
	}
	period, cosetSpan := float64(r.Layout.Period[axis]), float64(field.Span(r.Layout, axis, 1))
	size := length / step / period
	if (r.Isotropic || r.VoxelSize != nil) && !r.Cells {
		size = (span/step-cosetSpan)/period + 1
	}
	if !(size <= volume.MaxSamples) {
		if r.VoxelSize != nil {
			return 0, fmt.Errorf("voxels of size %v make more than the limit of %d samples", r.VoxelSize, volume.MaxSamples)
		}
		return 0, fmt.Errorf("scale %g makes more than the limit of %d samples", r.Scale, volume.MaxSamples)
	}
	if r.VoxelSize != nil && !r.Cells {
		// As many as fit. The allowance is for a step that a header has rounded.
		size = math.Floor(size + 1e-3)
	} else if cosetSpan == 0 && !r.Cells {
		size = max(size, 2) // one site for each end
	}
	return max(int(math.Round(size)), 1), nil
}
