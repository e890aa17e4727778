// Package tuning holds every constant that trades speed against code size,
// compile time or stack, with how it was chosen. None of them decides whether a
// result is right. "Timed" means by tests/bench, on an AMD Zen 4.
package tuning

// Factoring polynomials into few operations.
const (
	// SearchSteps bounds the arithmetic of the search for one block's variables,
	// to a fraction of a second.
	SearchSteps = 150_000_000
	// Restarts is how many random starts that search may have within its steps.
	Restarts = 24
	// Finalists is how many of the best-rated choices of variables are built and
	// counted exactly, if they are rated within FinalistMargin of the best. The
	// rating is only an estimate, and building a circuit is slow.
	Finalists      = 6
	FinalistMargin = 1.4
	// RepeatedTermCost is what a term adds to a rating when its coefficient has the
	// size of an earlier one, in operations. Such terms mostly come from a
	// symmetry, and the sum of their data is then shared with other monomials.
	// Chosen by the catalog's operation counts.
	RepeatedTermCost = 0.1
	// TolerableGrowth is how many times larger than its result a block's terms may
	// be before the rating is penalised. A few such blocks stay below MaxGrowth.
	TolerableGrowth = 12
	// MaxForms bounds the candidate variables, and MaxFacetSubsets the sets of
	// vertices that are tried as facets. The search takes time in step with the
	// candidates, and the first are the useful ones.
	MaxForms        = 48
	MaxFacetSubsets = 2000
	// MaxCentres bounds the points that are tried as a cell's centre of symmetry.
	MaxCentres = 64
)

// Unrolled arithmetic or a table.
const (
	// MaxPredicatedCells is the most cells whose terms are all computed and masked.
	// The cost grows with the cells, where a table's does not.
	MaxPredicatedCells = 48
	// MaxFactoredSize is the most coefficients that are factored. It admits the
	// whole catalog, in which the largest takes seconds.
	MaxFactoredSize = 160_000
	// MaxGrowth is how far a circuit may magnify rounding errors before the table,
	// which is better conditioned, takes its place.
	MaxGrowth = 48
	// PlanesPerLevel is how many plane tests cost as much as one level of
	// look-ups in the tree of cells.
	PlanesPerLevel = 8
	// ScheduleLookAhead is the most operations that are brought forward to free a value.
	ScheduleLookAhead = 6
)

// CPU kernels.
const (
	// MaxUnrolled is the most operations in the single-precision value and
	// gradient, and MaxUnrolledOther in any other function. LLVM takes about a
	// second for every 3,000, for each instruction set.
	MaxUnrolled      = 16_000
	MaxUnrolledOther = 6_000
	// LoadCost is the time that one load for each of 16 points takes, in operations,
	// and NeighbourCost is what each further element in those loads adds. Timed.
	LoadCost      = 24
	NeighbourCost = 3
	// LeastGain is the fewest operations that a run set must save. A smaller gain
	// is lost to the prefetches that runs need. Timed.
	LeastGain = 150
	// SortedOperations is the fewest for each slot in a weighing whose points may be sorted
	// by cell, and MaxSortedCells the most cells. Each cell is factored and compiled.
	SortedOperations = 30
	MaxSortedCells   = 12
	// SortCost is the time that sorting 16 points takes, in operations. Timed.
	SortCost = 180
	// FewestSorted is the fewest points for each cell in a call that is sorted. Each
	// cell's last batch is half empty on average.
	FewestSorted = 32
	// SortedPoints are sorted at a time. The sites of that many points along rays
	// stay in the second-level cache. TrayBytes is the stack for those being evaluated.
	SortedPoints = 2048
	TrayBytes    = 8 << 10
	// MaxRepeatedWeighing is the longest weighing by runs that is compiled twice,
	// for values alone and with gradients.
	MaxRepeatedWeighing = 2_000
	// SpareRegisters are left to LLVM where the emitter does the spilling, for an
	// instruction's operands from memory and for its result.
	SpareRegisters = 4
	// MaxSpilledOperations is the longest such stage for all cells. On longer ones LLVM's
	// own frame is smaller, which keeps the catalog within a thread of 128 KB.
	MaxSpilledOperations = 6_000
	// InterleavedSteps is how far ahead it looks for a step that need not wait, and
	// Latency is the cycles that a multiply-add takes. Looking further gained nothing.
	InterleavedSteps = 24
	Latency          = 4
	// MaxUnrolledDeposits is the most slots that one channel is splatted to without a loop.
	MaxUnrolledDeposits = 64
	// MaxUnrolledRows is the most rows whose channels are summed without a loop.
	MaxUnrolledRows = 16
	// MaxEdgeOperations is the longest vector code for the boundary rules that is
	// worth compiling. Past it, scalar code finds the sites near a face.
	MaxEdgeOperations = 4_000
	// MaxSlotsInRegisters is the most coefficients that go from their loads to the
	// arithmetic without a trip through the stack. AVX2 has 16 registers.
	MaxSlotsInRegisters = 8
	// MaxInlinedOperations is the longest weighing that is copied into a kernel's
	// loop. For a longer one, the call costs less than a fiftieth.
	MaxInlinedOperations = 250
	// MaxPackedSites is the largest tensor product whose rows are summed as they
	// are loaded. That code is quick, but it is unrolled five times over, and took
	// 20 s to compile for 216 sites.
	MaxPackedSites = 64
	// MaxUnrolledPlaces is the longest row whose places are weighed without a loop.
	MaxUnrolledPlaces = 2
	// MaxFactoredRow is the longest row that a field of several channels sums
	// whole. The sums of a longer one would take too much stack.
	MaxFactoredRow = 8
	// BlockBytes is the stack for the weights of several derivatives at once, or for
	// one planar channel's results. It leaves the catalog room on a 128 KB thread.
	BlockBytes = 16 << 10
	// PrefetchedPlanes is the most planar channels that are prefetched.
	PrefetchedPlanes = 4
	// InlineChannelGroup is how many channels the inline header evaluates in one call,
	// off its quick path. Their results take stack, which a GPU has little of.
	InlineChannelGroup = 8
	// TableVectors is how many sums are kept in registers while a table is applied.
	TableVectors = 8
	// ShortKernel is the most sites for which a batch of two AVX2 registers pays
	// for its spills, by halving what each batch costs to start. Timed.
	ShortKernel = 9
	// LoadsAhead is about how many loads come between a prefetch and its use, and
	// MaxLead is the most batches. Timed along rays.
	LoadsAhead = 448
	MaxLead    = 7
	// StreamAhead is how many bytes of the caller's points and results are prefetched.
	StreamAhead = 2048
	// CachedBytes is the largest grid that is not prefetched: a second-level
	// cache. Prefetching costs a tenth more time on a grid that is cached anyway.
	CachedBytes = 1 << 20
	// NarrowSpacing and WideSpacing are the lanes from one prefetched point to the
	// next along a ray, for stencils up to NarrowStencil sites and above. The wider
	// the stencil, the more cache lines its neighbours share. Timed.
	NarrowSpacing = 4
	WideSpacing   = 8
	NarrowStencil = 8
	// RunSpacing is the same where a kernel loads runs. Timed.
	RunSpacing = 2
)

