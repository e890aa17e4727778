package property

import (
	"fmt"
	"slices"

	"rules_spline/internal/spec/declaration"
)

// metric draws the Gram matrix of some short vectors.
func (d drawer) metric(dimension int) [][]int {
	vectors := d.lattice(dimension, 1, 9)
	gram := make([][]int, dimension)
	for a, u := range vectors {
		for _, v := range vectors {
			product := 0
			for axis := range u {
				product += u[axis] * v[axis]
			}
			gram[a] = append(gram[a], product)
		}
	}
	return gram
}

func (d drawer) moms() *string { return new(fmt.Sprintf("%d/60", d.between(-2, 3))) }

// sharpened is a Voronoi spline or a box spline, with a metric and moms.
func (d drawer) sharpened() declaration.Declaration {
	declared := voronoi(d.lattice(2, 1, 3), 2)
	if d.IntN(2) == 0 {
		generators := declared.Lattice.Generators
		declared.Voronoi, declared.Directions = nil, slices.Concat(generators, generators, [][]int{combine(generators, []int{1, 1})})
	}
	declared.Metric, declared.Moms = d.metric(2), d.moms()
	return declared
}

// keys returns the piece file of Keys's cubic with the slope a at 1, for sites a period apart. Its weights take both signs.
func keys(a string, period int) []byte {
	inner := func(x string) string { return fmt.Sprintf("(%[1]s + 2)*%[2]s^3 - (%[1]s + 3)*%[2]s^2 + 1", a, x) }
	outer := func(x string) string { return fmt.Sprintf("(%[1]s)*(%[2]s - 1)*(%[2]s - 2)^2", a, x) }
	left, right := fmt.Sprintf("(-x/%d)", period), fmt.Sprintf("(x/%d)", period)
	text := []byte(`{"version": 1, "dimension": 1, "pieces": [`)
	for i, formula := range []string{outer(left), inner(left), inner(right), outer(right)} {
		text = fmt.Appendf(text, `{"box": [[%d, %d]], "polynomial": %q},`, (i-2)*period, (i-1)*period, formula)
	}
	return append(text[:len(text)-1], "]}"...)
}

// tensor has another factor along each axis. One of them is a lopsided hat, unless there is moms.
func (d drawer) tensor() (declared declaration.Declaration) {
	dimension := d.between(2, 3)
	for axis := range dimension {
		step := make([]int, dimension)
		step[axis] = d.between(1, 2)
		declared.Lattice.Generators = append(declared.Lattice.Generators, step)
		declared.Tensor = append(declared.Tensor, keys(fmt.Sprintf("-%d/4", d.between(1, 4)), step[axis]))
	}
	if axis := d.IntN(2 * dimension); axis < dimension {
		declared.Tensor[axis] = fmt.Appendf(nil, `{"version": 1, "dimension": 1, "pieces": [
			{"box": [[0, %[1]d]], "polynomial": "x/%[1]d"}, {"box": [[%[1]d, %[2]d]], "polynomial": "2 - x/%[1]d"}]}`,
			declared.Lattice.Generators[axis][axis], 2*declared.Lattice.Generators[axis][axis])
	} else {
		declared.Metric, declared.Moms = d.metric(dimension), d.moms()
	}
	return declared
}

func (d drawer) measuredVoronoi() declaration.Declaration {
	dimension := d.between(2, 3)
	declared := voronoi(d.lattice(dimension, 1, 2), d.between(0, 3-dimension))
	declared.Metric = d.metric(dimension)
	return declared
}
