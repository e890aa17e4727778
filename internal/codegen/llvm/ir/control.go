package ir

import "fmt"

func (f *Function) label(name string) { fmt.Fprintf(&f.body, "%s:\n", name) }

// If writes one branch for when the condition holds, and one for when it does not.
func (f *Function) If(condition Value, then, otherwise func()) {
	yes, no, end := f.fresh("then"), f.fresh("else"), f.fresh("end")
	f.statement("br %s, label %%%s, label %%%s", condition, yes, no)
	for i, branch := range []func(){then, otherwise} {
		f.label([]string{yes, no}[i])
		if branch != nil {
			branch()
		}
		f.statement("br label %%%s", end)
	}
	f.label(end)
}

// ReturnIf leaves a function that has no result, if the condition holds.
func (f *Function) ReturnIf(condition Value) {
	yes, no := f.fresh("then"), f.fresh("else")
	f.statement("br %s, label %%%s, label %%%s", condition, yes, no)
	f.label(yes)
	f.statement("ret void")
	f.label(no)
}

// Repeat writes a loop over the 64-bit indices below count, which is positive.
func (f *Function) Repeat(count Value, body func(index Value)) {
	if count == Int(I64, 1) {
		body(Int(I64, 0))
		return
	}
	counter, loop, end := f.Stack(I64, 1), f.fresh("loop"), f.fresh("end")
	f.Store(Int(I64, 0), counter, Word)
	f.statement("br label %%%s", loop)
	f.label(loop)
	index := f.Load(I64, counter, Word)
	body(index)
	next := f.Binary("add", index, Int(I64, 1))
	f.Store(next, counter, Word)
	f.statement("br %s, label %%%s, label %%%s", f.Compare("icmp ne", next, count), loop, end)
	f.label(end)
}