// Runtime holds the constants of the C that prefilters, resamples and splats on
// threads. It knows each as SPLINE_TUNED_ and its name. They follow from the sizes
// of a Zen 4's caches.
var Runtime = []struct {
	Name  string
	Value int
	Doc   string
}{
	{"LINE_TILE_DOUBLES", 1 << 17, "A tile of lines that are solved together should fit in this many doubles. A wide one reads long stretches of memory."},
	{"SLICE_LEAST", 1 << 12, "A slice of at least this many elements has all its axes solved while it is in the cache,"},
	{"SLICE_MOST", 1 << 18, "if it has at most this many,"},
	{"SLICE_COUNT", 32, "and if there are this many slices to share among threads."},
	{"LINE_ROWS_AHEAD", 3, "The rows that the solver prefetches across a long stride."},
	{"FILTER_TILE_ELEMENTS", 1 << 15, "The elements in one tile of a finite filter."},
	{"WAVEFRONT_TILE_BYTES", 1 << 20, "A tile that takes several steps of an iteration stays in the cache."},
	{"WAVEFRONT_SHORTEST_ROW", 24, "Padding would take too much of a shorter row."},
	{"SOLVE_TASK_ELEMENTS", 1 << 16, "A task of the solver takes about this many elements, to repay a call of the parallel-for."},
	{"COPY_TASK_ELEMENTS", 1 << 17, "Likewise for a copy."},
	{"RESAMPLE_TASK_ELEMENTS", 1 << 15, "Likewise for resampling."},
	{"RESAMPLE_LONGEST_GAP", 8, "Fewer unused sites than this between two stencils are cheaper to load than to skip."},
	{"RESAMPLE_LONGEST_ROW", 1024, "The numbers in one row of a tile that is resampled axis by axis."},
	{"RESAMPLE_TILE_ELEMENTS", 1 << 19, "The numbers in such a tile. Its rows stay in the cache, and few sites are made again for the next tile."},
	{"RESAMPLE_LINES_AHEAD", 20, "The cache lines of the output that are prefetched with each row of such a tile,"},
	{"RESAMPLE_UNCACHED_ELEMENTS", 1 << 20, "if the output has this many elements. A smaller one is likely to be in the cache."},
	{"RESAMPLE_FEWEST_POINTS", 512, "A tile that goes through NAME_sample has enough points to repay the call,"},
	{"RESAMPLE_MOST_POINTS", 4096, "but few enough that they stay in the cache,"},
	{"RESAMPLE_MOST_VALUES", 1 << 16, "and so do their channels."},
	{"SPLAT_FEWEST_POINTS", 4096, "Fewer points are not worth sorting for a splat on threads."},
	{"SPLAT_PIECE_BYTES", 1 << 19, "The bytes of points and their data that one task sorts."},
	{"SPLAT_PIECES_AT_ONCE", 16, "The pieces that are sorted before any is splatted, which bounds the scratch memory."},
}

// GPU kernels.
const (
	// MaxPressure is the most live values that leave an assembler room within the
	// paper's 128 registers. Chosen by ptxas's reports on the catalog.
	MaxPressure = 90
	// MaxInFlight is the most fetches that may start before the first is used. An
	// assembler starts every fetch that it can, and each takes a register.
	MaxInFlight = 32
	// MaxLeanOperations is the longest function that is rebuilt with less sharing
	// to free registers. A longer one does not fit however little it shares.
	MaxLeanOperations = 6_000
)

// SharedPlaces lists, for each attempt to fit a GPU sampler into MaxPressure, in how
// many places a subexpression must stand to be kept. The steps grow because few
// stand in many places, and each attempt rebuilds the circuit.
var SharedPlaces = []int{2, 3, 4, 5, 7, 10, 16}
