package cpu

import (
	"math/bits"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/tuning"
)

// Colours and velocities have a few interleaved channels. A whole row of a tensor
// product's sites, with all its channels, is then one run in memory that fits one or
// two vectors. The blend stage takes one point at a time: it sums those runs across the
// rows, and then the sites along the sum. It adds the same products in the same order
// as the stages that serve a batch near a face. The smear stage is its transpose.

// blendedChannels is the most that the two stages are compiled for.
const blendedChannels = 4

func (u *unit) blends() bool {
	return u.isa.fused && u.locatesRows() && u.kernel.Rows.Length <= tuning.MaxFactoredRow
}

// defineBlends writes the variants for one storage type. One channel has the kernel's own loop.
func (u *unit) defineBlends(index int) {
	for channels := 2; channels <= blendedChannels && u.blends(); channels++ {
		b := newBlend(u.define(blendStage, index, channels), abi.Storages[index], channels)
		b.eachPoint(func(p point) { b.Store(b.sumAlong(p, b.sumAcross(p)), p.values, ir.Unaligned) })
	}
}

func (u *unit) defineSmears() {
	for channels := 1; channels <= blendedChannels && u.blends(); channels++ {
		b := newBlend(u.define(smearStage, channels), u.precision, channels)
		b.eachPoint(b.smear)
	}
}

// blend writes one variant of either stage.
type blend struct {
	writer
	job      job
	storage  abi.Storage
	channels int
	// For each axis but x, counts has the rows along it, and steps the bytes from one to the next.
	counts []int
	steps  []ir.Value
}

func newBlend(w writer, storage abi.Storage, channels int) blend {
	b, rows := blend{writer: w, job: job{w, w.Params[0]}, storage: storage, channels: channels}, w.kernel.Rows
	for a, last := range rows.Steps[rows.Count-1][1:] {
		// A pass over a sub-lattice may take only every second or third row of the grid.
		count := len(w.unit.plan.Factors[1+a])
		strides := last / max(1, count-1)
		b.counts, b.steps = append(b.counts, count), append(b.steps, w.times(b.job.count("stride", 1+a), strides*storage.Size))
	}
	return b
}

// width is the number of elements in a row.
func (b blend) width() int { return b.kernel.Rows.Length * b.channels }

// point is where one lane's numbers lie.
type point struct{ firstRow, rowWeights, placeWeights, values ir.Value }

// eachPoint writes the loop over the lanes, with its prefetches, and ends the function.
func (b blend) eachPoint(do func(point)) {
	addresses, ahead, allEnds, weights, values := b.Params[1], b.Params[2], b.Params[3], b.Params[4], b.Params[5]
	data := b.job.member(ir.Ptr, "data", 0)
	b.Repeat(long(b.lanes), func(lane ir.Value) {
		start := func(addresses ir.Value) ir.Value {
			return b.Offset(elementType(b.storage), data, b.Load(ir.I32, b.Offset(ir.I32, addresses, lane), ir.Word))
		}
		ends := b.Binary("and", b.Binary("lshr", allEnds, b.times(lane, 2)), long(3))
		b.If(b.Compare("icmp ne", ends, long(0)), func() { b.prefetchRows(start(ahead), ends) }, nil)
		own := b.Offset(b.real, weights, lane)
		do(point{start(addresses), own, b.Element(b.reals, own, b.kernel.Rows.Count), b.Offset(b.real, values, b.times(lane, b.channels))})
	})
	b.Return()
}

// eachRow visits the rows in order. It unrolls them all for the commonest type, and
// otherwise only those along the last axis, to keep the code short.
func (b blend) eachRow(first ir.Value, visit func(row, start ir.Value)) {
	unrolls := b.storage == b.unit.precision && b.kernel.Rows.Count <= tuning.MaxUnrolledRows
	var along func(a int, row, start ir.Value)
	along = func(a int, row, start ir.Value) {
		if a == len(b.steps) {
			visit(row, start)
			return
		}
		count, most := b.counts[a], 0
		if unrolls || a == len(b.steps)-1 {
			most = count
		}
		b.unroll(count, most, func(i ir.Value) {
			along(a+1, b.Binary("add", b.times(row, count), i), b.Offset(ir.I8, start, b.Binary("mul", i, b.steps[a])))
		})
	}
	along(0, long(0), first)
}

