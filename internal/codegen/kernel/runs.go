package kernel

import (
	"cmp"
	"fmt"
	"slices"

	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/tuning"
)

// RunWidths are the numbers of neighbours that one load can take, the widest first.
var RunWidths = []int{4, 2, 1}

// Runs is a quicker way to the slots of a point inside a grid whose stride along x
// is 1. Sites of one coset that are neighbours along x form a run, which one load
// takes. Which sites those are depends on the point's cell, and on the folded axis
// that x became, so selections then bring each element to its slot.
type Runs struct {
	// Widths has each run's, in the order of RunWidths. Starts has the address of its first element.
	Widths []int
	Starts []*graph.Node
	// Elements are inputs: those of the first run, then those of the second, and so on.
	Elements []*graph.Node
	// Slots gives each of the weighing's inputs, by selections among Elements. Masks lists what those select by.
	Slots, Masks []*graph.Node
	// Padding is how many elements a load may pass the stencil by, at either end of x.
	Padding int

	data []*graph.Node
	jet  Jet
	g    *graph.Graph
}

// Weigh takes the slots to the value and, at order 1, the gradient.
func (r *Runs) Weigh(order int) LinearMap { return linearMap(r.g, r.data, r.jet.Upto(order)) }

// Runs returns those that serve a point in any cell, or nil if the kernel has no
// unrolled weighing or no inner addresses.
func (k *CPU) Runs() *Runs {
	if !k.CanUnroll() || k.InnerAddresses == nil {
		return nil
	}
	return k.frame.runs(k.Grid, k.Offsets, k.data, k.unrolled)
}

// RunsByCell returns, for each cell, runs that serve only its points, or nil if
// some cell's weights would lose digits. Such a weighing does without the other
// cells' terms, so it is shorter than the kernel's, and rounds differently.
// The kernel must be factored, as one group.
func (k *CPU) RunsByCell() (all []*Runs) {
	f := k.frame
	for cell, circuit := range k.circuit.ByCell(f.weightCells()) {
		if circuit.Growth > tuning.MaxGrowth {
			return nil
		}
		var offsets [][][]int
		for _, byCell := range k.Offsets {
			offsets = append(offsets, byCell[cell:][:1])
		}
		value := circuit.Dot(f.point(), k.data)
		all = append(all, f.runs(k.Grid, offsets, k.data, f.unfold(Jet{{value}, f.g.Reverse(value, f.folded).Results})))
	}
	return all
}

// run is some sites, each a period above the one before along a folded axis.
type run [][]int

// runs builds Runs from offsets by slot and cell.
func (f *frame) runs(grid *Grid, offsets [][][]int, data []*graph.Node, jet Jet) *Runs {
	g, axes := f.g, f.axesOfX()
	r := &Runs{data: data, jet: jet, g: g}
	// found[i][cell] lists a cell's runs, the longest first, if x is folded axis axes[i].
	found := make([][][]run, len(axes))
	for i, axis := range axes {
		for cell := range offsets[0] {
			found[i] = append(found[i], f.runsAlong(axis, column(offsets, cell)))
			r.widen(found[i][cell])
		}
	}
	for i, axis := range axes {
		for _, runs := range found[i] {
			r.align(runs, axis, found[0][0], axes[0])
			r.Padding = max(r.Padding, r.overreach(runs, axis, f.Lattice.Period[0]))
		}
	}
	r.Starts = f.runStarts(grid, axes, found, r.Widths)
	// Where x was flipped, a run goes down through memory from its first site.
	flipped := f.negative[0]
	var inOrder [][]*graph.Node
	for _, width := range r.Widths {
		elements, ordered := g.Inputs(graph.Real, width), make([]*graph.Node, width)
		for i := range elements {
			ordered[i] = g.Select(flipped, elements[width-1-i], elements[i])
		}
		r.Elements, inOrder = append(r.Elements, elements...), append(inOrder, ordered)
	}
	for _, byCell := range offsets {
		var byAxis []*graph.Node
		for i := range axes {
			var candidates []*graph.Node
			for cell, site := range byCell {
				n, place := locateSite(found[i][cell], site)
				candidates = append(candidates, inOrder[n][place])
			}
			byAxis = append(byAxis, f.pick(candidates))
		}
		r.Slots = append(r.Slots, f.whereXIs(axes, byAxis))
	}
	graph.Needed(r.Slots, func(n *graph.Node) bool {
		if n.Type == graph.Mask && !slices.Contains(r.Masks, n) {
			r.Masks = append(r.Masks, n)
		}
		return n.Type == graph.Mask
	})
	return r
}

// axesOfX lists the folded axes that the true x can become.
func (f *frame) axesOfX() (axes []int) {
	for j, holdsX := range f.holdsX() {
		if !holdsX.Is(0) {
			axes = append(axes, j)
		}
	}
	return axes
}

// holdsX has a mask for each folded axis.
func (f *frame) holdsX() []*graph.Node {
	masks := slices.Repeat([]*graph.Node{f.g.Bool(false)}, f.dimension)
	masks[0] = f.g.Bool(true)
	return f.toFolded(masks)
}

// whereXIs selects, of a node for each of axesOfX, that of the axis that holds x.
func (f *frame) whereXIs(axes []int, values []*graph.Node) *graph.Node {
	holdsX, chosen := f.holdsX(), values[len(axes)-1]
	for i, axis := range slices.Backward(axes[:len(axes)-1]) {
		chosen = f.g.Select(holdsX[axis], values[i], chosen)
	}
	return chosen
}

