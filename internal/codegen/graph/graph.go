// Package graph is the kernel graph: straight-line arithmetic on one point, which
// every back end prints. Equal expressions are one node, and constants fold as
// the graph is built. Nothing is reassociated, so a graph gives the same bits
// wherever it is printed with the same operations.
package graph

import "math"

// Type is the type of a node's value.
type Type uint8

// A Real has the back end's precision, an Int has 32 bits, and a Long has 64.
const (
	Real Type = iota
	Int
	Long
	Mask
	Texture
)

// Op is a node's operation. Arithmetic applies to reals or to integers.
type Op uint8

// The operations. Round, Floor and ToInt need only work below 2²¹ in magnitude.
const (
	Constant Op = iota
	Input       // given by the back end
	Add
	Sub
	Mul
	MulAdd // a·b + c, fused where the target can
	Neg
	Abs
	Min
	Max
	Round // to either nearest integer
	Floor
	Fraction   // a/b held to [0, 1], for b ≥ 0; any such number when b is 0
	Reciprocal // 1/a to a few roundings, for GPUs
	ToInt      // of a whole number
	ShiftRight // keeps the sign
	BitAnd
	Quotient // a/b rounded down, for b > 0
	Less
	And
	Xor
	Select // b where a holds, otherwise c
	Lookup // element a + Value of the node's table
	Sample // texture a at the remaining arguments
)

// Node is a value in a graph.
type Node struct {
	Op   Op
	Type Type
	Args []*Node
	// Value is a constant's value, with 1 and 0 for masks and the coset for a
	// texture, a Lookup's offset, or a Sample's channel.
	Value float64
	// Table is what a Lookup reads.
	Table *Table
	id    int
	// depth is the length of the longest chain of arguments.
	depth int
}

// Table is a constant array of reals.
type Table struct{ Values []float64 }

// Graph makes nodes.
type Graph struct {
	known  map[identity]*Node
	tables map[string]*Table
	count  int
}

// maxArgs is those of a Sample: a texture and three coordinates.
const maxArgs = 4

// identity is all that tells two nodes apart. Its fields leave no gaps, so Go hashes it in one step.
type identity struct {
	args     [maxArgs]*Node
	table    *Table
	bits     uint64
	op, kind uint32
}

// New returns an empty graph.
func New() *Graph { return &Graph{known: map[identity]*Node{}, tables: map[string]*Table{}} }

// Input returns a new value that the back end supplies.
func (g *Graph) Input(t Type) *Node {
	g.count++
	return &Node{Op: Input, Type: t, id: g.count}
}

// Inputs returns n new inputs.
func (g *Graph) Inputs(t Type, n int) []*Node {
	inputs := make([]*Node, n)
	for i := range inputs {
		inputs[i] = g.Input(t)
	}
	return inputs
}

// Constant returns a constant.
func (g *Graph) Constant(t Type, value float64) *Node {
	if value == 0 {
		value = 0 // one node for both zeros
	}
	return g.intern(Constant, t, value, nil)
}

// Real returns a real constant.
func (g *Graph) Real(value float64) *Node { return g.Constant(Real, value) }

// Int returns an integer constant.
func (g *Graph) Int(value int) *Node { return g.Constant(Int, float64(value)) }

// Bool returns a constant mask.
func (g *Graph) Bool(value bool) *Node {
	if value {
		return g.Constant(Mask, 1)
	}
	return g.Constant(Mask, 0)
}

// Is reports whether n is the given constant.
func (n *Node) Is(value float64) bool { return n.Op == Constant && n.Value == value }

func (g *Graph) node(op Op, t Type, args ...*Node) *Node {
	return g.intern(op, t, 0, nil, args...)
}

// intern allocates only for a new node. Most requests are for one that exists.
func (g *Graph) intern(op Op, t Type, value float64, table *Table, args ...*Node) *Node {
	key := identity{op: uint32(op), kind: uint32(t), bits: math.Float64bits(value), table: table}
	copy(key.args[:], args)
	if known, ok := g.known[key]; ok {
		return known
	}
	g.count++
	n := &Node{Op: op, Type: t, Args: append([]*Node(nil), args...), Value: value, Table: table, id: g.count}
	for _, arg := range args {
		n.depth = max(n.depth, arg.depth+1)
	}
	g.known[key] = n
	return n
}
