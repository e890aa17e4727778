package factor

import (
	"math"
	"slices"

	"rules_spline/internal/codegen/tuning"
	"rules_spline/internal/math/exact"
)

// jump is what the polynomials gain on a set of cells.
type jump struct {
	mask []bool
	expansion
}

// ByCell returns, for each cell, a circuit with the same slots that is right in that
// cell alone. c must have been factored as one group. A symmetric cell's polynomials
// can be so short that its neighbour does best to start from them, and add the jumps between the two.
func (c *Circuit) ByCell(cells []Cell) []*Circuit {
	var own []expansion
	for i, cell := range cells {
		polys := bySlot(cell, c.Slots[i], tupleLength(cells))
		own = append(own, bestExpansion(polys, candidateForms(cells[i:i+1]), cell.Vertices, tuning.SearchSteps))
	}
	var circuits []*Circuit
	for to := range cells {
		best := []expansion{own[to]}
		for from := range cells {
			way := append([]expansion{own[from]}, c.jumpsBetween(from, to)...)
			if totalCost(way) < totalCost(best) && growthOn(cells[to], way) <= tuning.TolerableGrowth {
				best = way
			}
		}
		circuits = append(circuits, sumOf(best, cells[to], c.Slots[to]))
	}
	return circuits
}

// jumpsBetween lists what takes one cell's polynomials to another's.
func (c *Circuit) jumpsBetween(from, to int) (way []expansion) {
	for _, j := range c.jumps {
		switch {
		case j.mask[to] && !j.mask[from]:
			way = append(way, j.expansion)
		case j.mask[from] && !j.mask[to]:
			way = append(way, j.negated())
		}
	}
	return way
}

func (e expansion) negated() expansion {
	e.rows = slices.Clone(e.rows)
	for i, row := range e.rows {
		e.rows[i] = nil
		for _, term := range row {
			e.rows[i] = append(e.rows[i], entry{term.index, term.value.Neg(), -term.approx})
		}
	}
	return e
}

func totalCost(parts []expansion) (cost int) {
	for _, e := range parts {
		cost += e.cost
	}
	return cost
}

// growthOn is the greatest sum of the terms' sizes at a vertex of a cell.
func growthOn(cell Cell, parts []expansion) (most float64) {
	for _, vertex := range cell.Vertices {
		sum := 0.0
		for _, e := range parts {
			sum += e.sizeAt(vertex)
		}
		most = max(most, sum)
	}
	return most
}

func (e expansion) sizeAt(point []exact.Rat) (sum float64) {
	var values []float64
	for _, f := range e.forms {
		values = append(values, f.at(point).Float64())
	}
	for _, term := range slices.Concat(e.rows...) {
		size := term.approx
		for _, f := range e.monomials[term.index] {
			size *= values[f]
		}
		sum += math.Abs(size)
	}
	return sum
}

// sumOf builds the circuit of one cell.
func sumOf(parts []expansion, cell Cell, slots []int) *Circuit {
	c := &Circuit{Slots: [][]int{slots}, Growth: growthOn(cell, parts)}
	g := group{rows: make([]line, len(slots)*tupleLength([]Cell{cell}))}
	for _, e := range parts {
		c.add(&g, e, nil)
	}
	g.shared = share(g.rows, len(g.monomials), 2)
	if c.groups = []group{g}; !c.inRange([]Cell{cell}) {
		c.Growth = math.Inf(1)
	}
	return c
}
