package lower

import (
	"maps"
	"math"
	"slices"

	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/tuning"
)

// Spilling describes straight-line arithmetic that has more live values than the
// machine has registers. LLVM's allocator is slow on such code, and nearly doubles
// it with copies. Since the order of the steps is known, the best value to spill is
// too: the one whose next use is furthest off (Belady's rule). So the spills and
// reloads are written out, and LLVM never runs short.
type Spilling struct {
	// Steps lists nodes, each after its arguments.
	Steps []*graph.Node
	// Homes says where the inputs lie in memory. Standins maps other inputs to the steps that give them.
	Homes    map[*graph.Node]ir.Value
	Standins map[*graph.Node]*graph.Node
	// Masks has the masks that are known already.
	Masks map[*graph.Node]ir.Value
	// Registers is how many reals may be held at once.
	Registers int
	// Results are handed to Ready as soon as each is known.
	Results []*graph.Node
	Ready   func(result int, v ir.Value)
}

// fixed keeps LLVM from undoing a spill, and from moving it.
var fixed = ir.Access{Align: 4, Volatile: true}

type spiller struct {
	Spilling
	scope *Scope
	// uses lists, for each value, the steps still to come that read it.
	uses map[*graph.Node][]int
	// held lists the reals that are in registers, and values has them and the masks.
	held   []*graph.Node
	values map[*graph.Node]ir.Value
	// slots has the stack of each spilled value, and free that which can be used again.
	slots map[*graph.Node]ir.Value
	free  []ir.Value
	// constants points at a table with an entry for each use of a constant. Apart,
	// each becomes an operand in memory; as one, LLVM would give it a register.
	constants    ir.Value
	nextConstant int
}

// RunSpilling writes the steps.
func (s *Scope) RunSpilling(p Spilling) {
	r := &spiller{Spilling: p, scope: s, uses: map[*graph.Node][]int{}, values: map[*graph.Node]ir.Value{}, slots: map[*graph.Node]ir.Value{}}
	maps.Copy(r.values, p.Masks)
	steps := slices.DeleteFunc(slices.Clone(p.Steps), func(n *graph.Node) bool { return !r.computes(n) })
	steps = r.interleave(steps)
	var constants []float64
	for i, n := range steps {
		for _, arg := range n.Args {
			if source := r.source(arg); isTabled(source) {
				constants = append(constants, source.Value)
			} else {
				r.uses[source] = append(r.uses[source], i)
			}
		}
	}
	r.constants = s.Opaque(s.Module.Array("constants", ir.Ptr, s.Real, append(constants, 0)))
	results := map[*graph.Node][]int{}
	for i, n := range p.Results {
		if source := r.source(n); r.computes(source) {
			results[source] = append(results[source], i)
		} else {
			p.Ready(i, r.signed(n, r.read(source)))
		}
	}
	for _, n := range steps {
		v := r.step(n)
		for _, i := range results[n] {
			p.Ready(i, r.signed(p.Results[i], v))
		}
	}
}

// computes reports whether a node takes an instruction. A change of sign merges into its user's.
func (r *spiller) computes(n *graph.Node) bool {
	_, isHome := r.Homes[n]
	_, isKnown := r.Masks[n]
	return !isHome && !isKnown && n.Op != graph.Input && n.Op != graph.Constant && n.Op != graph.Neg
}

func isTabled(n *graph.Node) bool {
	return n.Op == graph.Constant && n.Type == graph.Real && n.Value != 0
}

func (r *spiller) negates(n *graph.Node) bool {
	_, isHome := r.Homes[n]
	return n.Op == graph.Neg && !isHome
}

// source is the value that a node stands for, up to its sign.
func (r *spiller) source(n *graph.Node) *graph.Node {
	if r.negates(n) {
		return r.source(n.Args[0])
	}
	if standin := r.Standins[n]; standin != nil {
		return standin
	}
	return n
}

func (r *spiller) signed(n *graph.Node, source ir.Value) ir.Value {
	if r.negates(n) {
		return r.scope.Negate(source)
	}
	return source
}

// read gives a value from wherever it is.
func (r *spiller) read(n *graph.Node) ir.Value {
	if v, held := r.values[n]; held {
		return v
	}
	if n.Op == graph.Constant {
		return r.scope.write(n, nil)
	}
	at, spilled := r.slots[n]
	if !spilled {
		at = r.Homes[n]
	}
	return r.scope.Load(r.scope.Type(n.Type), at, fixed)
}

func (r *spiller) step(n *graph.Node) ir.Value {
	s, args := r.scope, make([]ir.Value, len(n.Args))
	for i, arg := range n.Args {
		source := r.source(arg)
		if isTabled(source) {
			args[i] = s.Splat(s.Load(s.Real, s.Element(s.Real, r.constants, r.nextConstant), ir.Word), s.Lanes)
			r.nextConstant++
			continue
		}
		v := r.read(source)
		args[i] = r.signed(arg, v)
		if source.Op != graph.Constant {
			r.uses[source] = r.uses[source][1:]
			r.hold(source, v)
		}
	}
	result := s.write(n, args)
	r.hold(n, result)
	for len(r.held) > r.Registers {
		r.evict(slices.MaxFunc(r.held, func(a, b *graph.Node) int { return r.uses[a][0] - r.uses[b][0] }))
	}
	return result
}

// interleave reorders steps a little, so that few wait for the one before. It
// simulates a machine that starts one in each cycle, and takes the first that is ready.
func (r *spiller) interleave(steps []*graph.Node) (order []*graph.Node) {
	readyAt := map[*graph.Node]int{}
	for _, n := range steps {
		readyAt[n] = math.MaxInt
	}
	for now := 0; len(steps) > 0; {
		next, start := 0, math.MaxInt
		for i, n := range steps[:min(tuning.InterleavedSteps, len(steps))] {
			earliest := now
			for _, arg := range n.Args {
				earliest = max(earliest, readyAt[r.source(arg)])
			}
			if earliest < start {
				next, start = i, earliest
			}
		}
		chosen := steps[next]
		copy(steps[1:], steps[:next])
		order, steps = append(order, chosen), steps[1:]
		now, readyAt[chosen] = start+1, start+tuning.Latency
	}
	return order
}

// hold keeps a value in a register if it will be used again, and otherwise frees its register and its stack.
func (r *spiller) hold(n *graph.Node, v ir.Value) {
	if len(r.uses[n]) == 0 {
		r.release(n)
		if slot, spilled := r.slots[n]; spilled {
			r.free = append(r.free, slot)
			delete(r.slots, n)
		}
		return
	}
	if _, held := r.values[n]; !held && n.Type == graph.Real {
		r.held = append(r.held, n)
	}
	r.values[n] = v
}

func (r *spiller) release(n *graph.Node) {
	delete(r.values, n)
	r.held = slices.DeleteFunc(r.held, func(other *graph.Node) bool { return other == n })
}

// evict frees a value's register, after storing the value if memory does not have it.
func (r *spiller) evict(n *graph.Node) {
	_, isHome := r.Homes[n]
	if _, spilled := r.slots[n]; !spilled && !isHome {
		if len(r.free) == 0 {
			r.free = append(r.free, r.scope.Stack(r.scope.Type(graph.Real), 1))
		}
		r.slots[n], r.free = r.free[len(r.free)-1], r.free[:len(r.free)-1]
		r.scope.Store(r.values[n], r.slots[n], fixed)
	}
	r.release(n)
}
