package volume

import (
	"math"
	"slices"
	"strings"
)

// nrrdAxis is what the per-axis fields say about one axis.
type nrrdAxis struct {
	size                  int
	kind, centering, unit string
	spacing, low, high    float64
	direction             []float64
}

func isKnown(x float64) bool { return !math.IsNaN(x) }

func (f *nrrdFields) axes(sizes []int) []nrrdAxis {
	n := len(sizes)
	kinds, centers, units := f.words("kinds", n), f.words("centers", n), f.words("units", n)
	spacings, lows, highs := f.numbers("spacings", n), f.numbers("axis mins", n), f.numbers("axis maxs", n)
	directions := f.vectors("space directions", n)
	axes := make([]nrrdAxis, n)
	for i := range axes {
		axes[i] = nrrdAxis{sizes[i], strings.ToLower(kinds[i]), strings.ToLower(centers[i]), units[i], spacings[i], lows[i], highs[i], directions[i]}
	}
	return axes
}

// role says what an axis is. In an oriented file, the axes of space are those
// that have a direction.
func (a nrrdAxis) role(oriented, alone bool) role {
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

// geometry gives each axis its role, and places those of the lattice in the world.
func (f *nrrdFields) geometry(sizes []int, hasLattice, timeAsAxis bool) ([]fileAxis, *World) {
	axes := f.axes(sizes)
	oriented := slices.ContainsFunc(axes, func(a nrrdAxis) bool { return a.direction != nil })
	stored := make([]fileAxis, len(axes))
	var domain []nrrdAxis
	cosetAxis, timeAxis := -1, -1
	for i, a := range axes {
		stored[i] = fileAxis{size: a.size, role: a.role(oriented, len(axes) == 1), axisMeaning: axisMeaning{kind: a.kind}}
		switch {
		case stored[i].role == domainRole:
			stored[i].target = len(domain)
			domain = append(domain, a)
		case hasLattice && cosetAxis < 0 && a.kind != "time":
			cosetAxis, stored[i].role = i, cosetRole
		case stored[i].role == timeRole && a.size > 1:
			timeAxis = i
		}
	}
	if !timeAsAxis || timeAxis < 0 {
		return stored, f.world(domain, oriented)
	}
	time := axes[timeAxis]
	stored[timeAxis] = fileAxis{size: time.size, target: len(domain)}
	if !oriented || time.direction != nil {
		return stored, f.world(append(domain, time), oriented)
	}
	w := f.world(domain, oriented)
	if w != nil && f.err == nil && w.check(len(domain)) == nil {
		first, step := time.placement()
		*w = w.withTime(first, step, time.unit)
	}
	return stored, w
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
