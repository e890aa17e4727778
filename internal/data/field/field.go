// Package field joins a volume and a spline's library into a function that can
// be evaluated anywhere. It settles the boundary rule and the prefilter, and
// turns the samples into coefficients. Missing samples and labels get their own treatment.
package field

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/plan"
)

// Function gives every channel's value at rows of lattice coordinates, a point's channels side by side.
// It may be called from many goroutines at once.
type Function[T native.Float] interface {
	Values(points, values []T) error
}

// Field is a spline over a volume's coefficients. It computes in T.
type Field[T native.Float] struct {
	library *native.Library
	sites   *sites
	// coefficients has apron more indices than the samples at each end of each axis. apron is nil for none.
	coefficients *native.Field
	apron        []int
	// gaps has a mark for each sample of each channel, or is nil if none is missing.
	gaps [][]gap
	// ranges has each channel's least and greatest value, or is nil if values are not clipped.
	ranges [][2]T
}

// New makes the volume's samples into coefficients, which replace them unless the rule extrapolates.
// Samples that need no prefilter keep their type.
func New[T native.Float](library *native.Library, p *plan.Plan, v *volume.Volume, o Options) (*Field[T], error) {
	if err := errors.Join(o.Check(p.Lattice), CheckPrefilter(p, o.Prefilter)); err != nil {
		return nil, err
	}
	rule, err := Boundary(p.Lattice, o.Boundary)
	if err != nil {
		return nil, err
	}
	f := &Field[T]{library: library, sites: newSites(v.Layout, v.Shape, rule)}
	if v.Held() == volume.Float64 || o.Coarsening != nil {
		if err := v.Convert(TypeOf[T]()); err != nil {
			return nil, err
		}
	}
	for c := 0; o.Clip && c < v.Channels; c++ {
		low, high := v.Channel(c).Range()
		f.ranges = append(f.ranges, [2]T{T(low), T(high)})
	}
	if err := f.bridgeGaps(v, o); err != nil {
		return nil, err
	}
	for c := 0; o.Coarsening != nil && c < v.Channels; c++ {
		if err := (smoother[T]{f.sites, o.Coarsening, o.Boundary == extrapolate, o.fill}).smooth(Samples[T](v.Channel(c))); err != nil {
			return nil, err
		}
	}
	f.coefficients = describe(v, rule, o.fill)
	if mode, needed := o.mode(p.Prefilter); needed {
		return f, f.prefilter(v, mode, o)
	}
	return f, nil
}

var storages = map[volume.Type]int32{
	volume.Float32: native.F32, volume.Float64: native.F64,
	volume.Int8: native.I8, volume.Uint8: native.U8, volume.Int16: native.I16, volume.Uint16: native.U16,
}

// describe shows the library a volume's own memory.
func describe(v *volume.Volume, rule native.Boundary, fill float64) *native.Field {
	return &native.Field{
		Grid: *native.Dense(v.Bytes(), v.Shape, rule), Type: storages[v.Held()],
		Channels: int32(v.Channels), ChannelStride: int64(v.Len()), Fill: fill,
	}
}

func (f *Field[T]) prefilter(v *volume.Volume, mode native.Mode, o Options) (err error) {
	result := *v
	if mode&native.Extrapolate != 0 {
		result.Shape = slices.Clone(v.Shape)
		for a := range result.Shape {
			f.apron = append(f.apron, int(f.library.Describe().Apron[a]))
			result.Shape[a] += 2 * f.apron[a]
		}
	}
	if f.apron != nil || v.Held() != TypeOf[T]() {
		if result.Samples, err = volume.NewSamples(TypeOf[T](), result.Len()*result.Channels); err != nil {
			return err
		}
	}
	samples, layout := f.coefficients, describe(&result, f.sites.rule, o.fill)
	run := func(mode native.Mode) error {
		return native.PrefilterField(f.library, samples, mode, layout, Samples[T](&result), native.Goroutines(context.Background(), 0))
	}
	if err = run(mode); errors.Is(err, native.ErrNotFinite) || errors.Is(err, native.ErrNoSolution) {
		if o.Prefilter != "" {
			return fmt.Errorf("%w: %w", ErrInterpolationFailed, err)
		}
		o.note("using the quasi prefilter, because %v", err)
		err = run(native.Quasi | mode&native.Extrapolate)
	}
	if f.coefficients = layout; f.apron == nil {
		v.Samples = result.Samples
	}
	return err
}

