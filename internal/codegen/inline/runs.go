package inline

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/source"
)

// This file prints what runs.h.in needs of a tensor product: its weights along each
// axis, and sums over the rows and along them.

const (
	// mostRunRows bounds the code, in which every row's load is spelt out.
	mostRunRows = 64
	// mostRunChannels bounds the stack that the rows' sums take.
	mostRunChannels = 16
)

// runAxes returns the axes of a space whose rows can be read as runs of numbers, or else nil.
func (h *header) runAxes() []kernel.PowerAxis {
	if h.kernel.Rows == nil || h.byTable || h.kernel.Rows.Count > mostRunRows {
		return nil
	}
	return kernel.PowerAxes(h.plan)
}

// quads is the number of vectors that hold the weights along any axis.
func (h *header) quads() (count int) {
	for _, axis := range h.axes {
		count = max(count, (axis.Width()+3)/4)
	}
	return count
}

func (p printer) printAxisWeights() {
	b := p.open("Gives the weights along each axis, and their slopes.", "void", "axis_weights", "const REAL *point, spline__factors_T *factors")
	defer b.Close()
	for a, axis := range p.axes {
		b.Bind([]*graph.Node{axis.Coordinate}, fmt.Sprintf("point[%d]", a))
		b.Line("const REAL t%d = point[%[1]d] - %s;", a, b.Write(graph.Program{Results: []*graph.Node{axis.Origin}})[0])
		for order, powers := range axis.Coefficients {
			for first := 0; first < axis.Width(); first += 4 {
				var names []string
				for power, coefficients := range powers {
					names = append(names, fmt.Sprintf("c%d_%d_%d_%d", a, order, first, power))
					b.Line("const spline__quad_T %s = %s;", names[power], p.quad(coefficients[first:]))
				}
				b.Line("factors->of[%d][%d][%d] = %s;", order, a, first/4, estrin(names, fmt.Sprint("t", a)))
			}
		}
	}
}

// quad spells the first four of some numbers, and zeros for those that are missing.
func (p printer) quad(numbers []float64) string {
	var literals []string
	for _, number := range append(slices.Clone(numbers), 0, 0, 0)[:4] {
		literals = append(literals, "(REAL)"+strconv.FormatFloat(number, 'g', -1, 64))
	}
	return source.Initialiser(literals)
}

// estrin spells a polynomial by Estrin's scheme, which has a shorter chain of operations than Horner's.
func estrin(coefficients []string, t string) string {
	if len(coefficients) == 1 {
		return coefficients[0]
	}
	var pairs []string
	for pair := range slices.Chunk(coefficients, 2) {
		pairs = append(pairs, "("+strings.Join(pair, " + "+t+" * ")+")")
	}
	return estrin(pairs, "("+t+" * "+t+")")
}

// weight spells that of site i along an axis, or its slope.
func weight(order any, axis, i int) string {
	return fmt.Sprintf("factors->of[%v][%d][%d][%d]", order, axis, i/4, i%4)
}

// balancedSum spells a sum as a tree. A caller that traces a particle waits for it, and a chain would take longer.
func balancedSum(terms []string) string {
	if len(terms) == 1 {
		return terms[0]
	}
	half := (len(terms) + 1) / 2
	return "(" + balancedSum(terms[:half]) + " + " + balancedSum(terms[half:]) + ")"
}

// across spells the weighted sum of the rows from `first` on, over the axes from a on. Along one axis it may take the slopes.
func (p printer) across(a, first, count, sloped int) string {
	if a == len(p.axes) {
		return fmt.Sprintf("row%d", first)
	}
	var terms []string
	count /= p.axes[a].Width()
	for i := range p.axes[a].Width() {
		order := 0
		if a == sloped {
			order = 1
		}
		terms = append(terms, weight(order, a, i)+" * "+p.across(a+1, first+i*count, count, sloped))
	}
	return balancedSum(terms)
}

func (p printer) printAcross() {
	b := p.open("Sums four numbers of each row. With slopes, sums[a] is also set to the derivative along each axis a after x.", "void", "across",
		"const spline__factors_T *factors, const void *data, const int64_t *rows, bool with_slopes, spline__quad_T *sums")
	defer b.Close()
	var names []string
	for row := range p.rows() {
		names = append(names, fmt.Sprintf("row%d", row))
	}
	b.Line("spline__quad_T %s;", strings.Join(names, ", "))
	for row, name := range names {
		b.Line("SPLINE__COPY(&%s, (const char *)data + rows[%d] * (int64_t)sizeof(REAL), sizeof %[1]s);", name, row)
	}
	for a := range p.axes {
		if a == 1 {
			b.Line("if (!with_slopes) return;")
		}
		b.Line("sums[%d] = %s;", a, p.across(1, 0, p.rows(), a))
	}
}

func (p printer) printAlong() {
	b := p.open("Sums along a row, by the weights or with an order of 1 by their slopes.", "void", "along", "const spline__factors_T *factors, int order, const spline__quad_T *places, spline__quad_T *sum")
	var terms []string
	for i := range p.axes[0].Width() {
		terms = append(terms, fmt.Sprintf("%s * places[%d]", weight("order", 0, i), i))
	}
	b.Line("*sum = %s;", balancedSum(terms))
	b.Close()
}

// runFunctions gives the C for runs, in one precision.
func (p printer) runFunctions() string {
	const types = `
typedef REAL spline__quad_T __attribute__((vector_size(4 * sizeof(REAL))));

typedef struct {
  spline__quad_T of[2][SPLINE__AXES][SPLINE__QUADS];
} spline__factors_T;
`
	p.printAxisWeights()
	p.printAcross()
	p.printAlong()
	return "\n#ifdef SPLINE__VECTORS\n#define SPLINE__RUNS" + types + p.out.Functions.String() + "\n" + runsText + "#endif\n"
}
