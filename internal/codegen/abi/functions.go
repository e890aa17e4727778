package abi

import (
	"fmt"
	"slices"
	"strings"
)

// Function is one that every library exports, after the prefix "NAME_".
type Function struct {
	Name string
	// Typed says that there is a variant for each precision, whose name ends in _f32 or _f64.
	Typed bool
	// Result and Params are C, in which REAL stands for the precision's type.
	Result string
	Params []string
	Doc    string
}

func typed(name, params, doc string) *Function {
	return &Function{name, true, "int", strings.Split(params, ", "), doc}
}

const splatParams = "const spline_field *layout, const REAL *points, size_t n, const REAL *values, const REAL *gradients, REAL *sums"

const resampleParams = "const spline_field *field, const double *affine, const spline_field *layout, void *output"

// The functions. In their documentation, s is the number of axes.
var (
	Eval = typed("eval", "const spline_grid *grid, const REAL *points, size_t n, REAL *values",
		`The spline's value at n points. points has n rows of s, x first, in lattice
coordinates. Where a value or a derivative jumps, the result is its limit from
one side. Evaluation allocates nothing, and is fastest with many points a call.`)
	Grad = typed("grad", "const spline_grid *grid, const REAL *points, size_t n, REAL *values, REAL *gradients",
		`Values and gradients. gradients has n rows of s, per lattice unit.`)
	Hess = typed("hess", "const spline_grid *grid, const REAL *points, size_t n, REAL *values, REAL *gradients, REAL *hessians",
		`Values, gradients and second derivatives. hessians has n full s x s matrices.`)
	Prefilter = typed("prefilter", "const spline_grid *samples, int mode, REAL *coefficients",
		`Turns samples at the sites into coefficients, under the grid's boundary rules.
coefficients points to element (coset 0, index 0) of an array with the samples'
strides. It may be samples->data. Gaps between elements are left alone.
SPLINE_QUASI applies a short filter, and SPLINE_FITTED a longer, more accurate one;
a NaN spoils only what lies within their reach.
SPLINE_INTERPOLATE makes the spline pass through every sample; all must be finite.
It is an error for a space that cannot interpolate.`)
	Sample = typed("sample", "const spline_field *field, const REAL *points, size_t n, REAL *values, REAL *gradients, REAL *hessians",
		`Evaluates every channel of a field, of any type: values[n][channels],
gradients[n][channels][s] and hessians[n][channels][s][s]. Any of the three may be null.`)
	Splat = typed("splat", splatParams,
		`The transpose of sampling with a fill of 0. It adds into sums, which has the
layout's strides; the layout's data is not used. gradients may be null. A point
that is not finite deposits nothing.`)
	SplatParallel = typed("splat_parallel", splatParams+", const spline_threads *threads",
		`The same on the caller's threads. The sums do not depend on their number, but
round differently from the plain function's. No two elements may share an address.`)
	Resample = typed("resample", resampleParams,
		`Element i of output, a Cartesian array with the layout's shape, strides and type,
gets the spline at affine * (i, 1). affine has s rows of s + 1. Integers are
rounded, half to even, and clamped; a NaN becomes 0.`)
	ResampleParallel = typed("resample_parallel", resampleParams+", int rounding, const spline_threads *threads",
		`The same on the caller's threads, with SPLINE_HALF_TO_EVEN or SPLINE_HALF_AWAY.`)
	PrefilterField = typed("prefilter_field", "const spline_field *samples, int mode, const spline_field *layout, REAL *coefficients, const spline_threads *threads",
		`The prefilter for every channel of a field, of any type. coefficients has the
layout's strides, and may share memory with the samples. The layout has the samples'
shape and channels; but with SPLINE_EXTRAPOLATE added to the mode, it also has an
apron at each end of each axis, where the coefficients continue as a polynomial.
An axis that is given no apron keeps its boundary rule. threads may be null.`)
	PrefilterTranspose = typed("prefilter_transpose", "const spline_field *coefficients, int mode, const spline_field *layout, REAL *samples, const spline_threads *threads",
		`The transpose of that prefilter with a fill of 0. The layout describes the
samples, and its boundary rules apply.`)
	Describe = &Function{"describe", false, "const spline_description *", nil,
		`What a binding needs to know of this library. The result needs no freeing.`}
	ISA = &Function{"isa", false, "const char *", nil,
		`The instruction set in use: "baseline", "avx2", "avx512" or "neon". On x86,
SPLINE_ISA=baseline|avx2|avx512 in the environment caps it. That is read once.`}
)

// Functions lists them in the header's order.
var Functions = []*Function{
	Eval, Grad, Hess, Prefilter,
	Sample, Splat, SplatParallel, Resample, ResampleParallel, PrefilterField, PrefilterTranspose,
	PackTexture, Describe, ISA,
}

// Symbol is the function's name after "NAME_", in a precision if it has variants.
func (f *Function) Symbol(precision Storage) string {
	if f.Typed {
		return f.Name + "_" + precision.Name
	}
	return f.Name
}

// Symbols lists what the library of a spline exports.
func Symbols(name string) []string {
	var symbols []string
	for _, f := range Functions {
		for _, precision := range Precisions {
			symbols = append(symbols, name+"_"+f.Symbol(precision))
		}
	}
	return slices.Compact(symbols)
}

// Declarations declares a spline's functions in C, each after a qualifier, which may be empty.
func Declarations(name, qualifier string) string {
	var out strings.Builder
	for _, f := range Functions {
		out.WriteString("\n" + Comment(f.Doc))
		var lines []string
		for _, precision := range Precisions {
			params := strings.ReplaceAll(strings.Join(f.Params, ", "), "REAL", precision.C)
			if params == "" {
				params = "void"
			}
			lines = append(lines, fmt.Sprintf("%s%s(%s);\n", qualifier, Declare(f.Result, name+"_"+f.Symbol(precision)), params))
		}
		out.WriteString(strings.Join(slices.Compact(lines), ""))
	}
	return out.String()
}
