package geometry

import (
	"fmt"
	"slices"

	"rules_spline/internal/math/exact"
)

// VoronoiCell returns the points that are no farther from the origin than from any
// other site of the lattice with this basis.
func VoronoiCell(basis [][]int) (*Polytope, error) {
	return VoronoiCellIn(basis, exact.Identity(len(basis)))
}

// VoronoiCellIn is VoronoiCell, where a step v has the squared length v·metric·v.
func VoronoiCellIn(basis [][]int, metric [][]exact.Rat) (*Polytope, error) {
	dot := productIn(metric)
	short := Reduced(basis, metric)
	var radius exact.Rat
	for _, entry := range slices.Concat(short...) {
		radius = radius.Add(entry.Abs())
	}
	// Up to four dimensions, a neighbour's coordinates in a reduced basis are at most 2.
	neighbours := combinations(short, 2)
	slices.SortStableFunc(neighbours, func(u, v []exact.Rat) int { return dot(u, u).Cmp(dot(v, v)) })
	// The cell's points have no larger coordinates in that basis either. The volume is the proof.
	cell := Cube(len(basis), radius.Mul(exact.Int(2)))
	for _, site := range neighbours[1:] {
		cell = cell.Clip(HalfSpace{exact.Apply(metric, site), dot(site, site).Mul(exact.Frac(1, 2))})
	}
	if !cell.Volume().Equal(exact.Det(short).Abs()) {
		return nil, fmt.Errorf("proof failed: the Voronoi cell of %v does not have the lattice's volume", basis)
	}
	return cell, nil
}

func productIn(metric [][]exact.Rat) func(u, v []exact.Rat) exact.Rat {
	return func(u, v []exact.Rat) exact.Rat { return exact.Dot(u, exact.Apply(metric, v)) }
}

// Shortest returns the least squared length of a step between two sites.
func Shortest(generators [][]int, metric [][]exact.Rat) exact.Rat {
	var lengths []exact.Rat
	for _, v := range Reduced(generators, metric) {
		lengths = append(lengths, productIn(metric)(v, v))
	}
	return slices.MinFunc(lengths, exact.Rat.Cmp)
}

// Reduced returns a basis of the same lattice that is reduced in Minkowski's sense: its vectors are the shortest in the metric.
func Reduced(generators [][]int, metric [][]exact.Rat) [][]exact.Rat {
	basis, dot := exact.Matrix(generators), productIn(metric)
	for shortened := len(basis) > 1; shortened; {
		shortened = false
		for i := range basis {
			others := slices.Delete(slices.Clone(basis), i, i+1)
			for _, step := range combinations(others, 1) {
				length := dot(step, step)
				if length.IsZero() {
					continue
				}
				if along := dot(basis[i], step).Quo(length); along.Abs().Cmp(exact.Frac(1, 2)) > 0 {
					basis[i], shortened = exact.Difference(basis[i], exact.Scaled(step, along.Round())), true
				}
			}
		}
	}
	return basis
}

// combinations returns the integer combinations with no coefficient past most.
func combinations(vectors [][]exact.Rat, most int64) [][]exact.Rat {
	sums := [][]exact.Rat{make([]exact.Rat, len(vectors[0]))}
	for _, v := range vectors {
		var next [][]exact.Rat
		for _, sum := range sums {
			for n := -most; n <= most; n++ {
				next = append(next, exact.Sum(sum, exact.Scaled(v, exact.Int(n))))
			}
		}
		sums = next
	}
	return sums
}
