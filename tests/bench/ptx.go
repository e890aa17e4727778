package main

import (
	"fmt"
	"slices"
	"strings"

	"rules_spline/internal/gpu/ptx"
)

// ptx counts the instructions of the samplers, which have no loops.
func (b *bench) ptx() error {
	b.heading(1, "Spline", "Nearest", "Gradient", "Linear", "Its fetches")
	for _, spline := range b.splines {
		layout, err := spline.Declaration.Lattice.Layout()
		if err != nil {
			return err
		}
		if layout.Dimension() > 3 {
			continue
		}
		text, err := readBuilt(spline.Name + ".ptx")
		if err != nil {
			return err
		}
		module, err := ptx.Parse(text)
		if err != nil {
			return err
		}
		var bodies []ptx.Scope
		for _, sampler := range []string{"_sample_nearest", "_sample_grad", "_sample_linear"} {
			i := slices.IndexFunc(module.Functions, func(f ptx.Function) bool { return f.Name == spline.Name+sampler && f.Body != nil })
			if i < 0 {
				return fmt.Errorf("%s.ptx lacks %[1]s%s", spline.Name, sampler)
			}
			bodies = append(bodies, module.Functions[i].Body)
		}
		b.row(code(spline.Name), figure(count(bodies[0], ""), 0), figure(count(bodies[1], ""), 0),
			figure(count(bodies[2], ""), 0), figure(count(bodies[2], "tex."), 0))
	}
	return nil
}

// count counts the instructions whose opcode has a prefix.
func count(scope ptx.Scope, prefix string) (n float64) {
	for _, statement := range scope {
		switch statement := statement.(type) {
		case ptx.Scope:
			n += count(statement, prefix)
		case ptx.Instruction:
			if strings.HasPrefix(statement.Opcode, prefix) {
				n++
			}
		}
	}
	return n
}
