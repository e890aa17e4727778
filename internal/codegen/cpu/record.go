package cpu

import (
	"math/bits"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/tuning"
)

// route is how a batch's sites were found, and so how they are loaded. It
// depends on the points and the grid alone, so all passes of a batch take the same.
type route int

const (
	innerSites route = iota
	innerRows
	innerRuns
	edgeSites
	maskedSites
	windows
	evenWindows
	far
)

var routeDocs = []abi.Constant{
	innerSites:  {Name: "INNER_SITES", Doc: "no site is outside the grid, and each slot has its address"},
	innerRows:   {Name: "INNER_ROWS", Doc: "no site is outside the grid, and only the first slot has its address"},
	innerRuns:   {Name: "INNER_RUNS", Doc: "no site is outside the grid, and each run of the job's run set has its address"},
	edgeSites:   {Name: "EDGE_SITES", Doc: "each slot has its address under the boundary rules"},
	maskedSites: {Name: "MASKED_SITES", Doc: "and also its mask, since some sites may have the fill"},
	windows:     {Name: "WINDOWS", Doc: "each row has its window under the boundary rules"},
	evenWindows: {Name: "EVEN_WINDOWS", Doc: "and the rows lie at their usual distances"},
	far:         {Name: "FAR", Doc: "nothing is known: 32-bit lanes cannot hold the points or their addresses"},
}

func (r route) value() ir.Value { return ir.Int(ir.I32, int(r)) }

// record points at what locating has found out about one pass of a batch.
type record struct {
	route ir.Value
	// local has a vector for each node of the kernel's Local.
	local ir.Value
	// addresses has a vector for each slot, and masks a word for each. On the route
	// innerRuns they have the starts of the runs, and the masks that select among their elements.
	addresses, masks ir.Value
	// Only the windows routes use the rest. They have a vector for each of Windows'
	// reads (its address, and its mask as lanes of ones or zeros), Shifts and Picks.
	rowAddresses, rowMasks, shifts, picks ir.Value
}

// recordAt lays a record out in memory, and also returns its size in bytes.
func (w writer) recordAt(start ir.Value) (r record, size int) {
	take := func(count, bytes int) ir.Value {
		const cacheLine = 64
		at := size
		size += (count*bytes + cacheLine - 1) / cacheLine * cacheLine
		return w.Element(ir.I8, start, at)
	}
	k, reals, ints := w.kernel, w.lanes*w.unit.precision.Size, w.lanes*4
	r.route, r.local = take(1, 4), take(len(k.Local), reals)
	if w.unit.packsRows() {
		r.rowAddresses, r.rowMasks = take(k.Rows.Count, ints), take(k.Rows.Count, reals)
		r.shifts, r.picks = take(len(k.Rows.Windows.Shifts), ints), take(k.Rows.Length, reals)
	}
	r.addresses, r.masks = take(0, 0), take(0, 0)
	if w.unit.findsSites() {
		r.addresses, r.masks = take(k.Slots, ints), take(k.Slots, 4)
	}
	// An odd number of cache lines keeps the records from sharing their low address bits.
	return r, size | 64
}

// ring holds the records of the batches that have been located and not yet
// evaluated. Waiting for memory would otherwise take longer than all the
// arithmetic, on any volume larger than the second-level cache.
type ring struct {
	w     writer
	start ir.Value
	// lead is how many batches the locating is ahead, and batches is how many the ring holds.
	lead                ir.Value
	batches, recordSize int
}

func (w writer) newRing(j job, order int) ring {
	r, lead, passes := ring{w: w}, 0, len(w.unit.plan.Passes)
	if w.unit.findsSites() {
		loads := w.kernel.Slots
		if w.unit.locatesRows() {
			loads = w.kernel.Rows.Count
		}
		if runs := w.unit.runSets()[anyCell]; runs != nil && order <= 1 {
			loads = len(runs.Widths)
		}
		lead = min(tuning.MaxLead, (tuning.LoadsAhead-1)/(w.lanes*loads*passes)+1)
	}
	r.batches, r.lead = 1<<bits.Len(uint(lead)), long(lead)
	if lead > 1 {
		r.lead = w.Select(j.has(wide), long(1), r.lead)
	}
	_, r.recordSize = w.recordAt(ir.Poison(ir.Ptr))
	r.start = w.Stack(ir.I8, r.batches*passes*r.recordSize)
	return r
}

func (r ring) record(index, pass ir.Value) record {
	w := r.w
	place := w.Binary("add", w.times(w.Binary("and", index, long(r.batches-1)), len(w.unit.plan.Passes)), pass)
	found, _ := w.recordAt(w.Offset(ir.I8, r.start, w.times(place, r.recordSize)))
	return found
}

// run writes the loop over the batches, with the locating in the lead.
func (r ring) run(batches ir.Value, locate, evaluate func(index ir.Value)) {
	w := r.w
	lead := w.Select(w.Compare("icmp ult", batches, r.lead), batches, r.lead)
	w.Repeat(w.Binary("add", batches, lead), func(step ir.Value) {
		w.If(w.Compare("icmp ult", step, batches), func() { locate(step) }, nil)
		w.If(w.Compare("icmp uge", step, lead), func() { evaluate(w.Binary("sub", step, lead)) }, nil)
	})
}

func (w writer) routeOf(r record) ir.Value { return w.Load(ir.I32, r.route, ir.Word) }

// takes reports whether a record is of a route.
func (w writer) takes(r record, which route) ir.Value {
	return w.Compare("icmp eq", w.routeOf(r), which.value())
}
