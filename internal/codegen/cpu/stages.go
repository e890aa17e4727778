package cpu

import (
	"fmt"
	"strings"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/llvm/lower"
	"rules_spline/internal/codegen/target"
)

// stage is a kind of function that the IR and the runtime's C have between them.
// Both the IR's parameters and the C declarations come from here. An array of
// numbers has a row for each item, with a number for each lane.
type stage struct {
	name string
	// params is C. Each is a pointer or an int64_t.
	params string
	// bounds are the sizes of the C array that holds the stage's variants.
	bounds string
	doc    string
}

// rowParams are those of the stages that take a tensor product's rows point by point.
const rowParams = "const spline_job *job, const int32_t *addresses, const int32_t *ahead, int64_t ends, const real *weights, any_real *values"

// The stages that the IR defines.
var (
	kernelStage = stage{"kernel", "spline_job *job, const any_real *points, int64_t batches, any_real *values, any_real *gradients, any_real *hessians", "[3]",
		"By order: the loop over whole batches."}
	frameStage = stage{"frame", "const real *points, int64_t pass, real *local, int32_t *frame", "",
		"From small points, by axis, to their local points and frames."}
	classifyStage = stage{"classify", "const spline_job *job, const any_real *points, int64_t batches, uint8_t *members", "",
		"Writes a row of SPLINE_SORTED_POINTS bits for each run set, which marks the points of its cell. Set 0 gets those that are not inside the grid."}
	judgeStage = stage{"judge", "const spline_job *job, const any_real *points, int32_t *pattern", "",
		"Gives the pattern in which one batch's points lie, as the kernels judge it."}
	expandStage = stage{"expand", "const int32_t *offsets, int64_t count, int32_t *addresses", "",
		"Sets each of count rows of addresses to the first plus its offset."}
	loadStage = stage{"load", "const void *data, const int32_t *addresses, int64_t count, real *to", "[SPLINE_TYPES]",
		"By type: loads count rows of elements."}
	loadPieceStage = stage{"load_piece", "const void *data, const int32_t *addresses, real *to", "[SPLINE_TYPES]",
		"By type: loads SPLINE_PIECE neighbours from the start of each row of a tensor product, into their slots."}
	fillStage = stage{"fill", "const spline_job *job, const uint32_t *masks, real *coefficients", "",
		"Gives the fill value to the slots and lanes whose bit is clear."}
	weighStage = stage{"weigh", "const real *local, const real *coefficients, real *derivatives", "[3]",
		"By order: from the slots to the value and its derivatives. It may write those of every order."}
	spreadStage = stage{"spread", "const real *local, const real *seeds, real *shares", "[2]",
		"By order: the transpose of weigh. It may read the seeds of a gradient at either order."}
	factorStage = stage{"factor", "const real *local, real *row_weights, real *place_weights", "",
		"A tensor product's weights, as one for each row and one for each place in a row."}
	dotStage = stage{"dot", "const real *weights, const real *coefficients, int64_t count, real *sum", "",
		"Sums count rows of products, in the same order as combine."}
	combineStage = stage{"combine", "const void *data, const int32_t *addresses, int64_t count, const real *weights, any_real *to, int64_t stride", "[SPLINE_TYPES][SPLINE_WIDEST + 1]",
		"By type and width: for each lane, the weighted sum of count runs of that many neighbours. Lanes are `stride` apart in `to`."}
	blendStage = stage{"blend", rowParams, "[SPLINE_TYPES][SPLINE_BLENDED + 1]",
		"By type and channels: applies factor's weights to rows of interleaved channels, from the first row's addresses.\n" +
			"`ends` has two bits for each lane, which ask to prefetch the starts and the ends of the rows at `ahead`."}
	smearStage = stage{"smear", rowParams, "[SPLINE_BLENDED + 1]",
		"By channels: the transpose of blend. It only reads the values."}
	depositStage = stage{"deposit", "any_real *sums, const int32_t *addresses, const real *weights, const any_real *amounts, int64_t stride", "[SPLINE_WIDEST + 1]",
		"By width: the transpose of combine, for every slot. It adds one lane after another, so lanes may collide."}

	stages = []stage{
		kernelStage, frameStage, classifyStage, judgeStage, expandStage, loadStage, loadPieceStage, fillStage,
		weighStage, spreadStage, factorStage, dotStage, combineStage, blendStage, smearStage, depositStage,
	}
)

