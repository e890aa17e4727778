package cpu

import (
	"cmp"
	"slices"

	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/llvm/lower"
	"rules_spline/internal/codegen/tuning"
)

// The functions that locate and weigh by one run set, and the loads that all the sets share.
const (
	runsLocator = "locate_runs"
	runsLoader  = "load_runs"
	runsWeigher = "weigh_runs"
)

func (u *unit) defineRuns() {
	if !u.hasRuns() {
		return
	}
	u.defineRunsLoader()
	u.eachRunSet(func(index int, r *kernel.Runs) {
		for order := range 2 {
			u.defineRunsLocator(index, order, r)
		}
		u.defineRunsWeigher(index, r)
	})
	if u.sorts() {
		u.defineClassify()
		u.defineJudge()
	}
}

// defineRunsLocator writes locator(job, pass, record). It finds the points in the record's local.
func (u *unit) defineRunsLocator(index, order int, runs *kernel.Runs) {
	w := u.start("internal", u.symbol(runsLocator, index, order), []ir.Type{ir.Ptr, ir.I64, ir.Ptr})
	r, _ := w.recordAt(w.Params[2])
	s := job{w, w.Params[0]}.locatingAt(w.loadAll(r.local, len(w.kernel.Point)), w.Params[1])
	w.recordInner(s, r, innerRuns, runs.Starts, runs.Weigh(order).Results)
	for i, mask := range s.Values(runs.Masks...) {
		w.storeMask(mask, w.Element(ir.I32, r.masks, i))
	}
	w.Return()
}

// defineRunsLoader writes loader(job, addresses, addresses to prefetch or null, elements).
func (u *unit) defineRunsLoader() {
	w := u.start("internal", u.symbol(runsLoader), []ir.Type{ir.Ptr, ir.Ptr, ir.Ptr, ir.Ptr})
	j, ahead := job{w, w.Params[0]}, w.Params[2]
	data := j.member(ir.Ptr, "data", 0)
	loads := func(prefetches bool) {
		done, to := long(0), w.Params[3]
		for i, width := range kernel.RunWidths {
			count := j.count("run_counts", i)
			w.If(w.Compare("icmp ne", count, long(0)), func() {
				w.Repeat(count, func(n ir.Value) {
					run := w.Binary("add", done, n)
					if prefetches {
						w.prefetchAll(data, w.Offset(w.ints, ahead, run))
					}
					w.storeAll(w.loadNeighbours(u.precision, width, data, w.Offset(w.ints, w.Params[1], run)), w.Offset(w.reals, to, w.times(n, width)))
				})
			}, nil)
			done, to = w.Binary("add", done, count), w.Offset(w.reals, to, w.times(count, width))
		}
	}
	w.If(w.isNull(ahead), func() { loads(false) }, func() { loads(true) })
	w.Return()
}

// sharesWeigher reports whether a run set's weighing is so long that one function
// serves for both orders. It then keeps the value's steps even if no gradient is wanted.
func sharesWeigher(r *kernel.Runs) bool {
	return graph.Count(r.Weigh(0).Results...) > tuning.MaxRepeatedWeighing
}

func (u *unit) runsWeigherSymbol(index, order int) string {
	if sharesWeigher(u.runs[index]) {
		return u.symbol(runsWeigher, index)
	}
	return u.symbol(runsWeigher, index, order)
}

// defineRunsWeigher writes weigher(record, elements, derivatives, order), once or for each order.
func (u *unit) defineRunsWeigher(index int, r *kernel.Runs) {
	for order := range 2 {
		if sharesWeigher(r) && order == 0 {
			continue
		}
		w := u.start("internal", u.runsWeigherSymbol(index, order), []ir.Type{ir.Ptr, ir.Ptr, ir.Ptr, ir.I64})
		record, _ := w.recordAt(w.Params[0])
		p := w.spilling(r.Weigh(order), record.local, r.Elements)
		if store := p.Ready; sharesWeigher(r) {
			p.Steps = valueFirst(p.Steps, p.Results[0])
			p.Ready = func(i int, v ir.Value) {
				if store(i, v); i == 0 {
					w.ReturnIf(w.Compare("icmp eq", w.Params[3], long(0)))
				}
			}
		}
		w.readFromRuns(&p, r, record)
		w.scope(nil).RunSpilling(p)
		w.Return()
	}
}

// valueFirst reorders steps so that those that the value needs come before the rest.
func valueFirst(steps []*graph.Node, value *graph.Node) []*graph.Node {
	listed := map[*graph.Node]bool{}
	for _, n := range steps {
		listed[n] = true
	}
	first := graph.Schedule([]*graph.Node{value}, func(n *graph.Node) bool { return !listed[n] })
	for _, n := range first {
		listed[n] = false
	}
	return append(first, slices.DeleteFunc(steps, func(n *graph.Node) bool { return !listed[n] })...)
}

// readFromRuns changes a weighing to select each slot from the runs' elements, where it is first needed.
func (w writer) readFromRuns(p *lower.Spilling, r *kernel.Runs, record record) {
	p.Masks = map[*graph.Node]ir.Value{}
	for i, mask := range r.Masks {
		p.Masks[mask] = w.loadMask(w.Element(ir.I32, record.masks, i))
	}
	p.Standins = map[*graph.Node]*graph.Node{}
	for slot, input := range r.Weigh(0).Inputs {
		p.Standins[input] = r.Slots[slot]
	}
	var steps []*graph.Node
	listed := map[*graph.Node]bool{}
	for _, mask := range r.Masks {
		listed[mask] = true
	}
	for _, step := range p.Steps {
		needed := graph.Needed([]*graph.Node{cmp.Or(p.Standins[step], step)}, func(n *graph.Node) bool {
			return listed[n] || p.Standins[n] != nil || slices.Contains(w.kernel.Local, n)
		})
		for _, n := range needed {
			steps, listed[n] = append(steps, n), true
		}
	}
	p.Steps = steps
}

// defineClassify writes the stage that says which points each run set serves.
func (u *unit) defineClassify() {
	w, k := u.define(classifyStage), u.kernel
	j, points, members := job{w, w.Params[0]}, w.Params[1], w.Params[3]
	bits := ir.Integer(w.lanes)
	w.Repeat(w.Params[2], func(batch ir.Value) {
		own := w.Offset(w.reals, points, w.times(batch, len(k.Point)))
		w.prefetchStream(own, len(k.Point))
		s := j.locating(own, long(0))
		indices := w.Select(s.Value(k.IsInner), w.Binary("add", s.Value(k.Frame.Cell), ir.Int(w.ints, anyCell+1)), ir.Int(w.ints, anyCell))
		for index := range u.runs {
			row := w.Element(ir.I8, members, index*tuning.SortedPoints/8)
			w.Store(w.Convert("bitcast", w.Compare("icmp eq", indices, ir.Int(w.ints, index)), bits), w.Offset(bits, row, batch), ir.Unaligned)
		}
	})
	w.Return()
}
