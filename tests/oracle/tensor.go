package oracle

import (
	"math/big"
	"math/rand/v2"
)

// tensor is the product of a function of each coordinate.
type tensor []*pieces

func readTensor(texts [][]byte, moms *big.Rat, m metric) (t tensor, err error) {
	t = make(tensor, len(m))
	for axis := range t {
		if t[axis], err = readPieces(texts[axis%len(texts)], moms, m[axis][axis]); err != nil {
			break
		}
	}
	return t, err
}

func (t tensor) radius() (reach point) {
	for axis, factor := range t {
		reach[axis] = factor.radius()[0]
	}
	return reach
}

// turned moves a normal of the first axis to another.
func turned(normal point, axis int) (along point) {
	along[axis] = normal[0]
	return along
}

func (t tensor) anyKnot(random *rand.Rand) plane {
	axis := random.IntN(len(t))
	knot := t[axis].anyKnot(random)
	return plane{turned(knot.normal, axis), knot.offset}
}

func (t tensor) knots(x point) (normals []point) {
	for axis, factor := range t {
		for _, normal := range factor.knots(point{x[axis]}) {
			normals = append(normals, turned(normal, axis))
		}
	}
	return normals
}

func (t tensor) near(a approach) func(site vector) Jet {
	return func(site vector) Jet {
		var derivatives [4][3]float64
		for axis, factor := range t {
			jet := factor.near(approach{point{a.x[axis]}, point{a.from[axis]}})(vector{site[axis]})
			derivatives[axis] = [3]float64{jet.Value, jet.Gradient[0], jet.Hessian[0][0]}
		}
		product := func(along ...int) float64 {
			var orders vector
			for _, axis := range along {
				orders[axis]++
			}
			value := 1.0
			for axis := range t {
				value *= derivatives[axis][orders[axis]]
			}
			return value
		}
		jet := Jet{Value: product()}
		for i := range t {
			jet.Gradient[i] = product(i)
			for j := range t {
				jet.Hessian[i][j] = product(i, j)
			}
		}
		return jet
	}
}
