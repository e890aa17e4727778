package volume

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Type is how a file stores one sample. The zero value means none was chosen.
type Type int

// The sample types. Float16 can only be read.
const (
	Int8 Type = iota + 1
	Uint8
	Int16
	Uint16
	Int32
	Uint32
	Int64
	Uint64
	Float32
	Float64
	Float16
)

// types gives each type's size and its name in each format. The first NRRD
// name is the one written, and the others are the specification's aliases.
var types = [...]struct {
	name  string
	size  int
	npy   string
	nifti int16
	nrrd  []string
}{
	Int8:    {"int8", 1, "i1", 256, []string{"int8", "signed char", "int8_t"}},
	Uint8:   {"uint8", 1, "u1", 2, []string{"uint8", "uchar", "unsigned char", "uint8_t"}},
	Int16:   {"int16", 2, "i2", 4, []string{"int16", "short", "short int", "signed short", "signed short int", "int16_t"}},
	Uint16:  {"uint16", 2, "u2", 512, []string{"uint16", "ushort", "unsigned short", "unsigned short int", "uint16_t"}},
	Int32:   {"int32", 4, "i4", 8, []string{"int32", "int", "signed int", "int32_t"}},
	Uint32:  {"uint32", 4, "u4", 768, []string{"uint32", "uint", "unsigned int", "uint32_t"}},
	Int64:   {"int64", 8, "i8", 1024, []string{"int64", "longlong", "long long", "long long int", "signed long long", "signed long long int", "int64_t"}},
	Uint64:  {"uint64", 8, "u8", 1280, []string{"uint64", "ulonglong", "unsigned long long", "unsigned long long int", "uint64_t"}},
	Float32: {"float32", 4, "f4", 16, []string{"float"}},
	Float64: {"float64", 8, "f8", 64, []string{"double"}},
	Float16: {name: "float16", size: 2, npy: "f2"},
}

// ParseType reads a name such as uint8 or float32, or one of NRRD's aliases.
func ParseType(name string) (Type, error) {
	wanted := strings.Join(strings.Fields(strings.ToLower(name)), " ")
	if t := findType(func(t Type) bool { return types[t].name == wanted || slices.Contains(types[t].nrrd, wanted) }); t != 0 {
		return t, nil
	}
	return 0, fmt.Errorf("unknown sample type %.40q; the types are %s", name, strings.Join(TypeNames(), ", "))
}

// TypeNames lists the types that can be both read and written.
func TypeNames() []string {
	var names []string
	for t := Int8; t <= Float64; t++ {
		names = append(names, t.String())
	}
	return names
}

func findType(matches func(Type) bool) Type {
	for t := Int8; t <= Float16; t++ {
		if matches(t) {
			return t
		}
	}
	return 0
}

// String is the type's name in NumPy.
func (t Type) String() string { return types[t].name }

// Size is the number of bytes in a stored sample.
func (t Type) Size() int { return types[t].size }

// IsInteger reports whether the type holds whole numbers only.
func (t Type) IsInteger() bool { return Int8 <= t && t <= Uint64 }

// Wide reports whether the type has values that float32 would round.
func (t Type) Wide() bool { return t.Size() >= 4 && t != Float32 }

// Float is the floating-point type that holds such samples in memory.
func (t Type) Float() Type {
	if t.Wide() {
		return Float64
	}
	return Float32
}

// Held is the type that holds such samples in memory without widening them more than the C library needs.
func (t Type) Held() Type {
	if t.IsInteger() && !t.Wide() {
		return t
	}
	return t.Float()
}

func (t Type) isSigned() bool { return t == Int8 || t == Int16 || t == Int32 || t == Int64 }

// limits is an integer type's range. The 64-bit maxima round up to a power of two.
func (t Type) limits() (low, high float64) {
	values := math.Ldexp(1, 8*t.Size())
	if t.isSigned() {
		return -values / 2, values/2 - 1
	}
	return 0, values - 1
}
