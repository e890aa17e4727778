package cpu

import (
	"slices"

	"rules_spline/internal/codegen/llvm/ir"
)

// readByPoint reads `width` reals for each lane, as the caller lays them out, and
// returns a vector for each of them. It loads four lanes at a time, so that no shuffle
// crosses 128 bits.
func (w writer) readByPoint(from ir.Value, width int) []ir.Value {
	lanes, quad := w.lanes, w.real.Vector(4)
	var parts []ir.Value
	for i := range width {
		var quads []ir.Value
		for group := range lanes / 4 {
			quads = append(quads, w.Load(quad, w.Element(quad, from, group*width+i), ir.Unaligned))
		}
		parts = append(parts, w.Concat(quads...))
	}
	var columns []ir.Value
	for c := range width {
		columns = append(columns, w.pickInQuads(parts, func(k int) int { return k*width + c }))
	}
	return columns
}

// writeByPoint is the inverse of readByPoint.
func (w writer) writeByPoint(columns []ir.Value, to ir.Value) {
	width, quad := len(columns), w.real.Vector(4)
	if width == 1 {
		w.Store(columns[0], to, ir.Unaligned)
		return
	}
	for i := range width {
		part := w.pickInQuads(columns, func(k int) int { return (4*i+k)%width*4 + (4*i+k)/width })
		for group := range w.lanes / 4 {
			piece := w.Permute(part, 4, func(k int) int { return 4*group + k })
			w.Store(piece, w.Element(quad, to, group*width+i), ir.Unaligned)
		}
	}
}

// pickInQuads does the same in every group of four lanes: place k gets place
// index(k) of the vectors' groups, laid end to end.
func (w writer) pickInQuads(vectors []ir.Value, index func(k int) int) ir.Value {
	lanes := w.lanes
	result := ir.Poison(vectors[0].Type)
	for v, vector := range vectors {
		if !slices.ContainsFunc([]int{0, 1, 2, 3}, func(k int) bool { return index(k)/4 == v }) {
			continue
		}
		result = w.Shuffle(result, vector, lanes, func(lane int) int {
			if from := index(lane % 4); from/4 == v {
				return lanes + lane&^3 + from%4
			}
			return lane
		})
	}
	return result
}

// A piece is two or four neighbours in memory, which one instruction loads. A
// vector holds the pieces of only a few points, so a batch's pieces fill as many
// vectors as a piece has elements. Each of those vectors is called a part.

// pointOfLane says whose piece each lane of a part holds. Of each four points, a
// part has as many as fit in four lanes.
func pointOfLane(piece, part int) func(lane int) int {
	return func(lane int) int { return lane&^3 + (4*part+lane%4)/piece }
}

// addressesOfPart reads the addresses of a part's points.
func (w writer) addressesOfPart(addresses ir.Value, piece, part int) (read []ir.Value) {
	for lane := 0; lane < w.lanes; lane += piece {
		read = append(read, w.Load(ir.I32, w.Element(ir.I32, addresses, pointOfLane(piece, part)(lane)), throughMemory))
	}
	return read
}

// offsetAll moves a pointer by each of some addresses.
func (w writer) offsetAll(element ir.Type, pointer ir.Value, addresses []ir.Value) (moved []ir.Value) {
	for _, address := range addresses {
		moved = append(moved, w.Offset(element, pointer, address))
	}
	return moved
}

// inOrder keeps loads among the prefetches that were written beside them. LLVM 22
// would otherwise gather the prefetches into one burst, which takes a tenth longer.
var inOrder = ir.Access{Align: 1, Volatile: true}

// loadPieces joins the piece that lies at each pointer into one vector.
func (w writer) loadPieces(piece ir.Type, pointers []ir.Value) ir.Value {
	var pieces []ir.Value
	for _, at := range pointers {
		pieces = append(pieces, w.loadPiece(piece, at))
	}
	return w.joinPieces(piece, pieces)
}

func (w writer) loadPiece(piece ir.Type, at ir.Value) ir.Value {
	if piece != ir.Float.Vector(2) {
		return w.Load(piece, at, inOrder)
	}
	// LLVM merges the load into the insertion only if it is a scalar.
	return w.Insert(ir.Poison(ir.Double.Vector(1)), w.Load(ir.Double, at, inOrder), 0)
}

func (w writer) joinPieces(piece ir.Type, pieces []ir.Value) ir.Value {
	return w.Convert("bitcast", w.Concat(pieces...), piece.Vector(piece.Lanes()*len(pieces)))
}

// transpose turns a batch's parts into a vector for each element of a piece, by
// parting even elements from odd ones.
func (w writer) transpose(parts []ir.Value) []ir.Value {
	if len(parts) == 1 {
		return parts
	}
	elements := make([]ir.Value, len(parts))
	for odd := range 2 {
		var halves []ir.Value
		for pair := range slices.Chunk(parts, 2) {
			halves = append(halves, w.Shuffle(pair[0], pair[1], w.lanes, func(lane int) int {
				return lane%4/2*w.lanes + lane&^3 + lane%2*2 + odd
			}))
		}
		for i, element := range w.transpose(halves) {
			elements[2*i+odd] = element
		}
	}
	return elements
}
