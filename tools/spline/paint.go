package main

// This file draws volumes that have colours of their own: labels, and RGB. For each, it derives a volume of one
// channel that says where the subject is. The renderer finds the surface in that, and asks for the colour there.

import (
	"errors"
	"fmt"
	"math"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/view/render"
)

// seeThrough is the opacity of a label or a colour in a volume rendering, unless a transfer function gives one.
const seeThrough = 0.05

// derived returns a job like this one, on a volume that has one value for each of this one's sites.
func (j *job) derived(t volume.Type, value func(site int) float64) (*job, error) {
	v, err := volume.New(j.volume.Lattice, j.volume.Shape, t)
	if err != nil {
		return nil, err
	}
	v.World = j.volume.World
	row := make([]float64, v.Shape[0])
	for first := 0; first < v.Len(); first += len(row) {
		for i := range row {
			row[i] = value(first + i)
		}
		v.Store(row, first)
	}
	return &job{j.console, j.in, v, j.spline}, nil
}

// painter colours points by the values of a function's channels.
func painter[T native.Float](f field.Function[T], channels int, colour func(values []T) render.Colour) render.Paint[T] {
	return func(points []T, colours []render.Colour) error {
		if len(colours) == 0 {
			return nil
		}
		values := make([]T, channels*len(colours))
		err := f.Values(points, values)
		for i := range colours {
			colours[i] = colour(values[i*channels:][:channels])
		}
		return err
	}
}

func drawLabels[T native.Float](j *job, flags *renderFlags, path string) (p picture, err error) {
	v := j.volume
	if p.levels, err = render.Survey(v); err != nil {
		return p, fmt.Errorf("%s: %w", path, err)
	}
	o, opacity := flags.framing(v), 1.0
	transfer, least := o.Transfer, o.Isovalue
	shown := func(label float64) bool {
		switch {
		case math.IsNaN(label) || math.IsInf(label, 0):
			return false
		case transfer != nil:
			return transfer.Shows(label)
		case least != nil:
			return label >= *least
		}
		return label != 0
	}
	inside, err := j.derived(volume.Uint8, func(site int) float64 {
		if shown(v.At(site)) {
			return 1
		}
		return 0
	})
	if err != nil {
		return p, err
	}
	levels, competes := render.Levels{High: 1, Threshold: 0.5}, shown
	o.Isovalue, o.Transfer, o.Translucent = &levels.Threshold, nil, transfer != nil || flags.mode == "volume"
	if v.Dimension() == 2 {
		competes = nil // No surface has yet said that the point belongs to a label that is shown.
	} else if o.Translucent {
		opacity = seeThrough
	}
	labels, err := newLabels[T](j, competes)
	if err != nil {
		return p, err
	}
	paint := painter(labels, 1, func(values []T) render.Colour {
		switch label := float64(values[0]); {
		case !shown(label):
			return render.Colour{}
		case transfer != nil:
			return transfer.Colour(label)
		default:
			return render.LabelColour(label, opacity)
		}
	})
	p.image, p.visible, err = drawField(inside, levels, paint, o)
	return p, err
}

func drawColours[T native.Float](j *job, flags *renderFlags, path string) (p picture, err error) {
	v, o := j.volume, flags.framing(j.volume)
	if o.Transfer != nil {
		return p, errors.New("the samples are colours already, so --transfer needs --frame to pick one component")
	}
	// White is 1 or 255 by custom. Deeper samples seldom use their whole range.
	_, white := v.Range()
	if white > 1 || v.Type.IsInteger() {
		white = max(white, math.MaxUint8)
	}
	white = max(white, 1)
	opacityOf := func(alpha float64) float64 { return alpha / white }
	brightness, err := j.derived(volume.Float32, func(site int) float64 {
		brightest := max(v.At(site), v.At(v.Len()+site), v.At(2*v.Len()+site))
		if v.Channels == 4 {
			return brightest * opacityOf(v.At(3*v.Len()+site))
		}
		return brightest
	})
	if err != nil {
		return p, err
	}
	if p.levels, err = survey(j.console, path, brightness.volume, false); err != nil {
		return p, err
	}
	opacity := 1.0
	if v.Dimension() == 3 {
		if o.Isovalue == nil {
			o.Isovalue, p.chosen = &p.levels.Threshold, fmt.Sprintf(" with --iso=%v", p.levels.Threshold)
		}
		if o.Translucent = flags.mode == "volume"; o.Translucent {
			opacity, p.chosen = seeThrough, ""
		}
	}
	colours, _, err := newField[T](j)
	if err != nil {
		return p, err
	}
	paint := painter(colours, v.Channels, func(values []T) render.Colour {
		own := opacity
		if len(values) == 4 {
			own *= opacityOf(float64(values[3]))
		}
		full := float64(max(values[0], values[1], values[2]))
		if math.IsNaN(full) {
			return render.Colour{}
		}
		// All over an isosurface the brightness is the isovalue, so only the hue says anything.
		if v.Dimension() == 2 || o.Translucent {
			full = white
		}
		return render.Displayed(float64(values[0])/full, float64(values[1])/full, float64(values[2])/full, own)
	})
	p.image, p.visible, err = drawField(brightness, p.levels, paint, o)
	return p, err
}
