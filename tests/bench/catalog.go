package main

import (
	"encoding/json"
	"fmt"
	"strconv"

	"rules_spline/internal/host/native"
	"rules_spline/internal/host/timing"
	"rules_spline/internal/plan"
	"rules_spline/internal/spec/buildfile"
)

// workload is a volume, points in it, and room for their values and gradients.
type workload struct {
	timing.Volume
	points, values, gradients []float32
}

func (b *bench) workload(volume timing.Volume, pattern timing.Pattern) workload {
	return workload{volume, volume.Points(pattern, b.points), make([]float32, b.points), make([]float32, b.points*volume.Lattice.Dimension())}
}

func (b *bench) volume(l plan.Lattice) timing.Volume { return timing.NewVolume(l, float64(b.sites)) }

func (w workload) eval(l *native.Library) runner {
	return timed(func() error { return native.Eval(l, w.Grid, w.points, w.values) })
}

func (w workload) grad(l *native.Library) runner {
	return timed(func() error { return native.Grad(l, w.Grid, w.points, w.values, w.gradients) })
}

func (w workload) splat(l *native.Library) runner {
	layout, sums := &native.Field{Grid: *w.Grid, Channels: 1}, make([]float32, len(w.Data))
	return timed(func() error { return native.Splat(l, layout, w.points, len(w.values), w.values, nil, sums) })
}

func (w workload) prefilter(l *native.Library) runner {
	return prefilterer(l, w.Grid, make([]float32, len(w.Data)))
}

// summary is the part of NAME.json that the tables need.
type summary struct {
	Sites, Order int
	Interpolates bool
}

// subject is a built spline of the catalog, with its workloads.
type subject struct {
	summary
	name         string
	library      *native.Library
	rays, random workload
}

// forSubjects loads each of some splines in turn.
func (b *bench) forSubjects(splines []buildfile.Spline, measure func(subject) error) error {
	for _, spline := range splines {
		s, err := b.subject(spline)
		if err == nil {
			err = measure(s)
		}
		b.release()
		if err != nil {
			return fmt.Errorf("%s: %w", spline.Name, err)
		}
	}
	return nil
}

func (b *bench) subject(spline buildfile.Spline) (s subject, err error) {
	lattice, err := spline.Declaration.Lattice.Layout()
	if err != nil {
		return s, err
	}
	volume := b.volume(lattice)
	s = subject{name: spline.Name, rays: b.workload(volume, timing.Rays), random: b.workload(volume, timing.Random)}
	text, err := readBuilt(s.name + ".json")
	if err != nil {
		return s, err
	}
	if err := json.Unmarshal(text, &s.summary); err != nil {
		return s, err
	}
	s.library, err = b.library(s.name)
	return s, err
}

var cartesian = plan.Lattice{Basis: [][]int{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, Period: []int{1, 1, 1}, Cosets: [][]int{{0, 0, 0}}}

// catalog times each spline against the tricubic written by hand, and its other functions against its own values.
func (b *bench) catalog() error {
	cubic, byHand := b.volume(cartesian), map[timing.Pattern]runner{}
	for _, pattern := range []timing.Pattern{timing.Rays, timing.Random} {
		w := b.workload(cubic, pattern)
		var err error
		if byHand[pattern], err = b.handWritten("batch_cubic", w.Data, w.Grid.Shape[0], w.points, b.points, w.values); err != nil {
			return err
		}
	}
	b.heading(1, "Spline", "Sites", "Order", "Rays, ns", "Rays", "Random", "Gradient", "Splat", "Prefilter, ns a site")
	return b.forSubjects(b.splines, func(s subject) error {
		values := s.rays.eval(s.library)
		races := []race{
			{ours: values, theirs: byHand[timing.Rays]},
			{ours: s.random.eval(s.library), theirs: byHand[timing.Random]},
			{ours: s.rays.grad(s.library), theirs: values},
			{ours: s.rays.splat(s.library), theirs: values},
		}
		if s.Interpolates {
			// Only its own time is printed. The other side takes its place in the cache between runs.
			races = append(races, race{ours: s.rays.prefilter(s.library), theirs: byHand[timing.Random]})
		}
		o, err := b.runAll(races, 5)
		if err == nil {
			b.row(code(s.name), strconv.Itoa(s.Sites), strconv.Itoa(s.Order), figure(o[0].nanoseconds(b.points), 1),
				figure(o[0].ratio, 2), figure(o[1].ratio, 2), figure(o[2].ratio, 1), figure(o[3].ratio, 1), figure(o[4].nanoseconds(len(s.rays.Data)), 1))
		}
		return err
	})
}

// runAll returns an outcome for each of so many columns. Those past the last race are zero.
func (b *bench) runAll(races []race, columns int) (outcomes []outcome, err error) {
	outcomes = make([]outcome, columns)
	for i, r := range races {
		if outcomes[i], err = r.run(b.rounds); err != nil {
			return nil, err
		}
	}
	return outcomes, nil
}
