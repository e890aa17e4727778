package graph

import (
	"encoding/binary"
	"math"
)

// ordered puts the operands of a commutative operation in one order, constants last.
func ordered(a, b *Node) (*Node, *Node) {
	if a.Op == Constant || (b.Op != Constant && a.id > b.id) {
		return b, a
	}
	return a, b
}

func constants(a, b *Node) bool { return a.Op == Constant && b.Op == Constant }

// Add returns a + b.
func (g *Graph) Add(a, b *Node) *Node {
	a, b = ordered(a, b)
	switch {
	case constants(a, b):
		return g.Constant(a.Type, a.Value+b.Value)
	case b.Is(0):
		return a
	case b.Op == Neg:
		return g.Sub(a, b.Args[0])
	case a.Op == Neg:
		return g.Sub(b, a.Args[0])
	}
	return g.node(Add, a.Type, a, b)
}

// Sub returns a - b.
func (g *Graph) Sub(a, b *Node) *Node {
	switch {
	case b.Op == Constant || b.Op == Neg:
		return g.Add(a, g.Neg(b))
	case a.Is(0):
		return g.Neg(b)
	}
	return g.node(Sub, a.Type, a, b)
}

// Neg returns -a.
func (g *Graph) Neg(a *Node) *Node {
	switch a.Op {
	case Constant:
		return g.Constant(a.Type, -a.Value)
	case Neg:
		return a.Args[0]
	}
	return g.node(Neg, a.Type, a)
}

// Mul returns a·b. A product with the constant 0 is 0, even for a NaN.
func (g *Graph) Mul(a, b *Node) *Node {
	a, b = ordered(a, b)
	switch {
	case constants(a, b):
		return g.Constant(a.Type, a.Value*b.Value)
	case b.Is(0):
		return b
	case b.Is(1):
		return a
	case b.Is(-1):
		return g.Neg(a)
	case a.Op == Neg && b.Op == Constant:
		return g.Mul(a.Args[0], g.Neg(b))
	}
	return g.node(Mul, a.Type, a, b)
}

// MulAdd returns a·b + c.
func (g *Graph) MulAdd(a, b, c *Node) *Node {
	a, b = ordered(a, b)
	switch {
	case a.Type != Real || constants(a, b) || b.Is(0) || b.Is(1) || b.Is(-1) || c.Is(0):
		return g.Add(g.Mul(a, b), c)
	case a.Op == Neg && b.Op == Constant:
		return g.MulAdd(a.Args[0], g.Neg(b), c)
	}
	return g.node(MulAdd, Real, a, b, c)
}

// Dot returns Σ a[i]·b[i]. It starts from a product that costs nothing, if there is one.
func (g *Graph) Dot(a, b []*Node) *Node {
	first := -1
	for i := range a {
		if a[i].Is(1) || b[i].Is(1) || constants(a[i], b[i]) {
			first = i
			break
		}
		if a[i].Is(-1) || b[i].Is(-1) {
			first = i
		}
	}
	sum := g.Real(0)
	if first >= 0 {
		sum = g.Mul(a[first], b[first])
	}
	for i := range a {
		if i != first {
			sum = g.MulAdd(a[i], b[i], sum)
		}
	}
	return sum
}

// Abs returns |a|.
func (g *Graph) Abs(a *Node) *Node { return g.unary(Abs, a.Type, a, math.Abs) }

// Round returns a nearest whole number to a.
func (g *Graph) Round(a *Node) *Node { return g.unary(Round, Real, a, math.RoundToEven) }

// Floor returns the greatest whole number that is at most a.
func (g *Graph) Floor(a *Node) *Node { return g.unary(Floor, Real, a, math.Floor) }

// ToInt converts a whole number.
func (g *Graph) ToInt(a *Node) *Node { return g.unary(ToInt, Int, a, math.Trunc) }

func (g *Graph) unary(op Op, t Type, a *Node, fold func(float64) float64) *Node {
	if a.Op == Constant {
		return g.Constant(t, fold(a.Value))
	}
	return g.node(op, t, a)
}

