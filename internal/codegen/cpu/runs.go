package cpu

import (
	"slices"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/llvm/lower"
	"rules_spline/internal/codegen/tuning"
)

// A spline that is no tensor product can still load neighbours along x together:
// see kernel.Runs. A library has a list of such plans. The first serves any point,
// and each later one serves one cell, for calls whose points the runtime has sorted.
// The job says which to use for the batches that lie inside the grid.

// anyCell is the place in that list of the plan for any point. It is nil where it does not pay.
const anyCell = 0

// planRuns picks the plans that are worth compiling.
func (l *library) planRuns(o backend.Options, isas []isa) []*kernel.Runs {
	k, plans := l.kernel, []*kernel.Runs{anyCell: nil}
	if !slices.ContainsFunc(isas, func(set isa) bool { return set.sorts || set.roomy }) {
		return plans
	}
	if o.Loads != "" || k.Rows != nil || !l.findsSites() || l.weighMethod(abi.Storages[abi.F32], 0) != unrolled {
		return plans
	}
	cost := k.CostBySites()
	if whole := k.Runs(); len(whole.Masks) <= k.Slots && whole.Cost() <= cost-tuning.LeastGain {
		plans[anyCell], cost = whole, whole.Cost()
	}
	cells := len(l.plan.Cells)
	canSort := o.Classes == "" && o.Group == 0 && len(l.plan.Passes) == 1 && !l.plan.HasEmptyCell()
	if !canSort || cells < 2 || cells > tuning.MaxSortedCells || l.operations[0] < tuning.SortedOperations*k.Slots {
		return plans
	}
	byCell, total := k.RunsByCell(), 0
	for _, r := range byCell {
		total += r.Cost()
	}
	if byCell == nil || total/cells+tuning.SortCost > cost-tuning.LeastGain {
		return plans
	}
	return append(plans, byCell...)
}

// runPlans are the library's plans that a unit compiles, with nil for the others.
func (u *unit) runPlans() []*kernel.Runs {
	plans := []*kernel.Runs{anyCell: nil}
	if u.isa.roomy && u.weighMethod(u.precision, 1) == unrolled {
		plans[anyCell] = u.runs[anyCell]
	}
	if u.isa.sorts && u.precision == abi.Storages[abi.F32] {
		plans = append(plans, u.runs[anyCell+1:]...)
	}
	return plans
}

func (u *unit) hasRuns() bool {
	return slices.ContainsFunc(u.runPlans(), func(r *kernel.Runs) bool { return r != nil })
}

// sorts reports whether there is a plan for each cell.
func (u *unit) sorts() bool { return len(u.runPlans()) > anyCell+1 }

// eachPlan calls do with each plan that is compiled, and its place in the list.
func (u *unit) eachPlan(do func(index int, r *kernel.Runs)) {
	for index, r := range u.runPlans() {
		if r != nil {
			do(index, r)
		}
	}
}

// byPlan writes a branch for each plan that the job may name, and one for when it names none of them.
func (l loop) byPlan(do func(index int), otherwise func()) {
	named := l.job.member(ir.I32, "run_plan", 0)
	l.unit.eachPlan(func(index int, _ *kernel.Runs) {
		rest := otherwise
		otherwise = func() { l.If(l.Compare("icmp eq", named, ir.Int(ir.I32, index)), func() { do(index) }, rest) }
	})
	otherwise()
}

// takesRuns reports whether this kernel has a route by runs.
func (l loop) takesRuns() bool { return l.order <= 1 && l.unit.hasRuns() }

// locateRuns serves a batch inside the grid, if the job names a plan.
func (l loop) locateRuns(scope *lower.Scope, s step, otherwise func()) {
	if !l.takesRuns() {
		otherwise()
		return
	}
	l.byPlan(func(index int) {
		l.storeAll(scope.Values(l.kernel.Point...), s.own.local)
		l.Call(ir.Void, l.unit.symbol(runsLocator, index, l.order), l.job.pointer, s.pass, s.own.route)
	}, otherwise)
}

// addressed counts the vectors of addresses that a record has.
func (l loop) addressed(r record) ir.Value {
	runs := long(0)
	for i := range kernel.RunWidths {
		runs = l.Binary("add", runs, l.job.count("run_counts", i))
	}
	return l.Select(l.takes(r, innerRuns), runs, long(l.kernel.Slots))
}

// evaluateRuns returns the derivatives of a step on the route innerRuns.
func (l loop) evaluateRuns(s step) []ir.Value {
	l.loadElements(s)
	derivatives := l.Stack(l.reals, l.unit.entries(1))
	l.byPlan(func(index int) {
		l.Call(ir.Void, l.unit.runsWeigherSymbol(index, l.order), s.own.route, l.coefficients, derivatives, long(l.order))
	}, nil)
	return l.loadAll(derivatives, l.unit.entries(l.order))
}

func (l loop) loadElements(s step) {
	ahead := l.Select(l.isAhead(scattered), s.ahead.addresses, l.null())
	l.Call(ir.Void, l.unit.symbol(runsLoader), l.job.pointer, s.own.addresses, ahead, l.coefficients)
	// The loader has asked for as many addresses as this batch has, but a batch near a face has more.
	done := l.addressed(s.own)
	rest := l.Binary("sub", l.addressed(s.ahead), done)
	l.If(l.Binary("and", l.isAhead(scattered), l.Compare("icmp sgt", rest, long(0))), func() {
		l.Repeat(rest, func(i ir.Value) { l.prefetchAll(l.data, l.Offset(l.ints, s.ahead.addresses, l.Binary("add", done, i))) })
	}, nil)
}

// loadedNumbers is the most coefficients that a pass loads for a point, by any route.
func (u *unit) loadedNumbers() int {
	most := u.kernel.Slots
	u.eachPlan(func(_ int, r *kernel.Runs) { most = max(most, len(r.Elements)) })
	return most
}
