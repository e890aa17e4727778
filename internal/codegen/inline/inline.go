// Package inline prints NAME_inline.h: functions of one point, with nothing to
// link, that compile as C99, C++ and CUDA.
//
// The arithmetic is the CPU kernel's graph, on scalars (arithmetic.go). The
// boundary rules and the storage types are the same C as in the library. What is
// written by hand here (point.h.in) only joins them.
package inline

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/boundary"
	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/source"
	"rules_spline/internal/codegen/target"
	"rules_spline/internal/codegen/tuning"
	"rules_spline/internal/plan"
)

var (
	//go:embed compilers.h.in
	compilersText string
	// These stand once for each precision. In them, REAL is its type, and _T ends a name.
	//go:embed numbers.h.in
	numbersText string
	//go:embed point.h.in
	pointText string
	//go:embed runs.h.in
	runsText string
)

const usageFormat = `  void %[1]s_at_f32(const spline_field *field, const float *point, float *values, float *gradients);
  void %[1]s_splat_at_f32(const spline_field *layout, const float *point, const float *values, float *sums);

and the same with _f64 and double. They do for one point what %[1]s_sample_f32 and
%[1]s_splat_f32 do for many. gradients may be null. They do not check the field, but
any point is safe. On a GPU the field's data is a plain device pointer, and the splat
adds atomically. There is nothing to link.
`

// quietFormat goes round the header's own code.
const quietFormat = `/* Where GCC cannot see a field's channels, it warns that a caller's short arrays would not hold more of them. */
#if defined(__GNUC__) && !defined(__CUDACC__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Warray-bounds"
#endif

%s
#if defined(__GNUC__) && !defined(__CUDACC__)
#pragma GCC diagnostic pop
#endif
`

// Backend prints NAME_inline.h.
type Backend struct{}

// Name implements backend.Backend.
func (Backend) Name() string { return "inline" }

// Target implements backend.Backend.
func (Backend) Target() *target.Target { return nil }

// MainFile implements backend.Backend.
func (Backend) MainFile(spline string) string { return spline + "_inline.h" }

// Print implements backend.Backend.
func (b Backend) Print(r backend.Request) (backend.Files, error) {
	h, err := newHeader(r)
	if err != nil {
		return nil, err
	}
	private := compilersText + "\n" + boundary.C(r.Plan.Lattice) + "\n" + boundary.SlotsC(h.kernel.Offsets) + "\n" + abi.ElementsC() + "\n" + h.constants()
	for _, precision := range abi.Precisions {
		typed := strings.NewReplacer("REAL", precision.C, "_T(", "_"+precision.Name+"(", "_T;", "_"+precision.Name+";", "_T ", "_"+precision.Name+" ")
		private += "\n" + typed.Replace(numbersText+h.arithmetic(precision)+"\n"+pointText)
	}
	private = fmt.Sprintf(quietFormat, private)
	// Every private name gets the spline's, so that any number of these headers can meet.
	named := strings.NewReplacer("spline__", r.Name+"_inline_", "SPLINE__", r.Name+"_INLINE_", "NAME_", r.Name+"_")
	text := fmt.Sprintf("%s#ifndef RULES_SPLINE_INLINE_%[2]s\n#define RULES_SPLINE_INLINE_%[2]s\n\n#include <stddef.h>\n#include <stdint.h>\n\n%s\n%s\n#endif\n",
		source.Commented(r.Heading()+fmt.Sprintf(usageFormat, r.Name)), r.Name, abi.Shared(), named.Replace(private))
	return backend.Files{b.MainFile(r.Name): []byte(text)}, nil
}

// header is the parts of a kernel that the header prints.
type header struct {
	plan   *plan.Plan
	kernel *kernel.CPU
	// byTable says that the maps below are between the derivatives and a polynomial's
	// coefficients. Otherwise they are between the derivatives and the slots.
	byTable                 bool
	value, gradient, spread kernel.LinearMap
	// axes is set for a tensor product whose rows can be summed in vectors.
	axes []kernel.PowerAxis
}

func newHeader(r backend.Request) (*header, error) {
	k := kernel.ForCPU(r.Plan, r.Options.Choices())
	h := &header{plan: r.Plan, kernel: k, value: k.Unrolled(0), gradient: k.Unrolled(1)}
	if h.byTable = !k.CanUnroll() || graph.Count(h.gradient.Results...) > tuning.MaxUnrolled; h.byTable {
		if err := k.Table().Check(); err != nil {
			return nil, err
		}
		h.value, h.gradient = k.Table().Polynomial(0), k.Table().Polynomial(1)
	}
	h.spread, h.axes = h.value.Transposed(), h.runAxes()
	return h, r.Verify(
		k.Function("sites", graph.Program{Results: slices.Concat(k.Local, k.Frame.Nodes(), k.InnerAddresses)}, nil),
		k.Function("gradient", h.gradient.Program, h.gradient.Inputs),
		k.Function("spread", h.spread.Program, h.spread.Inputs),
	)
}

// sumsWeights reports whether a value is best had as a sum over the slots'
// weights, which all channels share. A tensor product goes axis by axis instead.
// In a cell with no sites, weights of zero would not hide a NaN in the slots.
func (h *header) sumsWeights() bool { return h.kernel.Rows == nil && !h.plan.HasEmptyCell() }

// rows gives the number of rows along x that the slots lie in. Without such rows, each slot is one.
func (h *header) rows() int {
	if h.kernel.Rows != nil {
		return h.kernel.Rows.Count
	}
	return h.kernel.Slots
}

func (h *header) constants() string {
	k := h.kernel
	constants := []abi.Constant{
		{Name: "SPLINE__AXES", Value: len(k.Point)},
		{Name: "SPLINE__PASSES", Value: len(h.plan.Passes)},
		{Name: "SPLINE__SLOTS", Value: k.Slots, Doc: "the coefficients that one pass reads"},
		{Name: "SPLINE__ROWS", Value: h.rows(), Doc: "slot place * rows + row lies `place` steps along x from the start of that row"},
		{Name: "SPLINE__LOCAL", Value: len(k.Local), Doc: "the numbers that describe a point within its period"},
		{Name: "SPLINE__GROUP", Value: tuning.InlineChannelGroup, Doc: "the channels that share their weights, off the quick path"},
	}
	if h.axes != nil {
		constants = append(constants,
			abi.Constant{Name: "SPLINE__PLACES", Value: k.Rows.Length, Doc: "the sites in a row"},
			abi.Constant{Name: "SPLINE__QUADS", Value: h.quads(), Doc: "the vectors of four that hold the weights along an axis"},
			abi.Constant{Name: "SPLINE__RUN_CHANNELS", Value: mostRunChannels, Doc: "the most interleaved channels that are summed in vectors"})
	}
	return abi.Enumeration(constants) + "\n"
}
