package volume

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// nrrdAxis is what the per-axis fields say about one axis.
type nrrdAxis struct {
	size                         int
	kind, centering, unit, label string
	spacing, low, high           float64
	direction                    []float64
}

func isKnown(x float64) bool { return !math.IsNaN(x) }

func (f *nrrdFields) axes(sizes []int) []nrrdAxis {
	n := len(sizes)
	kinds, centers, units := f.words("kinds", n), f.words("centers", n), f.words("units", n)
	spacings, lows, highs := f.numbers("spacings", n), f.numbers("axis mins", n), f.numbers("axis maxs", n)
	// A fault in the labels moves no sample, so it only loses them.
	labels := (&nrrdFields{fields: f.fields}).words("labels", n)
	directions := f.vectors("space directions", n)
	axes := make([]nrrdAxis, n)
	for i := range axes {
		axes[i] = nrrdAxis{sizes[i], kinds[i], strings.ToLower(centers[i]), units[i], labels[i], spacings[i], lows[i], highs[i], directions[i]}
	}
	return axes
}

// role says what an axis is. In an oriented file, the axes of space are those
// that have a direction.
func (a nrrdAxis) role(oriented, alone bool) role {
	a.kind = strings.ToLower(a.kind)
	spatialKind := slices.Contains([]string{"", "domain", "space", "none", "???"}, a.kind)
	switch {
	case a.kind == "time" && !alone:
		return timeRole
	case a.direction != nil, !oriented && (spatialKind || alone):
		return domainRole
	case spatialKind || a.kind == "list":
		return timeRole
	}
	return componentRole
}

// placement is the position of an axis's first sample, and the step to the
// next, for an axis that has no direction. As in Teem, samples stand for cells
// unless the header says otherwise.
func (a nrrdAxis) placement() (first, step float64) {
	intervals, inset := float64(a.size), 0.5
	if a.centering == "node" {
		intervals, inset = intervals-1, 0
	}
	switch {
	case isKnown(a.spacing):
		step = a.spacing
	case isKnown(a.low) && isKnown(a.high) && intervals > 0:
		step = (a.high - a.low) / intervals
	default:
		step = 1
	}
	if isKnown(a.low) {
		first = a.low + inset*step
	}
	return first, step
}

// checkExtent holds the spacing against the axis's ends. With no centering stated, either may explain them.
func (f *nrrdFields) checkExtent(h *header, i int, a nrrdAxis) {
	agrees := func(intervals int) bool {
		return math.Abs(a.high-a.low-a.spacing*float64(intervals)) <= 0.01*math.Abs(a.spacing)+1e-4*math.Abs(a.high-a.low)
	}
	switch asCells, asNodes := agrees(a.size), agrees(a.size-1); {
	case a.direction != nil:
		if length := floats.Norm(a.direction, 2); math.Abs(math.Abs(a.spacing)-length) > 1e-3*length {
			h.note("axis %d has a spacing of %v and a space direction of length %.6g; the direction is used", i, a.spacing, length)
		}
	case !isKnown(a.high):
	case !isKnown(a.low):
		h.note("axis %d has a max but no min, so the max is passed over", i)
	case !isKnown(a.spacing), asCells && a.centering != "node", asNodes && a.centering == "node":
	case asNodes && a.centering != "cell":
		h.note("the min and max of axis %d fit its spacing as nodes, but no centering is stated, so its samples are cells", i)
	default:
		f.fail("spacings", `axis %d has %d samples %v apart, but "axis mins" and "axis maxs" have it run from %v to %v; remove whichever is wrong`, i, a.size, a.spacing, a.low, a.high)
	}
}

// meaning is what an output keeps of an axis.
func (a nrrdAxis) meaning() axisMeaning {
	m := axisMeaning{kind: a.kind, label: a.label, unit: a.unit, centering: a.centering}
	if first, step := a.placement(); (isKnown(a.spacing) || isKnown(a.low)) && isFinite(first) && isFinite(step) {
		m.start, m.step = first, step
	}
	return m
}

