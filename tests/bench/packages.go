package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"rules_spline/internal/host/native"
)

// This file has the jobs whose peers are other people's packages.

func warpAffine(b *bench) (contest, error) {
	const side = 1024
	// OpenCV 4 places a point only to 1/32 of a pixel, along each axis.
	const tolerance = 256/32 + 1
	image, ours := noise[uint8](3*side*side, 256), make([]uint8, 3*side*side)
	l, err := b.library(bilinear)
	if err != nil {
		return contest{}, err
	}
	rotated := rotatedGrid([]int{side, side}, 1, side/2)
	own := resampler(l, interleaved(image, rotated.shape, 3, native.Zero), rotated, ours)
	c, err := againstPython(b, "opencv", "warpAffine", bytesOf(image), bytesOf(rotated.affine), own, ours, tolerance)
	c.results = side * side
	return c, err
}

func mapCoordinates(spline, pythonJob string) preparation {
	return func(b *bench) (contest, error) {
		volume, points, ours := noise[float32](cubed(volumeSide), 1), gridOfPoints(), make([]float32, gridPoints)
		l, err := b.library(spline)
		if err != nil {
			return contest{}, err
		}
		own := sampler(l, interleaved(volume, cube(volumeSide), 1, native.Mirror), points, ours)
		return againstPython(b, pythonJob, "map_coordinates", bytesOf(volume), bytesOf(points), own, ours, valueTolerance)
	}
}

func splineFilter(b *bench) (contest, error) {
	samples, ours := noise[float32](cubed(volumeSide), 1), make([]float32, cubed(volumeSide))
	l, err := b.library(tricubic)
	if err != nil {
		return contest{}, err
	}
	own := prefilterer(l, native.Dense(samples, cube(volumeSide), native.Mirror), ours)
	return againstPython(b, "scipy-prefilter", "spline_filter", bytesOf(samples), nil, own, ours, valueTolerance)
}

// itkResample prefilters on each run, as SimpleITK does, if the spline needs it.
func itkResample(spline, pythonJob string) preparation {
	return func(b *bench) (contest, error) {
		samples, ours := noise[float32](cubed(volumeSide), 1), make([]float32, gridPoints)
		l, err := b.library(spline)
		if err != nil {
			return contest{}, err
		}
		own := resampler(l, interleaved(samples, cube(volumeSide), 1, native.Mirror), volumeGrid(), ours)
		if spline == tricubic {
			coefficients := make([]float32, len(samples))
			prefilter := prefilterer(l, native.Dense(samples, cube(volumeSide), native.Mirror), coefficients)
			resample := resampler(l, interleaved(coefficients, cube(volumeSide), 1, native.Mirror), volumeGrid(), ours)
			own = func() (time.Duration, error) {
				first, firstErr := prefilter()
				second, secondErr := resample()
				return first + second, errors.Join(firstErr, secondErr)
			}
		}
		return againstPython(b, pythonJob, "Resample", bytesOf(samples), bytesOf(volumeGrid().affine), own, ours, valueTolerance)
	}
}

// againstPython starts peers/packages.py, which times itself whenever it is its turn.
func againstPython[T element](b *bench, job, function string, data, geometry []byte, own runner, ours []T, tolerance float64) (contest, error) {
	path := func(name string) string { return filepath.Join(b.scratch, name) }
	if err := errors.Join(os.WriteFile(path("data"), data, 0o600), os.WriteFile(path("geometry"), geometry, 0o600)); err != nil {
		return contest{}, err
	}
	if _, err := exec.LookPath(b.python); err != nil {
		return contest{}, fmt.Errorf("%s %w", b.python, errNotInstalled)
	}
	script := exec.Command(b.python, path("peers/packages.py"), job, path("data"), path("geometry"), path("result"))
	// Idle threads of NumPy's linear algebra would add to the process's time.
	script.Env, script.Stderr = append(os.Environ(), "OPENBLAS_NUM_THREADS=1"), os.Stderr
	turns, inErr := script.StdinPipe()
	output, outErr := script.StdoutPipe()
	if err := errors.Join(inErr, outErr, script.Start()); err != nil {
		return contest{}, err
	}
	b.onRelease(func() error { return errors.Join(turns.Close(), script.Wait()) })
	lines, ended := bufio.NewScanner(output), errors.New("the Python script ended early")
	if !lines.Scan() {
		return contest{}, ended
	} else if lines.Text() == "" {
		return contest{}, fmt.Errorf("its package %w for %s; --python chooses another interpreter", errNotInstalled, b.python)
	}
	peer := func() (time.Duration, error) {
		if _, err := io.WriteString(turns, "\n"); err != nil || !lines.Scan() {
			return 0, ended
		}
		nanoseconds, err := strconv.ParseInt(lines.Text(), 10, 64)
		return time.Duration(nanoseconds), err
	}
	check := func() error {
		result, err := os.ReadFile(path("result"))
		theirs := make([]T, len(ours))
		if err != nil || len(result) != copy(bytesOf(theirs), result) {
			return errors.Join(errors.New("the peer's result does not have the size of ours"), err)
		}
		return agreement(ours, theirs, tolerance)()
	}
	return contest{race{own, peer, check}, lines.Text() + " " + code(function), len(ours)}, nil
}

func vspline(spline string, degree int) preparation {
	return func(b *bench) (contest, error) {
		for _, header := range []string{"vspline/vspline.h", "Vc/Vc"} {
			if _, err := os.Stat("/usr/include/" + header); err != nil {
				return contest{}, fmt.Errorf("one of the Debian packages vspline-dev and vc-dev %w", errNotInstalled)
			}
		}
		volume, points := noise[float32](cubed(volumeSide), 1), gridOfPoints()
		ours, theirs := make([]float32, gridPoints), make([]float32, gridPoints)
		// From C++17 on, some of vspline's overloads are ambiguous.
		wrapper := source{file: "vspline.cc", flags: []string{"-std=c++14", "-DNDEBUG", "-lVc", "-lstdc++"}}
		load, err := b.compiled(wrapper, "load", volume, volumeSide, degree)
		if err == nil {
			_, err = load()
		}
		if err != nil {
			return contest{}, err
		}
		l, ourErr := b.library(spline)
		peer, theirErr := b.compiled(wrapper, "evaluate", points, gridPoints, theirs)
		own := sampler(l, interleaved(volume, cube(volumeSide), 1, native.Mirror), points, ours)
		return contest{race{own, peer, agreement(ours, theirs, valueTolerance)}, "vspline", gridPoints}, errors.Join(ourErr, theirErr)
	}
}
