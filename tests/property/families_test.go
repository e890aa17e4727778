package property

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"rules_spline/internal/spec/declaration"
	"rules_spline/tests/oracle"
)

// family draws one kind of valid declaration, small enough to compile in seconds.
type family struct {
	name string
	draw func(drawer) declaration.Declaration
}

var families = []family{
	{"line", func(d drawer) declaration.Declaration { return d.box(d.lattice(1, 1, 4), d.between(1, 4)) }},
	{"lopsided plane", func(d drawer) declaration.Declaration { return d.box(d.lattice(2, 2, 8), d.between(2, 3)) }},
	{"lopsided space", func(d drawer) declaration.Declaration { return d.box(d.lattice(3, 1, 9), d.between(1, 2)) }},
	{"four dimensions", func(d drawer) declaration.Declaration { return d.box(d.lattice(4, 1, 8), 1) }},
	{"jumping", func(d drawer) declaration.Declaration {
		return d.box(d.lattice(d.between(1, 3), 1, 9), d.between(0, 1))
	}},
	{"mixed degrees", drawer.tensorProduct},
	{"off the lattice", drawer.offLattice},
	{"64 cosets", func(d drawer) declaration.Declaration { return d.box(d.lattice(3, 64, 64), 1) }},
	{"sublattice", drawer.withSublattice},
	{"plane Voronoi", func(d drawer) declaration.Declaration { return voronoi(d.lattice(2, 3, 13), d.between(1, 2)) }},
	{"space Voronoi", func(d drawer) declaration.Declaration { return voronoi(d.lattice(3, 2, 4), 1) }},
	{"nearest site", func(d drawer) declaration.Declaration { return voronoi(d.lattice(d.between(2, 3), 2, 16), 0) }},
	{"borrowed cell", drawer.borrowedCell},
	{"symmetric", drawer.symmetric},
	{"Cartesian passes", drawer.cartesianPasses},
	{"negative pieces", drawer.negativePieces},
	{"moms", drawer.sharpened},
	{"tensor", drawer.tensor},
	{"metric", drawer.measuredVoronoi},
}

type drawer struct{ *rand.Rand }

func (d drawer) between(low, high int) int { return low + d.IntN(high-low+1) }

func (d drawer) vector(dimension, limit int) []int {
	for {
		v := make([]int, dimension)
		for axis := range v {
			v[axis] = d.between(-limit, limit)
		}
		if slices.ContainsFunc(v, func(entry int) bool { return entry != 0 }) {
			return v
		}
	}
}

func (d drawer) vectors(count, dimension, limit int) (list [][]int) {
	for range count {
		list = append(list, d.vector(dimension, limit))
	}
	return list
}

// volume is that of the parallelepiped of as many vectors as they have entries.
func volume(vectors [][]int) int {
	m := mat.NewDense(len(vectors), len(vectors), nil)
	m.Apply(func(i, j int, _ float64) float64 { return float64(vectors[i][j]) }, m)
	return int(math.Round(math.Abs(mat.Det(m))))
}

// lattice draws generators until the number of Cartesian cosets is in a range.
func (d drawer) lattice(dimension, fewest, most int) [][]int {
	for {
		generators := d.vectors(dimension, dimension, []int{4, 3, 2, 1}[dimension-1])
		l, err := oracle.NewLattice(declaration.Lattice{Generators: generators})
		if err == nil && fewest <= len(l.Cosets) && len(l.Cosets) <= most {
			return generators
		}
	}
}

// combine returns the lattice vector with the given coordinates.
func combine(generators [][]int, coordinates []int) []int {
	sum := make([]int, len(generators))
	for i, generator := range generators {
		for axis, entry := range generator {
			sum[axis] += coordinates[i] * entry
		}
	}
	return sum
}

// sublattice draws lattice vectors that span a sub-lattice of an index in a range.
func (d drawer) sublattice(generators [][]int, least, most int) (vectors [][]int) {
	for {
		coordinates := d.vectors(len(generators), len(generators), max(1, 3-len(generators)))
		if index := volume(coordinates); least <= index && index <= most {
			for _, row := range coordinates {
				vectors = append(vectors, combine(generators, row))
			}
			return vectors
		}
	}
}

// box has lattice vectors that span as its directions, which gives partition of unity.
func (d drawer) box(generators [][]int, degree int) declaration.Declaration {
	directions := slices.Clone(generators)
	if d.IntN(3) == 0 && len(generators) < 4 {
		directions = d.sublattice(generators, 1, 2)
	}
	for range degree {
		directions = append(directions, combine(generators, d.vector(len(generators), 1)))
	}
	d.Shuffle(len(directions), func(i, j int) { directions[i], directions[j] = directions[j], directions[i] })
	return declaration.Declaration{Lattice: declaration.Lattice{Generators: generators}, Directions: directions}
}

// offLattice smooths a box spline along a direction that need not join sites.
func (d drawer) offLattice() declaration.Declaration {
	declared := d.box(d.lattice(2, 1, 5), d.between(0, 1))
	declared.Directions = append(declared.Directions, d.vector(2, 2))
	return declared
}

