package cpu

import (
	"slices"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/llvm/ir"
	"rules_spline/internal/codegen/llvm/lower"
)

const pointerSize = 8

// jobStruct is what the runtime tells a kernel about a call.
func jobStruct(precision abi.Storage) abi.Struct {
	s := abi.Struct{Name: "spline_job", Doc: "What a kernel knows of a call.", Members: []abi.Member{
		abi.Scalar("data", "const void *", pointerSize, 0, ""),
		abi.Scalar("traits", "uint32_t", 4, 0, "a bit for each trait"),
		abi.Scalar("direct_routes", "uint32_t", 4, 0, "a bit for each route on which the kernel loads the sites itself"),
		abi.Scalar("amended_routes", "uint32_t", 4, 0, "a bit for each route whose results amend_batch must see"),
		abi.Scalar("fast_axis", "int32_t", 4, 0, "the caller's axis that is called x here, and the other way round"),
		abi.Scalar("run_set", "int32_t", 4, 0, "the run set for the batches inside the grid, or -1"),
		abi.Scalar("run_counts", "int32_t", 4, len(kernel.RunWidths), "its runs of each width"),
		abi.Scalar("fill", "real", precision.Size, 0, ""),
	}}
	for p, parameter := range kernel.ParameterDocs {
		cType, size := "real", precision.Size
		if kernel.Parameter(p).Type() == graph.Int {
			cType, size = "int32_t", 4
		}
		s.Members = append(s.Members, abi.Scalar(parameter.Name, cType, size, abi.MaxDimension, parameter.Doc))
	}
	return s
}

// batchStruct is what a kernel tells the runtime about a batch.
var batchStruct = abi.Struct{Name: "spline_batch", Doc: "One pass of a batch that has been located.", Members: []abi.Member{
	abi.Scalar("points", "const any_real *", pointerSize, 0, ""),
	abi.Scalar("index", "int64_t", 8, 0, "the number of batches before it"),
	abi.Scalar("pass", "int64_t", 8, 0, ""),
	abi.Scalar("local", "real *", pointerSize, 0, "the local points; not yet set on the far route"),
	abi.Scalar("addresses", "int32_t *", pointerSize, 0, "with room for every slot's"),
	abi.Scalar("masks", "const uint32_t *", pointerSize, 0, "for each slot, a bit for each lane whose site counts"),
	abi.Scalar("coefficients", "real *", pointerSize, 0, "room for every slot's"),
	abi.Scalar("addresses_ahead", "const int32_t *", pointerSize, 0, "those of a later batch, to prefetch"),
	abi.Scalar("route", "int32_t", 4, 0, ""),
	abi.Scalar("route_ahead", "int32_t", 4, 0, "the later batch's, unless its pattern needs nothing"),
	abi.Scalar("pattern_ahead", "int32_t", 4, 0, ""),
}}

// trait is a fact about a call.
type trait int

const (
	uncached trait = iota
	repeats
	fills
	windowed
	visited
	wide
)

var traitDocs = []abi.Constant{
	uncached: {Name: "UNCACHED", Doc: "the grid is too large to stay in the second-level cache"},
	repeats:  {Name: "REPEATS", Doc: "an axis's rule repeats or reflects"},
	fills:    {Name: "FILLS", Doc: "an axis's rule gives sites outside the fill value"},
	windowed: {Name: "WINDOWED", Doc: "batches near a face take the windows routes"},
	visited:  {Name: "VISITED", Doc: "the kernel only locates, and visit_batch does the rest"},
	wide:     {Name: "WIDE", Doc: "there are several channels, whose sites would leave the cache if more than one batch were prefetched"},
}

// job reads a spline_job.
type job struct {
	w       writer
	pointer ir.Value
}

func (j job) member(t ir.Type, name string, index int) ir.Value {
	return j.w.Load(t, j.w.Element(ir.I8, j.pointer, jobStruct(j.w.unit.precision).Offset(name, index)), ir.Word)
}

// count reads a 32-bit member as a 64-bit number.
func (j job) count(name string, index int) ir.Value {
	return j.w.Convert("sext", j.member(ir.I32, name, index), ir.I64)
}

// hasBit tests one bit of a member.
func (j job) hasBit(member string, bit ir.Value) ir.Value {
	return j.w.Convert("trunc", j.w.Binary("lshr", j.member(ir.I32, member, 0), bit), ir.I1)
}

func (j job) has(t trait) ir.Value { return j.hasBit("traits", ir.Int(ir.I32, int(t))) }

func (j job) parameter(p kernel.Parameter, axis int) ir.Value {
	return j.member(j.w.unit.arithmetic.Type(p.Type()).Scalar(), kernel.ParameterDocs[p].Name, axis)
}

// locating returns a scope that knows a batch's points, one pass and the grid.
func (j job) locating(points, pass ir.Value) *lower.Scope {
	return j.locatingAt(j.renamed(j.w.readByPoint(points, len(j.w.kernel.Point))), pass)
}

// locatingAt is locating for points that have been read, with a vector for each axis.
func (j job) locatingAt(point []ir.Value, pass ir.Value) *lower.Scope {
	w := j.w
	s := w.scope(func(input *graph.Node) ir.Value {
		for p, inputs := range w.kernel.Grid {
			if a := slices.Index(inputs, input); a >= 0 {
				return w.Splat(j.parameter(kernel.Parameter(p), a), w.lanes)
			}
		}
		return w.passOffset(input, pass)
	})
	s.Bind(w.kernel.Point, point)
	return s
}
