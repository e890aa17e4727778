package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"rules_spline/internal/analysis/spectrum"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/plan"
	"rules_spline/internal/spec/traits"
)

type (
	point  = spectrum.Point
	sample = spectrum.Sample
)

// basis is the basis function, and the plan that it comes from.
type basis struct {
	*spectrum.Basis
	plan      *plan.Plan
	dimension int
	reach     int
}

func newBasis(p *plan.Plan) *basis {
	return &basis{spectrum.NewBasis(p), p, p.Lattice.Dimension(), traits.Reach(p)}
}

// section is the basis on a grid of points in a line or a plane through the origin.
type section struct {
	directions [][]int
	// The points are perUnit to a direction's length, from -half to half, and half a step off the sites.
	perUnit, half int
	values        []float64
}

// section samples along one direction or two orthogonal ones, at about count points each.
func (b *basis) section(count int, directions ...[]int) section {
	reach := b.reach
	s := section{directions: directions, perUnit: max(count/(2*reach), 1)}
	s.half = reach * s.perUnit
	// One evaluation serves all the points that are a period apart.
	repeats := [2]int{1, 1}
	for d, direction := range directions {
		repeats[d] = min(lattice.Lattice(b.plan.Region.Basis).Step(direction)*s.perUnit, 2*s.half)
	}
	s.values = make([]float64, int(math.Pow(float64(2*s.half), float64(len(directions)))))
	for n := range repeats[0] * repeats[1] {
		x := make([]exact.Rat, b.dimension)
		for d, direction := range directions {
			index := [2]int{n % repeats[0], n / repeats[0]}[d]
			x = exact.Sum(x, exact.Scaled(exact.Vector(direction), exact.Frac(int64(2*(index-s.half)+1), int64(2*s.perUnit))))
		}
		for _, found := range b.Translates(x) {
			if i, ok := s.index(found.At); ok {
				s.values[i] = found.Value
			}
		}
	}
	return s
}

// index finds the point of the section that lies at a place.
func (s section) index(at point) (int, bool) {
	index, stride := 0, 1
	for _, direction := range s.directions {
		d := spectrum.ToPoint(exact.Vector(direction))
		along := spectrum.Dot(at, d) / spectrum.Dot(d, d)
		i := int(math.Floor(along*float64(s.perUnit))) + s.half
		if i < 0 || i >= 2*s.half {
			return 0, false
		}
		at, index, stride = spectrum.Moved(at, -along, d), index+i*stride, stride*2*s.half
	}
	return index, spectrum.Dot(at, at) < 1e-12
}

// place is the distance from the origin of point i along direction d.
func (s section) place(d, i int) float64 {
	direction := spectrum.ToPoint(exact.Vector(s.directions[d]))
	return (float64(i-s.half) + 0.5) / float64(s.perUnit) * math.Sqrt(spectrum.Dot(direction, direction))
}

// diagonals returns (1, 0, ...), (1, 1, ...) and so on.
func diagonals(dimension int) [][]int {
	all := make([][]int, dimension)
	for n := range all {
		all[n] = append(slices.Repeat([]int{1}, n+1), make([]int, dimension-n-1)...)
	}
	return all
}

func basisFigures(b *basis) ([]figure, error) {
	var curves []curve
	for _, direction := range diagonals(b.dimension) {
		s := b.section(400, direction)
		c := curve{label: "along " + tuple(direction)}
		for i, value := range s.values {
			if place := s.place(0, i); math.Abs(place) <= float64(b.reach)*1.25 || value != 0 {
				c.points = append(c.points, plotter.XY{X: place, Y: value})
			}
		}
		curves = append(curves, c)
	}
	profile, err := lineChart("distance from the origin, in lattice units", "value", curves, "The basis function along lines through the origin.")
	if err != nil || b.dimension == 1 {
		return []figure{profile}, err
	}
	figures := []figure{profile}
	planes := [][2][4]int{{{1}, {0, 1}}, {{1, 1}, {0, 0, 1}}, {{1, 1}, {0, 0, 1, 1}}}
	for _, plane := range planes[:b.dimension-1] {
		f, err := b.planeFigure(plane[0][:b.dimension], plane[1][:b.dimension])
		if err != nil {
			return nil, err
		}
		figures = append(figures, f)
	}
	return figures, nil
}

func (b *basis) planeFigure(across, up []int) (figure, error) {
	s := b.section(240, across, up)
	m := heatMap{
		side: 2 * s.half, xLabel: "along " + tuple(across), yLabel: "along " + tuple(up),
		right: s.place(0, 2*s.half) - s.place(0, s.half), top: s.place(1, 2*s.half) - s.place(1, s.half),
	}
	peak := max(slices.Max(s.values), -slices.Min(s.values))
	for _, value := range s.values {
		// The fourth root shows the tails, and so the shape of the support.
		if m.levels = append(m.levels, math.Copysign(math.Pow(math.Abs(value)/peak, 0.25), value)); value == 0 {
			m.levels[len(m.levels)-1] = 0
		}
	}
	reach := b.reach
	for i := -reach; i <= reach; i++ {
		for j := -reach; j <= reach; j++ {
			site := make([]int, b.dimension)
			for a := range site {
				site[a] = i*across[a] + j*up[a]
			}
			if lattice.Lattice(b.plan.Lattice.Basis).Contains(site) {
				m.marks = append(m.marks, plotter.XY{X: float64(i) * m.right / float64(reach), Y: float64(j) * m.top / float64(reach)})
			}
		}
	}
	return m.figure(fmt.Sprintf("In the plane of %s and %s, with its sites. Shade is the fourth root of the value, to show the support; red is negative.", tuple(across), tuple(up)))
}
