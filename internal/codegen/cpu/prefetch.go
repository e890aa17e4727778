package cpu

import (
	"slices"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/tuning"
)

// Neighbours along a ray share their cache lines, so the sites of a few are
// prefetched as the batch is located. Scattered points share none, and a burst of
// so many prefetches would stall. Theirs go among the loads of an earlier batch.
//
// A batch on another route than is assumed here has stale addresses, but a
// prefetch does no harm anywhere. Where the runtime loads, it also prefetches.

// The cache that a prefetch fills, as LLVM numbers them. The second can wait for
// more lines at once.
const (
	secondLevel = 2
	firstLevel  = 3
)

// pattern is how a batch's points lie.
type pattern int

const (
	needsNothing pattern = iota
	alongRay
	scattered
)

var patternDocs = []abi.Constant{
	needsNothing: {Name: "NEEDS_NOTHING", Doc: "on a grid in the cache, or along x, which a processor foresees"},
	alongRay:     {Name: "ALONG_RAY", Doc: "close together"},
	scattered:    {Name: "SCATTERED", Doc: "with its ends more than a period a point apart"},
}

func (p pattern) value() ir.Value { return ir.Int(ir.I32, int(p)) }

// spacing is the lanes from one prefetched point to the next, along a ray.
func (u *unit) spacing() int {
	switch {
	case u.locatesRows():
		return u.kernel.Rows.Piece()
	case u.kernel.Slots > tuning.NarrowStencil:
		return min(tuning.WideSpacing, u.arithmetic.Lanes)
	}
	return tuning.NarrowSpacing
}

func (l loop) isAhead(p pattern) ir.Value {
	return l.Compare("icmp eq", l.Load(ir.I32, l.patternAhead, ir.Word), p.value())
}

// findPattern judges a batch by its first and last points, and stores the pattern.
func (w writer) findPattern(j job, points, to ir.Value) {
	dimension := len(w.kernel.Point)
	distance := func(a int) ir.Value {
		coordinate := func(lane int) ir.Value {
			return w.Load(w.real, w.Element(w.real, points, lane*dimension+a), ir.Unaligned)
		}
		return w.Intrinsic("fabs", w.Binary("fsub", coordinate(0), coordinate(w.lanes-1)))
	}
	w.Store(needsNothing.value(), to, ir.Word)
	w.If(j.has(uncached), func() {
		var distances []ir.Value
		for a := range dimension {
			distances = append(distances, distance(a))
		}
		distances = j.renamed(distances)
		offRow := ir.Constant(w.real, 0)
		for _, across := range distances[1:] {
			offRow = w.Binary("fadd", offRow, across)
		}
		longest := ir.Constant(w.real, float64(w.lanes*slices.Max(w.unit.plan.Lattice.Period)))
		isLong := w.Compare("fcmp ogt", w.Binary("fadd", offRow, distances[0]), longest)
		short := w.Select(w.Compare("fcmp ogt", offRow, ir.Constant(w.real, 0)), alongRay.value(), needsNothing.value())
		w.Store(w.Select(isLong, scattered.value(), short), to, ir.Word)
	}, nil)
}

// defineJudge lets the runtime ask for a pattern, before it sorts the points.
func (u *unit) defineJudge() {
	w := u.define(judgeStage)
	w.findPattern(job{w, w.Params[0]}, w.Params[1], w.Params[2])
	w.Return()
}

// alongRays writes prefetches that run only if the kernel itself loads the batch, and that lies along a ray.
func (l loop) alongRays(prefetches func()) {
	loadsItself := l.Compare("icmp ne", l.job.member(ir.I32, "direct_routes", 0), ir.Int(ir.I32, 0))
	l.If(l.Binary("and", loadsItself, l.isAhead(alongRay)), prefetches, nil)
}

// spacedSites returns a loop's body that visits, in vector i of the addresses,
// the site of one lane in every few. It numbers those lanes.
func (l loop) spacedSites(addresses ir.Value, spacing int, visit func(site ir.Value, nth int)) func(i ir.Value) {
	return func(i ir.Value) {
		own := l.Offset(l.ints, addresses, i)
		for lane := spacing - 1; lane < l.lanes; lane += spacing {
			visit(l.Offset(l.real, l.data, l.Load(ir.I32, l.Element(ir.I32, own, lane), throughMemory)), lane/spacing)
		}
	}
}

