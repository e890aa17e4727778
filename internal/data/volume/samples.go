package volume

import (
	"fmt"
	"math"
	"unsafe"

	"rules_spline/internal/host/memory"
)

// Number is a type in which samples are held. The C library reads all of them.
type Number interface {
	int8 | uint8 | int16 | uint16 | float32 | float64
}

// Samples holds numbers in exactly one of its slices.
type Samples struct {
	F32 []float32
	F64 []float64
	I8  []int8
	U8  []uint8
	I16 []int16
	U16 []uint16
}

// slice is one of the slices of Samples, whatever its type.
type slice interface {
	len() int
	bytes() []byte
	// load and store move consecutive numbers from and to every stride-th place from start.
	load(to []float64, start, stride int)
	store(from []float64, start, stride int)
	part(start, end int) Samples
	placer(wheels []wheel) placer
}

type sliceOf[T Number] []T

func (s *Samples) held() (slice, Type) {
	switch {
	case s.F32 != nil:
		return sliceOf[float32](s.F32), Float32
	case s.F64 != nil:
		return sliceOf[float64](s.F64), Float64
	case s.I8 != nil:
		return sliceOf[int8](s.I8), Int8
	case s.U8 != nil:
		return sliceOf[uint8](s.U8), Uint8
	case s.I16 != nil:
		return sliceOf[int16](s.I16), Int16
	case s.U16 != nil:
		return sliceOf[uint16](s.U16), Uint16
	}
	return sliceOf[float32](nil), 0
}

func (s *Samples) slice() slice {
	numbers, _ := s.held()
	return numbers
}

// Held is the type of the slice that holds the samples, or zero if none does.
func (s *Samples) Held() Type {
	_, t := s.held()
	return t
}

// At returns sample i, whichever slice holds it.
func (s *Samples) At(i int) float64 {
	switch {
	case s.F32 != nil:
		return float64(s.F32[i])
	case s.F64 != nil:
		return s.F64[i]
	case s.I8 != nil:
		return float64(s.I8[i])
	case s.U8 != nil:
		return float64(s.U8[i])
	case s.I16 != nil:
		return float64(s.I16[i])
	}
	return float64(s.U16[i])
}

// Load fills to with the samples from start on.
func (s *Samples) Load(to []float64, start int) { s.slice().load(to, start, 1) }

// Store sets the samples from start on. For integers, the numbers must be whole and in range.
func (s *Samples) Store(from []float64, start int) { s.slice().store(from, start, 1) }

// Bytes is the samples' own memory.
func (s *Samples) Bytes() []byte { return s.slice().bytes() }

// Clone returns a copy that shares no memory.
func (s *Samples) Clone() (Samples, error) {
	clone, err := NewSamples(s.Held(), s.slice().len())
	copy(clone.Bytes(), s.Bytes())
	return clone, err
}

// Convert holds the samples as Float32 or Float64 from now on.
func (s *Samples) Convert(t Type) error {
	from, held := s.held()
	if t == held {
		return nil
	}
	if t != Float32 && t != Float64 {
		return fmt.Errorf("samples cannot be converted to %s in memory", t)
	}
	converted, err := NewSamples(t, from.len())
	if err != nil {
		return err
	}
	for start, chunk := range s.chunks {
		converted.Store(chunk, start)
	}
	*s = converted
	return nil
}

// chunks yields all the samples, a few at a time, each time with the index of the first.
func (s *Samples) chunks(yield func(start int, chunk []float64) bool) {
	numbers := s.slice()
	buffer := make([]float64, min(chunkSamples, numbers.len()))
	for start := 0; start < numbers.len(); start += chunkSamples {
		chunk := buffer[:min(chunkSamples, numbers.len()-start)]
		if numbers.load(chunk, start, 1); !yield(start, chunk) {
			return
		}
	}
}

// Range returns the least and the greatest finite sample. If there is none, low is above high.
func (s *Samples) Range() (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, chunk := range s.chunks {
		for _, x := range chunk {
			if (x < low || x > high) && isFinite(x) {
				low, high = min(low, x), max(high, x)
			}
		}
	}
	return low, high
}

// NewSamples returns zeros of the type t.Held(). It is an error if memory cannot hold them.
func NewSamples(t Type, count int) (Samples, error) {
	if err := memory.Check(int64(count) * int64(t.Held().Size())); err != nil {
		return Samples{}, err
	}
	switch t.Held() {
	case Int8:
		return Samples{I8: zeros[int8](count)}, nil
	case Uint8:
		return Samples{U8: zeros[uint8](count)}, nil
	case Int16:
		return Samples{I16: zeros[int16](count)}, nil
	case Uint16:
		return Samples{U16: zeros[uint16](count)}, nil
	case Float32:
		return Samples{F32: zeros[float32](count)}, nil
	}
	return Samples{F64: zeros[float64](count)}, nil
}

func zeros[T Number](count int) []T {
	numbers := make([]T, count)
	memory.UseHugePages(sliceOf[T](numbers).bytes())
	return numbers
}

// SamplesOf wraps a slice, and shares its memory.
func SamplesOf[T Number](numbers []T) (s Samples) {
	switch numbers := any(numbers).(type) {
	case []int8:
		s.I8 = numbers
	case []uint8:
		s.U8 = numbers
	case []int16:
		s.I16 = numbers
	case []uint16:
		s.U16 = numbers
	case []float32:
		s.F32 = numbers
	case []float64:
		s.F64 = numbers
	}
	return s
}

func (s sliceOf[T]) len() int                     { return len(s) }
func (s sliceOf[T]) part(start, end int) Samples  { return SamplesOf([]T(s[start:end:end])) }
func (s sliceOf[T]) placer(wheels []wheel) placer { return placerInto([]T(s), wheels) }

func (s sliceOf[T]) bytes() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(T(0))))
}

func (s sliceOf[T]) load(to []float64, start, stride int) {
	for i := range to {
		to[i] = float64(s[start+i*stride])
	}
}

func (s sliceOf[T]) store(from []float64, start, stride int) { scatter([]T(s[start:]), stride, from) }
