package cruntime

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"rules_spline/internal/codegen/source"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/plan"
)

// definePrefilter gives prefilter.c its taps, and picks its solver.
func (m *Macros) definePrefilter(l plan.Lattice, p plan.Prefilter) {
	s := l.Dimension()
	solves := p.Interpolates && !isImpulse(p.Samples)
	var axisFilters []string
	if solves && len(l.Cosets) == 1 {
		for axis, factor := range plan.SplitFilter(p.Samples) {
			axisFilters = append(axisFilters, filter(alongAxis(s, axis, factor)))
		}
	}
	m.Define("ORDER", p.Order, "The space reproduces the polynomials of lower degree.")
	m.Define("QUASI_FILTER", filter(p.Quasi), "The quasi-interpolating filter: its taps, and their count.")
	m.Define("QUASI_COPIES", flag(isImpulse(p.Quasi)), "Whether that filter changes nothing.")
	m.Define("FITTED_FILTER", filter(p.Fitted), "The filter that is fitted to a band.")
	m.Define("FITTED_COPIES", flag(isImpulse(p.Fitted)), "Whether that filter changes nothing.")
	m.Define("INTERPOLATES", flag(p.Interpolates), "Whether the symbol is proved to be far from zero.")
	m.Define("SOLVE_BY_LINES", flag(axisFilters != nil), "Whether interpolation is a banded solve along each axis.")
	m.Define("SOLVE_BY_ITERATION", flag(solves && axisFilters == nil), "Whether it iterates. With neither, it copies.")
	m.defineRows(l, p.Samples, solves && axisFilters == nil)
	if !solves {
		return
	}
	var high exact.Rat
	for _, tap := range p.Samples {
		high = high.Add(tap.Weight.Abs())
	}
	m.Define("BASIS_FILTER", filter(p.Samples), "The basis's values at the sites.")
	m.Define("SYMBOL_LOW", double(p.SymbolBound), "The symbol's modulus is at least this,")
	m.Define("SYMBOL_HIGH", double(high), "and at most this.")
	m.Define("SYMBOL_IS_REAL", flag(plan.IsEven(p.Samples)), "Whether the basis has the same value at opposite sites.")
	if axisFilters != nil {
		m.Define("AXIS_FILTERS", source.Initialiser(axisFilters), "The factors of the basis's values.")
	}
}

func isImpulse(taps []plan.Tap) bool {
	return len(taps) == 1 && !slices.ContainsFunc(taps[0].Offset, func(x int) bool { return x != 0 })
}

// alongAxis turns a one-dimensional filter into one of s dimensions.
func alongAxis(s, axis int, line []plan.Tap) []plan.Tap {
	taps := make([]plan.Tap, len(line))
	for i, tap := range line {
		taps[i] = plan.Tap{Offset: make([]int, s), Weight: tap.Weight}
		taps[i].Offset[axis] = tap.Offset[0]
	}
	return taps
}

// filter prints an initialiser for the struct of that name.
func filter(taps []plan.Tap) string {
	var rows strings.Builder
	for _, tap := range taps {
		fmt.Fprintf(&rows, "    {%s, %s}, \\\n", source.Initialiser(tap.Offset), double(tap.Weight))
	}
	return fmt.Sprintf("{(const tap[]){ \\\n%s  }, %d}", &rows, len(taps))
}

func double(r exact.Rat) string { return strconv.FormatFloat(r.Float64(), 'e', -1, 64) }
