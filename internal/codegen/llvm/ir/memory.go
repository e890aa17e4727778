package ir

import "fmt"

// Access says how memory is read or written.
type Access struct {
	Align int
	// Volatile keeps LLVM from replacing the access by moves between registers.
	Volatile bool
}

// Callers' arrays on a CPU have no alignment. Everything else has that of a word.
var (
	Unaligned = Access{Align: 1}
	Word      = Access{Align: 4}
)

func (a Access) prefix() string {
	if a.Volatile {
		return "volatile "
	}
	return ""
}

// Stack reserves room for count values, for the whole call.
func (f *Function) Stack(t Type, count int) Value {
	array, slot := f.fresh("%s"), Value{Ptr, f.fresh("%s")}
	fmt.Fprintf(&f.stack, "  %[1]s = alloca %[2]s, align 64\n  %[3]s = bitcast %[2]s* %[1]s to i8*\n", array, t.array(count), slot.ref)
	return slot
}

func (f *Function) typed(element Type, pointer Value) Value {
	return f.Convert("bitcast", pointer, element.pointerLike(pointer.Type))
}

// Offset moves a pointer by an index, in elements. A vector of indices gives a
// vector of pointers to elements, which only a gather takes.
func (f *Function) Offset(element Type, pointer, index Value) Value {
	start := f.typed(element, pointer)
	moved := f.value(start.Type.Vector(index.Type.lanes), "getelementptr %s, %s, %s", element, start, index)
	if index.Type.lanes > 0 {
		return moved
	}
	return f.Convert("bitcast", moved, pointer.Type)
}

// Element moves a pointer by a constant number of elements.
func (f *Function) Element(element Type, pointer Value, index int) Value {
	if index == 0 {
		return pointer
	}
	return f.Offset(element, pointer, Int(I64, index))
}

// Load reads a value.
func (f *Function) Load(t Type, pointer Value, access Access) Value {
	return f.value(t, "load %s%s, %s, align %d", access.prefix(), t, f.typed(t, pointer), access.Align)
}

// Store writes a value.
func (f *Function) Store(v, pointer Value, access Access) {
	f.statement("store %s%s, %s, align %d", access.prefix(), v, f.typed(v.Type, pointer), access.Align)
}

// LoadFirst reads the first few lanes of an unaligned vector, and zeroes the others
// without touching their memory.
func (f *Function) LoadFirst(t Type, count int, pointer Value) Value {
	mask := make([]Value, t.lanes)
	for lane := range mask {
		if mask[lane] = Int(I1, 0); lane < count {
			mask[lane] = Int(I1, 1)
		}
	}
	name := fmt.Sprintf("llvm.masked.load.%s.p0%[1]s", t.Suffix())
	return f.Call(t, name, f.typed(t, pointer), Int(I32, 1), Value{I1.Vector(t.lanes), "<" + join(mask) + ">"}, Constant(t, 0))
}

// Opaque returns a value of which LLVM knows nothing.
func (f *Function) Opaque(v Value) Value {
	slot, access := f.Stack(v.Type, 1), Access{Align: 8, Volatile: true}
	f.Store(v, slot, access)
	return f.Load(v.Type, slot, access)
}
