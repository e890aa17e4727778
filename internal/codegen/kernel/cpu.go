package kernel

import (
	"math"
	"slices"
	"sync"

	"rules_spline/internal/codegen/factor"
	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/plan"
)

// CPU is one pass of a kernel that reads memory. It has two halves, which share
// only Local: Sites says where the point's coefficients lie, and the linear maps
// weigh them. Neither knows how a coefficient is stored.
//
// A slot is a place in the list of coefficients that a pass reads. Every point
// fills the same slots, but which site a slot holds depends on the point's cell.
type CPU struct {
	// Point, Pass and Grid are the inputs. Pass is the pass's offset, where the passes differ in it.
	Point, Pass []*graph.Node
	Grid        *Grid
	// Local is all that the weighing needs to know of the point.
	Local []*graph.Node
	// Slots is the number of slots.
	Slots int
	Sites
	// Rows is set where HasRows holds, unless the classes go by table.
	Rows *Rows
	// Table builds the compact form of the weighing. Every space has one.
	Table func() *Table

	data     []*graph.Node
	unrolled Jet
	circuit  *factor.Circuit
	frame    *frame
	plan     *plan.Plan
	g        *graph.Graph
}

// Sites has three ways to find the slots' sites, from the quickest to the most general.
type Sites struct {
	// InnerAddresses serve where IsInner holds: no site lies outside the grid. They
	// are nil when the classes go by table, and so is Edge.
	IsInner        *graph.Node
	InnerAddresses []*graph.Node
	// Edge serves where IsNear holds: the point is small enough for 32-bit addresses.
	IsNear *graph.Node
	Edge   *Edge
	// Frame serves for any point whose whole periods have been taken off. Along a
	// folded axis, a slot's site lies at origin + sign·Offsets[slot][cell][axis].
	Frame   Frame
	Offsets [][][]int
}

// Frame is the point's cell, and for each folded axis the true axis that it came
// from, the origin along it and its sign. All are integers.
type Frame struct {
	Cell                 *graph.Node
	Axes, Origins, Signs []*graph.Node
}

// Nodes lists the frame's, in the order of its fields.
func (f Frame) Nodes() []*graph.Node {
	return slices.Concat([]*graph.Node{f.Cell}, f.Axes, f.Origins, f.Signs)
}

// ForCPU builds the kernel.
func ForCPU(p *plan.Plan, choices Choices) *CPU {
	s, g := newSpace(p, choices), graph.New()
	k := &CPU{Point: g.Inputs(graph.Real, s.dimension), Grid: newGrid(g, s.dimension), plan: p, g: g}
	for a := range s.dimension {
		if offsets := column(p.Passes, a); allEqual(offsets) {
			k.Pass = append(k.Pass, g.Real(float64(offsets[0])))
		} else {
			k.Pass = append(k.Pass, g.Input(graph.Real))
		}
	}
	f := s.locate(g, k.Point, k.Pass)
	k.frame, k.Local = f, slices.Concat(f.box.local, f.folded)
	if s.settlesTies() {
		k.Local = append(k.Local, f.box.tested...)
	}
	if s.ByTable && len(p.Cells) > 1 {
		k.Local = append(k.Local, f.cell)
	}

	cells := s.weightCells()
	slots := factor.Unmatched(cells)
	k.Slots = len(slots[0])
	k.data = g.Inputs(graph.Real, k.Slots)
	if p.Factors != nil && !s.ByTable {
		t := f.tensor(k.data)
		k.unrolled = t.jet()
		if HasRows(p) {
			k.Rows = t.rows()
		}
	} else if k.circuit = s.circuit(cells, s.Group); k.circuit != nil {
		slots = k.circuit.Slots
		k.unrolled = f.unfold(f.differentiate(k.circuit.Dot(f.point(), k.data)))
	}
	k.Table = sync.OnceValue(func() *Table { return f.table(factor.Tabulate(cells, slots)) })
	k.findSites(f, s.slotOffsets(slots, ownSite))
	return k
}

// CanUnroll reports whether the weighing exists as straight-line arithmetic.
func (k *CPU) CanUnroll() bool { return k.unrolled[0] != nil }

// Unrolled takes the slots' coefficients to the derivatives up to an order.
func (k *CPU) Unrolled(order int) LinearMap { return linearMap(k.g, k.data, k.unrolled.Upto(order)) }

// InnerMargins says how far a point must lie above 0, and below period·shape, for
// all its sites to be in the grid. A margin may be negative.
func (k *CPU) InnerMargins() (first, last []float64) {
	low, high := k.plan.Reach()
	for a := range low {
		// An eighth or more to spare covers the rounding of a point's location.
		first, last = append(first, -1-math.Floor(8*low[a]-1)/8), append(last, math.Ceil(8*high[a]+1)/8)
	}
	return first, last
}

// NearLimit bounds the coordinates that Edge and InnerAddresses can take, in reals
// of a size in bytes. Below it, dividing a site by a reciprocal is exact, and a site fits 32 bits.
func NearLimit(realSize int) int {
	if realSize == 4 {
		return 1 << 20
	}
	return 1 << 28
}

// Function names a program of this kernel, whose inputs are the point, the pass, the grid and any others.
func (k *CPU) Function(name string, p graph.Program, others []*graph.Node) graph.Function {
	return graph.Function{Name: name, Inputs: slices.Concat(others, k.Point, k.Pass, slices.Concat(k.Grid[:]...)), Program: p}
}

func (k *CPU) findSites(f *frame, offsets [][][]int) {
	g := f.g
	k.Offsets, k.IsInner, k.IsNear = offsets, g.Bool(true), g.Bool(true)
	innerAcrossRows := g.Bool(true)
	var axes, origins []*graph.Node
	for a, x := range k.Point {
		inner := g.And(g.Less(k.Grid[InnerLow][a], x), g.Less(x, k.Grid[InnerHigh][a]))
		if k.IsInner = g.And(k.IsInner, inner); a > 0 {
			innerAcrossRows = g.And(innerAcrossRows, inner)
		}
		k.IsNear = g.And(k.IsNear, g.Less(g.Abs(x), k.Grid[Near][a]))
		axes, origins = append(axes, g.Int(a)), append(origins, g.ToInt(f.origin[a]))
	}
	k.Frame = Frame{g.ToInt(f.cell), f.toFolded(axes), f.toFolded(origins), f.toFolded(f.signs(graph.Int))}
	if f.ByTable {
		return
	}
	k.InnerAddresses = f.innerAddresses(k.Grid, offsets)
	k.Edge = f.edge(k.Grid, offsets)
	if k.Rows != nil {
		k.Rows.Windows.KeepSteps = innerAcrossRows
		k.Rows.address(f, k.Grid, offsets)
	}
}
