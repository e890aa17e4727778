package cpu

import (
	"fmt"
	"slices"
	"sync"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/tuning"
	"rules_spline/internal/plan"
)

// The highest orders of derivative that are sampled, and that are splatted.
const (
	maxOrder       = 2
	maxSpreadOrder = 1
)

// library is what all of one spline's modules share.
type library struct {
	name   string
	plan   *plan.Plan
	kernel *kernel.CPU
	// runs lists the run sets, by which neighbours are loaded together: see runs.go.
	runs []*kernel.Runs
	// likeX are the axes that can take the place of x: see rename.go.
	likeX []int
	// operations[k] counts the unrolled weighing up to order k.
	operations [maxOrder + 1]int
	// These transposes are built when they are first needed, and only once.
	unrolledSpread, acrossSpread, alongSpread [maxSpreadOrder + 1]func() kernel.LinearMap
	tableSpread                               func() kernel.LinearMap
}

func newLibrary(name string, p *plan.Plan, o backend.Options) *library {
	k := kernel.ForCPU(p, o.Choices())
	l := &library{name: name, plan: p, kernel: k, likeX: kernel.LikeX(p)}
	for order := range l.operations {
		l.operations[order] = graph.Count(k.Unrolled(order).Results...)
	}
	for order := range l.unrolledSpread {
		l.unrolledSpread[order] = sync.OnceValue(func() kernel.LinearMap { return k.Unrolled(order).Transposed() })
		l.acrossSpread[order] = sync.OnceValue(func() kernel.LinearMap { return k.Rows.Across[order].Transposed() })
		l.alongSpread[order] = sync.OnceValue(func() kernel.LinearMap { return k.Rows.Along[order].Transposed() })
	}
	l.tableSpread = sync.OnceValue(func() kernel.LinearMap { return k.Table().Polynomial(maxSpreadOrder).Transposed() })
	return l
}

// method is how coefficients are weighed.
type method int

const (
	// unrolled is straight-line arithmetic on all the slots.
	unrolled method = iota
	// byRows sums a tensor product across its rows, and then along them.
	byRows
	// byTable multiplies by the cell's matrix, and evaluates one polynomial.
	byTable
)

// weighMethod picks the method for the derivatives up to an order.
func (l *library) weighMethod(precision abi.Storage, order int) method {
	if precision == abi.Storages[abi.F32] && order <= 1 {
		// Both go the same way, so that both give the same value.
		return l.methodWithin(l.operations[1], tuning.MaxUnrolled)
	}
	return l.methodWithin(l.operations[order], tuning.MaxUnrolledOther)
}

// spreadMethod picks the method for the transpose.
func (l *library) spreadMethod(order int) method {
	return l.methodWithin(l.operations[order], tuning.MaxUnrolledOther)
}

func (l *library) methodWithin(operations, most int) method {
	switch {
	case l.kernel.Rows != nil:
		return byRows
	case l.kernel.CanUnroll() && operations <= most:
		return unrolled
	}
	return byTable
}

// hasTable reports whether any function goes by table. If one does, the Hessians do, in both precisions.
func (l *library) hasTable() bool { return l.weighMethod(abi.Storages[abi.F64], maxOrder) == byTable }

// findsSites reports whether vector code finds any sites. If not, the runtime finds them all.
func (l *library) findsSites() bool { return l.kernel.Edge != nil }

// entries is how many numbers the derivatives up to an order have.
func (l *library) entries(order int) int {
	if order < 0 {
		return 0
	}
	return 1 + len(l.kernel.Point)*l.entries(order-1)
}

// check refuses a table that is inaccurate, and verifies the graphs that will be printed.
func (l *library) check(r backend.Request) error {
	k := l.kernel
	sites := func(name string, nodes, inputs []*graph.Node) graph.Function {
		return k.Function(name, graph.Program{Results: nodes}, inputs)
	}
	functions := []graph.Function{sites("frame", slices.Concat(k.Frame.Nodes(), k.Local), nil)}
	edge := func(name string, e *kernel.Edge, more ...*graph.Node) {
		functions = append(functions, sites(name, slices.Concat(e.Wrapped, e.Unwrapped, addresses(e), masks(e), more), e.Indices))
	}
	linear := func(name string, order int, m kernel.LinearMap) {
		functions = append(functions, k.Function(fmt.Sprint(name, order), m.Program, m.Inputs))
	}
	if l.findsSites() {
		functions = append(functions, sites("inner", append([]*graph.Node{k.IsInner}, k.InnerAddresses...), nil))
		edge("sites", k.Edge, k.IsNear)
	}
	if k.Rows != nil {
		w := &k.Rows.Windows
		edge("windows", &w.Edge, slices.Concat(w.Shifts, w.Picks, []*graph.Node{w.KeepSteps})...)
	}
	for order := range maxOrder + 1 {
		switch l.weighMethod(abi.Storages[abi.F32], order) {
		case unrolled:
			linear("weigh", order, k.Unrolled(order))
		case byRows:
			linear("across", order, k.Rows.Across[order])
			linear("along", order, k.Rows.Along[order])
		}
	}
	for i, runs := range l.runs {
		if runs != nil {
			functions = append(functions, sites(fmt.Sprint("runs", i), slices.Concat(runs.Starts, runs.Slots), runs.Elements))
			linear(fmt.Sprintf("runs%d_weigh", i), 1, runs.Weigh(1))
		}
	}
	for order := range maxSpreadOrder + 1 {
		switch l.spreadMethod(order) {
		case unrolled:
			linear("spread", order, l.unrolledSpread[order]())
		case byRows:
			linear("spread_along", order, l.alongSpread[order]())
			linear("spread_across", order, l.acrossSpread[order]())
		}
	}
	if l.hasTable() {
		if err := k.Table().Check(); err != nil {
			return err
		}
		linear("polynomial", maxOrder, k.Table().Polynomial(maxOrder))
		linear("spread_polynomial", maxSpreadOrder, l.tableSpread())
	}
	return r.Verify(functions...)
}

// Count gives the single-precision operations for one point inside the grid: for
// its value, and with its gradient.
func Count(p *plan.Plan, o backend.Options) (value, gradient int) {
	l := newLibrary("", p, o)
	return l.count(0), l.count(1)
}

func (l *library) count(order int) int {
	k := l.kernel
	located := k.InnerAddresses
	if k.Rows != nil {
		located = []*graph.Node{k.Rows.First}
	}
	weighed, products := k.Unrolled(order), 0
	if l.weighMethod(abi.Storages[abi.F32], order) == byTable {
		weighed, products = k.Table().Polynomial(maxOrder), k.Slots*len(k.Table().Powers)
	}
	return len(l.plan.Passes) * (products + graph.Count(slices.Concat(weighed.Results, located)...))
}
