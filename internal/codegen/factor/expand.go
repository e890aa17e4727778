package factor

import (
	"slices"

	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/tuning"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/poly"
)

// expansion is some polynomials as exact combinations of products of forms.
type expansion struct {
	forms     []form
	monomials [][]int
	rows      []line
	growth    float64
	// cost is what operations gives.
	cost int
}

// bestExpansion tries the sparsest bases, and keeps the cheapest after sharing.
func bestExpansion(polys []poly.Poly, forms []form, vertices [][]exact.Rat, steps int) expansion {
	s := newSearch(polys, forms, vertices, steps)
	var best expansion
	if len(s.polys) == 0 {
		return best
	}
	minima := s.minima(tuning.Restarts)
	for i, t := range minima {
		isFinalist := s.isTiny() || (i < tuning.Finalists && t.cost <= tuning.FinalistMargin*minima[0].cost)
		if i > 0 && (!isFinalist || t.growth > tuning.TolerableGrowth) {
			continue
		}
		e := s.expand(polys, t.basis)
		e.forms, e.growth = s.forms, t.growth
		if e.cost = e.operations(); i == 0 || e.cost < best.cost {
			best = e
		}
	}
	return best
}

// operations counts those of the expansion as a circuit of its own, both ways.
func (e expansion) operations() int {
	g := graph.New()
	c := Circuit{forms: e.forms, groups: []group{{e.monomials, e.rows, share(e.rows, len(e.monomials), 2)}}}
	at := Point{Graph: g, Coordinates: g.Inputs(graph.Real, len(e.forms[0])-1)}
	return graph.Count(c.Dot(at, g.Inputs(graph.Real, len(e.rows)))) + graph.Count(c.Values(at).Results...)
}

// expand writes polynomials in a basis, exactly, by one exchange for each form.
func (s *search) expand(polys []poly.Poly, basis []int) expansion {
	dimension := len(basis) - 1
	coefficients := make([][]exact.Rat, len(polys))
	for i, p := range polys {
		coefficients[i] = make([]exact.Rat, len(s.powers))
		for _, term := range p {
			coefficients[i][s.index[s.lift(term.Power, dimension)]] = term.Coefficient
		}
	}
	current := make([]int, len(basis))
	for v := range current {
		current[v] = v
	}
	for _, f := range basis {
		if slices.Contains(current, f) {
			continue
		}
		var columns [][]exact.Rat
		for _, g := range current {
			columns = append(columns, s.forms[g])
		}
		a, _ := exact.Solve(exact.Transpose(columns), s.forms[f])
		// The wanted forms are independent, so f involves one that is not wanted.
		for v, g := range current {
			if !a[v].IsZero() && !slices.Contains(basis, g) {
				current[v] = f
				s.substitute(coefficients, v, a)
				break
			}
		}
	}

	var e expansion
	for _, p := range s.powers {
		var monomial []int
		for v, f := range current {
			if f != dimension {
				monomial = append(monomial, slices.Repeat([]int{f}, int(p[v]))...)
			}
		}
		slices.Sort(monomial)
		e.monomials = append(e.monomials, monomial)
	}
	for _, dense := range coefficients {
		var row line
		for m, coefficient := range dense {
			if !coefficient.IsZero() {
				row = append(row, entry{m, coefficient, coefficient.Float64()})
			}
		}
		e.rows = append(e.rows, row)
	}
	return e.withoutIdleMonomials()
}

func (e expansion) withoutIdleMonomials() expansion {
	var used expansion
	var columns []line
	for m, column := range transpose(e.rows, len(e.monomials)) {
		if len(column) > 0 {
			used.monomials, columns = append(used.monomials, e.monomials[m]), append(columns, column)
		}
	}
	used.rows = transpose(columns, len(e.rows))
	return used
}

// substitute makes variable v stand for the form whose coordinates are a.
func (h *homogeneous) substitute(polys [][]exact.Rat, v int, a []exact.Rat) {
	for w := range a {
		if w == v || a[w].IsZero() {
			continue
		}
		r := a[w].Quo(a[v]).Neg()
		for _, dense := range polys {
			for _, step := range h.shear(v, w) {
				if from := dense[step.from]; !from.IsZero() {
					dense[step.to] = dense[step.to].Add(r.Mul(from))
				}
			}
		}
	}
	for m, p := range h.powers {
		scale := a[v].Inv().Pow(int(p[v]))
		for _, dense := range polys {
			dense[m] = dense[m].Mul(scale)
		}
	}
}
