package native

import (
	"unsafe"

	"rules_spline/internal/codegen/abi"
)

// Float is the element type of a grid and of its points.
type Float interface{ float32 | float64 }

// Boundary is the rule for sites outside the grid along one axis.
type Boundary = int32

// The boundary rules, in the order of boundary.Rules.
const (
	Zero Boundary = iota
	Clamp
	Mirror
	Periodic
	Reflect
	Bounded
)

// Mode is what a prefilter aims for.
type Mode = int32

// The prefilter modes.
const (
	Quasi       Mode = abi.Quasi
	Fitted      Mode = abi.Fitted
	Interpolate Mode = abi.Interpolate
	Extrapolate Mode = abi.Extrapolate
)

// The types of element that a field can have. A texture can have all but F64.
const (
	F32 = abi.F32
	F64 = abi.F64
	F16 = abi.F16
	U8  = abi.U8
	I8  = abi.I8
	U16 = abi.U16
	I16 = abi.I16
)

// The ABI's structs and error codes.
type (
	Grid        = abi.Grid
	Field       = abi.Field
	Description = abi.Description
	Error       = abi.Error
)

// The error codes.
const (
	ErrNull              = abi.ErrNull
	ErrShape             = abi.ErrShape
	ErrBoundary          = abi.ErrBoundary
	ErrReserved          = abi.ErrReserved
	ErrMirror            = abi.ErrMirror
	ErrExtent            = abi.ErrExtent
	ErrMode              = abi.ErrMode
	ErrCannotInterpolate = abi.ErrCannotInterpolate
	ErrNotFinite         = abi.ErrNotFinite
	ErrMemory            = abi.ErrMemory
	ErrOverlap           = abi.ErrOverlap
	ErrNoSolution        = abi.ErrNoSolution
	ErrType              = abi.ErrType
	ErrChannels          = abi.ErrChannels
	ErrCosets            = abi.ErrCosets
	ErrLayout            = abi.ErrLayout
	ErrAffine            = abi.ErrAffine
	ErrCancelled         = abi.ErrCancelled
)

// Dense describes an array without gaps, x fastest and the coset slowest, with
// one rule on every axis. The shape counts the sites of one coset.
func Dense[T any](data []T, shape []int, rule Boundary) *Grid {
	g := &Grid{Data: address(data), CosetStride: 1}
	for a := range g.Shape {
		g.Shape[a], g.Stride[a], g.Boundary[a] = 1, g.CosetStride, rule
		if a < len(shape) {
			g.Shape[a] = int64(shape[a])
		}
		g.CosetStride *= g.Shape[a]
	}
	return g
}

func address[T any](data []T) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(data)) }
