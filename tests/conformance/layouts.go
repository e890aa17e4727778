package conformance

import (
	"math"
	"slices"
	"testing"

	"rules_spline/tests/conformance/driver"
	"rules_spline/tests/oracle"
)

type namedLayout struct {
	name      string
	strides   func(*Grid) strides
	placement placement
}

func padded(g *Grid) strides {
	return nested(g, usualOrder(g), func(depth int, least int64) int64 { return least + int64(3*depth) })
}

// reversed negates the strides of some axes. Bit 4 stands for the coset.
func reversed(axes int) func(*Grid) strides {
	return func(g *Grid) strides {
		s := padded(g)
		for i, stride := range []*int64{&s.axis[0], &s.axis[1], &s.axis[2], &s.axis[3], &s.coset} {
			if axes>>i&1 == 1 {
				*stride = -*stride
			}
		}
		return s
	}
}

// lastAxisFastest is how NumPy lays out an array that is indexed by coset, x, y and z.
func lastAxisFastest(g *Grid) strides { return nested(g, axesReversed(g), noGaps) }

func axesReversed(g *Grid) []int {
	order := usualOrder(g)
	slices.Reverse(order[:len(g.Shape)])
	return order
}

var layouts = []namedLayout{
	{name: "padded rows", strides: padded},
	{name: "interleaved channels", strides: func(g *Grid) strides {
		return nested(g, usualOrder(g), func(_ int, least int64) int64 { return max(least, 3) })
	}},
	{name: "x slowest", strides: func(g *Grid) strides {
		order := usualOrder(g)
		slices.Reverse(order)
		return nested(g, order, noGaps)
	}},
	{name: "last axis fastest", strides: lastAxisFastest},
	{name: "y fastest", strides: func(g *Grid) strides {
		order := usualOrder(g)
		order[0], order[1] = order[1], order[0]
		return nested(g, order, noGaps)
	}},
	{name: "all reversed", strides: reversed(0b11111), placement: placement{guardBelow: true}},
	{name: "all but x reversed", strides: reversed(0b11110)},
	{name: "x and z reversed", strides: reversed(0b00101)},
	{name: "unaligned", strides: dense, placement: placement{misalignment: 1}},
	{name: "unaligned and reversed", strides: reversed(0b00011), placement: placement{guardBelow: true, misalignment: 3}},
}

func (c *librarySuite) interiorAndEdges(shape []int) []probe {
	return slices.Concat(c.interior(shape, c.batch), c.nearEdges(shape, c.batch+3))
}

func (c *librarySuite) layouts(t *testing.T) {
	g := c.grid(c.roomyShape(), nil)
	for turn, layout := range layouts {
		t.Run(layout.name, func(t *testing.T) {
			c.machine.layout, c.machine.placement = layout.strides, layout.placement
			c.compareAll(t, g.with(c.mixedRules(turn)), c.interiorAndEdges(g.Shape))
		})
	}
}

// zeroStrides stores a grid that is constant along one axis, or over the cosets, only once.
func (c *librarySuite) zeroStrides(t *testing.T) {
	g := c.grid(c.roomyShape(), nil)
	for flat := -1; flat < c.dimension(); flat++ {
		s := dense(g)
		if flat < 0 {
			s.coset = 0
		} else {
			s.axis[flat] = 0
		}
		constant := &Grid{g.Lattice, g.Shape, c.mixedRules(flat + 1), make([]float64, len(g.Data))}
		for i, offset := range s.offsets(g) {
			constant.Data[i] = g.Data[offset]
		}
		c.machine.layout = func(*Grid) strides { return s }
		c.compareAll(t, constant, c.interiorAndEdges(g.Shape))
	}
}

// rowsBetweenGuards gives every row a page between two guards, so that even a read
// whose result goes unused is caught.
func (c *librarySuite) rowsBetweenGuards(g *Grid) strides {
	return nested(g, usualOrder(g), func(depth int, least int64) int64 {
		if depth == 1 {
			return 2 * driver.Page / c.machine.real.size
		}
		return least
	})
}

