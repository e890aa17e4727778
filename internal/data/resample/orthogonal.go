package resample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/volume"
)

// Orthogonal returns the least grid with perpendicular axes that holds all of the source's sites. It has no samples.
// Each axis loses its part along those before it, so the first axis and the slices' planes stay, as does the density.
func Orthogonal(source *volume.Volume) *volume.Volume {
	grid := &volume.Volume{Lattice: source.Lattice, Layout: source.Layout, World: source.World}
	grid.World.Axes = nil
	var spans, middle []float64
	for a, size := range source.Shape {
		spans = append(spans, float64(field.Span(source.Layout, a, size)))
		middle = append(middle, spans[a]/2)
	}
	grid.World.Origin = source.World.Point(middle)
	for a, axis := range source.World.Axes {
		axis = slices.Clone(axis)
		for _, before := range grid.World.Axes {
			floats.AddScaled(axis, -floats.Dot(axis, before)/floats.Dot(before, before), before)
		}
		var added float64
		for b := a + 1; b < len(spans); b++ {
			added += spans[b] * math.Abs(floats.Dot(source.World.Axes[b], axis)) / floats.Dot(axis, axis)
		}
		// The rounding in a header is no shear.
		const rounding = 1e-3
		size := source.Shape[a] + int(min(math.Ceil(added/float64(source.Layout.Period[a])-rounding), volume.MaxSamples))
		floats.AddScaled(grid.World.Origin, -float64(field.Span(source.Layout, a, size))/2, axis)
		grid.Shape, grid.World.Axes = append(grid.Shape, size), append(grid.World.Axes, axis)
	}
	return grid
}
