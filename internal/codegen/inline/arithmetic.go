package inline

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/source"
)

// printer writes the functions that come from the graph, in one precision.
type printer struct {
	*header
	out       *source.Printer
	precision abi.Storage
}

func (h *header) arithmetic(precision abi.Storage) string {
	dialect := source.Dialect{
		Suffix: "f",
		// Addresses are as wide as a pointer here, so a grid may have any size.
		Types: map[graph.Type]string{graph.Real: "const REAL", graph.Int: "const int64_t", graph.Mask: "const bool"},
		Calls: map[graph.Op]string{
			graph.MulAdd: "%s * %s + %s", graph.Abs: "spline__abs_T(%s)", graph.ToInt: "(int64_t)%s",
			graph.Min: "spline__min_T(%s, %s)", graph.Max: "spline__max_T(%s, %s)",
			graph.Round: "spline__round_T(%s)", graph.Floor: "spline__floor_T(%s)",
		},
		// An array inside a function serves a host and a GPU alike.
		Table: "\nSPLINE__INLINE const REAL *%[1]s_values(void) {\n  static const REAL values[%[2]d] = {%[3]s\n  };\n  return values;\n}\n#define %[1]s %[1]s_values()\n",
	}
	if precision == abi.Storages[abi.F64] {
		dialect.Suffix, dialect.Double = "", true
	}
	p := printer{h, &source.Printer{Dialect: dialect, Prefix: "spline__" + precision.Name}, precision}
	fmt.Fprintf(&p.out.Functions, "\n/* The graph's arithmetic takes only coordinates of less magnitude. */\nSPLINE__INLINE REAL spline__near_T(void) { return %d; }\n", kernel.NearLimit(precision.Size))
	p.printIsInner()
	p.printLocateInner()
	p.printFrame()
	p.printWeights()
	p.printValue()
	p.printGradient()
	text := p.out.Tables.String() + p.out.Functions.String()
	if h.axes != nil {
		p.out.Functions.Reset()
		text += p.runFunctions()
	}
	return text
}

// open starts a function. Some splines have no use for some of its parameters.
func (p printer) open(doc, result, name, params string) *source.Body {
	b := p.out.Open(fmt.Sprintf("%sSPLINE__INLINE %s spline__%s_T(%s)", abi.Comment(doc), result, name, params))
	var uses []string
	for param := range strings.SplitSeq(params, ", ") {
		uses = append(uses, "(void)"+param[strings.LastIndexAny(param, " *")+1:])
	}
	b.Line("%s;", strings.Join(uses, ", "))
	return b
}

// bindArray says that some nodes stand in an array.
func bindArray(b *source.Body, nodes []*graph.Node, format string) {
	for i, n := range nodes {
		if n.Op != graph.Constant {
			b.Bind(nodes[i:i+1], fmt.Sprintf(format, i))
		}
	}
}

// assign writes a program's results into an array. The format takes the index and the value.
func assign(b *source.Body, format string, program graph.Program) {
	for i, result := range b.Write(program) {
		b.Line(format+";", i, result)
	}
}

func (p printer) printIsInner() {
	b := p.open("Whether the quick path can take a point: it and all its sites lie in the grid.", "bool", "is_inner", "const spline_grid *grid, const REAL *point")
	defer b.Close()
	if p.kernel.InnerAddresses == nil || p.plan.HasEmptyCell() {
		b.Line("return false;")
		return
	}
	first, last := p.kernel.InnerMargins()
	var tests []string
	for a, period := range p.plan.Lattice.Period {
		// A narrow stencil can lie in the grid though its point is beyond the outermost sites.
		low, high := max(first[a], 0), max(last[a], float64(period))
		// Ahead of every test, so that a compiler can take it out of the caller's loop.
		b.Line("const REAL end%d = (REAL)spline__min(%d * grid->shape[%[1]d], %[3]d) - (REAL)%[4]v;", a, period, kernel.NearLimit(p.precision.Size), high)
		tests = append(tests, fmt.Sprintf("spline__is_between_T((REAL)%v, point[%d], end%[2]d)", low, a))
	}
	b.Line("return %s;", strings.Join(tests, " && "))
}

// locating starts a function of a point and a pass, which first writes the local point.
func (p printer) locating(doc, result, name, params string) *source.Body {
	k := p.kernel
	b := p.open(doc, result, name, "const REAL *point, int pass, REAL *local, "+params)
	bindArray(b, k.Point, "point[%d]")
	if slices.ContainsFunc(k.Pass, func(n *graph.Node) bool { return n.Op == graph.Input }) {
		b.Line("static const int32_t passes[SPLINE__PASSES][SPLINE__AXES] = %s;", source.Initialiser(p.plan.Passes))
		bindArray(b, k.Pass, "(REAL)passes[pass][%d]")
	}
	return b
}

func (p printer) printLocateInner() {
	k := p.kernel
	b := p.locating("Locates an inner point. It returns an offset, and gives each row's distance from there.", "int64_t", "locate_inner", "const spline_grid *grid, int64_t *rows")
	defer b.Close()
	if k.InnerAddresses == nil {
		b.Line("return 0;")
		return
	}
	assign(b, "local[%d] = %s", graph.Program{Results: k.Local})
	bindArray(b, k.Grid[kernel.Stride], "grid->stride[%d]")
	bindArray(b, k.Grid[kernel.CosetStep], "(spline__line_of(%d).radix * grid->coset_stride)")
	p.bindWholeParts(b)
	if k.Rows == nil {
		assign(b, "rows[%d] = %s", graph.Program{Results: k.InnerAddresses})
		b.Line("return 0;")
		return
	}
	// These do not depend on the point, so a compiler can take them out of the caller's loop.
	for row, steps := range k.Rows.Steps {
		terms := []string{"0"}
		for a, count := range steps {
			if count != 0 {
				terms = append(terms, fmt.Sprintf("%d * grid->stride[%d]", count, a))
			}
		}
		b.Line("rows[%d] = %s;", row, strings.Join(terms[min(1, len(terms)-1):], " + "))
	}
	b.Line("return %s;", b.Write(graph.Program{Results: []*graph.Node{k.Rows.First}})[0])
}

