package oracle

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// cell is a Voronoi cell: the points no nearer to a neighbour, or to its
// negative, than to the origin. In fewer than three dimensions it is thickened
// by unit steps, which leaves its volume as it is.
type cell struct {
	neighbours []neighbour
	volume     float64
	// size exceeds the distance from the origin to any of the cell's points.
	size float64
}

// neighbour is a site, and the normal of the plane halfway to it.
type neighbour struct{ site, normal vector }

// newCell uses that every facet faces a sum of members of an obtuse superbase.
func newCell(superbase []vector, m metric, volume int) cell {
	c := cell{volume: float64(volume)}
	dimension := len(superbase) - 1
	for count := 1; count <= dimension; count++ {
		for _, members := range subsets(superbase[:dimension], count) {
			var sum vector
			for _, member := range members {
				sum = sum.plus(member)
			}
			c.neighbours = append(c.neighbours, neighbour{sum, m.times(sum)})
		}
	}
	for axis := dimension; axis < 3; axis++ {
		var unit vector
		unit[axis] = 1
		c.neighbours = append(c.neighbours, neighbour{unit, unit})
	}
	for _, n := range c.neighbours {
		c.size += math.Sqrt(float64(n.site.dot(n.site)))
	}
	return c
}

// holds reports whether the site is the nearest one.
func (c cell) holds(a approach, site vector) bool {
	for _, n := range c.neighbours {
		v := n.normal
		middle, half := float64(v.dot(site)), float64(v.dot(n.site))/2
		if a.below(v.point(), middle-half) || !a.below(v.point(), middle+half) {
			return false
		}
	}
	return true
}

type halfSpace struct {
	normal r3.Vec
	offset float64
}

// overlap is the volume that the cell shares with its copy at x: the sum of the
// pyramids from the origin over the facets of their intersection.
func (c cell) overlap(x point) (volume float64) {
	var bounds []halfSpace
	for _, n := range c.neighbours {
		v := n.normal
		normal := r3.Vec{X: float64(v[0]), Y: float64(v[1]), Z: float64(v[2])}
		length := r3.Norm(normal)
		moved, width := v.point().dot(x)/length, float64(v.dot(n.site))/length
		if math.Abs(moved) >= width {
			return 0
		}
		bounds = append(bounds,
			halfSpace{r3.Scale(1/length, normal), width/2 + min(moved, 0)},
			halfSpace{r3.Scale(-1/length, normal), width/2 + min(-moved, 0)})
	}
	for i, facet := range bounds {
		polygon := facet.square(c.size)
		for j, other := range bounds {
			if j/2 != i/2 {
				polygon = other.clip(polygon)
			}
		}
		for k := 2; k < len(polygon); k++ {
			triangle := r3.Triangle{polygon[0], polygon[k-1], polygon[k]}
			volume += facet.offset * r3.Norm(triangle.Normal()) / 6
		}
	}
	return volume
}

// square covers the part of the boundary plane that is within size of the origin.
func (h halfSpace) square(size float64) []r3.Vec {
	u := r3.Scale(2*size, r3.Unit(r3.Cross(h.normal, r3.Vec{X: usualSide[0], Y: usualSide[1], Z: usualSide[2]})))
	v := r3.Cross(h.normal, u)
	foot := r3.Scale(h.offset, h.normal)
	return []r3.Vec{r3.Add(foot, u), r3.Add(foot, v), r3.Sub(foot, u), r3.Sub(foot, v)}
}

func (h halfSpace) clip(polygon []r3.Vec) (kept []r3.Vec) {
	for i, p := range polygon {
		q := polygon[(i+1)%len(polygon)]
		pOut, qOut := r3.Dot(h.normal, p)-h.offset, r3.Dot(h.normal, q)-h.offset
		if pOut <= 0 {
			kept = append(kept, p)
		}
		if (pOut <= 0) != (qOut <= 0) {
			kept = append(kept, r3.Add(p, r3.Scale(pOut/(pOut-qOut), r3.Sub(q, p))))
		}
	}
	return kept
}
