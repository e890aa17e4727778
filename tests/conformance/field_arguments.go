package conformance

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"rules_spline/internal/codegen/abi"
	"rules_spline/tests/conformance/driver"
	"rules_spline/tests/oracle"
)

// abiDescription is spline_description, written from the ABI's text.
type abiDescription struct {
	Version, Dimension, CosetCount, Interpolates int32
	Period, CanMirror, Apron                     [4]int32
	Cosets                                       int64
}

func (m *machine) read(address int64, into any) {
	_, _ = binary.Decode(m.Process.Read(address, int64(binary.Size(into))), binary.LittleEndian, into)
}

func (m *machine) describeItself() (d abiDescription) {
	calls := []driver.Call{{Function: m.Process.LookUp(m.Path, m.Name+"_describe")}}
	m.Process.Call(calls)
	m.read(calls[0].Result, &d)
	return d
}

func (c *fieldSuite) description(t *testing.T) {
	d, l := c.machine.describeItself(), c.Space.Lattice
	cosets := make([]int32, len(l.Cosets)*l.Dimension())
	c.machine.read(d.Cosets, cosets)
	right := d.Version >= 2 && int(d.Dimension) == l.Dimension() && int(d.CosetCount) == len(l.Cosets) &&
		(d.Interpolates != 0) == c.machine.Summary.Interpolates &&
		slices.EqualFunc(cosets, slices.Concat(l.Cosets...), func(a int32, b int) bool { return int(a) == b })
	for axis, period := range l.Period {
		right = right && int(d.Period[axis]) == period && (d.CanMirror[axis] != 0) == l.Mirrors(axis)
	}
	if !right {
		t.Errorf("got %+v with the cosets %v, for the lattice %+v", d, cosets, l)
	}
}

// fieldFault is a mistake in a call, and the code that reports it. It spoils the
// field that is read, the layout of the output, or the arguments.
type fieldFault struct {
	name          string
	want          abi.Error
	input, layout func(*abiField)
	arguments     func(*driver.Arguments)
}

// structFaults are those that any spline_field can have.
func (c *fieldSuite) structFaults() (faults []fieldFault) {
	add := func(want abi.Error, spoil func(*abiField), name ...any) {
		faults = append(faults, fieldFault{name: fmt.Sprint(name...), want: want, input: spoil})
	}
	for _, f := range c.gridFaults() {
		if f.grid != nil {
			add(f.want, func(field *abiField) { f.grid(&field.Grid) }, f.name)
		}
	}
	for i := range 4 {
		add(abi.ErrReserved, func(f *abiField) { f.Reserved[i] = 1 << (20 * i) }, "the field's reserved ", i)
	}
	for _, bad := range []int32{0, -1, math.MinInt32} {
		add(abi.ErrChannels, func(f *abiField) { f.Channels = bad }, bad, " channels")
	}
	for _, bad := range []int32{-1, int32(len(storages))} {
		add(abi.ErrType, func(f *abiField) { f.Type = bad }, "type ", bad)
	}
	for _, bad := range []int64{math.MinInt64, 1 << 62} {
		add(abi.ErrExtent, func(f *abiField) { f.ChannelStride = bad }, "a channel stride of ", bad)
	}
	return faults
}

func (c *fieldSuite) inputFaults() []fieldFault {
	faults := c.structFaults()
	if !c.Double {
		faults = append(faults, fieldFault{name: "doubles", want: abi.ErrType, input: func(f *abiField) { f.Type = f64.number }})
	}
	return faults
}

// layoutFaults are the struct's faults in a layout, but for those in parts that the function does not use.
func (c *fieldSuite) layoutFaults(unused ...abi.Error) (faults []fieldFault) {
	for _, f := range c.structFaults() {
		if f.want != abi.ErrNull && !slices.Contains(unused, f.want) {
			faults = append(faults, fieldFault{name: "in the layout, " + f.name, want: f.want, layout: f.input})
		}
	}
	return faults
}

func argumentFault(want abi.Error, position int, value int64) fieldFault {
	return fieldFault{name: fmt.Sprintf("argument %d is %d", position, value), want: want, arguments: func(a *driver.Arguments) { a[position] = value }}
}

func nullArguments(positions ...int) (faults []fieldFault) {
	for _, position := range positions {
		faults = append(faults, argumentFault(abi.ErrNull, position, 0))
	}
	return faults
}

// refuses relies on the machine, which returns the bare code only if nothing was written.
func (c *fieldSuite) refuses(t *testing.T, function string, call func() error, faults ...[]fieldFault) {
	t.Helper()
	defer c.machine.reset()
	for _, f := range slices.Concat(faults...) {
		// The functions share their checks, so a quick run draws a part of the faults.
		if c.coverage == Singles && len(faults) > 1 && c.random.IntN(4) > 0 {
			continue
		}
		c.machine.tamper.input, c.machine.tamper.layout, c.machine.tamper.arguments = f.input, f.layout, f.arguments
		if err := call(); !errors.Is(err, f.want) {
			t.Errorf("%s, %s: got %v, want %v", function, f.name, err, f.want)
		}
		if c.machine.Process.Err() != nil {
			t.FailNow()
		}
	}
}

