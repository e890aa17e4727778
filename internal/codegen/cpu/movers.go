package cpu

import (
	"math/bits"
	"slices"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/tuning"
)

// The movers take numbers between the grid and the lanes. They know a storage type,
// and nothing of the spline but its sizes. Each reads exactly its own elements.

// widestRun is the most neighbours in memory that a mover takes at once.
const widestRun = 16

// runWidths are those that the movers of neighbours are defined for, up to a
// register's worth.
func (u *unit) runWidths() []int {
	widths := []int{1, 2, 3, 4, 8, widestRun}
	return slices.DeleteFunc(widths, func(width int) bool { return width > 4 && width*u.precision.Size > u.isa.registerBytes })
}

// loadedPiece is how many sites of a row the load_piece stage takes. The last piece
// of a row overlaps the one before, so it never passes the row's end.
func (l *library) loadedPiece() int { return min(4, l.kernel.Rows.Length&^1) }

func (u *unit) defineMovers() {
	for index, storage := range abi.Storages {
		if !storage.ReadBy(u.precision) || !u.findsSites() {
			continue
		}
		u.defineLoad(index)
		if u.locatesRows() {
			u.defineLoadPiece(index)
			u.defineBlends(index)
		}
		for _, width := range u.runWidths()[1:] {
			u.defineCombine(index, width)
		}
	}
	u.defineDot()
	if !u.findsSites() {
		return
	}
	for _, width := range u.runWidths() {
		u.defineDeposit(width)
	}
	u.defineSmears()
	u.defineExpand()
	w := u.define(fillStage)
	w.fill(job{w, w.Params[0]}, w.Params[1], w.Params[2], 0)
	w.Return()
}

func (u *unit) defineExpand() {
	w := u.define(expandStage)
	offsets, count, addresses := w.Params[0], w.Params[1], w.Params[2]
	first := w.Load(w.ints, addresses, ir.Word)
	w.Repeat(count, func(i ir.Value) {
		offset := w.Splat(w.Load(ir.I32, w.Offset(ir.I32, offsets, i), ir.Word), w.lanes)
		w.Store(w.Binary("add", first, offset), w.Offset(w.ints, addresses, i), ir.Word)
	})
	w.Return()
}

func (u *unit) defineLoad(index int) {
	w := u.define(loadStage, index)
	data, addresses, count, to := w.Params[0], w.Params[1], w.Params[2], w.Params[3]
	w.Repeat(count, func(i ir.Value) {
		w.Store(w.loadNeighbours(abi.Storages[index], 1, data, w.Offset(w.ints, addresses, i))[0], w.Offset(w.reals, to, i), ir.Word)
	})
	w.Return()
}

func (u *unit) defineLoadPiece(index int) {
	w, rows := u.define(loadPieceStage, index), u.kernel.Rows.Count
	data, addresses, to := w.Params[0], w.Params[1], w.Params[2]
	w.Repeat(long(rows), func(row ir.Value) {
		for place, values := range w.loadNeighbours(abi.Storages[index], u.loadedPiece(), data, w.Offset(w.ints, addresses, row)) {
			w.Store(values, w.Element(w.reals, w.Offset(w.reals, to, row), place*rows), ir.Word)
		}
	})
	w.Return()
}

// loadNeighbours loads 1, 2 or 4 elements from each lane's address, and returns a
// vector of reals for each. Elements narrower than 32 bits travel together, in
// words of up to that size, and shifts then part them.
func (w writer) loadNeighbours(s abi.Storage, count int, data, addresses ir.Value) (values []ir.Value) {
	element, wordBytes := elementType(s), max(s.Size, min(4, count*s.Size))
	word, piece := wordType(wordBytes), count*s.Size/wordBytes
	var words []ir.Value
	if piece == 1 {
		words = []ir.Value{w.loadEach(word, w.offsetAll(element, data, w.scalarIndices(addresses, w.lanes)))}
	} else {
		for half := range 2 {
			words = append(words, w.loadHalf(word.Vector(piece), element, data, addresses, half)...)
		}
		words = w.transpose(words)
	}
	for _, loaded := range words {
		if wordBytes == s.Size {
			values = append(values, w.widen(s, loaded))
			continue
		}
		whole := w.Convert("zext", w.Convert("bitcast", loaded, ir.Integer(8*wordBytes).Vector(w.lanes)), w.ints)
		for shift := 0; shift < 8*wordBytes; shift += 8 * s.Size {
			values = append(values, w.widen(s, w.Convert("trunc", w.Binary("lshr", whole, ir.Int(w.ints, shift)), element.Vector(w.lanes))))
		}
	}
	return values
}