// geometry gives each axis its role, and places those of the lattice in the world.
func (f *nrrdFields) geometry(h *header, sizes []int, o ReadOptions) {
	axes := f.axes(sizes)
	oriented := slices.ContainsFunc(axes, func(a nrrdAxis) bool { return a.direction != nil })
	cosets := 0
	if layout, err := h.lattice.Layout(); err == nil && !h.lattice.IsZero() {
		cosets = len(layout.Cosets)
	}
	if !oriented && cosets == 0 && !o.TimeAsAxis {
		markUnspacedAxis(h, axes)
	}
	stored := make([]fileAxis, len(axes))
	var domain []nrrdAxis
	timeAxis := -1
	for i, a := range axes {
		stored[i] = fileAxis{size: a.size, role: a.role(oriented, len(axes) == 1), axisMeaning: a.meaning()}
		switch {
		case stored[i].role == domainRole:
			f.checkExtent(h, i, a)
			stored[i].target = len(domain)
			domain = append(domain, a)
		case a.size == cosets && !strings.EqualFold(a.kind, "time"):
			cosets, stored[i].role = 0, cosetRole
		case stored[i].role == timeRole && a.size > 1:
			timeAxis = i
		}
	}
	h.storage.axes = stored
	if timeAxis < 0 || len(domain) >= MaxDimension || !o.TimeAsAxis && (axes[timeAxis].direction == nil || o.Frame != nil) {
		h.world = f.world(domain, oriented)
		h.dropFlatAxis()
		return
	}
	time := axes[timeAxis]
	stored[timeAxis].role, stored[timeAxis].target = domainRole, len(domain)
	if !oriented || time.direction != nil {
		h.world = f.world(append(domain, time), oriented)
	} else if h.world = f.world(domain, oriented); h.world != nil && f.err == nil && h.world.check(len(domain)) == nil {
		first, step := time.placement()
		*h.world = h.world.withTime(first, step, time.unit)
	}
	if !o.TimeAsAxis {
		h.reassign(timeAxis, timeRole) // That takes its coordinate out of the world, and keeps its step.
	}
}

// markUnspacedAxis follows Teem's habit from before there were kinds: a fourth axis that alone has no spacing lists channels.
func markUnspacedAxis(h *header, axes []nrrdAxis) {
	unspaced := func(a nrrdAxis) bool { return !isKnown(a.spacing) && !isKnown(a.low) }
	i := slices.IndexFunc(axes, unspaced)
	if len(axes) == 4 && i >= 0 && !slices.ContainsFunc(axes[i+1:], unspaced) && !slices.ContainsFunc(axes, func(a nrrdAxis) bool { return a.kind != "" }) {
		h.note("axis %d alone has no spacing, so it is taken to list channels", i)
		axes[i].kind = "list"
	}
}

// dropFlatAxis leaves out an axis of one sample whose direction is zero, as a single slice may have.
func (h *header) dropFlatAxis() {
	for i, axis := range h.storage.axes {
		if w := h.world; w != nil && len(w.Axes) > 1 && axis.role == domainRole && axis.size == 1 && floats.Norm(w.Axes[axis.target], 1) == 0 {
			h.note("axis %d has one sample and no direction, so it is left out", i)
			w.Axes, h.world = slices.Delete(w.Axes, axis.target, axis.target+1), nil
			h.reassign(i, timeRole)
			h.world = w
		}
	}
}

// world returns nil if the header has no geometry.
func (f *nrrdFields) world(domain []nrrdAxis, oriented bool) *World {
	if len(domain) == 0 || !slices.ContainsFunc([]string{"space", "space directions", "space origin", "spacings", "axis mins"}, f.has) {
		return nil
	}
	origin := f.vectors("space origin", 1)[0]
	w := &World{Space: canonicalSpace(f.text("space"))}
	if f.has("space") && w.Space == "" {
		f.fail("space", "%.40q is not a known space, such as %s", f.text("space"), LPS)
	}
	n := len(domain)
	switch stated := f.integer("space dimension", 1); {
	case stated > maxWorldDimension:
		f.fail("space dimension", "%d is past the limit of %d", stated, maxWorldDimension)
	case w.Space != "":
		n = spaceDimension(w.Space)
	case stated != 0:
		n = int(stated)
	case oriented:
		n = len(domain[0].direction)
	case origin != nil:
		n = len(origin)
	}
	if n < len(domain) && !oriented {
		// The space leaves out some axes, so its name does not describe them all.
		n, w.Space = len(domain), ""
	}
	w.Origin = make([]float64, n)
	units := make([]string, n)
	for a, axis := range domain {
		if !oriented {
			axis.direction = make([]float64, n)
			w.Origin[a], axis.direction[a] = axis.placement()
			units[a] = axis.unit
		}
		w.Axes = append(w.Axes, axis.direction)
	}
	if origin != nil && len(origin) != n {
		f.fail("space origin", "it has %d numbers, but the space has %d coordinates", len(origin), n)
	}
	copy(w.Origin, origin)
	if f.has("space units") {
		units = f.words("space units", n)
	}
	if strings.Join(units, "") != "" {
		w.Units = units
	}
	return w
}
