package main

import (
	"math/rand/v2"
	"slices"
	"unsafe"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/host/native"
)

const (
	// A volume has this side, and a scan the larger one.
	volumeSide, scanSide = 128, 256
	// The rotated grid is a cube of this side. peers/packages.py has the same number.
	gridSide   = 100
	gridPoints = gridSide * gridSide * gridSide
)

// noise is the same on every call. Floats lie in [0, 1), and integers in [0, limit).
func noise[T element](count int, limit float32) []T {
	// peers/by_hand.c reads one element past the end.
	data := make([]T, count, count+1)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range data {
		data[i] = T(limit * random.Float32())
	}
	return data
}

func cubed(side int) int { return side * side * side }

func cube(side int) []int { return []int{side, side, side} }

// interleaved describes a dense array whose channels vary fastest.
func interleaved[T element](data []T, shape []int, channels int, rule native.Boundary) *native.Field {
	f := &native.Field{Grid: *native.Dense(data, shape, rule), Type: abi.F32, Channels: int32(channels), ChannelStride: 1}
	for a := range f.Grid.Stride {
		f.Grid.Stride[a] *= int64(channels)
	}
	switch any(data).(type) {
	case []int16:
		f.Type = abi.I16
	case []uint8:
		f.Type = abi.U8
	}
	return f
}

// grid is an affine map from the indices of a shape, as NAME_resample takes it.
type grid struct {
	shape  []int
	affine []float64
}

// rotatedGrid has no axis along one of the volume's. Its middle has every coordinate equal to centre.
func rotatedGrid(shape []int, step, centre float64) grid {
	rotation := [][]float64{{0.8, -0.36, 0.48}, {0.6, 0.48, -0.64}, {0, 0.8, 0.6}}
	if len(shape) == 2 {
		rotation = [][]float64{{0.96, -0.28}, {0.28, 0.96}}
	}
	g := grid{shape: shape}
	for _, row := range rotation {
		shift := centre
		for b, entry := range row {
			g.affine = append(g.affine, step*entry)
			shift -= step * entry * float64(shape[b]-1) / 2
		}
		g.affine = append(g.affine, shift)
	}
	return g
}

// volumeGrid is as large as fits well inside the volume.
func volumeGrid() grid { return rotatedGrid(cube(gridSide), 0.7, volumeSide/2) }

// points lists a grid of three axes, with its first index fastest.
func (g grid) points() (points []float32) {
	for k := range g.shape[2] {
		for j := range g.shape[1] {
			for i := range g.shape[0] {
				for row := range slices.Chunk(g.affine, 4) {
					points = append(points, float32(row[0]*float64(i)+row[1]*float64(j)+row[2]*float64(k)+row[3]))
				}
			}
		}
	}
	return points
}

// randomPoints lie anywhere that a tricubic's sites are all inside the volume.
func randomPoints() []float32 {
	const margin = 3
	points := noise[float32](3*gridPoints, volumeSide-1-2*margin)
	for i := range points {
		points[i] += margin
	}
	return points
}

func bytesOf[T any](data []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(data))), len(data)*int(unsafe.Sizeof(data[0])))
}
