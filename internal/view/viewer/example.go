package viewer

import (
	"math"

	"rules_spline/internal/data/marschnerlobb"
	"rules_spline/internal/data/resample"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/spec/declaration"
)

// MarschnerLobb samples the test signal over [-1, 1]³ at about so many sites of
// a lattice. The usual picture has 41³ sites, and the isovalue 0.5.
func MarschnerLobb(lattice declaration.Lattice, sites int) (*volume.Volume, error) {
	layout, err := lattice.Layout()
	if err != nil {
		return nil, err
	}
	side := max(int(math.Round(math.Cbrt(float64(sites)))), 2)
	cube, err := volume.New(volume.Cartesian(3), []int{side, side, side}, volume.Float32)
	if err != nil {
		return nil, err
	}
	step := 2 / float64(side-1)
	cube.World = cube.World.Regrid([]float64{-1, -1, -1}, []float64{step, step, step})
	grid, err := resample.Cover(cube, resample.Request{Layout: layout, Scale: 1})
	if err != nil {
		return nil, err
	}
	v, err := volume.New(lattice, grid.Shape, volume.Float32)
	if err != nil {
		return nil, err
	}
	v.World = cube.World.Regrid(grid.Origin, grid.Step)
	_, err = resample.Fill(v, resample.Job[float32]{Source: testSignal{step}, Mapping: resample.Mapping{Affine: grid.ToSource()}})
	return v, err
}

// testSignal is the test signal in the coordinates of a Cartesian grid that starts at (-1, -1, -1).
type testSignal struct{ step float64 }

func (s testSignal) Values(points, values []float32) error {
	for i := range values {
		world := func(a int) float64 { return s.step*float64(points[3*i+a]) - 1 }
		values[i] = float32(marschnerlobb.Value(world(0), world(1), world(2)))
	}
	return nil
}
