package report

import (
	"fmt"
	"math"
	"slices"

	"rules_spline/internal/analysis/spectrum"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/math/signed"
)

// part says what an image of a cell belongs to.
type part struct {
	subregion, class int
	inWedge          bool
}

// solid is an image of a cell: the points with normal·x ≤ offset for every side.
type solid struct {
	part
	sides []side
	// corners span it.
	corners []point
}

type side struct {
	normal point
	offset float64
}

func mean(points []point) (m point) {
	for _, p := range points {
		m = spectrum.Moved(m, 1/float64(len(points)), p)
	}
	return m
}

// fingerprint is equal, up to rounding, for images with the same weights: it is
// the value of their polynomials for one set of coefficients at one point.
func (b *basis) fingerprint(cell int, t signed.Permutation) (sum float64) {
	probe := point{0.3183, 0.2718, -0.1414, 0.1732}
	clear(probe[b.dimension:])
	for _, s := range b.Weigh(cell, spectrum.Permuted(t.Inverse(), probe), t) {
		sum += s.Value * math.Sin(spectrum.Dot(s.At, point{1.1, 2.3, 3.7, 5.9})+spectrum.Dot(s.At, s.At))
	}
	return sum
}

// subregions returns every image of every cell under the fold's group.
func subregions(b *basis, classes []int) []solid {
	var all []solid
	var seen []float64
	group := b.plan.Fold.Group()
	for c, cell := range b.plan.Cells {
		halfSpaces := geometry.Hull(cell.Vertices).HalfSpaces()
		for _, t := range group {
			mark := b.fingerprint(c, t)
			subregion := slices.IndexFunc(seen, func(other float64) bool { return math.Abs(other-mark) < 1e-12 })
			if subregion < 0 {
				subregion, seen = len(seen), append(seen, mark)
			}
			s := solid{part: part{subregion, classes[c], t == signed.Identity}}
			for _, h := range halfSpaces {
				s.sides = append(s.sides, side{spectrum.ToPoint(t.Point(h.Normal)), h.Offset.Float64()})
			}
			for _, vertex := range t.Points(cell.Vertices) {
				s.corners = append(s.corners, spectrum.ToPoint(vertex))
			}
			all = append(all, s)
		}
	}
	return all
}

// cut returns the parts of four-dimensional solids that lie at the given w.
func cut(solids []solid, w float64) []solid {
	var parts []solid
	for _, s := range solids {
		slice := solid{part: s.part}
		for _, below := range s.corners {
			for _, above := range s.corners {
				if below[3] < w && w <= above[3] {
					corner := spectrum.Moved(below, (w-below[3])/(above[3]-below[3]), spectrum.Moved(above, -1, below))
					slice.corners = append(slice.corners, point{corner[0], corner[1], corner[2]})
				}
			}
		}
		for _, h := range s.sides {
			slice.sides = append(slice.sides, side{point{h.normal[0], h.normal[1], h.normal[2]}, h.offset - w*h.normal[3]})
		}
		if slice.corners != nil {
			parts = append(parts, slice)
		}
	}
	return parts
}

// thicken gives solids of one or two dimensions the rest, so that they can be drawn.
func thicken(solids []solid, axis int, radius float64) {
	for i := range solids {
		s := &solids[i]
		var unit point
		unit[axis] = 1
		s.sides = append(s.sides, side{unit, radius}, side{spectrum.Moved(point{}, -1, unit), radius})
		var corners []point
		for _, corner := range s.corners {
			corners = append(corners, spectrum.Moved(corner, radius, unit), spectrum.Moved(corner, -radius, unit))
		}
		s.corners = corners
	}
}

// explode moves each solid away from the origin by a share of its distance.
func explode(solids []solid, share float64) []solid {
	apart := make([]solid, len(solids))
	for i, s := range solids {
		shift := spectrum.Moved(point{}, share, mean(s.corners))
		apart[i] = solid{part: s.part}
		for _, h := range s.sides {
			apart[i].sides = append(apart[i].sides, side{h.normal, h.offset + spectrum.Dot(h.normal, shift)})
		}
		for _, corner := range s.corners {
			apart[i].corners = append(apart[i].corners, spectrum.Moved(corner, 1, shift))
		}
	}
	return apart
}

func subregionFigures(b *basis, classes []int) ([]figure, error) {
	solids := subregions(b, classes)
	switch b.dimension {
	case 1:
		thicken(solids, 1, 0.08*float64(b.plan.Region.Basis[0][0]))
		fallthrough
	case 2:
		thicken(solids, 2, 1)
		f, err := imageFigure(drawSolids(solids, fromAbove), "The region of evaluation, with x to the right. The classes are numbered in the wedge.")
		return []figure{f}, err
	case 3:
		return solidFigures(solids, "")
	}
	// Each section passes through the middle of a class that no earlier one meets.
	const mostSections = 4
	var figures []figure
	met := map[int]bool{}
	for _, s := range solids {
		if !s.inWedge || met[s.class] || len(figures) == 2*mostSections {
			continue
		}
		w := math.Round(mean(s.corners)[3]*1000) / 1000
		parts := cut(solids, w+1e-7)
		for _, slice := range parts {
			met[slice.class] = met[slice.class] || slice.inWedge
		}
		more, err := solidFigures(parts, fmt.Sprintf(" This is its section at w = %g.", w))
		if err != nil {
			return nil, err
		}
		figures = append(figures, more...)
	}
	return figures, nil
}

func solidFigures(solids []solid, note string) ([]figure, error) {
	opened := slices.DeleteFunc(slices.Clone(solids), func(s solid) bool {
		centre := mean(s.corners)
		return min(centre[0], centre[1], centre[2]) > 1e-9 && len(solids) >= 8
	})
	caption := "The region of evaluation, with z upwards."
	if len(opened) < len(solids) {
		caption = "The region of evaluation, with z upwards and the sub-regions of the nearest octant taken out."
	}
	for i := range opened {
		opened[i].inWedge = false
	}
	whole, err := imageFigure(drawSolids(opened, fromOctant), caption+note)
	wedge := slices.DeleteFunc(slices.Clone(solids), func(s solid) bool { return !s.inWedge })
	if err != nil || len(wedge) == 0 {
		return []figure{whole}, err
	}
	apart, err := imageFigure(drawSolids(explode(wedge, 1.3), fromSide), "The wedge that the fold leads to, pulled apart, with the classes numbered."+note)
	return []figure{whole, apart}, err
}
