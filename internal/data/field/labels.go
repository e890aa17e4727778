package field

// This file interpolates labels. A label's indicator is 1 at its sites and 0 at the others. Each indicator is
// interpolated as any volume would be, and a point gets the label whose indicator is greatest there.
//
// Only the labels that have a site within the spline's reach compete. Most points have one such label, and need no
// arithmetic. An indicator is kept only for a box round its label, and is made when a point first needs it.

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/plan"
)

// ErrNotLabels says that a volume's values cannot name regions.
var ErrNotLabels = errors.New("labels are whole numbers")

// CheckLabels refuses a volume that holds a fraction.
func CheckLabels(v *volume.Volume) error {
	for i := 0; !v.Held().IsInteger() && i < v.Len()*v.Channels; i++ {
		if x := v.At(i); isFinite(x) && x != math.Trunc(x) {
			return fmt.Errorf("%w, but a sample is %.7g", ErrNotLabels, x)
		}
	}
	return nil
}

// labels is the Function of a volume of labels.
type labels[T native.Float] struct {
	sites  *sites
	layers []*layer[T]
}

// layer is one channel.
type layer[T native.Float] struct {
	*census
	// indicators has one for each of the census's regions.
	indicators []indicator[T]
}

type indicator[T native.Float] struct {
	// corner is where the field's first site lies in the whole grid.
	corner Point
	// Beyond low and high, the label is out of reach.
	low, high Point
	field     func() (*Field[T], error)
}

// NewLabels returns the function that gives labels. If competes is set, only the labels that it accepts take part,
// and a point that is near none of them gives NaN. The volume must not change while the function is in use.
func NewLabels[T native.Float](library *native.Library, p *plan.Plan, v *volume.Volume, o Options, competes func(label float64) bool) (Function[T], error) {
	if err := errors.Join(o.Check(p.Lattice), CheckPrefilter(p, o.Prefilter)); err != nil {
		return nil, err
	}
	rule, err := Boundary(p.Lattice, o.Boundary)
	if err != nil {
		return nil, err
	}
	o.Clip, o.Note = false, nil
	if _, filters := o.mode(p.Prefilter); readsOneSite(p) && !filters && o.Coarsening == nil && competes == nil {
		own := *v
		if !v.Held().IsInteger() {
			if own.Samples, err = v.Clone(); err != nil {
				return nil, err
			}
		}
		return New[T](library, p, &own, o)
	}
	l := &labels[T]{sites: newSites(v.Layout, v.Shape, rule)}
	reach, margin := l.sites.reachOf(p, o)
	for c := range v.Channels {
		one := &layer[T]{census: takeCensus(l.sites, v.Channel(c), reach, competes)}
		if err := one.prepare(library, p, o, margin); err != nil {
			return nil, fmt.Errorf("the indicators of %d labels are too large: %w", len(one.regions), err)
		}
		l.layers = append(l.layers, one)
	}
	return l, nil
}

func readsOneSite(p *plan.Plan) bool {
	return len(p.Passes) == 1 && p.Prefilter.Order > 0 && !slices.ContainsFunc(p.Cells, func(c plan.Cell) bool { return len(c.Sites) != 1 })
}

// reachOf gives, in indices along each axis, how far from its sites a label can win, and how far from them its
// indicator must run for the cut to have no effect there.
func (s *sites) reachOf(p *plan.Plan, o Options) (reach, margin index) {
	low, high := p.Reach()
	_, filters := o.mode(p.Prefilter)
	for a := range s.shape {
		period, width := float64(s.layout.Period[a]), s.kernelWidth(a, o.Coarsening)
		offset := float64(Span(s.layout, a, 1))
		reach[a] = int(math.Ceil((max(-low[a], high[a]) + width + offset) / period))
		margin[a] = 2*reach[a] + 1 + int(lobes*width/period)
		if filters {
			margin[a] += reach[a]
		}
	}
	return reach, margin
}

// prepare sets aside the memory of all the indicators at once, so that a lack of it shows before any work is done.
func (l *layer[T]) prepare(library *native.Library, p *plan.Plan, o Options, margin index) error {
	t, total := volume.Uint8, 0
	if _, filters := o.mode(p.Prefilter); filters || o.Coarsening != nil {
		t = TypeOf[T]()
	}
	corners, crops := make([]index, len(l.regions)), make([]*volume.Volume, len(l.regions))
	for n, r := range l.regions {
		crops[n] = &volume.Volume{Layout: l.layout, Channels: 1, Shape: slices.Clone(l.shape)}
		var in indicator[T]
		for a, size := range l.shape {
			first, last, period := r.low[a]-margin[a], r.high[a]+margin[a], l.layout.Period[a]
			in.low[a], in.high[a] = math.Inf(-1), math.Inf(1)
			if l.rule == native.Periodic && (first < 0 || last >= size) {
				continue
			}
			if first > 0 {
				corners[n][a], in.low[a] = first, float64(period*(r.low[a]-l.reach[a]))
			}
			if last < size-1 {
				in.high[a] = float64(period * (r.high[a] + l.reach[a] + 1))
			}
			crops[n].Shape[a], in.corner[a] = min(last, size-1)-corners[n][a]+1, float64(period*corners[n][a])
		}
		l.indicators, total = append(l.indicators, in), total+crops[n].Len()
	}
	room, err := volume.NewSamples(t, total)
	if err != nil {
		return err
	}
	for n, crop := range crops {
		crop.Samples = cut(&room, crop.Len())
		l.indicators[n].field = sync.OnceValues(func() (*Field[T], error) {
			own := o
			if l.indicate(crop, corners[n], l.regions[n].label); l.regions[n].label == 0 {
				own.fill = 1 // Under the zero rule, all that is outside has the label 0.
			}
			return New[T](library, p, crop, own)
		})
	}
	return nil
}

// cut takes samples from the start of the room.
func cut(room *volume.Samples, count int) (part volume.Samples) {
	switch room.Held() {
	case volume.Uint8:
		part.U8, room.U8 = room.U8[:count], room.U8[count:]
	case volume.Float32:
		part.F32, room.F32 = room.F32[:count], room.F32[count:]
	default:
		part.F64, room.F64 = room.F64[:count], room.F64[count:]
	}
	return part
}

// indicate fills a part of the grid with a label's indicator.
func (c *census) indicate(crop *volume.Volume, corner index, label float64) {
	row := make([]float64, crop.Shape[0])
	for first := 0; first < crop.Len(); first += len(row) {
		place, stride, rest := 0, 1, first
		for a, size := range crop.Shape {
			place, stride, rest = place+stride*(corner[a]+rest%size), stride*c.shape[a], rest/size
		}
		c.volume.Load(row, place+stride*rest)
		for i, value := range row {
			if row[i] = 0; sameLabel(value, label) {
				row[i] = 1
			}
		}
		crop.Store(row, first)
	}
}
