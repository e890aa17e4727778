package volume

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// niftiHeader also settles the order and the scaling of the samples.
func (d *draft) niftiHeader() ([]byte, error) {
	if !separatesTime(d.World) {
		return nil, errors.New("NIfTI holds three coordinates of space and a separate one of time, which this geometry does not fit; use .nrrd")
	}
	f := &niftiFields{dim: [8]float64{1, 1, 1, 1, 1, 1, 1, 1}, pixdim: [8]float64{1, 1, 1, 1, 1, 1, 1, 1}}
	f.datatype[0], f.bitpix[0] = float64(types[d.stored].nifti), float64(8*d.stored.Size())
	d.chooseScaling()
	f.scaling = [2]float64{cmp.Or(d.slope, 1), d.intercept}
	f.writeMeaning(d)
	if err := f.writeAxes(d); err != nil {
		return nil, err
	}
	f.writeForms(d, f.writeLengthUnit(d))
	return f.encode(d.metadata.extensions), nil
}

// separatesTime reports whether only a fourth axis moves along a fourth
// coordinate, forwards, and along no other.
func separatesTime(w World) bool {
	if w.Dimension() > 4 {
		return false
	}
	for a, axis := range w.padded(4).Axes {
		if a < 3 && axis[3] != 0 || a == 3 && (axis[3] <= 0 || floats.Norm(axis[:3], 1) != 0) {
			return false
		}
	}
	return true
}

func (f *niftiFields) writeMeaning(d *draft) {
	m := &d.metadata
	if !m.hasLabelIntent() && d.Labels {
		f.intent[0] = labelIntent
	}
	for _, k := range m.keys {
		if !(k.key == "intent_code" && f.intent[0] != 0) && !f.setKey(k.key, k.value) {
			d.omittedKeys = append(d.omittedKeys, k.key)
		}
	}
	for _, k := range m.fields {
		if k.key != "content" || m.keys.get("descrip") != "" || !f.setKey("descrip", escapeValue.Replace(k.value)) {
			d.omit("the field %q", k.key)
		}
	}
	d.omitNRRDText()
}

// writeAxes puts a colour in the datatype, a series on the fourth axis, and components after it.
func (f *niftiFields) writeAxes(d *draft) error {
	sizes := slices.Clone(d.Shape)
	padTo := func(n int) {
		for len(sizes) < n {
			sizes = append(sizes, 1)
		}
	}
	if d.metadata.slice {
		padTo(3)
	}
	time := d.metadata.instant
	if w := d.World.padded(4); len(sizes) == 4 {
		time = axisMeaning{start: w.Origin[3], step: w.Axes[3][3]}
		if w.Units != nil {
			time.unit = w.Units[3]
		}
	}
	d.arrangement = arrangement{swapsTensors: d.metadata.format == NRRD}
	axes := d.channelAxes()
	if i := slices.IndexFunc(axes, func(a channelAxis) bool { return !a.component }); i >= 0 && len(sizes) < 4 {
		padTo(3)
		time, sizes, d.outer = axes[i].axisMeaning, append(sizes, axes[i].size), []channelAxis{axes[i]}
		axes = slices.Delete(axes, i, i+1)
	}
	for _, axis := range axes {
		colour := findIntent(niftiColours, func(i componentIntent) bool { return i.describes(axis) })
		if colour.size > 0 && d.stored == Uint8 && d.slope == 0 && d.inner == nil && f.intent[0] < vectorIntent {
			f.datatype[0], f.bitpix[0], d.inner = float64(colour.code), float64(8*colour.size), []channelAxis{axis}
			continue
		}
		if padTo(4); len(sizes) == 4 {
			f.writeComponentIntent(d, axis)
		}
		sizes, d.outer = append(sizes, axis.size), append(d.outer, axis)
	}
	if len(sizes) >= len(f.dim) {
		return fmt.Errorf("NIfTI holds 7 axes, but these samples need %d; use .nrrd", len(sizes))
	}
	f.dim[0] = float64(len(sizes))
	for a, size := range sizes {
		f.dim[a+1] = float64(size)
	}
	f.writeTime(d, time)
	return nil
}

func (f *niftiFields) writeComponentIntent(d *draft, axis channelAxis) {
	if axis.kind == "" || !axis.component || f.intent[0] != 0 {
		return
	}
	intent := findIntent(componentIntents, func(i componentIntent) bool { return i.describes(axis) })
	if intent.code == 0 {
		intent.code = vectorIntent
		if !strings.HasSuffix(strings.ToLower(axis.kind), "-vector") {
			d.omit("the kind %.40q", axis.kind)
		}
	}
	f.intent[0], f.intentParameters[0], f.intentParameters[1] = float64(intent.code), intent.p1, intent.p2
}

func (f *niftiFields) writeTime(d *draft, time axisMeaning) {
	factor := 1.0
	switch u := unitNamed(timeUnits, time.unit); {
	case u.known():
		held := u.nearestCoded(timeUnits)
		factor, f.units[0] = u.in(held), float64(held.nifti)
	case time.unit != "":
		d.omit("the unit %.40q", time.unit)
	}
	if time.step < 0 {
		d.omit("a time step that is negative")
	} else if time.step > 0 {
		f.pixdim[4] = time.step * factor
	}
	f.toffset[0] = time.start * factor
}

// writeLengthUnit returns the world's space, with three coordinates in one unit that NIfTI has a code for.
func (f *niftiFields) writeLengthUnit(d *draft) World {
	w := d.World.cropped(3)
	w.Space = strings.TrimSuffix(w.Space, timeSuffix)
	var held unit
	factors := []float64{1, 1, 1}
	for j, name := range d.World.Units[:min(len(d.World.Units), 3)] {
		switch u := d.World.lengthUnit(j); {
		case u.known():
			held = cmp.Or(held, u.nearestCoded(lengthUnits))
			factors[j] = u.in(held)
		case name != "":
			d.omit("the unit %.40q", name)
		}
	}
	f.units[0] += float64(held.nifti)
	if slices.Equal(factors, []float64{1, 1, 1}) {
		return w
	}
	d.note("lengths are converted to %s, because NIfTI has no code for the input's unit", held.name())
	return w.moved(Scaling(factors))
}
