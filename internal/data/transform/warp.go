package transform

import (
	"errors"
	"fmt"
	"math"

	"rules_spline/internal/data/volume"
)

// ReadWarp reads a displacement field as ITK and ANTs write it.
//
// The result has the file's own grid and world, so World.To relates it to the
// given world. Its channels are already the displacement along each coordinate
// of the given world, in that world's units. They are held as float32 or float64.
func ReadWarp(path string, world volume.World) (*volume.Volume, error) {
	warp, err := volume.Read(path, volume.ReadOptions{Whole: true})
	if err != nil {
		return nil, err
	}
	if err := flatten(warp); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if err := checkWarp(warp, world); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if space := warp.World.Space; warp.HasMeasurementFrame() || warp.World.From == volume.NRRD && !warp.HoldsRASVectors() && (space == volume.RAS || space == volume.LAS) {
		warp.Notes = append(warp.Notes, "the displacements are taken to be in LPS, as in ITK, whatever the file's space and measurement frame")
	}
	stored := *warp
	if warp.Channels < world.Dimension() {
		// A slice has a third coordinate, along which nothing moves.
		warp.Channels = world.Dimension()
		if warp.Samples, err = volume.NewSamples(warp.Held(), warp.Len()*warp.Channels); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		copy(warp.Bytes(), stored.Bytes())
	}
	for j, factor := range world.FactorsToITK()[:stored.Channels] {
		if j < 2 && stored.HoldsRASVectors() {
			factor = -factor
		}
		if channel := warp.Channel(j); !divide(channel.F32, factor) || !divide(channel.F64, factor) {
			return nil, fmt.Errorf("%s: the field holds a displacement that is NaN or infinite", path)
		}
	}
	return warp, nil
}

// flatten drops the third axis of a field in the plane, which NIfTI needs so as to reach its fifth.
func flatten(warp *volume.Volume) (err error) {
	if warp.Dimension() == 3 && warp.Shape[2] == 1 && warp.Channels == 2 && warp.IsCartesian() {
		warp.Shape, warp.World.Axes, warp.Lattice = warp.Shape[:2], warp.World.Axes[:2], volume.Cartesian(2)
		warp.Layout, err = warp.Lattice.Layout()
	}
	return err
}

func checkWarp(warp *volume.Volume, world volume.World) error {
	switch n := warp.Dimension(); {
	case !warp.IsCartesian():
		return errors.New("a displacement field must be on a Cartesian lattice")
	case warp.Channels != n:
		return fmt.Errorf("this is not a displacement field: it has %d axes, and so needs %[1]d numbers at each site, but has %d", n, warp.Channels)
	case warp.Kind() != volume.Vector && warp.World.From == volume.NIfTI:
		return errors.New("this NIfTI file does not hold vectors along its fifth axis, as a field from ITK or ANTs does; " +
			"FSL and others use the fourth axis and other directions, so convert the field to ITK's form first")
	case warp.Kind() == volume.Colour || warp.Kind() == volume.Tensor:
		return errors.New("this is not a displacement field: it holds colours or tensors")
	case n != world.Dimension() && !(n == 2 && world.Dimension() == 3):
		return fmt.Errorf("the field is for %d coordinates, but the volume's world has %d", n, world.Dimension())
	}
	return nil
}

// divide reports whether all the numbers are finite.
func divide[T float32 | float64](numbers []T, divisor float64) bool {
	factor := T(1 / divisor)
	for i, x := range numbers {
		if !(math.Abs(float64(x)) <= math.MaxFloat64) {
			return false
		}
		numbers[i] = x * factor
	}
	return true
}
