package render

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

var ivory = rgb(238, 214, 180)

// hit is where a ray enters the solid: between the samples outside and inside.
type hit struct {
	ray                       ray
	outside, inside           float64
	outsideDepth, insideDepth float64
	// cut says that the solid reaches the grid's face here.
	cut    bool
	point  [3]float64
	normal r3.Vec
	colour Colour
}

// depth is how far a value is into the solid, and negative outside it.
func (st *stage[T]) depth(value float64) float64 { return st.inward * (value - st.isovalue) }

// crossing estimates the sample number at which the ray meets the surface.
func (h *hit) crossing() float64 {
	return h.inside + (h.outside-h.inside)*clamp01(h.insideDepth/(h.insideDepth-h.outsideDepth))
}

func (t *tracer[T]) shadeSurface(places [][2]float64, colours []Colour) error {
	t.hits = t.hits[:0]
	err := t.march(places, func() error { return t.evaluate(false) }, func(r *ray, first int) bool {
		previous := r.previous
		for i, value := range t.values[first : first+r.taken] {
			if depth := t.depth(float64(value)); depth >= 0 {
				sample := float64(r.next + i)
				t.hits = append(t.hits, hit{
					ray: *r, outside: max(sample-1, 0), inside: sample,
					outsideDepth: t.depth(previous), insideDepth: depth, cut: sample == 0,
				})
				return false
			}
			previous = float64(value)
		}
		return true
	})
	if err != nil {
		return err
	}
	for _, step := range []func() error{t.refine, t.orient, t.tint} {
		if err := step(); err != nil {
			return err
		}
	}
	return t.illuminate(colours)
}

// refine halves each hit's interval a few times. A secant would stall on a jump.
func (t *tracer[T]) refine() error {
	for range 4 {
		for i := range t.hits {
			h := &t.hits[i]
			t.add(h.ray.at((h.outside + h.inside) / 2))
		}
		if err := t.evaluate(false); err != nil {
			return err
		}
		for i := range t.hits {
			h := &t.hits[i]
			if middle, depth := (h.outside+h.inside)/2, t.depth(float64(t.values[i])); depth >= 0 {
				h.inside, h.insideDepth = middle, depth
			} else {
				h.outside, h.outsideDepth = middle, depth
			}
		}
	}
	return nil
}

// orient finds each hit's normal and colour. A cut shows the values in it.
func (t *tracer[T]) orient() error {
	for i := range t.hits {
		h := &t.hits[i]
		h.point = h.ray.at(h.crossing())
		t.add(h.point)
	}
	if err := t.evaluate(true); err != nil {
		return err
	}
	deepest := max(t.depth(t.Levels.Low), t.depth(t.Levels.High))
	for i := range t.hits {
		h := &t.hits[i]
		h.normal, h.colour = r3.Unit(r3.Scale(-t.inward, t.gradient(i))), ivory
		if h.cut {
			h.normal, h.colour = h.ray.face, rgb(150, 72, 58).mix(rgb(255, 244, 226), math.Pow(clamp01(t.depth(float64(t.values[i]))/deepest), 1.5))
		} else if math.IsNaN(h.normal.X + h.normal.Y + h.normal.Z) {
			h.normal = t.view.back // the field is flat on both sides of a jump
		}
	}
	return nil
}

// tint gives each hit the subject's own colour, if it has one.
func (t *tracer[T]) tint() error {
	if t.Paint == nil {
		return nil
	}
	// A point on the surface itself could round to the far side of a jump.
	for i := range t.hits {
		t.add(t.hits[i].ray.at(t.hits[i].inside))
	}
	points, colours := t.points, make([]Colour, len(t.hits))
	t.points = t.points[:0]
	if err := t.Paint(points, colours); err != nil {
		return err
	}
	for i, colour := range colours {
		if colour[alpha] > 0 {
			t.hits[i].colour = Colour{}.plus(colour, 1/float64(colour[alpha]))
		}
	}
	return nil
}

// probes are offsets all round a point, in a ball of radius 1, more of them near.
var probes = func() (offsets [24]r3.Vec) {
	goldenAngle := math.Pi * (3 - math.Sqrt(5))
	for i := range offsets {
		z := 1 - (2*float64(i)+1)/float64(len(offsets))
		sin, cos := math.Sincos(goldenAngle * float64(i))
		radius := 0.2 + 0.8*math.Mod(float64(i)*math.Sqrt2, 1)
		offsets[i] = r3.Scale(radius, r3.Vec{X: cos * math.Sqrt(1-z*z), Y: sin * math.Sqrt(1-z*z), Z: z})
	}
	return offsets
}()

// illuminate shades the hits. Hollows are darker by how much of the space above them is solid.
func (t *tracer[T]) illuminate(colours []Colour) error {
	reach := 0.09 * t.view.radius
	softness := 0.25 * min(math.Abs(t.depth(t.Levels.Background)), t.Levels.High-t.Levels.Low)
	probe := func(h *hit, offset r3.Vec) [3]float64 {
		x := t.space.toLattice(r3.Scale(reach, r3.Add(offset, r3.Scale(1.1*r3.Norm(offset), h.normal))))
		return [3]float64{h.point[0] + x[0], h.point[1] + x[1], h.point[2] + x[2]}
	}
	var within []bool
	for i := range t.hits {
		for _, offset := range probes {
			x := probe(&t.hits[i], offset)
			within = append(within, t.space.contains(x))
			t.add(x)
		}
	}
	if err := t.evaluate(false); err != nil {
		return err
	}
	for i := range t.hits {
		h, solid := &t.hits[i], 0.0
		for j := i * len(probes); j < (i+1)*len(probes); j++ {
			if within[j] {
				solid += clamp01(0.3+t.depth(float64(t.values[j]))/softness) / float64(len(probes))
			}
		}
		open := 1 - 0.85*clamp01(1.5*solid)
		diffuse, highlight := t.view.light(h.normal)
		if h.cut {
			diffuse, highlight = 0.45+0.5*diffuse, 0
		}
		colours[h.ray.pixel] = h.colour.lit((0.1+diffuse)*open, highlight*open)
	}
	return nil
}