func (d drawer) tensorProduct() declaration.Declaration {
	dimension := d.between(2, 4)
	var generators, directions [][]int
	for axis, degree := range d.Perm(4)[:dimension] {
		step := make([]int, dimension)
		step[axis] = d.between(1, 3)
		generators = append(generators, step)
		directions = append(directions, slices.Repeat([][]int{step}, degree+1)...)
	}
	return declaration.Declaration{Lattice: declaration.Lattice{Generators: generators}, Directions: directions}
}

// withSublattice splits the sum over the cosets of the lattice that some of the directions span.
func (d drawer) withSublattice() declaration.Declaration {
	declared := d.box(d.lattice(d.between(2, 3), 1, 4), 1)
	generators := declared.Lattice.Generators
	declared.Sublattice = d.sublattice(generators, 2, 3)
	declared.Directions = append(slices.Clone(declared.Sublattice), combine(generators, d.vector(len(generators), 1)))
	return declared
}

func voronoi(generators [][]int, n int) declaration.Declaration {
	return declaration.Declaration{Lattice: declaration.Lattice{Generators: generators}, Voronoi: &n}
}

// borrowedCell takes the cell of a sub-lattice, which tiles space several times over.
func (d drawer) borrowedCell() declaration.Declaration {
	declared := voronoi(d.lattice(2, 1, 3), d.between(0, 1))
	declared.VoronoiLattice.Generators = d.sublattice(declared.Lattice.Generators, 2, 3)
	return declared
}

// steps returns a lattice's period along each axis, as vectors.
func steps(declared declaration.Lattice) (vectors [][]int) {
	l, _ := oracle.NewLattice(declared)
	for axis, period := range l.Period {
		vectors = append(vectors, make([]int, l.Dimension()))
		vectors[axis][axis] = period
	}
	return vectors
}

// symmetric keeps some of a named lattice's symmetries, by adding a direction
// together with its image under a signed permutation.
func (d drawer) symmetric() declaration.Declaration {
	lattice := declaration.Lattice{Name: []string{"cc2", "qc", "cc", "cc", "bcc"}[d.IntN(5)]}
	directions := steps(lattice)
	direction := d.vector(len(directions), 4-len(directions))
	var image []int
	for _, axis := range d.Perm(len(direction)) {
		image = append(image, direction[axis]*(1-2*d.IntN(2)))
	}
	return declaration.Declaration{Lattice: lattice, Directions: append(directions, direction, image)}
}

// cartesianPasses has partition of unity on each Cartesian coset. The cosets'
// knot planes may coincide, and the basis may jump across them.
func (d drawer) cartesianPasses() declaration.Declaration {
	declared := declaration.Declaration{Lattice: declaration.Lattice{Generators: d.lattice(d.between(2, 3), 2, 6)}}
	for _, step := range steps(declared.Lattice) {
		declared.Directions = append(declared.Directions, slices.Repeat([][]int{step}, d.between(1, 2))...)
	}
	return declared
}

// negativePieces adds to the unit cube a polynomial on a simplex in one of its
// neighbours, and takes the same away in another.
func (d drawer) negativePieces() declaration.Declaration {
	dimension := d.between(1, 3)
	var corners [][]int // In sixths.
	for corners == nil || volume(corners) == 0 {
		corners = nil
		for range dimension {
			corner := make([]int, dimension)
			for axis := range corner {
				corner[axis] = dimension * d.IntN(6/dimension+1) // Steeper facets would pass the limit on cells.
			}
			corners = append(corners, corner)
		}
	}
	corners = append(corners, make([]int, dimension))
	formula := fmt.Sprintf("(X - %d/4)^2 + (%d)*X*%s/3", d.IntN(5), d.between(-2, 2), []string{"X", "y", "z"}[dimension-1])
	list := []string{fmt.Sprintf(`{"box": [%s[0, 1]], "polynomial": "1"}`, strings.Repeat("[0, 1], ", dimension-1))}
	for sign, shift := range []int{-1, d.between(1, 2)} {
		var vertices []string
		for _, corner := range corners {
			vertex := fmt.Sprintf(`["%d/6"`, corner[0]+6*shift)
			for _, sixths := range corner[1:] {
				vertex += fmt.Sprintf(`, "%d/6"`, sixths)
			}
			vertices = append(vertices, vertex+"]")
		}
		moved := strings.ReplaceAll(formula, "X", fmt.Sprintf("(x - (%d))", shift))
		list = append(list, fmt.Sprintf(`{"vertices": [%s], "polynomial": "(%d)*(%s)"}`, strings.Join(vertices, ", "), 1-2*sign, moved))
	}
	return declaration.Declaration{
		Lattice: declaration.Lattice{Name: []string{"cc1", "cc2", "cc"}[dimension-1]},
		Pieces:  fmt.Appendf(nil, `{"version": 1, "dimension": %d, "pieces": [%s]}`, dimension, strings.Join(list, ", ")),
	}
}
