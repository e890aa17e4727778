package main

import (
	"fmt"
	"slices"
	"time"

	"rules_spline/internal/host/timing"
	"rules_spline/internal/math/near"
)

// runner does a job once, and returns the CPU time that it took.
type runner func() (time.Duration, error)

// timed runs a job on this thread.
func timed(job func() error) runner {
	return func() (time.Duration, error) {
		times, err := timing.Best(1, job)
		if err != nil {
			return 0, err
		}
		return times[0], nil
	}
}

// race is one job, done by us and by a peer.
type race struct {
	ours, theirs runner
	// check, if not nil, is called after a run of each. It fails unless both did the same work.
	check func() error
}

// outcome holds medians over the rounds of a race.
type outcome struct {
	// ratio is our time over the peer's.
	ratio float64
	ours  time.Duration
}

// nanoseconds is our time for each of so many results.
func (o outcome) nanoseconds(results int) float64 { return float64(o.ours) / float64(results) }

// run lets the two sides take turns, so that a slow spell of the machine falls on
// both. A first round, which pays for page faults, does not count.
func (r race) run(rounds int) (outcome, error) {
	var ratios []float64
	var times []time.Duration
	for round := range 1 + rounds {
		ours, err := r.ours()
		if err != nil {
			return outcome{}, err
		}
		theirs, err := r.theirs()
		if err != nil {
			return outcome{}, err
		}
		if round > 0 {
			ratios, times = append(ratios, float64(ours)/float64(theirs)), append(times, ours)
		} else if r.check != nil {
			if err := r.check(); err != nil {
				return outcome{}, err
			}
		}
	}
	return outcome{median(ratios), median(times)}, nil
}

func median[T float64 | time.Duration](numbers []T) T {
	sorted := slices.Sorted(slices.Values(numbers))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// element is a type that the benchmark's arrays hold.
type element interface{ float32 | int16 | uint8 }

// valueTolerance is for floats of about 1. Each side may be 2e-5 from the exact value.
const valueTolerance = 4e-5

// agreement returns a check that two outputs are within a tolerance of each other.
func agreement[T element](ours, theirs []T, tolerance float64) func() error {
	return func() error {
		if !slices.ContainsFunc(ours, func(x T) bool { return x != 0 }) {
			return fmt.Errorf("all of our %d results are zero", len(ours))
		}
		for i := range ours {
			if !near.Equal(float64(ours[i]), float64(theirs[i]), tolerance) {
				return fmt.Errorf("result %d is %v, but the peer's is %v", i, ours[i], theirs[i])
			}
		}
		return nil
	}
}
