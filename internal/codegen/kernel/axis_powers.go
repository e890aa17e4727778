package kernel

import (
	"math"

	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/plan"
)

// PowerAxis is an axis of a tensor product whose weights all go by the same Horner
// scheme. That takes more operations than their factored form, but they can share a vector.
type PowerAxis struct {
	// The polynomials' variable is Coordinate - Origin.
	Coordinate, Origin *graph.Node
	// Coefficients[order][power][i] belongs to the derivative of that order, 0 or 1, of site i's weight.
	Coefficients [2][][]float64
}

// Width is the number of sites along the axis.
func (a PowerAxis) Width() int { return len(a.Coefficients[0][0]) }

// PowerAxes is Axes in that form. It is also nil if the powers would magnify rounding errors.
func PowerAxes(p *plan.Plan) (axes []PowerAxis) {
	const mostGrowth = 8
	for a, axis := range Axes(p) {
		origin, toFirst := withoutConstant(axis.First)
		// The first site lies at Sites[0] from the centre, from which the plan measures its point.
		shift := make([]exact.Rat, len(p.Factors))
		shift[a] = p.Cells[0].Sites[0][a].Sub(exact.Int(int64(toFirst)))
		reach := 0.0
		for _, vertex := range p.Cells[0].Vertices {
			reach = max(reach, vertex[a].Sub(shift[a]).Abs().Float64())
		}
		own := PowerAxis{Coordinate: axis.Coordinate, Origin: origin}
		for i, factor := range p.Factors[a] {
			weight, growth := factor.Translate(shift), 0.0
			for _, term := range weight {
				growth += term.Coefficient.Abs().Float64() * math.Pow(reach, float64(term.Power[a]))
			}
			if growth > mostGrowth || toFirst != math.Round(toFirst) {
				return nil
			}
			for order, derivative := range []poly.Poly{weight, weight.Derivative(a)} {
				for len(own.Coefficients[order]) <= max(derivative.Degree(), 0) {
					own.Coefficients[order] = append(own.Coefficients[order], make([]float64, len(p.Factors[a])))
				}
				for _, term := range derivative {
					own.Coefficients[order][term.Power[a]][i] = term.Coefficient.Float64()
				}
			}
		}
		axes = append(axes, own)
	}
	return axes
}

// withoutConstant splits a node into another and a constant, whose sum it is.
func withoutConstant(n *graph.Node) (rest *graph.Node, constant float64) {
	for i, argument := range n.Args {
		if n.Op == graph.Add && argument.Op == graph.Constant {
			return n.Args[1-i], argument.Value
		}
		if n.Op == graph.Sub && i == 1 && argument.Op == graph.Constant {
			return n.Args[0], -argument.Value
		}
	}
	return n, 0
}
