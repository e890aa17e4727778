package main

import (
	"slices"
	"unsafe"

	"golang.org/x/sys/unix"

	"rules_spline/internal/host/native"
)

// This file has the jobs whose peer is our own library, on the layout that suits it best.

// zFastest reads the same voxels in both orders. Rows of points are cheaper in some
// directions through memory than in others, so half of the points have x and z
// exchanged. Both layouts then meet both directions.
func zFastest(b *bench) (contest, error) {
	const n = volumeSide
	volume, turned, points := noise[float32](cubed(n), 1), make([]float32, cubed(n)), gridOfPoints()
	for i, value := range volume {
		x, y, z := i%n, i/n%n, i/(n*n)
		turned[z+n*(y+n*x)] = value
	}
	for point := range slices.Chunk(points[len(points)/2:], 3) {
		slices.Reverse(point)
	}
	field := interleaved(turned, cube(n), 1, native.Mirror)
	field.Grid.Stride[0], field.Grid.Stride[2] = n*n, 1
	ours, theirs := make([]float32, gridPoints), make([]float32, gridPoints)
	l, err := b.library(tricubic)
	peer := sampler(l, interleaved(volume, cube(n), 1, native.Mirror), points, theirs)
	return contest{race{sampler(l, field, points, ours), peer, agreement(ours, theirs, valueTolerance)}, "Ours, x fastest", gridPoints}, err
}

// hugeScan samples the last slices of a scan, as part of the whole and as a grid of
// their own, which has fewer than 2³¹ elements. Only the pages near the points take memory.
func hugeScan(b *bench) (contest, error) {
	const side, lastSlices, corner = 2048, 500, 2048 - volumeSide
	memory, err := unix.Mmap(-1, 0, 2*cubed(side), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON|unix.MAP_NORESERVE)
	if err != nil {
		return contest{}, err
	}
	b.onRelease(func() error { return unix.Munmap(memory) })
	scan := unsafe.Slice((*int16)(unsafe.Pointer(&memory[0])), cubed(side))
	voxels := noise[int16](cubed(volumeSide), scanValues)
	for row := range volumeSide * volumeSide {
		y, z := corner+row%volumeSide, corner+row/volumeSide
		copy(scan[corner+side*(y+side*z):], voxels[row*volumeSide:][:volumeSide])
	}
	inWhole, inPart := gridOfPoints(), make([]float32, 3*gridPoints)
	for i := range inWhole {
		inWhole[i] += corner
		if inPart[i] = inWhole[i]; i%3 == 2 {
			inPart[i] -= side - lastSlices
		}
	}
	ours, theirs := make([]float32, gridPoints), make([]float32, gridPoints)
	l, err := b.library(trilinear)
	whole := interleaved(scan, cube(side), 1, native.Mirror)
	part := interleaved(scan[side*side*(side-lastSlices):], []int{side, side, lastSlices}, 1, native.Mirror)
	r := race{sampler(l, whole, inWhole, ours), sampler(l, part, inPart, theirs), agreement(ours, theirs, scanValues*valueTolerance)}
	return contest{r, "Ours, under 2³¹ voxels", gridPoints}, err
}