// The stages that the runtime defines, and a kernel calls.
var (
	fetchCallback = stage{name: "fetch_batch", params: "spline_job *job, const spline_batch *batch",
		doc: "Loads the one channel's coefficients."}
	visitCallback = stage{name: "visit_batch", params: "spline_job *job, const spline_batch *batch",
		doc: "Does all that is left to do for a pass, where the kernel writes no results."}
	amendCallback = stage{name: "amend_batch", params: "spline_job *job, const spline_batch *batch",
		doc: "Replaces the results of points that are not finite, or are beyond a bounded axis."}

	callbacks = []stage{fetchCallback, visitCallback, amendCallback}
)

func (s stage) irParams() (types []ir.Type) {
	for param := range strings.SplitSeq(s.params, ", ") {
		if strings.Contains(param, "*") {
			types = append(types, ir.Ptr)
		} else {
			types = append(types, ir.I64)
		}
	}
	return types
}

// unit is the functions of one precision and instruction set.
type unit struct {
	*library
	machine   *target.Target
	isa       isa
	precision abi.Storage
	// arithmetic has the type of a real, and the lanes.
	arithmetic lower.Target
	module     *ir.Module
	tables     map[*graph.Table]ir.Value
	// defined lists the functions that the runtime can call.
	defined []variant
}

// variant is one function of a stage, and its indices in the runtime's table.
type variant struct {
	stage   stage
	indices []int
	symbol  string
}

func newUnit(l *library, machine *target.Target, set isa, precision abi.Storage, module *ir.Module) *unit {
	// A batch keeps to the same registers in either precision, but has at least four points.
	lanes := max(4, set.lanes*abi.Storages[abi.F32].Size/precision.Size)
	arithmetic := lower.Target{Real: elementType(precision), Lanes: lanes, Fused: set.fused, Rounds: set.rounds, MinNum: set.minNum}
	return &unit{library: l, machine: machine, isa: set, precision: precision, arithmetic: arithmetic, module: module, tables: map[*graph.Table]ir.Value{}}
}

func (u *unit) defineStages() {
	u.defineLocators()
	u.defineMovers()
	u.defineWeighers()
	u.defineRuns()
	for order := range maxOrder + 1 {
		u.defineKernel(order)
	}
}

// locatesRows reports whether a batch inside the grid gets only its first row's address.
func (u *unit) locatesRows() bool { return u.isa.loads == backend.Rows }

func (u *unit) symbol(function string, indices ...int) string {
	for _, index := range indices {
		function += fmt.Sprint("_", index)
	}
	return fmt.Sprintf("%s_%s_%s_%s", u.name, function, u.precision.Name, u.isa.name)
}

func (u *unit) callbackSymbol(s stage) string { return u.name + "_" + s.name + "_" + u.precision.Name }

// define starts a variant of a stage.
func (u *unit) define(s stage, indices ...int) writer {
	symbol := u.symbol(s.name, indices...)
	u.defined = append(u.defined, variant{s, indices, symbol})
	return u.start("hidden", symbol, s.irParams())
}

// alias makes one variant of a stage serve as another.
func (u *unit) alias(s stage, index, sameAs int) {
	u.defined = append(u.defined, variant{s, []int{index}, u.symbol(s.name, sameAs)})
}

func (u *unit) start(linkage, symbol string, params []ir.Type) writer {
	attributes := fmt.Sprintf(`noinline "target-cpu"=%q "min-legal-vector-width"="512" "prefer-vector-width"="512"`, u.isa.cpu)
	if u.isa.loads == backend.Gathers {
		attributes += ` "target-features"="+fast-gather"`
	}
	// LLVM can align the vectors that it spills only if it has kept a frame pointer.
	// Unaligned, they straddle cache lines, which costs a long weighing a fifth.
	attributes += ` "frame-pointer"="all"`
	// A frame larger than a page could step over a thread's guard page, unless each
	// page is touched in turn. Windows' calling convention does that unasked.
	if u.machine.OS != "windows" {
		attributes += ` "probe-stack"="inline-asm"`
	}
	return newWriter(u, u.module.Define(linkage, ir.Void, symbol, params, attributes))
}
