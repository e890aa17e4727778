package cpu

import (
	"slices"

	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/llvm/lower"
)

// A tensor product's sites lie in rows along x, and one load takes a piece of a
// row. The parts (see shuffle.go) are summed across the rows as they are loaded,
// with each point's weights spread over its piece. One transposition at the end
// brings back one point in each lane.

// rowLoader prepares for one part, and returns a function that loads that part of a row.
type rowLoader func(part int) func(row int) ir.Value

// evaluateRows returns a step's derivatives.
func (l loop) evaluateRows(s step) []ir.Value {
	along := l.kernel.Rows.Along[l.order]
	sums := l.Stack(l.reals, len(along.Inputs))
	if l.isLean() {
		l.prefetchScatteredRows(s.ahead)
		l.If(l.takes(s.own, innerRows), func() { l.sumInnerRows(s, false, sums) }, func() { l.sumAndPick(s, false, l.anyWindow, sums) })
		return l.apply(l.knowing(s.own.local), along, sums)
	}
	l.If(l.takes(s.own, innerRows), func() {
		l.withAndWithoutPrefetches(func(prefetches bool) { l.sumInnerRows(s, prefetches, sums) })
	}, func() { l.sumWindows(s, sums) })
	return l.apply(l.knowing(s.own.local), along, sums)
}

// isLean reports whether a kernel is too seldom used to repay five copies of its
// loads, which take most of the time to compile a tensor product. It has two.
func (l loop) isLean() bool { return l.order == maxOrder || !l.unit.isa.fused }

// sumInnerRows writes the inputs of Rows.Along.
func (l loop) sumInnerRows(s step, prefetches bool, sums ir.Value) {
	rows, scope := l.kernel.Rows, l.knowing(s.own.local)
	for start := 0; start < rows.Length; start += rows.Piece() {
		load := func(part int) func(int) ir.Value {
			return l.evenRows(l.startsOfPart(l.Element(l.real, l.data, start), s.own.addresses, part))
		}
		if prefetches {
			load = l.prefetchingRows(s.ahead, start, load)
		}
		for i, places := range l.sumAcross(scope, load) {
			l.storeAll(places[:min(len(places), rows.Length-start)], l.Element(l.reals, sums, i*rows.Length+start))
		}
	}
}

// startsOfPart moves a pointer by the address of each point of a part.
func (l loop) startsOfPart(pointer, addresses ir.Value, part int) []ir.Value {
	return l.offsetAll(l.real, pointer, l.addressesOfPart(addresses, l.kernel.Rows.Piece(), part))
}

// evenRows loads rows that lie at their usual distances from the first.
func (l loop) evenRows(starts []ir.Value) func(row int) ir.Value {
	return func(row int) ir.Value { return l.loadPart(starts, slices.Repeat(l.rowOffsets[row:row+1], len(starts))) }
}

// loadPart loads the piece that lies at each start's offset.
func (l loop) loadPart(starts, offsets []ir.Value) ir.Value {
	var pointers []ir.Value
	for i, start := range starts {
		pointers = append(pointers, l.Offset(l.real, start, offsets[i]))
	}
	return l.loadPieces(l.real.Vector(l.kernel.Rows.Piece()), pointers)
}

// sumAcross applies Rows.Across to one piece of every row. It returns a vector for
// each sum and each element of the piece.
func (l loop) sumAcross(scope *lower.Scope, load rowLoader) [][]ir.Value {
	across, piece := l.kernel.Rows.Across[l.order], l.kernel.Rows.Piece()
	weights := across.Weights()
	values := scope.Values(weights...)
	sums := make([][]ir.Value, len(across.Results))
	for part := range piece {
		loadRow := load(part)
		packed := l.scope(func(input *graph.Node) ir.Value { return loadRow(slices.Index(across.Inputs, input)) })
		for i := range weights {
			packed.Bind(weights[i:i+1], []ir.Value{l.Permute(values[i], l.lanes, pointOfLane(piece, part))})
		}
		for i, sum := range packed.Values(across.Results...) {
			sums[i] = append(sums[i], sum)
		}
	}
	for i, parts := range sums {
		sums[i] = l.transpose(parts)
	}
	return sums
}

// findRowOffsets gives each row's distance from the first, in elements.
func (l loop) findRowOffsets() (offsets []ir.Value) {
	for _, steps := range l.kernel.Rows.Steps {
		offset := long(0)
		for a, count := range steps {
			offset = l.Binary("add", offset, l.times(l.Convert("sext", l.job.parameter(kernel.Stride, a), ir.I64), count))
		}
		offsets = append(offsets, offset)
	}
	return offsets
}
