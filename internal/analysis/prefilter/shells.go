package prefilter

import (
	"iter"
	"math"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/lattice"
)

// unitMetric scales a metric so that a ball of radius 1 reaches 1 along some axis, and no farther along any.
func unitMetric(metric [][]int) [][]exact.Rat {
	scaled := exact.Matrix(metric)
	inverse, _ := exact.Inverse(scaled)
	var widest exact.Rat
	for a, row := range inverse {
		widest = slices.MaxFunc([]exact.Rat{widest, row[a]}, exact.Rat.Cmp)
	}
	for a, row := range scaled {
		scaled[a] = exact.Scaled(row, widest)
	}
	return scaled
}

// inPeriods is the metric in which each axis's period has length 1.
func inPeriods(period []int) [][]exact.Rat {
	metric := exact.Identity(len(period))
	for a, step := range period {
		metric[a][a] = exact.Frac(1, int64(step*step))
	}
	return metric
}

// shells yields the sets of sites at equal distance from a point, nearest first,
// without end. A step v has the squared length v·metric·v.
func shells(l lattice.Lattice, centre []exact.Rat, metric [][]exact.Rat) iter.Seq[[][]int] {
	type neighbour struct {
		site            []int
		squaredDistance exact.Rat
	}
	inverse, _ := exact.Inverse(metric)
	return func(yield func([][]int) bool) {
		done := exact.Int(-1)
		for radius := 1; ; radius += 1 + radius/4 {
			low, high := make([]int, len(centre)), make([]int, len(centre))
			for axis, x := range centre {
				floor, _ := x.Floor().Int64()
				extent := int(math.Ceil(float64(radius) * math.Sqrt(inverse[axis][axis].Float64())))
				low[axis], high[axis] = int(floor)-extent, int(floor)+extent+1
			}
			reach := exact.Int(int64(radius)).Pow(2)
			var ring []neighbour
			for _, site := range l.SitesIn(low, high) {
				step := exact.Difference(exact.Vector(site), centre)
				if d := exact.Dot(step, exact.Apply(metric, step)); d.Cmp(done) > 0 && d.Cmp(reach) <= 0 {
					ring = append(ring, neighbour{site, d})
				}
			}
			slices.SortStableFunc(ring, func(a, b neighbour) int { return a.squaredDistance.Cmp(b.squaredDistance) })
			var shell [][]int
			for i, n := range ring {
				shell = append(shell, n.site)
				if i+1 == len(ring) || !ring[i+1].squaredDistance.Equal(n.squaredDistance) {
					if !yield(shell) {
						return
					}
					shell = nil
				}
			}
			done = reach
		}
	}
}
