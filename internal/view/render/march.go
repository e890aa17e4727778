package render

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"rules_spline/internal/host/native"
)

// stage is what all the rays of a picture share.
type stage[T native.Float] struct {
	Scene[T]
	space *space
	view  view
	// bricks bound the field. They and their clearance are nil if nothing can be skipped.
	bricks    *Bricks
	clearance []uint8
	// step is the distance between a ray's samples, in lattice units.
	step     float64
	isovalue float64
	// inward is 1 if the solid is where values are above the isovalue, and otherwise -1.
	inward      float64
	medium      *medium
	translucent bool
}

func newStage[T native.Float](s Scene[T], sp *space, o Options) *stage[T] {
	st := &stage[T]{Scene: s, space: sp, inward: 1, translucent: o.Translucent}
	var visible shows
	if o.Isovalue != nil {
		if st.isovalue = *o.Isovalue; s.Levels.Background > st.isovalue {
			st.inward = -1
		}
		visible = func(low, high float64) bool { return st.depth(low) >= 0 || st.depth(high) >= 0 }
	} else {
		st.medium, visible = newMedium(o.Transfer), o.Transfer.shows
	}
	st.view = aim(o, s.Samples.outline(sp, visible))
	if s.Reach > 0 {
		st.bricks = NewBricks(s.Grid)
		st.bricks.spread(s.Reach, s.Foreign)
		st.clearance = st.bricks.clearance(visible)
	}
	// Two samples a site, and more where a small volume is much magnified.
	// A medium is integrated between its samples, so it needs fewer.
	fewestAcross := 128.0
	if st.medium != nil {
		fewestAcross = 96
	}
	st.step = min(sp.spacing/2, slices.Max(sp.high[:])/fewestAcross)
	return st
}

// ray is a line of samples in lattice coordinates, numbered from 0 to last.
type ray struct {
	start, step [3]float64
	next, last  int
	// pixel indexes the colours of the batch.
	pixel int
	// length is that of a step in the world, and face the outward normal where the ray enters.
	length float64
	face   r3.Vec
	// previous is the value of sample next-1, or NaN if that was not taken.
	previous float64
	// taken is the number of samples in the current batch.
	taken int
}

func (r *ray) at(sample float64) [3]float64 {
	return [3]float64{r.start[0] + sample*r.step[0], r.start[1] + sample*r.step[1], r.start[2] + sample*r.step[2]}
}

// cast clips the ray through a place to the grid, and reports whether it meets it.
func (st *stage[T]) cast(place [2]float64) (ray, bool) {
	point, direction, eye := st.view.through(place)
	origin, heading := st.space.toLattice(point), st.space.toLattice(direction)
	r := ray{face: r3.Scale(-1, direction), previous: math.NaN()}
	enter, leave := -eye, math.Inf(1)
	for a := range origin {
		if heading[a] == 0 {
			if origin[a] < st.space.low[a] || origin[a] > st.space.high[a] {
				return ray{}, false
			}
			continue
		}
		t0, t1 := (st.space.low[a]-origin[a])/heading[a], (st.space.high[a]-origin[a])/heading[a]
		if min(t0, t1) > enter {
			enter, r.face = min(t0, t1), r3.Scale(-math.Copysign(1, heading[a]), r3.Unit(st.space.duals[a]))
		}
		leave = min(leave, max(t0, t1))
	}
	if !(enter < leave) {
		return ray{}, false
	}
	speed := r3.Norm(r3.Vec{X: heading[0], Y: heading[1], Z: heading[2]})
	r.last = int(math.Ceil((leave - enter) * speed / st.step))
	r.length = (leave - enter) / float64(r.last)
	for a := range origin {
		r.start[a], r.step[a] = origin[a]+enter*heading[a], r.length*heading[a]
	}
	return r, true
}

// leap moves the ray on to the last sample that is known to be invisible.
func (st *stage[T]) leap(r *ray) {
	if st.bricks == nil {
		return
	}
	side := float64(st.bricks.side)
	for sample := r.next; ; {
		x := r.at(float64(sample))
		var at [3]int
		for a := range at {
			at[a] = min(max(int(x[a]/side), 0), st.bricks.count[a]-1)
		}
		free := int(st.clearance[st.bricks.index(at)])
		if free == 0 {
			return
		}
		steps := float64(r.last)
		for a, step := range r.step {
			if step > 0 {
				steps = min(steps, (float64(at[a]+free)*side-x[a])/step)
			} else if step < 0 {
				steps = min(steps, (float64(at[a]-free+1)*side-x[a])/step)
			}
		}
		// Sample next is always taken after a visible one, to close its segment.
		if sample == r.next && !math.IsNaN(r.previous) && !st.invisible(r.previous) {
			return
		}
		clear := sample + max(int(steps), 0)
		if clear >= r.last {
			r.next = r.last + 1
			return
		}
		r.next, r.previous, sample = clear, math.NaN(), clear+1
	}
}

func (st *stage[T]) invisible(value float64) bool {
	return st.medium == nil || !st.medium.transfer.shows(value, value)
}

// tracer is one goroutine's buffers.
type tracer[T native.Float] struct {
	*stage[T]
	rays                      []ray
	hits                      []hit
	points, values, gradients []T
	colours                   []Colour
}

func (st *stage[T]) newShader() shader {
	t := &tracer[T]{stage: st}
	switch {
	case st.medium != nil:
		return t.shadeMedium
	case st.translucent:
		return t.shadePainted
	}
	return t.shadeSurface
}

func (t *tracer[T]) add(x [3]float64) { t.points = append(t.points, T(x[0]), T(x[1]), T(x[2])) }

// evaluate takes the points that were added, and leaves their results in the buffers.
func (t *tracer[T]) evaluate(withGradients bool) error {
	points := t.points
	t.points = t.points[:0]
	t.values = slices.Grow(t.values[:0], len(points)/3)[:len(points)/3]
	if len(points) == 0 {
		return nil
	}
	if !withGradients {
		return t.Field.Values(points, t.values)
	}
	t.gradients = slices.Grow(t.gradients[:0], len(points))[:len(points)]
	return t.Field.Gradients(points, t.values, t.gradients)
}

// gradient returns that of point i of the last evaluation, in the world.
func (t *tracer[T]) gradient(i int) r3.Vec {
	g := t.gradients[3*i : 3*i+3]
	return t.space.gradient([3]float64{float64(g[0]), float64(g[1]), float64(g[2])})
}

// march advances all rays by turns. visit gets a ray's new samples, which start
// at the given index of the buffers, and reports whether the ray goes on.
func (t *tracer[T]) march(places [][2]float64, evaluate func() error, visit func(r *ray, first int) bool) error {
	const samplesPerTurn = 16
	rays := t.rays[:0]
	for i, place := range places {
		if r, ok := t.cast(place); ok {
			r.pixel = i
			rays = append(rays, r)
		}
	}
	t.rays = rays
	for len(rays) > 0 {
		for i := range rays {
			r := &rays[i]
			t.leap(r)
			r.taken = min(samplesPerTurn, r.last+1-r.next)
			for sample := range r.taken {
				t.add(r.at(float64(r.next + sample)))
			}
		}
		if err := evaluate(); err != nil {
			return err
		}
		live, first := rays[:0], 0
		for i := range rays {
			r := &rays[i]
			goesOn := visit(r, first)
			first += r.taken
			if r.next += r.taken; goesOn && r.next <= r.last {
				r.previous = float64(t.values[first-1])
				live = append(live, *r)
			}
		}
		rays = live
	}
	return nil
}
