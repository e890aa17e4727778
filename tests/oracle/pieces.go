package oracle

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/spec/piecefile"
)

// pieces is a user's basis. Only reading the file is left to the product.
type pieces struct {
	dimension int
	list      []piece
	reach     point
}

// piece is a polynomial in x - corner, where every facet has normal·x < offset.
type piece struct {
	facets     []plane
	corner     point
	polynomial []monomial
}

type monomial struct {
	coefficient float64
	power       poly.Power
}

// readPieces also applies moms to a file of one dimension, whose unit step has that squared length.
func readPieces(text []byte, moms *big.Rat, squaredStep int) (*pieces, error) {
	file, err := piecefile.Parse(text)
	if err != nil {
		return nil, err
	}
	all := &pieces{dimension: file.Dimension}
	for _, read := range file.Pieces {
		p := piece{facets: facets(read.Vertices)}
		var moved []poly.Poly // About a corner, the terms cancel less than about the origin.
		for axis, coordinate := range read.Vertices[0] {
			p.corner[axis] = coordinate.Float64()
			moved = append(moved, poly.Variable(axis).Add(poly.Constant(coordinate)))
		}
		for _, term := range sharpened(read.Polynomial, moms, squaredStep).Substitute(moved) {
			p.polynomial = append(p.polynomial, monomial{term.Coefficient.Float64(), term.Power})
		}
		for _, vertex := range read.Vertices {
			for axis, coordinate := range vertex {
				all.reach[axis] = max(all.reach[axis], math.Abs(coordinate.Float64()))
			}
		}
		all.list = append(all.list, p)
	}
	return all, nil
}

// facets tries the plane through every choice of vertices.
func facets(vertices [][]exact.Rat) (planes []plane) {
	scale := 1
	for _, coordinate := range slices.Concat(vertices...) {
		denominator := int(coordinate.Big().Denom().Int64())
		scale *= denominator / gcd(scale, denominator)
	}
	corners := make([]vector, len(vertices))
	for i, vertex := range vertices {
		for axis, coordinate := range vertex {
			corners[i][axis] = int(math.Round(coordinate.Float64() * float64(scale)))
		}
	}
	for _, chosen := range subsets(corners, len(vertices[0])) {
		var sides []vector
		for _, corner := range chosen[1:] {
			sides = append(sides, corner.minus(chosen[0]))
		}
		across := perpendicular(sides).primitive()
		for _, normal := range []vector{across, across.times(-1)} {
			facet := plane{normal.point(), float64(normal.dot(chosen[0])) / float64(scale)}
			beyond := func(corner vector) bool { return normal.dot(corner) > normal.dot(chosen[0]) }
			if normal != (vector{}) && !slices.ContainsFunc(corners, beyond) && !slices.Contains(planes, facet) {
				planes = append(planes, facet)
			}
		}
	}
	return planes
}

func (p *pieces) radius() point { return p.reach }

func (p *pieces) anyKnot(random *rand.Rand) plane {
	planes := p.list[random.IntN(len(p.list))].facets
	return planes[random.IntN(len(planes))]
}

func (p *pieces) knots(x point) (normals []point) {
	for _, one := range p.list {
		for _, facet := range one.facets {
			// The normal is an integer vector, so a site moves the offset by an integer.
			moved := facet.offset + math.Round(facet.normal.dot(x)-facet.offset)
			if touches(x, facet.normal, moved) && !slices.Contains(normals, facet.normal) {
				normals = append(normals, facet.normal)
			}
		}
	}
	return normals
}

func (p *pieces) near(a approach) func(site vector) Jet {
	return func(site vector) Jet {
		outside := func(facet plane) bool { return !a.below(facet.normal, facet.offset+facet.normal.dot(site.point())) }
		for _, one := range p.list {
			if !slices.ContainsFunc(one.facets, outside) {
				return one.jet(a.x.step(-1, site.point()).step(-1, one.corner), p.dimension)
			}
		}
		return Jet{}
	}
}

func (p piece) jet(x point, dimension int) Jet {
	jet := Jet{Value: p.derivative(x)}
	for a := range dimension {
		jet.Gradient[a] = p.derivative(x, a)
		for b := range a + 1 {
			jet.Hessian[a][b] = p.derivative(x, a, b)
			jet.Hessian[b][a] = jet.Hessian[a][b]
		}
	}
	return jet
}

func (p piece) derivative(x point, along ...int) (sum float64) {
	for _, term := range p.polynomial {
		for _, axis := range along {
			term.coefficient *= float64(term.power[axis])
			term.power[axis] = max(term.power[axis], 1) - 1
		}
		for axis, power := range term.power {
			for range power {
				term.coefficient *= x[axis]
			}
		}
		sum += term.coefficient
	}
	return sum
}
