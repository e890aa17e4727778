package volume

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// nrrdText gathers a header's lines.
type nrrdText struct{ strings.Builder }

// line keeps text from another header from starting a line of its own.
func (t *nrrdText) line(format string, arguments ...any) {
	t.WriteString(strings.NewReplacer("\n", " ", "\r", " ", "\x00", " ").Replace(fmt.Sprintf(format, arguments...)) + "\n")
}

// perAxis writes a field that has an entry for each axis, unless all are unknown.
func (t *nrrdText) perAxis(name, unknown string, axes []nrrdAxis, entry func(nrrdAxis) string) {
	entries := make([]string, len(axes))
	for i, axis := range axes {
		entries[i] = cmp.Or(entry(axis), unknown)
	}
	if slices.ContainsFunc(entries, func(e string) bool { return e != unknown }) {
		t.line("%s: %s", name, strings.Join(entries, " "))
	}
}

// nrrdHeader describes raw little-endian samples. On a lattice that is not
// Cartesian, the axis after those of space lists the cosets and the geometry is
// the first coset's, so that other tools see a list of ordinary volumes.
func (d *draft) nrrdHeader() string {
	d.swapsTensors = d.metadata.format == NIfTI
	m, w := &d.metadata, d.nrrdWorld()
	axes := d.nrrdAxes(w)
	var t nrrdText
	if m.measurementFrame != nil {
		t.line("NRRD0005")
	} else {
		t.line("NRRD0004")
	}
	for _, comment := range m.comments {
		t.line("%s", comment)
	}
	t.line("type: %s", types[d.stored].nrrd[0])
	t.line("dimension: %d", len(axes))
	if w.Space != "" {
		t.line("space: %s", w.Space)
	} else {
		t.line("space dimension: %d", w.Dimension())
	}
	t.perAxis("sizes", "", axes, func(a nrrdAxis) string { return fmt.Sprint(a.size) })
	t.perAxis("space directions", "none", axes, func(a nrrdAxis) string { return vectorText(a.direction) })
	t.perAxis("kinds", "", axes, func(a nrrdAxis) string { return a.kind })
	t.perAxis("centerings", "???", axes, func(a nrrdAxis) string { return a.centering })
	t.perAxis("spacings", "nan", axes, func(a nrrdAxis) string { return nonzeroText(a.spacing) })
	t.perAxis("axis mins", "nan", axes, func(a nrrdAxis) string { return nonzeroText(a.low) })
	t.perAxis("units", `""`, axes, func(a nrrdAxis) string { return quoted(a.unit) })
	t.perAxis("labels", `""`, axes, func(a nrrdAxis) string { return quoted(a.label) })
	t.line("endian: little")
	t.line("encoding: raw")
	t.line("space origin: %s", vectorText(w.Origin))
	if w.Units != nil {
		t.line("space units: %s", joinWith(w.Units, " ", quoted))
	}
	if m.measurementFrame != nil {
		t.line("measurement frame: %s", joinWith(m.measurementFrame, " ", vectorText))
	}
	for _, k := range m.fields {
		t.line("%s: %s", k.key, k.value)
	}
	for _, k := range m.keys {
		t.line("%s:=%s", k.key, k.value)
	}
	if !d.IsCartesian() {
		t.line(cosetComment)
		t.line("# spline_cosets[c] / spline_period of a step along each axis.")
		t.line("%s:=%s", latticeKey, latticeText(d.Lattice))
		t.line("spline_period:=%s", joinNumbers(d.Layout.Period, " "))
		t.line("spline_cosets:=%s", joinWith(d.Layout.Cosets, " ", vectorText))
	}
	d.omitNIfTIParts()
	if w.Frame > alignedFrame {
		d.omit("the code %d, which names the coordinates' atlas", w.Frame)
	}
	if d.HoldsRASVectors() && m.format == NIfTI {
		d.note("the displacements stay in RAS, but ITK takes those of a NRRD for LPS; write NIfTI for ITK")
	}
	return t.String()
}

const cosetComment = "# The axis after those of space lists the lattice's cosets. Coset c is shifted from the first by"

// nrrdWorld is the world of the first coset's indices. ITK converts NIfTI's
// units and passes over NRRD's, so the two only agree in millimetres.
func (d *draft) nrrdWorld() World {
	period := make([]float64, d.Dimension())
	for a, step := range d.Layout.Period {
		period[a] = float64(step)
	}
	w := d.World.Regrid(make([]float64, d.Dimension()), period)
	if u := w.lengthUnit(0); w.From != NIfTI || !u.known() || u == millimetre {
		return w
	}
	d.note("lengths are converted from %s to mm, because ITK takes those of a NRRD for mm", w.Units[0])
	factors := w.FactorsToITK()
	for j := range factors {
		if factors[j] = math.Abs(factors[j]); w.lengthUnit(j).known() {
			w.Units[j] = millimetre.name()
		}
	}
	return w.moved(Scaling(factors))
}

// nrrdAxes has zeros for the spacings and minima that are unknown.
func (d *draft) nrrdAxes(w World) []nrrdAxis {
	var axes []nrrdAxis
	for a, size := range d.Shape {
		axis := nrrdAxis{size: size, kind: "domain", direction: w.Axes[a]}
		if len(d.metadata.axisLabels) == len(d.Shape) {
			axis.label = d.metadata.axisLabels[a]
		}
		if len(d.metadata.centerings) == len(d.Shape) {
			axis.centering = d.metadata.centerings[a]
		}
		axes = append(axes, axis)
	}
	if !d.IsCartesian() {
		axes = append(axes, nrrdAxis{size: len(d.Layout.Cosets), kind: "list"})
	}
	return arrange(d.arrangement, axes, func(c channelAxis) nrrdAxis {
		axis := nrrdAxis{size: c.size, kind: c.kind, label: c.label, unit: c.unit, spacing: c.step, low: c.start}
		// ITK counts any other kind among the axes of space, and then refuses the file.
		if !c.component && !strings.EqualFold(c.kind, "time") || !plainKind.MatchString(c.kind) {
			axis.kind = "list"
		}
		if c.start != 0 {
			axis.centering = "node"
		}
		return axis
	})
}

var plainKind = regexp.MustCompile(`^[-\w]+$`)

func nonzeroText(x float64) string {
	if x == 0 {
		return ""
	}
	return fmt.Sprint(x)
}

func quoted(text string) string { return `"` + plainText(text) + `"` }

// plainText keeps a unit or a label from one header from breaking the syntax of another.
func plainText(text string) string {
	return fmt.Sprintf("%.256s", strings.Map(func(r rune) rune {
		if r == '"' || r == '\\' || unicode.IsControl(r) {
			return -1
		}
		return r
	}, text))
}

func joinWith[T any](items []T, separator string, text func(T) string) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = text(item)
	}
	return strings.Join(words, separator)
}

// joinNumbers prints the shortest digits that read back exactly.
func joinNumbers[T int | float64](numbers []T, separator string) string {
	return joinWith(numbers, separator, func(x T) string { return fmt.Sprint(x) })
}

func vectorText[T int | float64](vector []T) string {
	if vector == nil {
		return ""
	}
	return "(" + joinNumbers(vector, ",") + ")"
}
