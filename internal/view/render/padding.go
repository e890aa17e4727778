package render

import (
	"math"
	"slices"

	"rules_spline/internal/data/volume"
)

// Padding is the constant with which a scanner fills the space outside its field of view.
type Padding struct {
	Value float64
	// Air is the value just inside the field of view, round the subject.
	Air float64
}

// FindPadding looks for a constant that fills the grid's corners, and encloses air that in turn holds a subject.
// Left in place, its edge would be the strongest in the volume.
func FindPadding(v *volume.Volume) (Padding, bool) {
	value, found := cornerValue(v)
	if !found {
		return Padding{}, false
	}
	rim, filled := rimOf(v, value)
	all, _ := draw(v)
	inner := slices.DeleteFunc(all, func(x float64) bool { return x == value })
	if len(rim) == 0 || len(inner) == 0 {
		return Padding{}, false
	}
	outliers := len(inner) / 1000
	low, high, air := inner[outliers], inner[len(inner)-1-outliers], rim[len(rim)/2]
	// A body can touch the edge of the field of view, so only the rim's middle need be near the darkest value.
	if near := 0.15 * (high - low); !(air-low < near) || math.Abs(value-air) < near/4 {
		return Padding{}, false
	}
	// A phantom of nested shapes has the same structure, so there must be another sign: the rim is air in
	// Hounsfield units, or the constant is one that no measurement gives, round a field that all but fills the grid.
	isAir := func(x float64) bool { return -1100 <= x && x <= -900 }
	unmeasured := value < min(low, 0) || value > high
	return Padding{value, air}, !isAir(value) && (isAir(air) || unmeasured && filled > 0.8)
}

// Clear turns the padding into air.
func (p Padding) Clear(v *volume.Volume) {
	row := make([]float64, v.Shape[0])
	for first := 0; first < v.Len(); first += len(row) {
		v.Load(row, first)
		for i, value := range row {
			if value == p.Value {
				row[i] = p.Air
			}
		}
		v.Store(row, first)
	}
}

// cornerValue returns the finite value that at least half of the grid's corners have.
func cornerValue(v *volume.Volume) (float64, bool) {
	counts := map[float64]int{}
	for corner := range 1 << v.Dimension() {
		place, stride := 0, 1
		for a, size := range v.Shape {
			place, stride = place+corner>>a&1*(size-1)*stride, stride*size
		}
		value := v.At(place)
		if counts[value]++; 2*counts[value] >= 1<<v.Dimension() {
			return value, finite(value)
		}
	}
	return 0, false
}

// rimOf returns the sorted samples at which rows leave the padding. It also returns the least share of an axis that
// the samples other than padding span.
func rimOf(v *volume.Volume, padding float64) (rim []float64, filled float64) {
	low, high := slices.Clone(v.Shape), make([]int, v.Dimension())
	for row := 0; row < v.CosetLen(); row += v.Shape[0] {
		first, last := row, row+v.Shape[0]-1
		for first <= last && v.At(first) == padding {
			first++
		}
		for first <= last && v.At(last) == padding {
			last--
		}
		if first > last {
			continue
		}
		if first > row && finite(v.At(first)) {
			rim = append(rim, v.At(first))
		}
		if last < row+v.Shape[0]-1 && finite(v.At(last)) {
			rim = append(rim, v.At(last))
		}
		for a, size := range v.Shape {
			low[a], high[a] = min(low[a], first%size), max(high[a], last%size)
			first, last = first/size, last/size
		}
	}
	filled = 1
	for a, size := range v.Shape {
		filled = min(filled, float64(high[a]-low[a]+1)/float64(size))
	}
	slices.Sort(rim)
	return rim, filled
}
