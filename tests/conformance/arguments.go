package conformance

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/host/native"
	"rules_spline/tests/conformance/driver"
	"rules_spline/tests/oracle"
)

// fault is a mistake in a call, and the code that reports it.
type fault struct {
	name      string
	want      native.Error
	grid      func(*abiGrid)
	arguments func(*driver.Arguments)
}

func nullArgument(position int) fault {
	return fault{name: fmt.Sprint("null argument ", position), want: native.ErrNull, arguments: func(a *driver.Arguments) { a[position] = 0 }}
}

// gridFaults are those that every function must notice.
func (c *librarySuite) gridFaults() []fault {
	faults := []fault{nullArgument(0)}
	add := func(want native.Error, spoil func(*abiGrid), name ...any) {
		faults = append(faults, fault{name: fmt.Sprint(name...), want: want, grid: spoil})
	}
	add(native.ErrNull, func(g *abiGrid) { g.Data = 0 }, "null data")
	for i := range 4 {
		add(native.ErrReserved, func(g *abiGrid) { g.Reserved[i] = 1 << (20 * i) }, "reserved ", i)
	}
	for axis := range c.dimension() {
		add(native.ErrShape, func(g *abiGrid) { g.Shape[axis] = 0 }, "empty axis ", axis)
		add(native.ErrShape, func(g *abiGrid) { g.Shape[axis] = math.MinInt64 + 1 }, "negative axis ", axis)
		add(native.ErrExtent, func(g *abiGrid) { g.Shape[axis] = math.MaxInt64 }, "endless axis ", axis)
		add(native.ErrExtent, func(g *abiGrid) { g.Shape[axis], g.Stride[axis] = 3, math.MinInt64 }, "endless stride ", axis)
		add(native.ErrBoundary, func(g *abiGrid) { g.Boundary[axis] = 6 }, "rule 6 on axis ", axis)
		add(native.ErrBoundary, func(g *abiGrid) { g.Boundary[axis] = -1 }, "rule -1 on axis ", axis)
		if len(c.Space.Lattice.Cosets) > 1 {
			add(abi.ErrCosets, func(g *abiGrid) { g.Boundary[axis] = oracle.Reflect }, "reflect on axis ", axis)
		}
		if !c.Space.Lattice.Mirrors(axis) {
			add(native.ErrMirror, func(g *abiGrid) { g.Boundary[axis] = oracle.Mirror }, "no reflection on axis ", axis)
		}
	}
	return faults
}

// expectRefusal relies on the machine, which returns the bare code only if nothing was written.
func (c *librarySuite) expectRefusal(t *testing.T, f fault, call func() error) {
	t.Helper()
	c.machine.tamper.grid, c.machine.tamper.arguments = f.grid, f.arguments
	if err := call(); !errors.Is(err, f.want) {
		t.Fatalf("%s: got %v, want %v", f.name, err, f.want)
	}
	c.machine.tamper.grid, c.machine.tamper.arguments = nil, nil
}

func (c *librarySuite) badArguments(t *testing.T) {
	g := c.grid(c.smallShape(), c.everywhere(oracle.Clamp))
	points := coordinates(c.nearEdges(g.Shape, 3))
	for derivatives := range c.Derivatives + 1 {
		faults := []fault{nullArgument(1), {name: "a count of -1", want: native.ErrExtent, arguments: func(a *driver.Arguments) { a[2] = -1 }}}
		for order := range derivatives + 1 {
			faults = append(faults, nullArgument(3+order))
		}
		for i, f := range c.gridFaults() {
			if derivatives == 0 || i%4 == derivatives {
				faults = append(faults, f)
			}
		}
		for _, f := range faults {
			c.expectRefusal(t, f, func() error {
				_, err := c.machine.Evaluate(g, points, derivatives)
				return err
			})
		}
	}
}

func (c *librarySuite) prefilterRefusals(t *testing.T) {
	g := c.grid(c.smallShape(), c.everywhere(oracle.Periodic))
	refuses := func(f fault, samples *Grid, mode native.Mode, inPlace bool) {
		t.Helper()
		c.expectRefusal(t, f, func() error {
			_, err := c.machine.prefilter(samples, mode, inPlace)
			return err
		})
	}
	overlap := fault{name: "a zero stride", want: native.ErrOverlap, grid: func(g *abiGrid) { g.Stride[0] = 0 }}
	for _, f := range append(c.gridFaults(), nullArgument(2), overlap) {
		refuses(f, g, native.Quasi, false)
	}
	for _, mode := range []native.Mode{-1, 3} {
		refuses(fault{name: "an unknown mode", want: native.ErrMode}, g, mode, false)
	}
	if !c.machine.Summary.Interpolates {
		refuses(fault{name: "interpolation", want: native.ErrCannotInterpolate}, g, native.Interpolate, false)
		return
	}
	for i, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		spoiled := c.grid(g.Shape, g.Boundary)
		spoiled.Data[i*(len(g.Data)-1)/2] = bad
		refuses(fault{name: fmt.Sprint("a sample of ", bad), want: native.ErrNotFinite}, spoiled, native.Interpolate, i == 1)
	}
}
