package oracle

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// voronoi is V_n. Its derivatives, and for n ≥ 2 its values, come from the
// paper's expansion into box splines. V_0 and V_1 take their values from the
// cell itself.
type voronoi struct {
	*boxSum
	n    int
	cell cell
	// height is the value of V_0 inside the cell.
	height float64
}

func newVoronoi(owner Lattice, m metric, n int, mass float64) *voronoi {
	superbase := obtuseSuperbase(owner, m)
	return &voronoi{expand(superbase, m, n, mass), n, newCell(superbase, m, owner.volume), mass / float64(owner.volume)}
}

func (v *voronoi) near(a approach) func(site vector) Jet {
	expansion := v.boxSum.near(a)
	return func(site vector) Jet {
		jet := expansion(site)
		switch v.n {
		case 0:
			jet.Value = 0
			if v.cell.holds(a, site) {
				jet.Value = v.height
			}
		case 1:
			jet.Value = v.height * v.cell.overlap(a.x.step(-1, site.point())) / v.cell.volume
		}
		return jet
	}
}

// obtuseSuperbase returns s + 1 generators that sum to zero, no two of them at
// an acute angle. Selling's reduction finds them in up to three dimensions.
func obtuseSuperbase(l Lattice, m metric) []vector {
	superbase := append(vectorsOf(l.Generators), vector{})
	last := l.Dimension()
	for _, generator := range superbase[:last] {
		superbase[last] = superbase[last].minus(generator)
	}
	pairs := subsets([]int{0, 1, 2, 3}[:last+1], 2)
	for {
		acute := slices.IndexFunc(pairs, func(pair []int) bool { return m.times(superbase[pair[0]]).dot(superbase[pair[1]]) > 0 })
		if acute < 0 {
			return superbase
		}
		flipped := superbase[pairs[acute][0]]
		for k := range superbase {
			if !slices.Contains(pairs[acute], k) {
				superbase[k] = superbase[k].plus(flipped.times(2 / (last - 1)))
			}
		}
		superbase[pairs[acute][0]] = flipped.times(-1)
	}
}

// edges returns the segments whose sum is the Voronoi cell, times a scale that
// makes their halves integers. Each obtuse pair of the superbase gives one,
// perpendicular to the other members.
func edges(superbase []vector, m metric) (segments []vector, scale int) {
	dimension := len(superbase) - 1
	rows, det := dual(superbase[:dimension])
	rows = append(rows, vector{})
	inverse, metricDet := m.inverse()
	det *= metricDet
	common := abs(det)
	for _, pair := range subsets([]int{0, 1, 2, 3}[:dimension+1], 2) {
		if conorm := -m.times(superbase[pair[0]]).dot(superbase[pair[1]]); conorm != 0 {
			segment := inverse.times(rows[pair[0]].minus(rows[pair[1]])).times(conorm)
			segments, common = append(segments, segment), gcd(common, segment.content())
		}
	}
	for i := range segments {
		segments[i] = segments[i].over(common).times(2)
	}
	return segments, 2 * abs(det) / common
}

// summand is a box spline placed at a corner. Convolution adds both fields.
type summand struct {
	counts multiplicities
	corner vector
}

// tile cuts the centred sum of the segments into parallelepipeds, and gives
// each its share of the volume. They are the lower faces of the sum once the
// segments are lifted to unrelated heights.
func tile(segments []vector, dimension int) (tiles []summand, shares []float64) {
	lift := func(i int) float64 { return math.Sqrt([]float64{2, 3, 5, 7, 11, 13}[i]) }
	volume := 0.0
	for _, chosen := range subsets([]int{0, 1, 2, 3, 4, 5}[:len(segments)], dimension) {
		var t summand
		var basis []vector
		for _, i := range chosen {
			basis, t.counts[i] = append(basis, segments[i]), 1
		}
		rows, det := dual(basis)
		if det == 0 {
			continue
		}
		for j, segment := range segments {
			t.corner = t.corner.minus(segment.over(2))
			above := lift(j)
			for k, i := range chosen {
				above -= lift(i) * float64(rows[k].dot(segment)) / float64(det)
			}
			if t.counts[j] == 0 && above < 0 {
				t.corner = t.corner.plus(segment)
			}
		}
		tiles, shares = append(tiles, t), append(shares, float64(abs(det)))
		volume += float64(abs(det))
	}
	for i := range shares {
		shares[i] /= volume
	}
	return tiles, shares
}

// expand multiplies out the convolution of n + 1 tiled cells.
func expand(superbase []vector, m metric, n int, mass float64) *boxSum {
	dimension := len(superbase) - 1
	segments, scale := edges(superbase, m)
	tiles, shares := tile(segments, dimension)
	product := map[summand]float64{{}: mass}
	for range n + 1 {
		next := map[summand]float64{}
		for _, s := range sorted(product) {
			for i, t := range tiles {
				for j, count := range s.counts {
					t.counts[j] += count
				}
				next[summand{t.counts, t.corner.plus(s.corner)}] += product[s] * shares[i]
			}
		}
		product = next
	}
	sum := newBoxSum(dimension, scale, segments)
	for _, s := range sorted(product) {
		sum.add(s.counts, s.corner, product[s])
	}
	return sum
}

// sorted fixes the order of summation, and so the rounding.
func sorted(sum map[summand]float64) []summand {
	return slices.SortedFunc(maps.Keys(sum), func(a, b summand) int {
		return cmp.Or(slices.Compare(a.counts[:], b.counts[:]), slices.Compare(a.corner[:], b.corner[:]))
	})
}
