package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"rules_spline/internal/analysis/spectrum"
	"rules_spline/internal/data/field"
	"rules_spline/internal/data/trial"
	"rules_spline/internal/host/native"
	"rules_spline/internal/host/parallel"
	"rules_spline/internal/host/timing"
	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/spec/traits"
)

// The workload that is timed. The volume is that of the benchmark.
const (
	timedSites  = 2_000_000
	timedPoints = 1 << 17
	timedRounds = 8
	// timedRuns follow one another in each round. The volume takes several to settle in the cache,
	// so with one run each, a spline would gain from those that went before it on its lattice.
	timedRuns = 6
)

var pointsText = map[string]string{"rays": "along rays", "random": "at random"}

// measure finds each spline's time, and its error: on the trial's data, or if that is nil by prediction.
func (flags *compareFlags) measure(c *console, splines []buildfile.Spline, onData *trial.Trial) (comparison, error) {
	all, err := flags.loadAll(c, splines)
	if err != nil {
		return comparison{}, err
	}
	result := comparison{
		ErrorMethod: fmt.Sprintf("The predicted root mean square, relative to the signal's, for a flat spectrum up to %v of the Nyquist frequency. "+
			"Every lattice has as many sites for each volume.", flags.band),
		TimeMethod: fmt.Sprintf("Nanoseconds for each value, %s in a volume of %d floats, on one thread of this machine with %s. "+
			"It is the best of %d runs, and leaves out the prefilter.", pointsText[flags.points], timedSites, all[0].library.ISA(), timedRounds*timedRuns),
	}
	byLattice := map[string][]int{}
	for i, l := range all {
		s := standing{Name: l.Name, Lattice: traits.LatticeName(l.Declaration.Lattice), Sites: l.Summary.Sites, Smoothness: l.Summary.Smoothness, Prefilter: "fitted"}
		if l.Summary.Interpolates {
			s.Prefilter = "interpolate"
		}
		s.Prefilter = cmp.Or(flags.prefilter, s.Prefilter)
		result.Splines, byLattice[s.Lattice] = append(result.Splines, s), append(byLattice[s.Lattice], i)
	}
	if onData == nil {
		err = predictErrors(c, all, flags.band, result.Splines)
	} else {
		result.ErrorMethod = onData.Method
		err = measureErrors(c, all, byLattice, onData, result.Splines)
	}
	if err != nil {
		return comparison{}, err
	}
	return result, flags.time(c, all, byLattice, result.Splines)
}

func (flags *compareFlags) loadAll(c *console, splines []buildfile.Spline) ([]loaded, error) {
	step, done := c.progress("compiling")
	defer done()
	all := make([]loaded, len(splines))
	return all, parallel.Each(len(splines), step, func() func(int) error {
		return func(i int) (err error) {
			all[i], err = (&console{quiet: true}).load(splines[i], field.Options{Prefilter: flags.prefilter})
			return err
		}
	})
}

func predictErrors(c *console, all []loaded, band float64, standings []standing) error {
	maker, err := c.compiler()
	if err != nil {
		return err
	}
	step, done := c.progress("predicting")
	defer done()
	return parallel.Each(len(all), step, func() func(int) error {
		return func(i int) error {
			analysed, err := maker.Analysis(all[i].Spline)
			if err != nil {
				return err
			}
			space := analysed.Spectrum()
			errors := space.Errors(space.Ball(band)).ByName()
			standings[i].Error = errors[slices.IndexFunc(errors, func(e spectrum.NamedError) bool { return e.Name == standings[i].Prefilter })].Error
			return nil
		}
	})
}

func measureErrors(c *console, all []loaded, byLattice map[string][]int, onData *trial.Trial, standings []standing) error {
	defer c.busy("measuring errors")()
	for _, members := range byLattice {
		var candidates []trial.Candidate
		for _, i := range members {
			candidates = append(candidates, trial.Candidate{Lattice: all[i].Declaration.Lattice, Plan: all[i].Plan, Library: all[i].library, Prefilter: standings[i].Prefilter})
		}
		errors, err := onData.Errors(candidates)
		if err != nil {
			return err
		}
		for k, i := range members {
			standings[i].Error = errors[k]
		}
	}
	return nil
}

func (flags *compareFlags) time(c *console, all []loaded, byLattice map[string][]int, standings []standing) error {
	defer c.busy("timing")()
	pattern := map[string]timing.Pattern{"rays": timing.Rays, "random": timing.Random}[flags.points]
	values := make([]float32, timedPoints)
	var jobs []func() error
	jobOf := make([]int, len(all))
	for _, lattice := range slices.Sorted(maps.Keys(byLattice)) {
		members := byLattice[lattice]
		v := timing.NewVolume(all[members[0]].Plan.Lattice, timedSites)
		points := v.Points(pattern, timedPoints)
		for _, i := range members {
			jobOf[i] = len(jobs)
			for range timedRuns {
				jobs = append(jobs, func() error { return native.Eval(all[i].library, v.Grid, points, values) })
			}
		}
	}
	times, err := timing.Best(timedRounds, jobs...)
	if err != nil {
		return err
	}
	for i, job := range jobOf {
		standings[i].Nanoseconds = float64(slices.Min(times[job:][:timedRuns]).Nanoseconds()) / timedPoints
	}
	return nil
}
