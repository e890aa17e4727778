// Package abi is the C interface of every CPU library, as tables: its functions,
// structs, constants and error codes. The public header, the runtime's
// declarations, the exported symbols and the Go binding all derive from them.
//
// Users' programs depend on everything here. Add to the ends of the lists, and
// change nothing that has been released.
package abi

import "unsafe"

// Version rises whenever the interface gains something.
const Version = 2

// MaxDimension is the number of axes that the structs have room for.
const MaxDimension = 4

// Grid is spline_grid. As in C, the caller answers for Data holding every element
// that the shape and strides describe.
type Grid struct {
	Data        unsafe.Pointer      `c:"const void *" doc:"float for the _f32 functions, double for _f64"`
	Shape       [MaxDimension]int64 `doc:"sites per coset along x, y, z, w; unused axes are ignored"`
	Stride      [MaxDimension]int64 `doc:"in elements, of any size and sign; stride[0] == 1 is the tuned case"`
	CosetStride int64               `doc:"in elements"`
	Boundary    [MaxDimension]int32 `doc:"a rule for each axis"`
	Reserved    [4]int64            `doc:"room to grow; anything but zero is an error"`
}

// Field is spline_field.
type Field struct {
	Grid          Grid     `doc:"data holds elements of the type below, and the strides count them"`
	Type          int32    `doc:"SPLINE_F32, SPLINE_U8, ..."`
	Channels      int32    `doc:"at least 1"`
	ChannelStride int64    `doc:"in elements; 1 for interleaved channels"`
	Fill          float64  `doc:"the coefficient outside under SPLINE_ZERO, and the value outside under SPLINE_BOUNDED"`
	Reserved      [4]int64 `doc:"room to grow; anything but zero is an error"`
}

// Threads is spline_threads.
type Threads struct {
	ParallelFor uintptr `c:"spline_parallel_for *"`
	Context     uintptr `c:"void *" doc:"passed to it"`
}

// Description is spline_description.
type Description struct {
	Version      int32               `doc:"of the ABI; later versions only add fields at the end"`
	Dimension    int32               `doc:"the number of axes"`
	CosetCount   int32               `doc:"the number of Cartesian cosets"`
	Interpolates int32               `doc:"whether the prefilters allow SPLINE_INTERPOLATE"`
	Period       [MaxDimension]int32 `doc:"the smallest step along each axis that stays on the lattice"`
	CanMirror    [MaxDimension]int32 `doc:"whether each axis allows SPLINE_MIRROR"`
	Apron        [MaxDimension]int32 `doc:"the indices that SPLINE_EXTRAPOLATE adds at each end of an axis"`
	Cosets       *int32              `c:"const int32_t *" doc:"coset_count rows of dimension coordinates"`
	Order        int32               `doc:"of approximation; the spline reproduces the polynomials of lower degree"`
}

// Constant is one name in a C enumeration.
type Constant struct {
	Name  string
	Value int
	Doc   string
}

// The prefilter modes. Extrapolate is added to one of the others.
const (
	Quasi       = 0
	Interpolate = 1
	Fitted      = 2
	Extrapolate = 256
)

// How resampling rounds a result that lies half-way between two integers.
const (
	HalfToEven = iota
	HalfAway
)