// loadHalf loads the first or the second half of a batch's parts. They hold the
// first two, or the last two, of each four points, whose addresses are read together.
func (w writer) loadHalf(piece, element ir.Type, data, addresses ir.Value, half int) (parts []ir.Value) {
	pieces := make([][]ir.Value, piece.Lanes()/2)
	for lane := 2 * half; lane < w.lanes; lane += 4 {
		for i, at := range w.offsetAll(element, data, w.scalarIndices(w.Element(ir.I32, addresses, lane), 2)) {
			pieces[i%len(pieces)] = append(pieces[i%len(pieces)], w.loadPiece(piece, at))
		}
	}
	for _, own := range pieces {
		parts = append(parts, w.joinPieces(piece, own))
	}
	return parts
}

func (u *unit) defineDot() {
	w := u.define(dotStage)
	weights, coefficients, count, to := w.Params[0], w.Params[1], w.Params[2], w.Params[3]
	w.storeAll(w.sum(w.reals, 1, count, func(i ir.Value, sums []ir.Value) []ir.Value {
		return []ir.Value{w.mulAdd(w.row(w.Offset(w.reals, weights, i), 0), w.row(w.Offset(w.reals, coefficients, i), 0), sums[0])}
	}), to)
	w.Return()
}

// defineCombine keeps a point's neighbours across the lanes, so nothing is
// transposed. It takes four points at a time, in one long vector.
func (u *unit) defineCombine(index, width int) {
	const points = 4
	w, storage := u.define(combineStage, index, width), abi.Storages[index]
	data, addresses, count, weights, to, stride := w.Params[0], w.Params[1], w.Params[2], w.Params[3], w.Params[4], w.Params[5]
	room := 1 << bits.Len(uint(width-1))
	w.Repeat(long(w.lanes/points), func(group ir.Value) {
		firstLane := w.times(group, points)
		sum := w.sum(w.real.Vector(points*room), 1, count, func(run ir.Value, sums []ir.Value) []ir.Value {
			own := w.scalarIndices(w.Offset(ir.I32, w.Offset(w.ints, addresses, run), firstLane), points)
			values := w.widen(storage, w.loadRuns(storage, width, room, w.offsetAll(elementType(storage), data, own)))
			weight := w.Load(w.real.Vector(points), w.inLane(weights, run, firstLane), ir.Word)
			return []ir.Value{w.mulAdd(w.Permute(weight, points*room, func(i int) int { return i / room }), values, sums[0])}
		})[0]
		for point := range points {
			at := w.Offset(w.real, to, w.Binary("mul", w.Binary("add", firstLane, long(point)), stride))
			w.Store(w.Permute(sum, width, func(i int) int { return point*room + i }), at, ir.Unaligned)
		}
	})
	w.Return()
}

// loadRuns loads `width` elements from each pointer, into one vector that has `room` for each.
func (w writer) loadRuns(s abi.Storage, width, room int, pointers []ir.Value) ir.Value {
	element := elementType(s)
	var runs []ir.Value
	if width < room && w.unit.isa.masksLoads {
		for _, at := range pointers {
			runs = append(runs, w.LoadFirst(element.Vector(room), width, at))
		}
		return w.Concat(runs...)
	}
	if room*s.Size > 8 {
		for _, at := range pointers {
			runs = append(runs, w.Permute(w.Load(element.Vector(width), at, ir.Unaligned), room, func(i int) int { return min(i, width) }))
		}
		return w.Concat(runs...)
	}
	// A short run goes best as one scalar.
	word := wordType(room * s.Size)
	words := ir.Poison(word.Vector(len(pointers)))
	for i, at := range pointers {
		loaded := w.Convert("zext", w.Load(ir.Integer(8*width*s.Size), at, ir.Unaligned), ir.Integer(8*room*s.Size))
		words = w.Insert(words, w.Convert("bitcast", loaded, word), i)
	}
	return w.Convert("bitcast", words, element.Vector(room*len(pointers)))
}

func (u *unit) defineDeposit(width int) {
	w := u.define(depositStage, width)
	sums, addresses, weights, amounts, stride := w.Params[0], w.Params[1], w.Params[2], w.Params[3], w.Params[4]
	run, most := w.real.Vector(width), 0
	if width == 1 {
		most = tuning.MaxUnrolledDeposits
	}
	w.Repeat(long(w.lanes), func(lane ir.Value) {
		amount := w.Load(run, w.Offset(w.real, amounts, w.Binary("mul", lane, stride)), ir.Unaligned)
		ownAddresses, ownWeights := w.Offset(ir.I32, addresses, lane), w.Offset(w.real, weights, lane)
		w.unroll(w.kernel.Slots, most, func(i ir.Value) {
			at := w.Offset(w.real, sums, w.Load(ir.I32, w.Offset(w.ints, ownAddresses, i), ir.Word))
			weight := w.Splat(w.Load(w.real, w.Offset(w.reals, ownWeights, i), ir.Word), width)
			w.Store(w.mulAdd(weight, amount, w.Load(run, at, ir.Unaligned)), at, ir.Unaligned)
		})
	})
	w.Return()
}
