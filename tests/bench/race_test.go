package main

import (
	"math"
	"testing"
	"time"
)

// scripted takes each of the times in turn.
func scripted(times ...time.Duration) runner {
	return func() (next time.Duration, _ error) {
		next, times = times[0], times[1:]
		return next, nil
	}
}

func TestARaceGivesTheMedianRatioOfTheRoundsAfterTheFirst(t *testing.T) {
	// The ratios are 1/2, 3 and 1/4, whereas the ratio of the medians would be 3/4.
	got, err := race{ours: scripted(1000, 20, 30, 100), theirs: scripted(1, 40, 10, 400)}.run(3)
	if want := (outcome{0.5, 30}); err != nil || got != want {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestARaceFailsUnlessBothSidesDidTheSameWork(t *testing.T) {
	for name, outputs := range map[string][2][]float32{
		"different": {{1, 2}, {1, 2.1}},
		"NaN":       {{1, float32(math.NaN())}, {1, 2}},
		"unwritten": {{0, 0}, {0, 0}},
	} {
		if _, err := (race{scripted(1, 1), scripted(1, 1), agreement(outputs[0], outputs[1], 0.01)}).run(1); err == nil {
			t.Errorf("%s results passed", name)
		}
	}
}

func TestRefreshReplacesOnlyTheMarkedTable(t *testing.T) {
	const page = "A\n<!-- bench: one -->\nold\n<!-- end -->\nB\n<!-- bench: two -->\nkept\n<!-- end -->\n"
	got, found := refresh(page, "one", "$1 new\n")
	if want := "A\n<!-- bench: one -->\n$1 new\n<!-- end -->\nB\n<!-- bench: two -->\nkept\n<!-- end -->\n"; !found || got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if _, found := refresh(page, "three", ""); found {
		t.Error("found a table that the page lacks")
	}
}
