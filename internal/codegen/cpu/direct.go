package cpu

import (
	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/tuning"
)

// packsRows reports whether the kernels sum a tensor product's rows as they load them.
func (u *unit) packsRows() bool { return u.locatesRows() && u.kernel.Slots <= tuning.MaxPackedSites }

// directRoutes are those on which the kernels can load the sites themselves.
func (u *unit) directRoutes() []route {
	switch {
	case u.packsRows():
		return []route{innerRows, windows, evenWindows}
	case u.locatesRows() || !u.findsSites():
		return nil
	}
	return []route{innerSites, edgeSites, maskedSites}
}

func (u *unit) loadsDirectly() bool { return u.directRoutes() != nil }

// evaluateDirectly loads and weighs one channel of the arithmetic's own type.
func (l loop) evaluateDirectly(s step) []ir.Value {
	k, u := l.kernel, l.unit
	if u.packsRows() {
		return l.evaluateRows(s)
	}
	isShort := k.Slots <= tuning.MaxSlotsInRegisters && u.operations[l.order] <= tuning.MaxInlinedOperations
	if !isShort || u.weighMethod(u.precision, l.order) == byTable {
		l.loadSites(s, l.coefficients, 0)
		return l.callWeigh(s)
	}
	// No call sees this array, so LLVM keeps it in registers.
	coefficients := l.Stack(l.reals, k.Slots)
	l.loadSites(s, coefficients, k.Slots)
	return l.apply(l.knowing(s.own.local), k.Unrolled(l.order), coefficients)
}

// loadSites unrolls its loops if there are at most `most` slots.
func (l loop) loadSites(s step, to ir.Value, most int) {
	l.withAndWithoutPrefetches(func(prefetches bool) {
		l.unroll(l.kernel.Slots, most, func(slot ir.Value) {
			if prefetches {
				l.prefetchAll(l.data, l.Offset(l.ints, s.ahead.addresses, slot))
			}
			l.Store(l.gather(l.data, l.Offset(l.ints, s.own.addresses, slot)), l.Offset(l.reals, to, slot), ir.Word)
		})
	})
	l.If(l.takes(s.own, maskedSites), func() { l.fill(l.job, s.own.masks, to, most) }, nil)
}

// fill gives the fill value to the slots and lanes whose mask is clear.
func (w writer) fill(j job, masks, coefficients ir.Value, most int) {
	value := w.Splat(j.member(w.real, "fill", 0), w.lanes)
	w.unroll(w.kernel.Slots, most, func(slot ir.Value) {
		at, counts := w.Offset(w.reals, coefficients, slot), w.loadMask(w.Offset(ir.I32, masks, slot))
		w.Store(w.Select(counts, w.Load(w.reals, at, ir.Word), value), at, ir.Word)
	})
}

// throughMemory is for addresses that go from a vector to scalar registers. A
// store and plain loads are cheaper than an extraction for each lane.
var throughMemory = ir.Access{Align: 4, Volatile: true}

// gather reads a real for each lane's index. The indices lie in memory.
func (w writer) gather(base, indices ir.Value) ir.Value {
	if w.unit.isa.loads != backend.Gathers {
		return w.loadEach(w.real, w.offsetAll(w.real, base, w.scalarIndices(indices, w.lanes)))
	}
	pointers := w.Offset(w.real, base, w.Load(w.ints, indices, ir.Word))
	name := "llvm.masked.gather." + w.reals.Suffix() + "." + pointers.Type.Suffix()
	return w.Call(w.reals, name, pointers, ir.Int(ir.I32, 1), ir.Int(ir.I1.Vector(w.lanes), 1), ir.Poison(w.reals))
}

// loadEach fills a vector with the scalar at each pointer.
func (w writer) loadEach(scalar ir.Type, pointers []ir.Value) ir.Value {
	result := ir.Poison(scalar.Vector(len(pointers)))
	for lane, at := range pointers {
		result = w.Insert(result, w.Load(scalar, at, ir.Unaligned), lane)
	}
	return result
}

// scalarIndices reads an even count of indices from memory. It takes two at a
// time, since loads are what a gather runs out of.
func (w writer) scalarIndices(from ir.Value, count int) (indices []ir.Value) {
	for i := range count / 2 {
		two := w.Load(ir.I64, w.Element(ir.I64, from, i), throughMemory)
		low := w.Convert("sext", w.Convert("trunc", two, ir.I32), ir.I64)
		indices = append(indices, low, w.Binary("ashr", two, long(32)))
	}
	return indices
}