// runsAlong covers some sites with runs, and lists the longest first.
func (s space) runsAlong(axis int, sites [][]int) (runs []run) {
	sites = slices.Clone(sites)
	slices.SortFunc(sites, func(a, b []int) int { return cmp.Or(slices.Compare(across(a, axis), across(b, axis)), a[axis]-b[axis]) })
	for _, site := range slices.CompactFunc(sites, slices.Equal) {
		before := slices.Clone(site)
		before[axis] -= s.Lattice.Period[axis]
		continued := slices.IndexFunc(runs, func(r run) bool { return len(r) < RunWidths[0] && slices.Equal(r[len(r)-1], before) })
		if continued < 0 {
			runs = append(runs, run{site})
		} else {
			runs[continued] = append(runs[continued], site)
		}
	}
	slices.SortStableFunc(runs, func(a, b run) int { return len(b) - len(a) })
	return runs
}

// widen makes the loads many and wide enough for one more list of runs.
func (r *Runs) widen(runs []run) {
	for n, sites := range runs {
		if n == len(r.Widths) {
			r.Widths = append(r.Widths, 1)
		}
		for r.Widths[n] < len(sites) {
			r.Widths[n] *= 2
		}
	}
}

// across leaves one axis out of a site.
func across[T any](site []T, axis int) []T { return slices.Delete(slices.Clone(site), axis, axis+1) }

// align reorders some runs among the loads that are wide enough for them, so that they are
// as like another list's as it can find. What two lists have in common needs no selection.
func (r *Runs) align(runs []run, axis int, others []run, otherAxis int) {
	likeness := func(own run, n int) (shared int) {
		if n >= len(others) {
			return 0
		}
		if slices.Equal(across(own[0], axis), across(others[n][0], otherAxis)) {
			shared++
		}
		for place := range min(len(own), len(others[n])) {
			if slices.Equal(own[place], others[n][place]) {
				shared++
			}
		}
		return shared
	}
	for improved := true; improved; {
		improved = false
		for m := range runs {
			for n := range m {
				fits := len(runs[m]) <= r.Widths[n] && len(runs[n]) <= r.Widths[m]
				if fits && likeness(runs[m], n)+likeness(runs[n], m) > likeness(runs[m], m)+likeness(runs[n], n) {
					runs[m], runs[n], improved = runs[n], runs[m], true
				}
			}
		}
	}
}

// runStarts gives the address of each load's lowest element. A load for which a list has
// no run takes that list's first again, which is at least as wide.
func (f *frame) runStarts(grid *Grid, axes []int, found [][][]run, widths []int) (starts []*graph.Node) {
	g, steps := f.g, f.foldedSteps(grid)
	// These go along the other axes, in their folded order.
	var stepsAcross []*graph.Node
	for other := range f.dimension - 1 {
		var byAxis []*graph.Node
		for _, axis := range axes {
			byAxis = append(byAxis, across(steps, axis)[other])
		}
		stepsAcross = append(stepsAcross, f.whereXIs(axes, byAxis))
	}
	for n, width := range widths {
		var rows, places []*graph.Node
		for i, axis := range axes {
			var rowByCell, placeByCell []*graph.Node
			for _, runs := range found[i] {
				own := runs[0]
				if n < len(runs) {
					own = runs[n]
				}
				periods, remainder := f.divide(own[0])
				row := f.cosetAddress(grid, remainder)
				for other, count := range across(periods, axis) {
					row = g.MulAdd(stepsAcross[other], g.Int(count), row)
				}
				rowByCell = append(rowByCell, row)
				placeByCell = append(placeByCell, g.Select(f.negative[0], g.Int(1-width-periods[axis]), g.Int(periods[axis])))
			}
			rows, places = append(rows, f.pick(rowByCell)), append(places, f.pick(placeByCell))
		}
		starts = append(starts, g.Add(f.whereXIs(axes, rows), f.whereXIs(axes, places)))
	}
	return starts
}

// overreach is how many periods the loads of some runs go past their last site along an axis.
func (r *Runs) overreach(runs []run, axis, period int) int {
	loaded, last := runs[0][0][axis], runs[0][0][axis]
	for n, sites := range runs {
		loaded, last = max(loaded, sites[0][axis]+(r.Widths[n]-1)*period), max(last, sites[len(sites)-1][axis])
	}
	return (loaded - last + period - 1) / period
}

// locateSite gives the run that holds a site, and its place there.
func locateSite(runs []run, site []int) (n, place int) {
	for n, sites := range runs {
		if place := slices.IndexFunc(sites, func(s []int) bool { return slices.Equal(s, site) }); place >= 0 {
			return n, place
		}
	}
	panic(fmt.Sprint("kernel: no run holds the site ", site))
}

// Cost estimates the time that a batch takes to get its value, in operations.
func (r *Runs) Cost() int {
	cost := graph.Count(slices.Concat(r.Starts, r.Slots, r.jet[0])...)
	for _, width := range r.Widths {
		cost += tuning.LoadCost + (width-1)*tuning.NeighbourCost
	}
	return cost
}

// CostBySites is Runs.Cost for the kernel's own way, which loads each slot by itself.
func (k *CPU) CostBySites() int {
	return graph.Count(slices.Concat(k.InnerAddresses, k.unrolled[0])...) + k.Slots*tuning.LoadCost
}