// prefetchRows asks for the start of each row if bit 0 of ends is set, and for its end if bit 1 is.
func (b blend) prefetchRows(first, ends ir.Value) {
	end := b.width()*b.storage.Size - 1
	ask := func(from ir.Value, offsets ...int) {
		b.eachRow(from, func(_, start ir.Value) {
			for _, offset := range offsets {
				b.prefetch(b.Element(ir.I8, start, offset), secondLevel)
			}
		})
	}
	b.If(b.Compare("icmp eq", ends, long(3)), func() { ask(first, 0, end) }, func() {
		ask(b.Offset(ir.I8, first, b.times(b.Binary("lshr", ends, long(1)), end)), 0)
	})
}

// weight spreads one lane's number of vector i.
func (b blend) weight(weights, i ir.Value, lanes int) ir.Value {
	return b.Splat(b.Load(b.real, b.Offset(b.reals, weights, i), ir.Word), lanes)
}

// stretch is a part of a row that one vector holds.
type stretch struct{ first, length int }

// stretches covers a row with one or two, which may overlap. One masked load could take
// the row too, but it waits for the cache line of the elements that it leaves out.
func (b blend) stretches() []stretch {
	head := 1 << (bits.Len(uint(b.width())) - 1)
	if head == b.width() {
		return []stretch{{0, head}}
	}
	tail := max(blendedChannels, 1<<bits.Len(uint(b.width()-head-1)))
	return []stretch{{0, head}, {b.width() - tail, tail}}
}

// sumAcross gives the sums of the stretches, end to end.
func (b blend) sumAcross(p point) ir.Value {
	stretches, element := b.stretches(), elementType(b.storage)
	var running []ir.Value
	for k, s := range stretches {
		running = append(running, b.Stack(b.real.Vector(s.length), 1))
		b.Store(ir.Constant(b.real.Vector(s.length), 0), running[k], ir.Word)
	}
	read := func(k int) ir.Value { return b.Load(b.real.Vector(stretches[k].length), running[k], ir.Word) }
	b.eachRow(p.firstRow, func(row, start ir.Value) {
		weight := b.weight(p.rowWeights, row, stretches[0].length)
		for k, s := range stretches {
			values := b.widen(b.storage, b.Load(element.Vector(s.length), b.Element(element, start, s.first), ir.Unaligned))
			b.Store(b.mulAdd(b.firstLanes(weight, s.length), values, read(k)), running[k], ir.Word)
		}
	})
	var sums []ir.Value
	for k := range stretches {
		sums = append(sums, read(k))
	}
	return b.Concat(sums...)
}

func (b blend) sumAlong(p point, sums ir.Value) ir.Value {
	// An element lies further on in the second stretch, by as many as the two share.
	head, shared := b.stretches()[0].length, sums.Type.Lanes()-b.width()
	sum := ir.Constant(b.real.Vector(blendedChannels), 0)
	for place := range b.kernel.Rows.Length {
		first, last := place*b.channels, (place+1)*b.channels-1
		allInSecond := last >= head && first >= head-shared
		site := b.Permute(sums, blendedChannels, func(k int) int {
			switch at := first + k; {
			case at > last:
				return -1
			case allInSecond || at >= head:
				return at + shared
			default:
				return at
			}
		})
		sum = b.mulAdd(b.weight(p.placeWeights, long(place), blendedChannels), site, sum)
	}
	return b.firstLanes(sum, b.channels)
}

func (b blend) firstLanes(v ir.Value, count int) ir.Value {
	return b.Permute(v, count, func(lane int) int { return lane })
}

// smear spreads a point's values along one row, and adds that row to each of its own.
func (b blend) smear(p point) {
	var places []ir.Value
	for place := range b.kernel.Rows.Length {
		places = append(places, b.Element(b.reals, p.placeWeights, place))
	}
	amounts := b.Binary("fmul",
		b.Permute(b.loadEach(b.real, places), b.width(), func(i int) int { return i / b.channels }),
		b.Permute(b.Load(b.real.Vector(b.channels), p.values, ir.Unaligned), b.width(), func(i int) int { return i % b.channels }))
	b.eachRow(p.firstRow, func(row, start ir.Value) {
		b.Store(b.mulAdd(b.weight(p.rowWeights, row, b.width()), amounts, b.Load(amounts.Type, start, ir.Unaligned)), start, ir.Unaligned)
	})
}