// bindWholeParts converts an inner point's coordinates to integers without rounding
// them down first. They are positive, so it makes no difference, and the loads start sooner.
func (p printer) bindWholeParts(b *source.Body) {
	k := p.kernel
	roots := k.InnerAddresses
	if k.Rows != nil {
		roots = []*graph.Node{k.Rows.First}
	}
	for _, n := range graph.Needed(roots, func(*graph.Node) bool { return false }) {
		if n.Op != graph.ToInt || n.Args[0].Op != graph.Floor {
			continue
		}
		if a := slices.Index(k.Point, n.Args[0].Args[0]); a >= 0 {
			b.Bind([]*graph.Node{n}, fmt.Sprintf("(int64_t)point[%d]", a))
		}
	}
}

func (p printer) printFrame() {
	b := p.locating("Locates a point that has lost its whole periods, for spline__find_sites.", "void", "frame", "int32_t *frame")
	assign(b, "local[%d] = %s", graph.Program{Results: p.kernel.Local})
	assign(b, "frame[%d] = (int32_t)%s", graph.Program{Results: p.kernel.Frame.Nodes()})
	b.Close()
}

// readParams say where the slots' coefficients are: at data[place * step + rows[row]].
const readParams = "const void *data, const int64_t *rows, int64_t step"

// slot spells a slot's coefficient.
func (p printer) slot(slot int) string {
	return fmt.Sprintf("spline__fetch_T(data, %d * step + rows[%d])", slot/p.rows(), slot%p.rows())
}

// matrix points `matrix` at that of the point's cell, whose rows are the slots and whose columns are the monomials.
func (p printer) matrix(b *source.Body) {
	table := p.kernel.Table()
	cell := b.Write(graph.Program{Results: []*graph.Node{p.kernel.Frame.Cell}})[0]
	b.Line("enum { SPLINE__MONOMIALS = %d };", len(table.Powers))
	b.Line("const REAL *matrix = %s + %s * SPLINE__SLOTS * SPLINE__MONOMIALS;", p.out.TableName(table.Matrices()), cell)
	b.Line("REAL monomials[SPLINE__MONOMIALS] = {0};")
}

const eachEntry = "for (int slot = 0; slot < SPLINE__SLOTS; slot++) for (int m = 0; m < SPLINE__MONOMIALS; m++)"

func (p printer) printWeights() {
	b := p.open("Gives each slot's weight.", "void", "weights", "const REAL *local, REAL *weights")
	defer b.Close()
	bindArray(b, p.kernel.Local, "local[%d]")
	b.Bind(p.spread.Inputs, "(REAL)1")
	if !p.byTable {
		assign(b, "weights[%d] = %s", p.spread.Program)
		return
	}
	p.matrix(b)
	assign(b, "monomials[%d] = %s", p.spread.Program)
	b.Line("for (int slot = 0; slot < SPLINE__SLOTS; slot++) weights[slot] = 0;")
	b.Line(eachEntry + " weights[slot] += matrix[slot * SPLINE__MONOMIALS + m] * monomials[m];")
}

// weigh writes one of the maps from the coefficients, and spells its results.
func (p printer) weigh(b *source.Body, m kernel.LinearMap) []string {
	bindArray(b, p.kernel.Local, "local[%d]")
	if p.byTable {
		p.matrix(b)
		b.Line(eachEntry + "\n    monomials[m] += matrix[slot * SPLINE__MONOMIALS + m] * spline__fetch_T(data, slot / SPLINE__ROWS * step + rows[slot %% SPLINE__ROWS]);")
		bindArray(b, m.Inputs, "monomials[%d]")
		return b.Write(m.Program)
	}
	for slot := range m.Inputs {
		b.Bind(m.Inputs[slot:slot+1], p.slot(slot))
	}
	return b.Write(m.Program)
}

func (p printer) printValue() {
	b := p.open("Works out what the values of all channels share.", "void", "prepare", "const REAL *local, REAL *weights")
	if p.sumsWeights() {
		b.Line("spline__weights_T(local, weights);")
	}
	b.Close()

	b = p.open("Returns one channel's value.", "REAL", "value", "const REAL *local, REAL *weights, "+readParams)
	defer b.Close()
	if !p.sumsWeights() {
		b.Line("return %s;", p.weigh(b, p.value)[0])
		return
	}
	// A caller that traces a particle waits for this sum, and several short ones end sooner than a long one.
	const partialSums = 4
	var names []string
	for slot := range p.kernel.Slots {
		statement := "sum%d += "
		if slot < partialSums {
			statement, names = "REAL sum%d = ", append(names, "sum"+strconv.Itoa(slot))
		}
		b.Line(statement+"weights[%d] * %s;", slot%partialSums, slot, p.slot(slot))
	}
	half := len(names) / 2
	b.Line("return %s;", strings.TrimPrefix(fmt.Sprintf("(%s) + (%s)", strings.Join(names[:half], " + "), strings.Join(names[half:], " + ")), "() + "))
}

func (p printer) printGradient() {
	b := p.open("Gives one channel's value, and then its gradient.", "void", "gradient", "const REAL *local, REAL *derivatives, "+readParams)
	for i, result := range p.weigh(b, p.gradient) {
		b.Line("derivatives[%d] = %s;", i, result)
	}
	b.Close()
}
