package cpu

import (
	"slices"

	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/llvm/lower"
)

// locate fills in a step's record, and prefetches its sites if they lie along a ray.
func (l loop) locate(s step) {
	k, u := l.kernel, l.unit
	if !u.findsSites() {
		l.Store(far.value(), s.own.route, ir.Word)
		return
	}
	if l.order == maxOrder && !u.locatesRows() {
		// Hessians are not worth their own copy of the inner addresses.
		l.callLocator(sitesLocator, s)
		l.prefetchSites(s)
		return
	}
	scope := l.job.locating(l.pointsOf(s.index), s.pass)
	isInner := l.all(scope.Value(k.IsInner))
	bySites := func() { l.callLocator(sitesLocator, s) }
	switch {
	case !u.locatesRows():
		l.If(isInner, func() {
			l.locateRuns(scope, s, func() { l.locateInner(scope, s.own, innerSites, k.InnerAddresses) })
		}, bySites)
		l.prefetchSites(s)
	case !u.packsRows():
		l.If(isInner, func() { l.locateInner(scope, s.own, innerRows, []*graph.Node{k.Rows.First}) }, bySites)
	default:
		l.If(isInner, func() {
			l.locateInner(scope, s.own, innerRows, []*graph.Node{k.Rows.First})
			l.prefetchRows(s.own.addresses, 1, l.rowOffsets)
		}, func() {
			l.If(l.job.has(windowed), func() {
				l.callLocator(windowsLocator, s)
				l.prefetchRows(s.own.rowAddresses, k.Rows.Count, []ir.Value{long(0)})
			}, bySites)
		})
	}
}

func (l loop) locateInner(scope *lower.Scope, r record, by route, addresses []*graph.Node) {
	l.recordInner(scope, r, by, addresses, l.readBack())
}

// recordInner stores a route, its addresses, and the parts of the local point that some later results need.
func (w writer) recordInner(scope *lower.Scope, r record, by route, addresses, results []*graph.Node) {
	w.Store(by.value(), r.route, ir.Word)
	w.storeAddresses(scope, addresses, r.addresses)
	needed := map[*graph.Node]bool{}
	graph.Needed(results, func(n *graph.Node) bool {
		needed[n] = slices.Contains(w.kernel.Local, n)
		return needed[n]
	})
	for i, n := range w.kernel.Local {
		if needed[n] {
			w.Store(scope.Value(n), w.Element(w.reals, r.local, i), ir.Word)
		}
	}
}

func (w writer) storeAddresses(s *lower.Scope, addresses []*graph.Node, to ir.Value) {
	for i, address := range addresses {
		w.Store(s.Value(address), w.Element(w.ints, to, i), throughMemory)
	}
}

// readBack lists the results that this kernel's order computes from the local
// point. A transpose needs no more of it than the map that it came from.
func (l loop) readBack() (results []*graph.Node) {
	k, u := l.kernel, l.unit
	if u.weighMethod(u.precision, l.order) != byTable {
		results = k.Unrolled(l.order).Results
	}
	if u.weighMethod(u.precision, l.order) == byTable || u.spreadMethod(min(l.order, maxSpreadOrder)) == byTable {
		results = slices.Concat(results, k.Table().Polynomial(maxOrder).Results, []*graph.Node{k.Frame.Cell})
	}
	return results
}
