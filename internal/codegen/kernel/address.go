package kernel

import (
	"fmt"
	"math/bits"
	"slices"

	"rules_spline/internal/codegen/boundary"
	"rules_spline/internal/codegen/graph"
)

// Parameter is a number that the runtime works out for each axis of a grid.
type Parameter int

// The real parameters, then the integer ones.
const (
	InnerLow Parameter = iota
	InnerHigh
	Near
	Repeat
	InverseRepeat
	Turn
	Last
	Fills
	Stride
	CosetStep
	Parameters
)

// ParameterDocs has each parameter's name in C, and its meaning.
var ParameterDocs = [Parameters]struct{ Name, Doc string }{
	InnerLow:      {"inner_low", "a point above this,"},
	InnerHigh:     {"inner_high", "and below this, reads no site outside the grid"},
	Near:          {"near", "a point of less magnitude has exact 32-bit addresses"},
	Repeat:        {"repeat", "this and the next four describe the boundary rule, as spline__axis does"},
	InverseRepeat: {"inverse_repeat", "1 / repeat, or 0"},
	Turn:          {"turn", ""},
	Last:          {"last", ""},
	Fills:         {"fills", ""},
	Stride:        {"stride", "in elements"},
	CosetStep:     {"coset_step", "the distance in memory that one step of the axis's coset digit makes"},
}

// Type is the parameter's.
func (p Parameter) Type() graph.Type {
	if p >= Stride {
		return graph.Int
	}
	return graph.Real
}

// Grid holds the inputs for each parameter and axis.
type Grid [Parameters][]*graph.Node

func newGrid(g *graph.Graph, dimension int) *Grid {
	var grid Grid
	for p := range grid {
		grid[p] = g.Inputs(Parameter(p).Type(), dimension)
	}
	return &grid
}

// axisOffset is the term that a coordinate inside the grid, origin + sign·d on
// true axis a, adds to an address. Its first part, if not 0, is the same for every d.
func (f *frame) axisOffset(grid *Grid, a, d int) (common, own *graph.Node) {
	g := f.g
	period, step := f.Lattice.Period[a], f.Lattice.Basis[a][a]
	common = g.Int(0)
	if off, back, ok := f.inBox(a, d); ok {
		across := g.Int(0)
		if f.hasDigit(a) {
			across = grid[CosetStep][a]
		}
		across = g.Sub(across, g.Select(back, grid[Stride][a], g.Int(0)))
		return g.Mul(g.ToInt(f.box.periods[a]), grid[Stride][a]), g.Select(off, across, g.Int(0))
	}
	var index, digit *graph.Node
	if powerOfTwo(period) {
		v := g.Add(g.ToInt(f.origin[a]), f.signed(a, g.Int(d)))
		index = g.ShiftRight(v, bits.TrailingZeros(uint(period)))
		digit = g.ShiftRight(g.BitAnd(v, period-1), bits.TrailingZeros(uint(step)))
	} else {
		quotient, remainder := floorDivMod(g, g.Add(f.origin[a], f.signed(a, g.Real(float64(d)))), period)
		index, digit = g.ToInt(quotient), g.ToInt(floorDivide(g, remainder, step))
	}
	offset := g.Mul(index, grid[Stride][a])
	if !f.hasDigit(a) {
		return common, offset
	}
	return common, g.MulAdd(digit, grid[CosetStep][a], offset)
}

// cosetAddress is the address of a folded offset inside the first period.
func (f *frame) cosetAddress(grid *Grid, offset []int) *graph.Node {
	g := f.g
	address := g.Int(0)
	if !slices.ContainsFunc(f.Fold.Swaps, func(swap [2]int) bool { return offset[swap[0]] != offset[swap[1]] }) {
		shared := g.Int(0)
		for a, d := range offset {
			common, own := f.axisOffset(grid, a, d)
			shared, address = g.Add(shared, common), g.Add(address, own)
		}
		return g.Add(shared, address)
	}
	address = f.cosetAddress(grid, make([]int, f.dimension))
	for j, d := range offset {
		if d == 0 {
			continue
		}
		var moves []*graph.Node
		for a := range f.dimension {
			toCommon, to := f.axisOffset(grid, a, d)
			fromCommon, from := f.axisOffset(grid, a, 0)
			if toCommon != fromCommon {
				to, from = g.Add(to, toCommon), g.Add(from, fromCommon)
			}
			moves = append(moves, g.Sub(to, from))
		}
		address = g.Add(address, f.toFolded(moves)[j])
	}
	return address
}

// foldedSteps gives the distance in memory that one period along each folded axis makes.
func (f *frame) foldedSteps(grid *Grid) (steps []*graph.Node) {
	for a, stride := range grid[Stride] {
		steps = append(steps, f.signed(a, stride))
	}
	return f.toFolded(steps)
}

// innerAddresses gives each slot's address when no rule applies. Each site is
// reached from the nearest one already known in its coset, mostly by one addition.
func (f *frame) innerAddresses(grid *Grid, offsets [][][]int) []*graph.Node {
	g, steps := f.g, f.foldedSteps(grid)

	type known struct {
		periods []int
		address *graph.Node
	}
	cosets := map[string][]known{}
	address := func(offset []int) *graph.Node {
		periods, remainder := f.divide(offset)
		coset := fmt.Sprint(remainder)
		if cosets[coset] == nil {
			cosets[coset] = []known{{make([]int, f.dimension), f.cosetAddress(grid, remainder)}}
		}
		from := slices.MinFunc(cosets[coset], func(a, b known) int {
			return distance(a.periods, periods) - distance(b.periods, periods)
		})
		result := from.address
		for j, step := range steps {
			result = g.MulAdd(step, g.Int(periods[j]-from.periods[j]), result)
		}
		cosets[coset] = append(cosets[coset], known{periods, result})
		return result
	}

	outwards := slices.Concat(offsets...)
	centre := make([]int, f.dimension)
	slices.SortStableFunc(outwards, func(a, b []int) int {
		p, _ := f.divide(a)
		q, _ := f.divide(b)
		return distance(p, centre) - distance(q, centre)
	})
	found := map[string]*graph.Node{}
	for _, offset := range outwards {
		if key := fmt.Sprint(offset); found[key] == nil {
			found[key] = address(offset)
		}
	}
	var addresses []*graph.Node
	for _, byCell := range offsets {
		var candidates []*graph.Node
		for _, offset := range byCell {
			candidates = append(candidates, found[fmt.Sprint(offset)])
		}
		addresses = append(addresses, f.pick(candidates))
	}
	return addresses
}

// distance prices the way from a to b: an addition for each axis that differs,
// and a product for more than one step.
func distance(a, b []int) int {
	total := 0
	for i := range a {
		if d := max(a[i]-b[i], b[i]-a[i]); d > 0 {
			total += 4*min(d, 2) + d
		}
	}
	return total
}

// rule is what its boundary rule makes of an axis.
func (grid *Grid) rule(a int) boundary.Axis {
	return boundary.Axis{Last: grid[Last][a], Repeat: grid[Repeat][a], InverseRepeat: grid[InverseRepeat][a], Turn: grid[Turn][a], Fills: grid[Fills][a]}
}
