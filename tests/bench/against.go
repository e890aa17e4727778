package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rules_spline/internal/host/native"
	"rules_spline/internal/host/timing"
	"rules_spline/internal/math/near"
	"rules_spline/internal/plan"
	"rules_spline/internal/spec/buildfile"
)

// Results are compared on a small volume, so that many of the points meet its faces.
const (
	comparedSites  = 4000
	comparedPoints = 1024
)

// against compares each library with that of the same name in another folder, such
// as an earlier version's.
func (b *bench) against() error {
	var present []buildfile.Spline
	var absent []string
	path := func(name string) string { return filepath.Join(b.other, "lib"+name+".so") }
	for _, spline := range b.splines {
		if _, err := os.Stat(path(spline.Name)); errors.Is(err, fs.ErrNotExist) {
			absent = append(absent, code(spline.Name))
		} else {
			present = append(present, spline)
		}
	}
	if len(present) == 0 {
		return fmt.Errorf("%s holds no libNAME.so of the chosen splines", b.other)
	}
	b.heading(2, "Spline", "Set", "Rays", "with gradient", "Random", "with gradient", "Prefilter",
		"f32 value", "gradient", "Hessian", "f64 value", "gradient", "Hessian")
	err := b.forSubjects(present, func(s subject) error {
		shared, err := os.ReadFile(path(s.name))
		if err != nil {
			return err
		}
		theirs, err := b.load(shared, s.name)
		if err != nil {
			return err
		}
		return b.compareWith(s, theirs)
	})
	if err == nil && len(absent) > 0 {
		b.printf("\nNot in that folder: %s.\n", strings.Join(absent, ", "))
	}
	return err
}

// compareWith prints one spline's row: our times over theirs, and the greatest differences.
func (b *bench) compareWith(s subject, theirs *native.Library) error {
	ours := s.library
	cells := []string{code(s.name), ours.ISA()}
	if ours.ISA() != theirs.ISA() {
		cells[1] += " / " + theirs.ISA()
	}
	var races []race
	for _, job := range []func(*native.Library) runner{s.rays.eval, s.rays.grad, s.random.eval, s.random.grad} {
		races = append(races, race{ours: job(ours), theirs: job(theirs)})
	}
	if s.Interpolates {
		// Each side's spline is within 1e-4 of the samples, and coefficients can magnify that.
		const tolerance = 4e-3
		samples, own, other := s.rays.Grid, make([]float32, len(s.rays.Data)), make([]float32, len(s.rays.Data))
		races = append(races, race{prefilterer(ours, samples, own), prefilterer(theirs, samples, other), agreement(own, other, tolerance)})
	}
	outcomes, err := b.runAll(races, 5)
	if err != nil {
		return err
	}
	for _, o := range outcomes {
		cells = append(cells, ratioFigure(o.ratio))
	}
	for _, measure := range []func(_, _ *native.Library, _ plan.Lattice) ([3]float64, error){differences[float32], differences[float64]} {
		greatest, err := measure(ours, theirs, s.rays.Lattice)
		if err != nil {
			return err
		}
		for _, difference := range greatest {
			cells = append(cells, fmt.Sprintf("%.1e", difference))
		}
	}
	b.row(cells...)
	return nil
}

// differences returns the greatest difference in values, gradients and Hessians, over
// the three functions of one precision and the rules of a spline_grid. NaN shows as NaN.
func differences[T native.Float](ours, theirs *native.Library, l plan.Lattice) (greatest [3]float64, err error) {
	volume := timing.NewVolume(l, comparedSites)
	s := l.Dimension()
	data := convert[T](volume.Data)
	points := convert[T](slices.Concat(volume.Points(timing.Random, comparedPoints), volume.Points(timing.Crossing, comparedPoints)))
	for rule := native.Zero; rule <= native.Periodic; rule++ {
		grid := native.Dense(data, slices.Repeat([]int{int(volume.Grid.Shape[0])}, s), rule)
		for derivatives := range greatest {
			got, ourErr := jets(ours, grid, points, s, derivatives)
			want, theirErr := jets(theirs, grid, points, s, derivatives)
			if errors.Is(ourErr, native.ErrMirror) && errors.Is(theirErr, native.ErrMirror) {
				continue
			}
			if err := errors.Join(ourErr, theirErr); err != nil {
				return greatest, err
			}
			for order := range derivatives + 1 {
				greatest[order] = max(greatest[order], near.Distance(got[order], want[order]))
			}
		}
	}
	return greatest, nil
}

// jets calls the function that gives so many orders of derivatives. What it fails to write stays NaN.
func jets[T native.Float](library *native.Library, g *native.Grid, points []T, dimension, derivatives int) (out [3][]T, err error) {
	for order, size := range []int{len(points) / dimension, len(points), len(points) * dimension} {
		out[order] = slices.Repeat([]T{T(math.NaN())}, size)
	}
	switch derivatives {
	case 0:
		return out, native.Eval(library, g, points, out[0])
	case 1:
		return out, native.Grad(library, g, points, out[0], out[1])
	}
	return out, native.Hess(library, g, points, out[0], out[1], out[2])
}

func convert[T native.Float](numbers []float32) []T {
	converted := make([]T, len(numbers))
	for i, number := range numbers {
		converted[i] = T(number)
	}
	return converted
}