func (c *librarySuite) guardPages(t *testing.T) {
	c.machine.layout = c.rowsBetweenGuards
	for turn, length := range []int{c.roomyShape()[0], 3} {
		g := c.grid(append([]int{length}, c.smallShape()[1:]...), nil)
		for _, c.machine.placement.guardBelow = range []bool{false, true} {
			for i, rule := range c.Rules {
				probes := c.shuffled(c.nearEdges(g.Shape, 2*c.batch), c.far(g.Shape, 5), c.shuffled(c.extremes())[:c.batch])
				c.compare(t, g.with(c.everywhere(rule)), probes, (turn+i)%3)
			}
		}
	}
}

// sparseBytes holds 2³² floats or 2³¹ doubles, and some more.
const sparseBytes = 18 << 30

// hugeGrids tries a dense grid whose offsets pass 32 bits, and then each axis
// so long that float32, and then int32, cannot count its sites.
func (c *librarySuite) hugeGrids(t *testing.T) {
	elements := sparseBytes / c.machine.real.size
	s, cosets := c.dimension(), len(c.Space.Lattice.Cosets)
	c.machine.Process.Map(sparseAt, sparseBytes)
	defer c.machine.Process.Unmap(sparseAt, sparseBytes)
	memory := map[int64]float64{}

	side := int(math.Pow(float64(elements)/float64(cosets), 1/float64(s)))
	shape := slices.Repeat([]int{side}, s)
	shape[0] = int(elements) / cosets / int(math.Pow(float64(side), float64(s-1)))
	whole := dense(&Grid{Lattice: c.Space.Lattice, Shape: shape})
	c.sparseGrid(t, memory, shape, whole, c.mixedRules(1), s-1)
	// The same grid backwards, so that the offsets are as far below zero.
	for axis := range whole.axis {
		whole.axis[axis] *= -1
	}
	whole.coset *= -1
	c.sparseGrid(t, memory, shape, whole, c.mixedRules(2), s-1)

	for long := range s {
		for i, length := range []int{1<<25 + 5, 1<<31 + 1<<20 + 3} {
			// The short axes overlap the long one, which evaluation allows, to save addresses.
			overlapping := strides{axis: [4]int64{7, 131, 2003, 30011}, coset: 53}
			shape := c.roomyShape()
			shape[long], overlapping.axis[long] = length, 1
			c.sparseGrid(t, memory, shape, overlapping, c.mixedRules(2*long+i), long)
		}
	}
}

// sparseGrid probes along one axis of a grid that is zero but for the elements
// that the probes need.
func (c *librarySuite) sparseGrid(t *testing.T, memory map[int64]float64, shape []int, s strides, rules []oracle.Rule, along int) {
	t.Helper()
	last := perAxis(c.Spline, func(axis int) int { return shape[axis] - 1 })
	first := -min(0, s.offset(len(c.Space.Lattice.Cosets)-1, last))
	size := c.machine.real.size

	var probes []probe
	length, margin := shape[along], c.margin(along)
	for _, station := range []int{margin, length / 2, length - 1 - max(margin, length>>22), length - 1, 0, length + length/3} {
		for i := range 2 {
			p := c.place(c.generic[i], func(axis int) int {
				if axis == along {
					return station
				}
				return shape[axis] - 1 - c.margin(axis)
			})
			probes = append(probes, slices.Repeat([]probe{p}, c.batch/2)...)
		}
	}
	growing := true
	field := oracle.Field{Lattice: c.Space.Lattice, Shape: shape, Boundary: rules, Element: func(coset int, index [4]int) float64 {
		at := first + s.offset(coset, index[:len(shape)])
		if _, known := memory[at]; !known && growing {
			memory[at] = c.noise(c.random)
			c.machine.Process.Write(sparseAt+at*size, c.machine.real.encode(memory[at]))
		}
		return memory[at]
	}}
	for _, p := range probes {
		field.Origin = p.origin
		c.Space.Eval(field, p.anchor)
	}
	growing = false

	for derivatives := range 2 {
		results, err := c.machine.perform(describe(shape, rules, s, sparseAt+first*size), job{coordinates(probes), derivatives})
		if err == nil {
			err = c.verdict(field, probes, results[0], derivatives)
		}
		if err != nil {
			t.Fatalf("shape %v, strides %v: %v", shape, s, err)
		}
	}
}
