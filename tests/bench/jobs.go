package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
)

// job is a row of the table of peers.
type job struct {
	// key picks the row on the command line.
	key, title string
	prepare    preparation
}

type preparation func(*bench) (contest, error)

// contest is a race that is ready to run.
type contest struct {
	race
	peer string
	// results counts the points or voxels of one run.
	results int
}

const trilinear, tricubic, bilinear = "cc_voronoi1", "cc_voronoi3", "cc2_voronoi1"

var jobs = []job{
	{"linear", "Trilinear", batch(trilinear, "batch_linear", 1, gridOfPoints)},
	{"cubic", "Tricubic", batch(tricubic, "batch_cubic", 1, gridOfPoints)},
	{"linear3", "Three interleaved channels, trilinear", batch(trilinear, "batch_linear_rgb", 3, gridOfPoints)},
	{"cubic3", "Three interleaved channels, tricubic", batch(tricubic, "batch_cubic_rgb", 3, gridOfPoints)},
	{"linear3-random", "Three channels at random points, trilinear", batch(trilinear, "scattered_linear_rgb", 3, randomPoints)},
	{"cubic3-random", "Three channels at random points, tricubic", batch(tricubic, "scattered_cubic_rgb", 3, randomPoints)},
	{"slice", "An oblique slice of a 256³ int16 scan, 1000²", obliqueSlice},
	{"trace-linear", "One dependent point, inlined, trilinear", trace("trace_linear", 1)},
	{"trace-cubic", "One dependent point, inlined, tricubic", trace("trace_cubic", 1)},
	{"trace-cubic3", "One dependent point, inlined, tricubic of three channels", trace("trace_cubic_rgb", 3)},
	{"zoom-linear", "Zoom by 2, trilinear", zoom(trilinear, "zoom_linear")},
	{"zoom-cubic", "Zoom by 2, tricubic", zoom(tricubic, "zoom_cubic")},
	{"prefilter", "Cubic prefilter, 256³", cubicPrefilter},
	{"opencv", "Rotating 1024² 8-bit RGB, bilinear", warpAffine},
	{"scipy-linear", "Trilinear", mapCoordinates(trilinear, "scipy-linear")},
	{"scipy-cubic", "Tricubic", mapCoordinates(tricubic, "scipy-cubic")},
	{"scipy-prefilter", "Cubic prefilter", splineFilter},
	{"itk-linear", "Resampling, trilinear", itkResample(trilinear, "itk-linear")},
	{"itk-cubic", "Prefilter and resampling, tricubic", itkResample(tricubic, "itk-cubic")},
	{"vspline-linear", "Trilinear", vspline(trilinear, 1)},
	{"vspline-cubic", "Tricubic", vspline(tricubic, 3)},
	{"z-fastest", "Tricubic with z fastest, as NumPy has it", zFastest},
	{"huge", "Trilinear in a 2048³ int16 scan", hugeScan},
}

// errNotInstalled leaves a row out of the table.
var errNotInstalled = errors.New("is not installed")

// peers prints our time over that of other code for the same job.
func (b *bench) peers() error {
	b.heading(2, "Job", "Peer", "Our time over the peer's", "Our ns a result")
	for _, j := range jobs {
		if b.rows != nil && !slices.Contains(b.rows, j.key) {
			continue
		}
		err := b.contend(j)
		b.release()
		// The manual must not lose a row, nor the user one that was asked for by name.
		if errors.Is(err, errNotInstalled) && b.page == "" && b.rows == nil {
			fmt.Fprintf(os.Stderr, "bench: no row %s: %v\n", j.key, err)
		} else if err != nil {
			return fmt.Errorf("%s: %w", j.key, err)
		}
	}
	return nil
}

func (b *bench) contend(j job) error {
	c, err := j.prepare(b)
	if err != nil {
		return err
	}
	result, err := c.run(b.rounds)
	if err != nil {
		return err
	}
	b.row(j.title, c.peer, ratioFigure(result.ratio), figure(result.nanoseconds(c.results), 1))
	return nil
}
