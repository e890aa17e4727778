// Package factor turns piecewise polynomials into few operations.
//
// Neighbouring cells differ by a power of their common plane times a polynomial
// of low degree, so the polynomials are written as one root cell plus the jumps
// along a spanning tree, each under a mask (tree.go). Every such block takes as
// its variables the forms in which it has the fewest distinct terms (basis.go,
// descent.go): facets, or the mirrors of its own symmetries (involution.go).
// That gives one sparse matrix from products of forms to polynomials, from which
// pairs of proportional entries are shared, by rows and by columns (share.go).
// The circuit runs forwards to give the polynomials, or backwards from data to
// the coefficients of a single polynomial, which a greedy Horner scheme
// evaluates (circuit.go, horner.go).
//
// The arithmetic is exact. Floating point only steers the searches.
package factor

import (
	"cmp"
	"math"
	"slices"

	"rules_spline/internal/codegen/tuning"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/poly"
)

// Cell is a convex part of the domain, and the polynomials that are wanted on it.
type Cell struct {
	Vertices [][]exact.Rat
	Items    []Item
}

// Item is a tuple of polynomials. All items have tuples of one length.
type Item struct {
	// Key names the same item in different cells.
	Key string
	// Kind groups the items that had best take each other's place.
	Kind  string
	Polys []poly.Poly
}

// Circuit evaluates, in each of its slots, one item of the point's cell.
type Circuit struct {
	// Slots[cell][slot] is an item's index, or -1 where the polynomials are zero.
	Slots [][]int
	// Growth estimates how much larger than the result its terms can be, and
	// so how far the circuit magnifies rounding errors. It is infinite if floats
	// could overflow.
	Growth float64

	// masks are sets of cells. Variable i is 1 on masks[i], and otherwise 0. The
	// forms are the variables after those.
	masks  [][]bool
	forms  []form
	groups []group
	// jumps are the last group's, without the root.
	jumps []jump
}

// group is some of the slots' polynomials, in turn, which share nothing with the rest.
type group struct {
	// monomials are the matrix's columns, as sorted lists of variables.
	monomials [][]int
	rows      []line
	shared    sharedMatrix
}

// Factor builds a circuit in which at most `size` slots share their variables and
// subexpressions, or all of them for 0.
func Factor(cells []Cell, size int) *Circuit {
	forms := candidateForms(cells)
	c := &Circuit{forms: slices.Clone(forms)}
	var blocks []block
	c.Slots, blocks = spanningTree(cells, forms)
	for _, b := range blocks {
		c.masks = append(c.masks, b.mask)
	}
	outputs := len(blocks[0].polys)
	step := cmp.Or(min(size, outputs)*tupleLength(cells), outputs)
	growth := make([]float64, len(cells))
	for first := 0; first < outputs; first += step {
		g := group{rows: make([]line, min(step, outputs-first))}
		c.jumps = nil
		for i, b := range blocks {
			best := bestExpansion(b.polys[first:][:len(g.rows)], forms, b.vertices(cells), tuning.SearchSteps*len(g.rows)/outputs)
			var mask []int
			if slices.Contains(b.mask, false) {
				mask, c.jumps = []int{i}, append(c.jumps, jump{b.mask, best})
			}
			c.add(&g, best, mask)
			for cell, inside := range b.mask {
				if inside {
					growth[cell] += best.growth
				}
			}
		}
		g.shared = share(g.rows, len(g.monomials), 2)
		c.groups = append(c.groups, g)
	}
	c.Growth = slices.Max(growth)
	if !c.inRange(cells) {
		c.Growth = math.Inf(1)
	}
	return c
}

// inRange reports whether every coefficient and monomial is far from a float's
// limits. A masked term is evaluated in every cell, so all of them count.
func (c *Circuit) inRange(cells []Cell) bool {
	const widest = 1e15
	reach := slices.Repeat([]float64{1}, len(c.forms)+len(c.masks))
	for f, form := range c.forms {
		for _, cell := range cells {
			for _, vertex := range cell.Vertices {
				reach[len(c.masks)+f] = max(reach[len(c.masks)+f], form.at(vertex).Abs().Float64())
			}
		}
	}
	for _, g := range c.groups {
		for _, e := range slices.Concat(g.rows...) {
			size := math.Abs(e.approx)
			largest := max(size, 1/size)
			for _, variable := range g.monomials[e.index] {
				size *= reach[variable]
			}
			if max(largest, size, size/math.Abs(e.approx)) > widest {
				return false
			}
		}
	}
	return true
}

// Operations is about how many the circuit takes.
func (c *Circuit) Operations() int {
	operations := 0
	for _, g := range c.groups {
		operations += g.shared.cost() + len(g.monomials)
	}
	return operations
}

// Leaner returns the circuit with only the subexpressions that stand in at least
// `places` places. Each one that goes costs operations, and frees a register.
func (c *Circuit) Leaner(places int) *Circuit {
	if places <= 2 {
		return c
	}
	leaner := *c
	leaner.groups = slices.Clone(c.groups)
	for i, g := range c.groups {
		leaner.groups[i].shared = share(g.rows, len(g.monomials), places)
	}
	return &leaner
}

// add puts a block's terms in new columns, each times the mask's variables.
func (c *Circuit) add(g *group, e expansion, mask []int) {
	for i, terms := range e.rows {
		for _, term := range terms {
			term.index += len(g.monomials)
			g.rows[i] = append(g.rows[i], term)
		}
	}
	for _, monomial := range e.monomials {
		variables := slices.Clone(mask)
		for _, f := range monomial {
			c.forms, f = include(c.forms, e.forms[f])
			variables = append(variables, len(c.masks)+f)
		}
		slices.Sort(variables)
		g.monomials = append(g.monomials, variables)
	}
}

// tupleLength is the number of polynomials in an item. A cell may have no items.
func tupleLength(cells []Cell) int {
	return len(cells[slices.IndexFunc(cells, func(c Cell) bool { return len(c.Items) > 0 })].Items[0].Polys)
}

func monomialKey(variables []int) string {
	key := make([]rune, len(variables))
	for i, variable := range variables {
		key[i] = rune(variable)
	}
	return string(key)
}