// Min returns the lesser of two numbers that are not NaN.
func (g *Graph) Min(a, b *Node) *Node { return g.extreme(Min, a, b) }

// Max returns the greater of two numbers that are not NaN.
func (g *Graph) Max(a, b *Node) *Node { return g.extreme(Max, a, b) }

func (g *Graph) extreme(op Op, a, b *Node) *Node {
	if a == b {
		return a
	}
	return g.node(op, a.Type, a, b)
}

// Fraction returns part/whole, held to [0, 1].
func (g *Graph) Fraction(part, whole *Node) *Node {
	if part.Is(0) || whole.Is(1) {
		return part
	}
	return g.node(Fraction, Real, part, whole)
}

// Reciprocal returns about 1/a.
func (g *Graph) Reciprocal(a *Node) *Node {
	return g.unary(Reciprocal, Real, a, func(x float64) float64 { return 1 / x })
}

// ShiftRight returns a divided by 2^bits, rounded down.
func (g *Graph) ShiftRight(a *Node, bits int) *Node {
	if bits == 0 {
		return a
	}
	return g.node(ShiftRight, a.Type, a, g.Constant(a.Type, float64(bits)))
}

// BitAnd returns the bits of a that are set in mask.
func (g *Graph) BitAnd(a *Node, mask int) *Node {
	if mask == 0 {
		return g.Constant(a.Type, 0)
	}
	return g.node(BitAnd, a.Type, a, g.Constant(a.Type, float64(mask)))
}

// Quotient returns a/b rounded down, for long integers with b > 0.
func (g *Graph) Quotient(a, b *Node) *Node {
	if b.Is(1) {
		return a
	}
	return g.node(Quotient, Long, a, b)
}

// Less returns a < b, which is false for a NaN.
func (g *Graph) Less(a, b *Node) *Node {
	if constants(a, b) {
		return g.Bool(a.Value < b.Value)
	}
	return g.node(Less, Mask, a, b)
}

// And returns the conjunction of two masks.
func (g *Graph) And(a, b *Node) *Node {
	a, b = ordered(a, b)
	switch {
	case b.Is(0):
		return b
	case b.Is(1) || a == b:
		return a
	}
	return g.node(And, Mask, a, b)
}

// Xor holds where exactly one of two masks does.
func (g *Graph) Xor(a, b *Node) *Node {
	if a, b = ordered(a, b); b.Is(0) {
		return a
	} else if constants(a, b) {
		return g.Bool(a.Value != b.Value)
	}
	return g.node(Xor, Mask, a, b)
}

// Select returns yes where the mask holds, and no elsewhere.
func (g *Graph) Select(mask, yes, no *Node) *Node {
	switch {
	case mask.Is(1) || yes == no:
		return yes
	case mask.Is(0):
		return no
	case mask.Op == Xor && mask.Args[1].Is(1):
		return g.Select(mask.Args[0], no, yes)
	case yes.Type == Mask && yes.Is(1) && no.Is(0):
		return mask
	}
	return g.node(Select, yes.Type, mask, yes, no)
}

// Table returns the graph's one table with these values.
func (g *Graph) Table(values []float64) *Table {
	key, _ := binary.Append(nil, binary.LittleEndian, values)
	if g.tables[string(key)] == nil {
		g.tables[string(key)] = &Table{values}
	}
	return g.tables[string(key)]
}

// Lookup returns element index + offset of a table.
func (g *Graph) Lookup(table *Table, index *Node, offset int) *Node {
	if index.Op == Constant {
		return g.Real(table.Values[int(index.Value)+offset])
	}
	return g.intern(Lookup, Real, float64(offset), table, index)
}

// Bind returns the texture of a coset.
func (g *Graph) Bind(coset int) *Node { return g.Constant(Texture, float64(coset)) }

// Sample gives one channel of a fetch from a texture. Texel i has its centre at
// i + 0.5. Back ends make one fetch for all the channels of one place.
func (g *Graph) Sample(texture *Node, at []*Node, channel int) *Node {
	return g.intern(Sample, Real, float64(channel), nil, append([]*Node{texture}, at...)...)
}
