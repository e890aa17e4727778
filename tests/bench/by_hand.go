package main

import (
	"errors"

	"rules_spline/internal/host/native"
)

// This file has the jobs whose peers are in peers/by_hand.c.

const byHand = "C by hand"

func (b *bench) handWritten(function string, arguments ...any) (runner, error) {
	return b.compiled(source{file: "by_hand.c"}, function, arguments...)
}

func gridOfPoints() []float32 { return volumeGrid().points() }

func sampler(l *native.Library, f *native.Field, points, values []float32) runner {
	return timed(func() error { return native.Sample(l, f, points, len(values)/int(f.Channels), values, nil, nil) })
}

func resampler[T element](l *native.Library, f *native.Field, g grid, output []T) runner {
	layout := interleaved(output, g.shape, int(f.Channels), native.Clamp)
	return timed(func() error { return native.Resample[float32](l, f, g.affine, layout, output, native.HalfToEven, nil) })
}

func prefilterer(l *native.Library, samples *native.Grid, coefficients []float32) runner {
	return timed(func() error { return native.Prefilter(l, samples, native.Interpolate, coefficients) })
}

func batch(spline, function string, channels int, makePoints func() []float32) preparation {
	return func(b *bench) (contest, error) {
		volume, points := noise[float32](channels*cubed(volumeSide), 1), makePoints()
		ours, theirs := make([]float32, channels*gridPoints), make([]float32, channels*gridPoints)
		l, ourErr := b.library(spline)
		peer, theirErr := b.handWritten(function, volume, volumeSide, points, gridPoints, theirs)
		field := interleaved(volume, cube(volumeSide), channels, native.Mirror)
		return contest{race{sampler(l, field, points, ours), peer, agreement(ours, theirs, valueTolerance)}, byHand, gridPoints}, errors.Join(ourErr, theirErr)
	}
}

// scanValues bounds the voxels of a scan, as twelve bits do.
const scanValues = 4096

// obliqueSlice gives the peer its points for nothing, while NAME_resample has to work them out.
func obliqueSlice(b *bench) (contest, error) {
	const side, pixels = 1000, 1000 * 1000
	scan, slice := noise[int16](cubed(scanSide), scanValues), rotatedGrid([]int{side, side, 1}, 0.2, scanSide/2)
	ours, theirs := make([]int16, pixels), make([]int16, pixels)
	l, ourErr := b.library(trilinear)
	peer, theirErr := b.handWritten("batch_linear_int16", scan, scanSide, slice.points(), pixels, theirs)
	field := interleaved(scan, cube(scanSide), 1, native.Mirror)
	return contest{race{resampler(l, field, slice, ours), peer, agreement(ours, theirs, 1)}, byHand, pixels}, errors.Join(ourErr, theirErr)
}

func trace(function string, channels int) preparation {
	return func(b *bench) (contest, error) {
		// Paths through noise soon part, so only their first steps are compared.
		const steps, compared, tolerance = 1 << 19, 16, 1e-3
		volume, ours, theirs := noise[float32](channels*cubed(volumeSide), 1), make([]float32, steps), make([]float32, steps)
		inlined := source{file: "inlined.c", headers: []string{trilinear + "_inline.h", tricubic + "_inline.h"}}
		own, ourErr := b.compiled(inlined, function, volume, volumeSide, steps, ours)
		peer, theirErr := b.handWritten(function, volume, volumeSide, steps, theirs)
		return contest{race{own, peer, agreement(ours[:compared], theirs, tolerance)}, byHand, steps}, errors.Join(ourErr, theirErr)
	}
}

func zoom(spline, function string) preparation {
	return func(b *bench) (contest, error) {
		const side, step = 2 * volumeSide, (volumeSide - 1.0) / (2*volumeSide - 1)
		volume, ours, theirs := noise[float32](cubed(volumeSide), 1), make([]float32, cubed(side)), make([]float32, cubed(side))
		l, ourErr := b.library(spline)
		peer, theirErr := b.handWritten(function, volume, volumeSide, side, theirs)
		zoomed := grid{cube(side), []float64{step, 0, 0, 0, 0, step, 0, 0, 0, 0, step, 0}}
		own := resampler(l, interleaved(volume, cube(volumeSide), 1, native.Mirror), zoomed, ours)
		return contest{race{own, peer, agreement(ours, theirs, valueTolerance)}, byHand, len(ours)}, errors.Join(ourErr, theirErr)
	}
}

func cubicPrefilter(b *bench) (contest, error) {
	samples, ours, theirs := noise[float32](cubed(scanSide), 1), make([]float32, cubed(scanSide)), make([]float32, cubed(scanSide))
	l, ourErr := b.library(tricubic)
	peer, theirErr := b.handWritten("prefilter_cubic", samples, scanSide, theirs)
	own := prefilterer(l, native.Dense(samples, cube(scanSide), native.Mirror), ours)
	return contest{race{own, peer, agreement(ours, theirs, valueTolerance)}, byHand, len(ours)}, errors.Join(ourErr, theirErr)
}
