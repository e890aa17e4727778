package cpu

import (
	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/llvm/lower"
	"rules_spline/internal/codegen/tuning"
)

// The functions that locate a batch under the boundary rules. All orders share them.
const (
	sitesLocator   = "sites"
	windowsLocator = "windows"
)

func (u *unit) defineLocators() {
	u.defineFrame()
	if u.findsSites() {
		u.defineLocator(sitesLocator, u.kernel.Edge, recordSites)
	}
	if u.packsRows() {
		u.defineLocator(windowsLocator, &u.kernel.Rows.Windows.Edge, recordWindows)
	}
}

func (l loop) callLocator(name string, s step) {
	// A record starts with its route.
	l.Call(ir.Void, l.unit.symbol(name), l.job.pointer, l.pointsOf(s.index), s.pass, s.own.route)
}

// defineLocator writes locator(job, points, pass, record). It applies the rules to
// the edge's indices and has finish do the rest, or leaves the batch to the runtime.
func (u *unit) defineLocator(name string, edge *kernel.Edge, finish func(job, *lower.Scope, record)) {
	w := u.start("internal", u.symbol(name), []ir.Type{ir.Ptr, ir.Ptr, ir.I64, ir.Ptr})
	defer w.Return()
	j := job{w, w.Params[0]}
	r, _ := w.recordAt(w.Params[3])
	giveUp := func() { w.Store(far.value(), r.route, ir.Word) }
	if graph.Count(addresses(edge)...) > tuning.MaxEdgeOperations {
		giveUp()
		return
	}
	s := j.locating(w.Params[1], w.Params[2])
	w.If(w.all(s.Value(w.kernel.IsNear)), func() {
		w.storeAll(s.Values(w.kernel.Local...), r.local)
		indices := w.Stack(w.reals, len(edge.Indices))
		w.storeAll(s.Values(edge.Unwrapped...), indices)
		w.If(j.has(repeats), func() { w.storeAll(s.Fork().Values(edge.Wrapped...), indices) }, nil)
		s.Bind(edge.Indices, w.loadAll(indices, len(edge.Indices)))
		finish(j, s, r)
	}, giveUp)
}

func addresses(e *kernel.Edge) (nodes []*graph.Node) {
	for _, read := range e.Reads {
		nodes = append(nodes, read.Address)
	}
	return nodes
}

func masks(e *kernel.Edge) (nodes []*graph.Node) {
	for _, read := range e.Reads {
		nodes = append(nodes, read.Counts)
	}
	return nodes
}

func recordSites(j job, s *lower.Scope, r record) {
	w := j.w
	w.storeAddresses(s, addresses(w.kernel.Edge), r.addresses)
	w.If(j.has(fills), func() {
		for slot, counts := range masks(w.kernel.Edge) {
			w.storeMask(s.Value(counts), w.Element(ir.I32, r.masks, slot))
		}
		w.Store(maskedSites.value(), r.route, ir.Word)
	}, func() { w.Store(edgeSites.value(), r.route, ir.Word) })
}

func recordWindows(j job, s *lower.Scope, r record) {
	w, found := j.w, &j.w.kernel.Rows.Windows
	w.storeAddresses(s, addresses(&found.Edge), r.rowAddresses)
	w.storeAddresses(s, found.Shifts, r.shifts)
	for row, counts := range masks(&found.Edge) {
		w.Store(w.Convert("sext", s.Value(counts), w.maskType()), w.Element(w.reals, r.rowMasks, row), ir.Word)
	}
	w.storeAll(s.Values(found.Picks...), r.picks)
	w.Store(w.Select(w.all(s.Value(found.KeepSteps)), evenWindows.value(), windows.value()), r.route, ir.Word)
}

// defineFrame writes the vector part of the far route. The runtime takes whole
// periods off the points before it, and finds their sites one by one after it.
func (u *unit) defineFrame() {
	w, k := u.define(frameStage), u.kernel
	points, pass, local, frame := w.Params[0], w.Params[1], w.Params[2], w.Params[3]
	s := w.scope(func(input *graph.Node) ir.Value { return w.passOffset(input, pass) })
	s.Bind(k.Point, w.loadAll(points, len(k.Point)))
	w.storeAll(s.Values(k.Local...), local)
	w.storeAll(s.Values(k.Frame.Nodes()...), frame)
	w.Return()
}
