package cpu

import (
	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/llvm/lower"
	"rules_spline/internal/codegen/tuning"
)

// defineWeighers writes the stages that hold the spline's arithmetic. By table, the
// matrix takes nearly all the time, so the highest order serves for the others.
func (u *unit) defineWeighers() {
	for order := range maxOrder + 1 {
		if by := u.weighMethod(u.precision, order); by == byTable && order < maxOrder {
			u.alias(weighStage, order, maxOrder)
		} else {
			u.defineWeigh(order, by)
		}
	}
	for order := range maxSpreadOrder + 1 {
		if by := u.spreadMethod(order); by == byTable && order < maxSpreadOrder {
			u.alias(spreadStage, order, maxSpreadOrder)
		} else {
			u.defineSpread(order, by)
		}
	}
	if u.kernel.Rows != nil {
		u.defineFactor()
	}
}

func (u *unit) weighSymbol(order int) string {
	if u.weighMethod(u.precision, order) == byTable {
		order = maxOrder
	}
	return u.symbol(weighStage.name, order)
}

func (u *unit) defineWeigh(order int, by method) {
	w, k := u.define(weighStage, order), u.kernel
	s, coefficients, derivatives := w.knowing(w.Params[0]), w.Params[1], w.Params[2]
	switch by {
	case unrolled:
		w.applyLong(k.Unrolled(order))
	case byRows:
		sums := w.Stack(w.reals, len(k.Rows.Along[order].Inputs))
		w.eachPlace(s, k.Rows.Across[order], coefficients, sums, func(s *lower.Scope, slots, ownSums array) {
			w.applyInto(s, k.Rows.Across[order], slots, ownSums)
		})
		w.applyInto(s, k.Rows.Along[order], w.consecutive(sums), w.consecutive(derivatives))
	case byTable:
		monomials := w.Stack(w.reals, len(k.Table().Powers))
		w.applyTable(s.Value(k.Frame.Cell), coefficients, monomials)
		w.applyInto(s, k.Table().Polynomial(order), w.consecutive(monomials), w.consecutive(derivatives))
	}
	w.Return()
}

// defineSpread takes defineWeigh's steps backwards, each transposed.
func (u *unit) defineSpread(order int, by method) {
	w, k := u.define(spreadStage, order), u.kernel
	s, seeds, shares := w.knowing(w.Params[0]), w.Params[1], w.Params[2]
	switch by {
	case unrolled:
		w.applyLong(u.unrolledSpread[order]())
	case byRows:
		sums := w.Stack(w.reals, len(k.Rows.Along[order].Inputs))
		w.applyInto(s, u.alongSpread[order](), w.consecutive(seeds), w.consecutive(sums))
		w.eachPlace(s, u.acrossSpread[order](), shares, sums, func(s *lower.Scope, slots, ownSums array) {
			w.applyInto(s, u.acrossSpread[order](), ownSums, slots)
		})
	case byTable:
		monomials := w.Stack(w.reals, len(k.Table().Powers))
		w.applyInto(s, u.tableSpread(), w.consecutive(seeds), w.consecutive(monomials))
		w.applyTransposedTable(s.Value(k.Frame.Cell), monomials, shares)
	}
	w.Return()
}

// defineFactor spreads a value of one, by each half of a tensor product's weighing.
func (u *unit) defineFactor() {
	w := u.define(factorStage)
	s, one := w.knowing(w.Params[0]), w.Stack(w.reals, 1)
	w.storeRepeated(1, 1, one)
	w.applyInto(s, u.acrossSpread[0](), w.consecutive(one), w.consecutive(w.Params[1]))
	w.applyInto(s, u.alongSpread[0](), w.consecutive(one), w.consecutive(w.Params[2]))
	w.Return()
}

// eachPlace writes a loop over the places in a row. It gives the body that
// place's slots and sums, and a scope that knows the weights of a map.
func (w writer) eachPlace(s *lower.Scope, m kernel.LinearMap, slots, sums ir.Value, body func(s *lower.Scope, slots, sums array)) {
	rows := w.kernel.Rows
	s.Values(m.Weights()...)
	w.unroll(rows.Length, tuning.MaxUnrolledPlaces, func(place ir.Value) {
		ownSums := w.Offset(w.reals, sums, place)
		body(s.Fork(), w.consecutive(w.Offset(w.reals, slots, w.times(place, rows.Count))),
			func(i int) ir.Value { return w.Element(w.reals, ownSums, i*rows.Length) })
	})
}

// array gives the place in memory of each of some vectors.
type array func(i int) ir.Value

func (w writer) consecutive(start ir.Value) array {
	return func(i int) ir.Value { return w.Element(w.reals, start, i) }
}

// knowing returns a scope that knows a record's local point.
func (w writer) knowing(local ir.Value) *lower.Scope { return w.knowingFrom(w.consecutive(local)) }

func (w writer) knowingFrom(local array) *lower.Scope {
	s := w.scope(nil)
	for i, n := range w.kernel.Local {
		s.Bind([]*graph.Node{n}, []ir.Value{w.Load(w.reals, local(i), ir.Word)})
	}
	return s
}

// supplying makes a scope read each of a map's inputs from memory, where it is first used.
func (w writer) supplying(s *lower.Scope, m kernel.LinearMap, from array) {
	places := map[*graph.Node]int{}
	for i, input := range m.Inputs {
		places[input] = i
	}
	s.Other = w.scope(func(input *graph.Node) ir.Value { return w.Load(w.reals, from(places[input]), ir.Word) }).Other
}

// apply returns a map's results.
func (w writer) apply(s *lower.Scope, m kernel.LinearMap, inputs ir.Value) []ir.Value {
	w.supplying(s, m, w.consecutive(inputs))
	return s.Values(m.Results...)
}

// applyInto writes a map's results to memory.
func (w writer) applyInto(s *lower.Scope, m kernel.LinearMap, from, to array) {
	w.supplying(s, m, from)
	s.Run(m.Program, func(i int, result ir.Value) { w.Store(result, to(i), ir.Word) })
}
