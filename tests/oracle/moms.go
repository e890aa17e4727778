package oracle

import (
	"maps"
	"math/big"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/spec/declaration"
)

// metric holds the rows of a Gram matrix.
type metric []vector

func metricOf(d declaration.Declaration, dimension int) metric {
	if d.Metric != nil {
		return vectorsOf(d.Metric)
	}
	return vectorsOf(namedLattices["cc4"][:dimension])
}

// times returns the vector whose plain product with w is the metric's product of v and w.
func (m metric) times(v vector) (image vector) {
	for a, row := range m {
		image[a] = row.dot(v)
	}
	return image
}

// inverse returns the inverse matrix, times the determinant.
func (m metric) inverse() (adjugate metric, det int) { return dual(m) }

func momsOf(d declaration.Declaration) *big.Rat {
	factor := new(big.Rat)
	if d.Moms != nil {
		factor.SetString(*d.Moms)
	}
	return factor
}

// sharpen adds factor times the Laplacian, or for a tensor product the second derivative along each axis in turn.
func (b *boxSum) sharpen(factor float64, m metric) {
	if factor == 0 {
		return
	}
	slanted := func(direction vector) bool {
		return direction.dot(direction) != direction.content()*direction.content()
	}
	if !slices.ContainsFunc(b.directions, slanted) {
		for a := range b.dimension {
			var axis point
			axis[a] = 1
			b.terms = merged(slices.Concat(b.terms, b.derivative(b.derivative(b.terms, axis), point{}.step(factor/float64(m[a][a]), axis))))
		}
		return
	}
	adjugate, det := m.inverse()
	sum := slices.Clone(b.terms)
	for a, row := range adjugate {
		var axis point
		axis[a] = factor / float64(det)
		sum = append(sum, b.derivative(b.derivative(b.terms, axis), row.point())...)
	}
	b.terms = merged(sum)
}

// derivative writes the derivative along a vector as differences of box splines with one direction less.
func (b *boxSum) derivative(terms []boxTerm, along point) (differences []boxTerm) {
	for _, term := range terms {
		for _, without := range term.spline.removals {
			if weight := term.weight * float64(b.scale) * without.count * without.share.dot(along); weight != 0 {
				differences = append(differences, boxTerm{without.rest, term.shift, weight}, boxTerm{without.rest, term.shift.plus(without.direction), -weight})
			}
		}
	}
	return merged(differences)
}

func merged(terms []boxTerm) (distinct []boxTerm) {
	weights, splines := map[summand]float64{}, map[multiplicities]*boxSpline{}
	for _, term := range terms {
		weights[summand{term.spline.counts, term.shift}] += term.weight
		splines[term.spline.counts] = term.spline
	}
	maps.DeleteFunc(weights, func(_ summand, weight float64) bool { return weight == 0 })
	for _, s := range sorted(weights) {
		distinct = append(distinct, boxTerm{splines[s.counts], s.corner, weights[s]})
	}
	return distinct
}

// sharpened adds factor / squaredStep times the second derivative to a polynomial in one variable.
func sharpened(p poly.Poly, factor *big.Rat, squaredStep int) poly.Poly {
	return p.AddScaled(p.Derivative(0).Derivative(0), exact.FromBig(factor).Quo(exact.Int(int64(squaredStep))))
}
