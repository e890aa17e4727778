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

// A run is up to four sites that are neighbours along x, which one load takes. A run
// set is a choice of runs that covers a point's stencil, with the weighing that goes
// with it: see kernel.Runs. It lets a spline that is no tensor product use fewer loads.
//
// A library numbers its run sets. The first serves a point in any cell. Each later
// one serves a single cell, and so is shorter, but the runtime must first sort a
// call's points by cell. The job holds the number to use for batches inside the grid.

// anyCell is the number of the run set for any cell. That set is nil where it does not pay.
const anyCell = 0

// chooseRunSets picks those that are worth compiling.
func (l *library) chooseRunSets(o backend.Options, isas []isa) []*kernel.Runs {
	k, sets := l.kernel, []*kernel.Runs{anyCell: nil}
	if !slices.ContainsFunc(isas, func(set isa) bool { return set.sorts || set.roomy }) {
		return sets
	}
	if o.Loads != "" || k.Rows != nil || !l.findsSites() || l.weighMethod(abi.Storages[abi.F32], 0) != unrolled {
		return sets
	}
	cost := k.CostBySites()
	if whole := k.Runs(); len(whole.Masks) <= k.Slots && whole.Cost() <= cost-tuning.LeastGain {
		sets[anyCell], cost = whole, whole.Cost()
	}
	cells := len(l.plan.Cells)
	canSort := o.Classes == "" && o.Group == 0 && len(l.plan.Passes) == 1 && !l.plan.HasEmptyCell()
	if !canSort || cells < 2 || cells > tuning.MaxSortedCells || l.operations[0] < tuning.SortedOperations*k.Slots {
		return sets
	}
	byCell, total := k.RunsByCell(), 0
	for _, r := range byCell {
		total += r.Cost()
	}
	if byCell == nil || total/cells+tuning.SortCost > cost-tuning.LeastGain {
		return sets
	}
	return append(sets, byCell...)
}

// runSets are the library's run sets that a unit compiles, with nil for the others.
func (u *unit) runSets() []*kernel.Runs {
	sets := []*kernel.Runs{anyCell: nil}
	if u.isa.roomy && u.weighMethod(u.precision, 1) == unrolled {
		sets[anyCell] = u.runs[anyCell]
	}
	if u.isa.sorts && u.precision == abi.Storages[abi.F32] {
		sets = append(sets, u.runs[anyCell+1:]...)
	}
	return sets
}

func (u *unit) hasRuns() bool {
	return slices.ContainsFunc(u.runSets(), func(r *kernel.Runs) bool { return r != nil })
}

// sorts reports whether there is a run set for each cell.
func (u *unit) sorts() bool { return len(u.runSets()) > anyCell+1 }

// eachRunSet calls do with each run set that is compiled, and its number.
func (u *unit) eachRunSet(do func(index int, r *kernel.Runs)) {
	for index, r := range u.runSets() {
		if r != nil {
			do(index, r)
		}
	}
}

// byRunSet writes a branch for each run set that the job may name, and one for when it names none of them.
func (l loop) byRunSet(do func(index int), otherwise func()) {
	named := l.job.member(ir.I32, "run_set", 0)
	l.unit.eachRunSet(func(index int, _ *kernel.Runs) {
		rest := otherwise
		otherwise = func() { l.If(l.Compare("icmp eq", named, ir.Int(ir.I32, index)), func() { do(index) }, rest) }
	})
	otherwise()
}

// takesRuns reports whether this kernel has a route by runs.
func (l loop) takesRuns() bool { return l.order <= 1 && l.unit.hasRuns() }

// locateRuns serves a batch inside the grid, if the job names a run set.
func (l loop) locateRuns(scope *lower.Scope, s step, otherwise func()) {
	if !l.takesRuns() {
		otherwise()
		return
	}
	l.byRunSet(func(index int) {
		l.storeAll(scope.Values(l.kernel.Point...), s.own.local)
		l.Call(ir.Void, l.unit.symbol(runsLocator, index, l.order), l.job.pointer, s.pass, s.own.route)
	}, otherwise)
}

// runCount is how many runs the job's run set has. A batch that takes them has a vector of addresses for each.
func (l loop) runCount() ir.Value {
	runs := long(0)
	for i := range kernel.RunWidths {
		runs = l.Binary("add", runs, l.job.count("run_counts", i))
	}
	return runs
}

// evaluateRuns returns the derivatives of a step on the route innerRuns.
func (l loop) evaluateRuns(s step) []ir.Value {
	l.loadElements(s)
	derivatives := l.Stack(l.reals, l.unit.entries(1))
	l.byRunSet(func(index int) {
		l.Call(ir.Void, l.unit.runsWeigherSymbol(index, l.order), s.own.route, l.coefficients, derivatives, long(l.order))
	}, nil)
	return l.loadAll(derivatives, l.unit.entries(l.order))
}

func (l loop) loadElements(s step) {
	ahead := l.Select(l.isAhead(scattered), s.ahead.addresses, l.null())
	l.Call(ir.Void, l.unit.symbol(runsLoader), l.job.pointer, s.own.addresses, ahead, l.coefficients)
	// The loader has asked for as many addresses as this batch has, but a batch near a face has more.
	done := l.runCount()
	rest := l.Select(l.takes(s.ahead, innerRuns), long(0), l.Binary("sub", long(l.kernel.Slots), done))
	l.If(l.Binary("and", l.isAhead(scattered), l.Compare("icmp sgt", rest, long(0))), func() {
		l.Repeat(rest, func(i ir.Value) { l.prefetchAll(l.data, l.Offset(l.ints, s.ahead.addresses, l.Binary("add", done, i))) })
	}, nil)
}

// loadedNumbers is the most coefficients that a pass loads for a point, by any route.
func (u *unit) loadedNumbers() int {
	most := u.kernel.Slots
	u.eachRunSet(func(_ int, r *kernel.Runs) { most = max(most, len(r.Elements)) })
	return most
}
