package conformance

import (
	"bytes"
	"testing"

	"rules_spline/tests/conformance/driver"
)

// Library is a generated CPU library, and the process to run it in.
type Library struct {
	Process *driver.Process
	// Path leads to libNAME.so.
	Path, Name string
	Summary    Summary
	// Lanes is the emitter's option, if it was given.
	Lanes int
}

// ISA names the instruction set that the library chose.
func (l Library) ISA() string {
	calls := []driver.Call{{Function: l.Process.LookUp(l.Path, l.Name+"_isa")}}
	l.Process.Call(calls)
	// A byte at a time, so as to read nothing past the string's end.
	name := []byte{}
	for !bytes.HasSuffix(name, []byte{0}) {
		name = append(name, l.Process.Read(calls[0].Result+int64(len(name)), 1)...)
	}
	return string(name[:len(name)-1])
}

// librarySuite holds a library to the parts of the C ABI that a Backend hides.
type librarySuite struct {
	*suite
	machine *machine
}

func newLibrarySuite(s *Spline, l Library, real storage) *librarySuite {
	m := &machine{Library: l, real: real, dimension: s.dimension(), functions: map[string]int64{}}
	c := &librarySuite{newSuite(s, m), m}
	c.batch = max(c.batch, l.Lanes)
	return c
}

// RunLibrary checks the functions that take a spline_grid, and returns the worst errors of evaluation
// in single and in double precision.
func RunLibrary(t *testing.T, s *Spline, l Library) (worst [2]Errors) {
	t.Helper()
	for i, real := range []storage{f32, f64} {
		c := newLibrarySuite(s, l, real)
		t.Run(real.name, func(t *testing.T) {
			defer c.machine.unload()
			c.run(t)
		})
		worst[i] = c.worst
	}
	if got := l.ISA(); got != l.Process.ISA && !t.Failed() {
		t.Errorf("the library chose the instruction set %q, not %q", got, l.Process.ISA)
	}
	return worst
}

func (c *librarySuite) run(t *testing.T) {
	c.step(t, "threads", c.threads) // First, while the library has yet to choose its kernels.
	c.machine.reset()
	c.suite.run(t)
	c.step(t, "counts", c.counts)
	c.step(t, "neighbours", c.neighbours)
	c.step(t, "edge of the interior", c.edgeOfTheInterior)
	c.step(t, "bounds", c.bounds)
	c.step(t, "NaN coefficients", c.nanCoefficients)
	c.step(t, "differences", c.differences)
	c.step(t, "layouts", c.layouts)
	c.step(t, "zero strides", c.zeroStrides)
	c.step(t, "guard pages", c.guardPages)
	c.step(t, "long calls", c.longCalls)
	c.step(t, "sorted calls", c.sortedCalls)
	c.step(t, "huge grids", c.hugeGrids)
	c.step(t, "bad arguments", c.badArguments)
	c.step(t, "finite filters", c.finiteFilters)
	c.step(t, "polynomials", c.polynomials)
	c.step(t, "interpolation", c.interpolation)
	c.step(t, "prefilter layouts", c.prefilterLayouts)
	c.step(t, "prefilter refusals", c.prefilterRefusals)
}

// step does nothing once the library has crashed: the step that it crashed in has failed.
func (c *librarySuite) step(t *testing.T, name string, check func(*testing.T)) {
	if !t.Failed() || c.machine.Process.Err() == nil {
		c.machine.reset()
		c.suite.step(t, name, check)
	}
}