func (c *fieldSuite) badFields(t *testing.T) {
	m, r := c.machine, c.plain(3, oracle.Periodic)
	f := c.newFiltering(r, slices.Repeat([]int{2}, c.dimension()), abi.Quasi, planar)
	d := c.drawDeposit(coordinates(c.nearEdges(f.samples.Shape, 3)), r.channels, true)
	ruleCodes := []abi.Error{abi.ErrBoundary, abi.ErrMirror, abi.ErrCosets}
	negativeCount := []fieldFault{argumentFault(abi.ErrExtent, 2, -1)}
	otherChannels := fieldFault{name: "other channels", want: abi.ErrLayout, layout: func(f *abiField) { f.Channels-- }}
	overlaps := []fieldFault{
		{name: "a zero stride", want: abi.ErrOverlap, layout: func(f *abiField) { f.Grid.Stride[0] = 0 }},
		{name: "a zero channel stride", want: abi.ErrOverlap, layout: func(f *abiField) { f.ChannelStride = 0 }},
	}

	c.refuses(t, "sample", func() error {
		_, err := m.sample(m.loadField(f.samples), placement{}, d.points, outputs{true, true, true})
		return err
	}, c.inputFaults(), nullArguments(0, 1), negativeCount)

	target := c.target(f.samples, f.samples.Shape, m.real, planar)
	affine := c.drawAffine(f.samples.Grid, target.Shape, 2, true)
	for _, pool := range []*driver.Pool{nil, newPool(2)} {
		c.refuses(t, "splat", func() error {
			_, err := m.splat(f.samples, d, pool)
			return err
		}, c.layoutFaults(abi.ErrType), nullArguments(0, 1, 3, 5), negativeCount)

		resample := func() error {
			_, err := m.resample(f.samples, affine, target, abi.HalfToEven, pool)
			return err
		}
		c.refuses(t, "resample", resample, c.inputFaults(), c.layoutFaults(ruleCodes...), nullArguments(0, 1, 2, 3), overlaps, []fieldFault{otherChannels})
		if pool != nil {
			c.refuses(t, "resample", resample, []fieldFault{argumentFault(abi.ErrMode, 4, 2), argumentFault(abi.ErrMode, 4, -1)})
		}
		entry := &pick(c.prober, affine)[c.random.IntN(c.dimension()+1)]
		kept := *entry
		*entry = pick(c.prober, []float64{math.NaN(), math.Inf(1), math.Inf(-1)})
		c.refuses(t, "resample", resample, []fieldFault{{name: fmt.Sprint("an entry of ", *entry), want: abi.ErrAffine}})
		*entry = kept
	}

	misfits := []fieldFault{
		otherChannels, {name: "another shape", want: abi.ErrLayout, layout: func(f *abiField) { f.Grid.Shape[0]-- }},
		argumentFault(abi.ErrMode, 1, 3), argumentFault(abi.ErrMode, 1, -1),
	}
	if !m.Summary.Interpolates {
		misfits = append(misfits, argumentFault(abi.ErrCannotInterpolate, 1, abi.Interpolate))
	}
	if len(c.Space.Lattice.Cosets) > 1 {
		misfits = append(misfits, argumentFault(abi.ErrCosets, 1, abi.Extrapolate))
	}
	filter := func(stem string, mode int64) func() error {
		return func() error {
			_, err := m.filter(stem, f.samples, mode, f.coefficients, nil)
			return err
		}
	}
	c.refuses(t, "prefilter_field", filter("prefilter_field", abi.Quasi),
		c.inputFaults(), c.layoutFaults(append(ruleCodes, abi.ErrType)...), nullArguments(0, 2, 3), overlaps, misfits)
	c.refuses(t, "prefilter_transpose", filter("prefilter_transpose", abi.Quasi),
		slices.DeleteFunc(c.inputFaults(), func(f fieldFault) bool { return slices.Contains(ruleCodes, f.want) }),
		c.layoutFaults(abi.ErrType), nullArguments(0, 2, 3), overlaps, misfits)
	if m.Summary.Interpolates {
		// It is in the last channel, so the others' coefficients must not have been written by then.
		f.samples.Data[len(f.samples.Data)-1] = math.NaN()
		c.refuses(t, "prefilter_field", filter("prefilter_field", abi.Interpolate), []fieldFault{{name: "a NaN sample", want: abi.ErrNotFinite}})
	}
}