func (l loop) prefetchSites(s step) {
	bySites := func() {
		sites := l.spacedSites(s.own.addresses, l.unit.spacing(), func(site ir.Value, _ int) { l.prefetch(site, secondLevel) })
		l.alongRays(func() { l.unroll(l.kernel.Slots, tuning.MaxSlotsInRegisters, sites) })
	}
	if !l.takesRuns() {
		bySites()
		return
	}
	l.If(l.takes(s.own, innerRuns), func() {
		ends := l.spacedSites(s.own.addresses, tuning.RunSpacing, func(site ir.Value, nth int) { l.prefetchEnd(site, kernel.RunWidths[0], nth) })
		l.alongRays(func() { l.Repeat(l.runCount(), ends) })
	}, bySites)
}

// prefetchEnd asks for one end of some neighbours. They may end in another line than they start in, so points take turns.
func (l loop) prefetchEnd(first ir.Value, length, turn int) {
	l.prefetch(l.Element(l.real, first, turn%2*(length-1)), secondLevel)
}

// prefetchRows asks for the rows that lie at some offsets from each address.
func (l loop) prefetchRows(addresses ir.Value, count int, offsets []ir.Value) {
	rows := l.spacedSites(addresses, l.unit.spacing(), func(site ir.Value, nth int) {
		for _, offset := range offsets {
			l.prefetchEnd(l.Offset(l.real, site, offset), l.kernel.Rows.Length, nth)
		}
	})
	l.alongRays(func() { l.unroll(count, tuning.MaxSlotsInRegisters, rows) })
}

// withAndWithoutPrefetches writes loads twice: for when the batch ahead is scattered, and otherwise.
func (l loop) withAndWithoutPrefetches(loads func(prefetches bool)) {
	l.If(l.isAhead(scattered), func() { loads(true) }, func() { loads(false) })
}

// prefetchAll asks for the real at every lane's address.
func (w writer) prefetchAll(data, addresses ir.Value) {
	for _, site := range w.offsetAll(w.real, data, w.scalarIndices(addresses, w.lanes)) {
		w.prefetch(site, secondLevel)
	}
}

// firstRows points at the address of each lane's first row, on any route by rows.
func (l loop) firstRows(r record) ir.Value {
	return l.Select(l.takes(r, innerRows), r.addresses, r.rowAddresses)
}

// prefetchScatteredRows asks for every row of a later batch in one burst, if it is scattered.
func (l loop) prefetchScatteredRows(ahead record) {
	l.If(l.isAhead(scattered), func() {
		first := l.firstRows(ahead)
		l.Repeat(long(l.lanes), func(lane ir.Value) {
			start := l.Offset(l.real, l.data, l.Load(ir.I32, l.Offset(ir.I32, first, lane), throughMemory))
			for _, offset := range l.rowOffsets {
				l.prefetch(l.Offset(l.real, start, offset), secondLevel)
			}
		})
	}, nil)
}

// prefetchingRows adds to a part's loads the prefetches for that part of a later batch.
func (l loop) prefetchingRows(ahead record, start int, load rowLoader) rowLoader {
	first := l.firstRows(ahead)
	return func(part int) func(row int) ir.Value {
		loadRow, starts := load(part), l.startsOfPart(l.Element(l.real, l.data, start), first, part)
		return func(row int) ir.Value {
			for _, start := range starts {
				l.prefetch(l.Offset(l.real, start, l.rowOffsets[row]), secondLevel)
			}
			return loadRow(row)
		}
	}
}

// prefetchStream asks for the caller's points or results some batches on. A
// processor's own prefetcher stops at each page.
func (w writer) prefetchStream(numbers ir.Value, width int) {
	const line = 64
	for at := 0; at < width*w.lanes*w.unit.precision.Size; at += line {
		w.prefetch(w.Element(ir.I8, numbers, tuning.StreamAhead+at), firstLevel)
	}
}

func (w writer) prefetch(pointer ir.Value, cache int) {
	const read, data = 0, 1
	w.Call(ir.Void, "llvm.prefetch."+ir.Ptr.Suffix(), pointer, ir.Int(ir.I32, read), ir.Int(ir.I32, cache), ir.Int(ir.I32, data))
}
