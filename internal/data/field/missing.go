package field

// This file treats samples that are NaN or infinite as missing. A point whose nearest sample is missing gives that
// sample. Any other point gives the spline, over samples whose gaps were first filled in from their edges.

import (
	"math"
	"slices"
	"sync/atomic"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/host/parallel"
)

// gap says whether a sample is missing, and what it held.
type gap = uint8

const (
	present gap = iota
	notANumber
	aboveAll
	belowAll
)

var gapValues = [...]float64{notANumber: math.NaN(), aboveAll: math.Inf(1), belowAll: math.Inf(-1)}

// Fill replaces the samples that are NaN or infinite, and counts them.
func Fill(v *volume.Volume, with float64) int { return fill(v.F32, with) + fill(v.F64, with) }

func fill[T native.Float](samples []T, with float64) (count int) {
	for i, value := range samples {
		if !isFinite(value) {
			samples[i] = T(with)
			count++
		}
	}
	return count
}

// bridgeGaps marks the volume's missing samples, and fills them in.
func (f *Field[T]) bridgeGaps(v *volume.Volume, o Options) error {
	if v.Held().IsInteger() {
		return nil
	}
	gaps := make([][]gap, v.Channels)
	var count atomic.Int64
	err := parallel.Each(v.Channels, nil, func() func(int) error {
		return func(c int) (err error) {
			var missing int
			if channel := v.Channel(c); channel.F32 != nil {
				gaps[c], missing, err = mend(f.sites, channel.F32)
			} else {
				gaps[c], missing, err = mend(f.sites, channel.F64)
			}
			count.Add(int64(missing))
			return err
		}
	})
	if count.Load() > 0 {
		f.gaps = gaps
		o.note("%d of %d samples are NaN or infinite, and count as missing: so is each result whose nearest sample is one", count.Load(), v.Len()*v.Channels)
	}
	return err
}

// mend marks the samples of one channel, and counts and fills in the missing ones. The marks are nil if there are none.
func mend[T native.Float](s *sites, samples []T) (gaps []gap, count int, err error) {
	if !slices.ContainsFunc(samples, func(x T) bool { return !isFinite(x) }) {
		return nil, 0, nil
	}
	room, err := volume.NewSamples(volume.Uint8, 2*len(samples))
	if err != nil {
		return nil, 0, err
	}
	gaps = room.U8[:len(samples)]
	for i, sample := range samples {
		switch {
		case isFinite(sample):
			continue
		case sample > 0:
			gaps[i] = aboveAll
		case sample < 0:
			gaps[i] = belowAll
		default:
			gaps[i] = notANumber
		}
		count++
	}
	bridge(s, samples, room.U8[len(samples):])
	return gaps, count, nil
}

// bridge fills the gaps of one channel, a layer at a time from their edges. Each sample becomes the mean of its
// neighbours that were known before it. queued is scratch, and starts as zeros.
func bridge[T native.Float](s *sites, samples []T, queued []uint8) {
	// Deeper samples weigh too little on any known one to be worth the time. They take the mean of the last layer.
	const layers = 8
	var edge, beside []int
	for i, sample := range samples {
		if isFinite(sample) {
			continue
		}
		if beside = s.neighbours(beside[:0], i); slices.ContainsFunc(beside, func(j int) bool { return isFinite(samples[j]) }) {
			edge, queued[i] = append(edge, i), 1
		}
	}
	var deep float64
	for layer := 0; layer < layers && len(edge) > 0; layer++ {
		var next []int
		means := make([]T, len(edge))
		deep = 0
		for n, i := range edge {
			var mean, known float64
			beside = s.neighbours(beside[:0], i)
			for _, j := range beside {
				if isFinite(samples[j]) {
					known++
					mean += (float64(samples[j]) - mean) / known
				} else if queued[j] == 0 {
					next, queued[j] = append(next, j), 1
				}
			}
			means[n] = T(mean)
			deep += (mean - deep) / float64(n+1)
		}
		for n, i := range edge {
			samples[i] = means[n]
		}
		edge = next
	}
	for i, sample := range samples {
		if !isFinite(sample) {
			samples[i] = T(deep)
		}
	}
}

// neighbours appends the places of the sites a period away along each axis, and of the other cosets at the same index.
func (s *sites) neighbours(places []int, place int) []int {
	stride, rest := 1, place
	for _, size := range s.shape {
		index := rest % size
		switch wraps := s.rule == native.Periodic; {
		case index > 0:
			places = append(places, place-stride)
		case wraps:
			places = append(places, place+(size-1)*stride)
		}
		switch wraps := s.rule == native.Periodic; {
		case index < size-1:
			places = append(places, place+stride)
		case wraps:
			places = append(places, place-(size-1)*stride)
		}
		stride, rest = stride*size, rest/size
	}
	for coset := range s.layout.Cosets {
		if coset != rest {
			places = append(places, place+(coset-rest)*stride)
		}
	}
	return places
}
