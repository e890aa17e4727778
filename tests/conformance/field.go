package conformance

import (
	"fmt"
	"math"
	"slices"

	"rules_spline/tests/conformance/driver"
	"rules_spline/tests/oracle"
)

// field is a grid of one channel or more, and how it lies in memory.
type field struct {
	*Grid
	storage   storage
	fill      float64
	layout    fieldLayout
	placement placement
}

func (f field) String() string {
	return fmt.Sprintf("%d × %v, %s, %+v, shape %v, rules %v, fill %v", f.channels(), f.storage, f.layout.name, f.placement, f.Shape, f.Boundary, f.fill)
}

// oracle returns one channel, divided by the type's scale so that the usual tolerances apply.
func (f field) oracle(channel int) oracle.Field {
	scaled := f.channel(channel).Field()
	element, scale := scaled.Element, f.storage.scale()
	scaled.Element = func(coset int, index [4]int) float64 { return element(coset, index) / scale }
	scaled.Fill = f.fill / scale
	return scaled
}

// holding returns a field of the same geometry with other numbers.
func (f field) holding(data []float64) field {
	f.Grid = &Grid{f.Lattice, f.Shape, f.Boundary, data}
	return f
}

// fillsWithNaN reports whether some site's coefficient is a fill of NaN.
func (f field) fillsWithNaN() bool {
	return math.IsNaN(f.fill) && slices.Contains(f.Boundary, oracle.Zero)
}

// fieldLayout is a way to arrange a field's axes, cosets and channels.
type fieldLayout struct {
	name    string
	strides func(*Grid, storage) strides
	// sparse says that each row takes a page, which suits only a small grid.
	sparse bool
}

func channelsFirst(g *Grid) []int { return append([]int{channelAxis}, usualOrder(g)...) }

func channelsLast(g *Grid) []int { return append(usualOrder(g), channelAxis) }

// arranged nests the axes in an order, and then negates the strides of some.
func arranged(name string, order func(*Grid) []int, widen func(int, int64) int64, negated ...int) fieldLayout {
	return fieldLayout{name: name, strides: func(g *Grid, _ storage) strides {
		s := nested(g, order(g), widen)
		for _, axis := range negated {
			*s.along(axis) *= -1
		}
		return s
	}}
}

func withGaps(depth int, least int64) int64 { return least + int64(depth) }

var (
	interleaved = arranged("interleaved", channelsFirst, noGaps)
	planar      = arranged("planar", channelsLast, noGaps)

	// numPy has the channels and then the last axis fastest.
	numPy = arranged("interleaved, last axis fastest", func(g *Grid) []int { return append([]int{channelAxis}, axesReversed(g)...) }, noGaps)

	fieldLayouts = []fieldLayout{
		interleaved,
		planar,
		arranged("interleaved with gaps", channelsFirst, withGaps),
		arranged("planar with gaps", channelsLast, withGaps),
		arranged("interleaved, with the channels and y reversed", channelsFirst, noGaps, channelAxis, 1),
		arranged("planar, all reversed", channelsLast, withGaps, 0, 1, 2, 3, cosetAxis, channelAxis),
		numPy,
		arranged("interleaved, x slowest", func(g *Grid) []int {
			order := channelsLast(g)
			slices.Reverse(order)
			return order
		}, noGaps),
		arranged("a row of each channel in turn", func(g *Grid) []int { return slices.Insert(usualOrder(g), 1, channelAxis) }, noGaps),
		guardedRows("interleaved rows between guards", channelsFirst),
		guardedRows("planar rows between guards", channelsLast),
	}
)

// guardedRows gives every row along x its own pages, so that even a read whose result goes unused is caught.
func guardedRows(name string, order func(*Grid) []int) fieldLayout {
	return fieldLayout{name, func(g *Grid, s storage) strides {
		axes := order(g)
		return nested(g, axes, func(depth int, least int64) int64 {
			if depth > 0 && axes[depth-1] == 0 {
				return (wholePages(least*s.size) + driver.Page) / s.size
			}
			return least
		})
	}, true}
}

// vast spreads a small grid so that its offsets pass 2³² elements, or 2³¹ doubles.
// The outermost axis that has more than one index takes the long stride.
func vast(name string, order func(*Grid) []int, sign int64) fieldLayout {
	return fieldLayout{name: name, strides: func(g *Grid, s storage) strides {
		axes := slices.DeleteFunc(order(g), func(axis int) bool { return g.extent(axis) == 1 })
		spread, outermost := nested(g, order(g), noGaps), axes[len(axes)-1]
		*spread.along(outermost) = sign * (sparseBytes / max(s.size, 4) / int64(g.extent(outermost)-1))
		return spread
	}}
}

var vastLayouts = []fieldLayout{vast("interleaved and vast", channelsFirst, 1), vast("planar, vast and reversed", channelsLast, -1)}
