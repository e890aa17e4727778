package cpu

import (
	"math"

	"rules_spline/internal/codegen/llvm/ir"
)

// loop writes a kernel: the loop over a call's whole batches, for the derivatives up to one order.
type loop struct {
	writer
	order int
	job   job
	ring  ring
	// data, points and outputs are the caller's arrays. There is an output for each order.
	data, points ir.Value
	outputs      []ir.Value
	// The rest is on the stack. patternAhead is that of the batch that was located last.
	patternAhead, coefficients, forRuntime ir.Value
	// rowOffsets has each row's distance from the first, if the kernel packs rows.
	rowOffsets []ir.Value
}

// step is one pass of one batch.
type step struct {
	index, pass ir.Value
	// own is its record, and ahead is the same pass's record of the batch that was located last.
	own, ahead record
}

func (u *unit) defineKernel(order int) {
	w := u.define(kernelStage, order)
	l := loop{writer: w, order: order, job: job{w, w.Params[0]}, ring: w.newRing(job{w, w.Params[0]}, order), points: w.Params[1], outputs: w.Params[3:][:order+1]}
	l.data = l.job.member(ir.Ptr, "data", 0)
	l.patternAhead, l.coefficients, l.forRuntime = w.Stack(ir.I32, 1), w.Stack(w.reals, u.loadedNumbers()), w.Stack(ir.I8, batchStruct.Size())
	if u.packsRows() {
		l.rowOffsets = l.findRowOffsets()
	}
	l.ring.run(w.Params[2], l.locateBatch, l.finishBatch)
	w.Return()
}

func (l loop) stepAt(index, pass ir.Value) step {
	return step{index, pass, l.ring.record(index, pass), l.ring.record(l.Binary("add", index, l.ring.lead), pass)}
}

func (l loop) eachPass(index ir.Value, do func(step)) {
	l.Repeat(long(len(l.unit.plan.Passes)), func(pass ir.Value) { do(l.stepAt(index, pass)) })
}

// ofBatch finds a batch's part of an array that has `width` numbers for each point.
func (l loop) ofBatch(array, index ir.Value, width int) ir.Value {
	return l.Offset(l.reals, array, l.times(index, width))
}

func (l loop) pointsOf(index ir.Value) ir.Value {
	return l.ofBatch(l.points, index, len(l.kernel.Point))
}

func (l loop) locateBatch(index ir.Value) {
	l.prefetchStream(l.pointsOf(index), len(l.kernel.Point))
	l.findPattern(l.job, l.pointsOf(index), l.patternAhead)
	l.eachPass(index, l.locate)
}

func (l loop) finishBatch(index ir.Value) {
	l.If(l.job.has(visited), func() {
		l.eachPass(index, func(s step) { l.callRuntime(visitCallback, s) })
	}, func() {
		l.writeResults(index, l.sumPasses(index))
	})
	first := l.stepAt(index, long(0))
	l.If(l.job.hasBit("amended_routes", l.routeOf(first.own)), func() { l.callRuntime(amendCallback, first) }, nil)
	// The last batches have none ahead.
	l.Store(needsNothing.value(), l.patternAhead, ir.Word)
}

// sumPasses returns the derivatives of a batch of one channel.
func (l loop) sumPasses(index ir.Value) []ir.Value {
	count := l.unit.entries(l.order)
	sums := l.Stack(l.reals, count)
	// Adding to minus zero changes no number, so with one pass LLVM leaves the addition out.
	l.storeRepeated(math.Copysign(0, -1), count, sums)
	add := func(derivatives []ir.Value) {
		for i, sum := range l.loadAll(sums, count) {
			l.Store(l.Binary("fadd", sum, derivatives[i]), l.Element(l.reals, sums, i), ir.Word)
		}
	}
	l.eachPass(index, func(s step) {
		throughRuntime := func() {
			l.callRuntime(fetchCallback, s)
			add(l.callWeigh(s))
		}
		if !l.unit.loadsDirectly() {
			throughRuntime()
			return
		}
		bySites := func() {
			l.If(l.job.hasBit("direct_routes", l.routeOf(s.own)), func() { add(l.evaluateDirectly(s)) }, throughRuntime)
		}
		if !l.takesRuns() {
			bySites()
			return
		}
		l.If(l.takes(s.own, innerRuns), func() { add(l.evaluateRuns(s)) }, bySites)
	})
	return l.loadAll(sums, count)
}

// callWeigh weighs the coefficients that are on the stack.
func (l loop) callWeigh(s step) []ir.Value {
	derivatives := l.Stack(l.reals, l.unit.entries(maxOrder))
	l.Call(ir.Void, l.unit.weighSymbol(l.order), s.own.local, l.coefficients, derivatives)
	return l.loadAll(derivatives, l.unit.entries(l.order))
}

func (l loop) writeResults(index ir.Value, derivatives []ir.Value) {
	for order, output := range l.outputs {
		own := derivatives[l.unit.entries(order-1):l.unit.entries(order)]
		write := func() {
			to := l.ofBatch(output, index, len(own))
			l.prefetchStream(to, len(own))
			l.writeByPoint(l.job.renamedDerivatives(own, order), to)
		}
		if order == l.order {
			write() // The runtime picks the kernel by the highest order that is wanted.
		} else {
			l.If(l.isNull(output), nil, write)
		}
	}
}

// callRuntime describes a step in a spline_batch, and passes that to the C.
func (l loop) callRuntime(callback stage, s step) {
	values := map[string]ir.Value{
		"points": l.pointsOf(s.index), "index": s.index, "pass": s.pass, "coefficients": l.coefficients,
		"local": s.own.local, "addresses": s.own.addresses, "masks": s.own.masks, "route": l.routeOf(s.own),
		"addresses_ahead": s.ahead.addresses, "route_ahead": l.routeOf(s.ahead), "pattern_ahead": l.Load(ir.I32, l.patternAhead, ir.Word),
	}
	for _, m := range batchStruct.Members {
		l.Store(values[m.Name], l.Element(ir.I8, l.forRuntime, batchStruct.Offset(m.Name, 0)), ir.Word)
	}
	l.Call(ir.Void, l.unit.callbackSymbol(callback), l.job.pointer, l.forRuntime)
}