// HasApron reports whether the coefficients are on a larger grid than the samples, and so have not replaced them.
func (f *Field[T]) HasApron() bool { return f.apron != nil }

// Values evaluates at rows of lattice coordinates.
func (f *Field[T]) Values(points, values []T) error { return f.Gradients(points, values, nil) }

// Gradients gives values, and for each of them a row of derivatives per lattice unit.
func (f *Field[T]) Gradients(points, values, gradients []T) error {
	dimension, channels := len(f.sites.shape), int(f.coefficients.Channels)
	moved := points
	if f.apron != nil {
		moved = make([]T, len(points))
		for i, x := range points {
			moved[i] = x + T(f.apron[i%dimension])
		}
	}
	count := len(points) / dimension
	if err := native.Sample(f.library, f.coefficients, moved, count, values, gradients, nil); err != nil {
		return err
	}
	if f.ranges == nil && f.gaps == nil {
		return nil
	}
	for i := range count {
		site := nowhere
		if f.gaps != nil {
			site = nearestTo(f.sites, points[i*dimension:][:dimension])
		}
		for c := range channels {
			place := i*channels + c
			if value, slope, changed := f.amend(values[place], c, site); changed {
				values[place] = value
				for a := 0; gradients != nil && a < dimension; a++ {
					gradients[place*dimension+a] = slope
				}
			}
		}
	}
	return nil
}

// amend gives what replaces a value that is missing or out of range, and what replaces each of its derivatives.
func (f *Field[T]) amend(value T, channel, site int) (amended, slope T, changed bool) {
	if site != nowhere && f.gaps[channel] != nil && f.gaps[channel][site] != present {
		return T(gapValues[f.gaps[channel][site]]), T(gapValues[notANumber]), true
	}
	if f.ranges != nil {
		if low, high := f.ranges[channel][0], f.ranges[channel][1]; low <= high && (value < low || value > high) {
			return min(max(value, low), high), 0, true
		}
	}
	return value, 0, false
}

// OnGrid evaluates at toField(i), for each index i of a Cartesian array with as many axes as the field.
// The values have x fastest and the channel slowest. It is quicker than Values, most of all along the field's own axes.
func (f *Field[T]) OnGrid(toField volume.Affine, shape []int, values []T) error {
	count, channels := product(shape), int(f.coefficients.Channels)
	affine := slices.Concat(toField...)
	for a, apron := range f.apron {
		affine[(a+1)*(len(shape)+1)-1] += float64(apron)
	}
	layout := &native.Field{Grid: *native.Dense(values, shape, native.Clamp), Type: storages[TypeOf[T]()], Channels: int32(channels), ChannelStride: int64(count)}
	if err := native.Resample[T](f.library, f.coefficients, affine, layout, values[:count*channels], native.HalfToEven, nil); err != nil {
		return err
	}
	if f.ranges == nil && f.gaps == nil {
		return nil
	}
	var point Point
	for row := range Rows(toField, shape) {
		for i := range shape[0] {
			site := nowhere
			if f.gaps != nil {
				row.At(i, &point)
				site = nearestTo(f.sites, point[:len(shape)])
			}
			for c := range channels {
				place := c*count + row.First + i
				values[place], _, _ = f.amend(values[place], c, site)
			}
		}
	}
	return nil
}

// TypeOf names T.
func TypeOf[T native.Float]() volume.Type {
	if unsafe.Sizeof(T(0)) == 4 {
		return volume.Float32
	}
	return volume.Float64
}

// Samples returns the volume's samples if they are of type T, and otherwise nil.
func Samples[T native.Float](v *volume.Volume) []T {
	if samples, ok := any(v.F32).([]T); ok {
		return samples
	}
	return any(v.F64).([]T)
}
