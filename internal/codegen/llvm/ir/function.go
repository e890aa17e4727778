package ir

import (
	"bytes"
	"fmt"
	"strconv"
)

// Function is a definition that is being written. Instructions go to its end.
type Function struct {
	Module *Module
	Params []Value

	name, signature, head string
	stack, body           bytes.Buffer
	names                 int
}

// Define starts a function. Linkage goes before its result, and attributes after
// its parameters.
func (m *Module) Define(linkage string, result Type, name string, params []Type, attributes string) *Function {
	f := &Function{Module: m, name: name, signature: fmt.Sprintf("%s (%s)", result, join(params))}
	for i, t := range params {
		f.Params = append(f.Params, Value{t, fmt.Sprintf("%%p%d", i)})
	}
	f.head = fmt.Sprintf("define %s %s @%s(%s) nounwind %s", linkage, result, name, join(f.Params), attributes)
	m.declarations[name] = ""
	return f
}

// Return ends the function, with its result if it has one.
func (f *Function) Return(result ...Value) {
	if len(result) == 0 {
		f.statement("ret void")
	} else {
		f.statement("ret %s", result[0])
	}
	f.Module.body = append(f.Module.body, []byte(f.head+" {\nentry:\n"), f.stack.Bytes(), f.body.Bytes(), []byte("}\n\n"))
}

func (f *Function) statement(format string, args ...any) {
	f.body.WriteString("  ")
	fmt.Fprintf(&f.body, format, args...)
	f.body.WriteByte('\n')
}

func (f *Function) fresh(prefix string) string {
	f.names++
	return prefix + strconv.Itoa(f.names)
}

func (f *Function) value(t Type, format string, args ...any) Value {
	v := Value{t, f.fresh("%v")}
	f.body.WriteString("  " + v.ref + " = ")
	fmt.Fprintf(&f.body, format, args...)
	f.body.WriteByte('\n')
	return v
}

// Binary is an instruction such as add or fmul.
func (f *Function) Binary(op string, a, b Value) Value {
	return f.value(a.Type, "%s %s, %s", op, a, b.ref)
}

// Negate changes the sign of a real or an integer.
func (f *Function) Negate(a Value) Value {
	if a.Type.IsReal() {
		return f.value(a.Type, "fneg %s", a)
	}
	return f.Binary("sub", Int(a.Type, 0), a)
}

// Compare is an instruction such as "icmp eq" or "fcmp olt".
func (f *Function) Compare(op string, a, b Value) Value {
	return f.value(I1.Vector(a.Type.lanes), "%s %s, %s", op, a, b.ref)
}

// Select chooses lane by lane.
func (f *Function) Select(mask, yes, no Value) Value {
	return f.value(yes.Type, "select %s, %s, %s", mask, yes, no)
}

// Convert is an instruction such as sext or bitcast.
func (f *Function) Convert(op string, a Value, to Type) Value {
	if a.Type == to {
		return a
	}
	return f.value(to, "%s %s to %s", op, a, to)
}

// Call calls a function, and declares it unless the module defines it.
func (f *Function) Call(result Type, name string, args ...Value) Value {
	if _, known := f.Module.declarations[name]; !known {
		var params []Type
		for _, arg := range args {
			params = append(params, arg.Type)
		}
		f.Module.declarations[name] = fmt.Sprintf("declare %s @%s(%s)\n", result, name, join(params))
	}
	if result == Void {
		f.statement("call void @%s(%s)", name, join(args))
		return Value{}
	}
	return f.value(result, "call %s @%s(%s)", result, name, join(args))
}

// Intrinsic calls one that is overloaded on the one type of its operands and result.
func (f *Function) Intrinsic(name string, args ...Value) Value {
	return f.Call(args[0].Type, "llvm."+name+"."+args[0].Type.Suffix(), args...)
}

// Field extracts from a structure.
func (f *Function) Field(t Type, structure Value, index int) Value {
	return f.value(t, "extractvalue %s, %d", structure, index)
}

// Lane extracts from a vector.
func (f *Function) Lane(t Type, vector Value, lane int) Value {
	return f.value(t, "extractelement %s, i32 %d", vector, lane)
}

// Insert sets one lane.
func (f *Function) Insert(vector, element Value, lane int) Value {
	return f.value(vector.Type, "insertelement %s, %s, i32 %d", vector, element, lane)
}

// Shuffle picks lanes from a and then b. A negative index leaves a lane undefined.
func (f *Function) Shuffle(a, b Value, lanes int, index func(lane int) int) Value {
	mask := make([]Value, lanes)
	for lane := range mask {
		if mask[lane] = Int(I32, index(lane)); index(lane) < 0 {
			mask[lane] = Value{I32, "undef"}
		}
	}
	return f.value(a.Type.Vector(lanes), "shufflevector %s, %s, %s <%s>", a, b, I32.Vector(lanes), join(mask))
}

// Permute is Shuffle of one vector.
func (f *Function) Permute(a Value, lanes int, index func(lane int) int) Value {
	return f.Shuffle(a, Poison(a.Type), lanes, index)
}

// Splat puts a scalar in every lane.
func (f *Function) Splat(scalar Value, lanes int) Value {
	nothing := Poison(scalar.Type.Vector(lanes))
	return f.value(nothing.Type, "shufflevector %s, %s, %s zeroinitializer", f.Insert(nothing, scalar, 0), nothing, I32.Vector(lanes))
}

// Concat joins vectors of one type, end to end.
func (f *Function) Concat(parts ...Value) Value {
	if len(parts) == 1 {
		return parts[0]
	}
	half := (len(parts) + 1) / 2
	a, b := f.Concat(parts[:half]...), f.Concat(parts[half:]...)
	total := a.Type.lanes + b.Type.lanes
	if b.Type != a.Type {
		short := b.Type.lanes
		b = f.Permute(b, a.Type.lanes, func(lane int) int { return min(lane, short-1) })
	}
	return f.Shuffle(a, b, total, func(lane int) int { return lane })
}
