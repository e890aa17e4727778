// Package ir writes LLVM IR as text. It holds only what the printers need: types,
// values, and functions of basic blocks. Variables are stack slots, which opt
// promotes, so there are no phi nodes.
//
// Pointers are typed: each is to bytes, and is cast where it is used. Later LLVMs
// read that too, whereas LLVM 14 miscompiles opaque pointers.
package ir

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Type is a scalar type, or a vector of one.
type Type struct {
	name  string
	lanes int
}

// The scalar types.
var (
	Void   = Type{name: "void"}
	I1     = Integer(1)
	I8     = Integer(8)
	I32    = Integer(32)
	I64    = Integer(64)
	Half   = Type{name: "half"}
	Float  = Type{name: "float"}
	Double = Type{name: "double"}
	Ptr    = Type{name: "i8*"}
	// GlobalPtr points into a GPU's global memory.
	GlobalPtr = Type{name: "i8 addrspace(1)*"}
)

// Integer is the integer type of a width.
func Integer(bits int) Type { return Type{name: fmt.Sprintf("i%d", bits)} }

// Struct is the literal structure of some fields.
func Struct(fields ...Type) Type { return Type{name: "{" + join(fields) + "}"} }

func (t Type) array(count int) Type { return Type{name: fmt.Sprintf("[%d x %s]", count, t)} }

// Vector returns a vector of t's scalar, or the scalar itself for no lanes.
func (t Type) Vector(lanes int) Type { return Type{t.name, lanes} }

// pointerLike points at a t, in the address space of another pointer.
func (t Type) pointerLike(other Type) Type {
	return Type{name: t.String() + strings.TrimPrefix(other.name, "i8")}
}

// Scalar is the type of one lane.
func (t Type) Scalar() Type { return t.Vector(0) }

// Lanes is 0 for a scalar.
func (t Type) Lanes() int { return t.lanes }

// IsReal reports whether the lanes are floating point.
func (t Type) IsReal() bool { return t.Scalar() == Float || t.Scalar() == Double }

var suffixes = map[Type]string{Float: "f32", Double: "f64", Ptr: "p0i8", Float.pointerLike(Ptr): "p0f32", Double.pointerLike(Ptr): "p0f64"}

// Suffix is how an overloaded intrinsic's name spells the type.
func (t Type) Suffix() string {
	suffix := cmp.Or(suffixes[t.Scalar()], t.name)
	if t.lanes > 0 {
		return fmt.Sprintf("v%d%s", t.lanes, suffix)
	}
	return suffix
}

func (t Type) String() string {
	if t.lanes > 0 {
		return "<" + strconv.Itoa(t.lanes) + " x " + t.name + ">"
	}
	return t.name
}

// Value is an operand.
type Value struct {
	Type Type
	ref  string
}

func (v Value) String() string { return v.Type.String() + " " + v.ref }

// Constant is a number in every lane, rounded to the type.
func Constant(t Type, value float64) Value {
	if t.lanes > 0 {
		return Value{t, "<" + strings.Join(slices.Repeat([]string{Constant(t.Scalar(), value).String()}, t.lanes), ", ") + ">"}
	}
	switch t {
	case Float:
		value = float64(float32(value))
		fallthrough
	case Double:
		return Value{t, fmt.Sprintf("0x%016X", math.Float64bits(value))}
	}
	return Value{t, fmt.Sprint(int64(value))}
}

// Int is an integer constant.
func Int(t Type, value int) Value { return Constant(t, float64(value)) }

// Poison is a value that must not matter.
func Poison(t Type) Value { return Value{t, "poison"} }

// Module is one file of IR.
type Module struct {
	head strings.Builder
	// body is the functions' text, in parts. It can be tens of megabytes, so it is joined only once.
	body         [][]byte
	declarations map[string]string
	globals      int
	annotations  []string
}

// NewModule starts a module that opens with a comment.
func NewModule(triple, comment string) *Module {
	m := &Module{declarations: map[string]string{}}
	for line := range strings.Lines(comment) {
		m.head.WriteString(strings.TrimSpace("; "+line) + "\n")
	}
	fmt.Fprintf(&m.head, "target triple = %q\n\n", triple)
	return m
}

// Array defines a private constant array, whose name starts with prefix.
func (m *Module) Array(prefix string, pointer, element Type, values []float64) Value {
	var elements []Value
	for _, value := range values {
		elements = append(elements, Constant(element, value))
	}
	m.globals++
	name, array := fmt.Sprintf("@%s_%d", prefix, m.globals), element.array(len(values))
	space := strings.TrimSuffix(strings.TrimPrefix(pointer.name, "i8"), "*")
	fmt.Fprintf(&m.head, "%s = private unnamed_addr%s constant %s [%s]\n", name, space, array, join(elements))
	return Value{pointer, fmt.Sprintf("bitcast (%s %s to %s)", array.pointerLike(pointer), name, pointer)}
}

// Blob defines a constant array of bytes that the library's other modules can use.
func (m *Module) Blob(name string, content []byte) {
	fmt.Fprintf(&m.head, `@%s = hidden constant %s c"`, name, I8.array(len(content)))
	const digits = "0123456789ABCDEF"
	for _, b := range content {
		m.head.Write([]byte{'\\', digits[b>>4], digits[b&15]})
	}
	m.head.WriteString("\", align 64\n")
}

// Extern points at another module's Blob.
func (m *Module) Extern(name string) Value {
	m.declarations[name] = fmt.Sprintf("@%s = external hidden constant i8\n", name)
	return Value{Ptr, "@" + name}
}

// Annotate sets a property of a GPU function, such as "kernel".
func (m *Module) Annotate(f *Function, property string, value int) {
	m.annotations = append(m.annotations, fmt.Sprintf("!{%s* @%s, !%q, i32 %d}", f.signature, f.name, property, value))
}

// Bytes is the module's text.
func (m *Module) Bytes() []byte {
	var tail []byte
	for _, name := range slices.Sorted(maps.Keys(m.declarations)) {
		tail = append(tail, m.declarations[name]...)
	}
	var numbers []string
	for i, annotation := range m.annotations {
		tail = fmt.Appendf(tail, "!%d = %s\n", i, annotation)
		numbers = append(numbers, fmt.Sprintf("!%d", i))
	}
	if numbers != nil {
		tail = fmt.Appendf(tail, "!nvvm.annotations = !{%s}\n", strings.Join(numbers, ", "))
	}
	return bytes.Join(slices.Concat([][]byte{[]byte(m.head.String() + "\n")}, m.body, [][]byte{tail}), nil)
}

func join[T fmt.Stringer](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, ", ")
}
