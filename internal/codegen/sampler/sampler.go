// Package sampler prints a GPU kernel's samplers as text. It is what the CUDA, GLSL
// and WGSL back ends share, and each supplies its own spellings.
package sampler

import (
	"fmt"
	"strings"

	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/source"
)

// Language is how a back end spells a sampler, whose parameters have these names:
// texels or texture0, texture1 and so on, packing, channel and gradient.
type Language struct {
	source.Dialect
	// Signature is a sampler's head.
	Signature func(kernel.SamplerKind) string
	// Coordinate, Packing and Slope spell an element of the point, of the packed
	// texture's packing, and of the gradient.
	Coordinate, Packing, Slope func(int) string
	// Wraps and Channel spell those inputs of the kernel.
	Wraps, Channel string
	// Fetch spells a fetch, which gives all four channels. Its coset is a constant's
	// digits or a variable's name.
	Fetch func(kind kernel.SamplerKind, coset string, at []string) string
	// Texel has the words that declare four channels, and Gather formats them from their values.
	Texel, Gather string
}

// Print returns the tables and then the samplers.
func (l Language) Print(gpu *backend.GPU) string {
	p := &source.Printer{Prefix: gpu.Name, Dialect: l.Dialect}
	for _, s := range gpu.Samplers {
		b := p.Open(l.Signature(s.SamplerKind))
		p.Sample = l.sampleFor(s.SamplerKind, b)
		b.Bind(gpu.Point, spell(len(gpu.Point), l.Coordinate)...)
		b.Bind(gpu.Packing, spell(len(gpu.Packing), l.Packing)...)
		b.Bind([]*graph.Node{gpu.Wraps, gpu.Channel}, l.Wraps, l.Channel)
		results := b.Write(s.Program)
		if s.Gradient {
			for a, slope := range results[1:] {
				b.Line("%s = %s;", l.Slope(a), slope)
			}
		} else if s.Wide {
			results[0] = fmt.Sprintf(l.Gather, strings.Join(results, ", "))
		}
		b.Line("return %s;", results[0])
		b.Close()
	}
	return p.Tables.String() + p.Functions.String()
}

// sampleFor returns what spells a channel in one sampler. Where several are read,
// the first of them declares the texel.
func (l Language) sampleFor(kind kernel.SamplerKind, b *source.Body) func(*graph.Node, []string) string {
	texels := map[string]string{}
	return func(n *graph.Node, args []string) string {
		fetch, channel := l.Fetch(kind, args[0], args[1:]), "."+source.AxisNames[int(n.Value)]
		if !kind.Wide {
			return fetch + channel
		}
		if texels[fetch] == "" {
			texels[fetch] = fmt.Sprint("texel", len(texels))
			b.Line("%s %s = %s;", l.Texel, texels[fetch], fetch)
		}
		return texels[fetch] + channel
	}
}

func spell(count int, element func(int) string) (spellings []string) {
	for i := range count {
		spellings = append(spellings, element(i))
	}
	return spellings
}

// IsConstant reports whether a fetch's coset is the same at every point.
func IsConstant(coset string) bool { return strings.Trim(coset, "0123456789") == "" }

// Component returns what spells an axis of a point or a gradient in a shader, where
// a vector of one element is a scalar.
func Component(vector string, dimension int) func(int) string {
	return func(a int) string {
		if dimension == 1 {
			return vector
		}
		return vector + "." + source.AxisNames[a]
	}
}

// MatrixElement spells an element of a packing that a shader holds as a 4 × 4 matrix.
func MatrixElement(i int) string { return fmt.Sprintf("packing[%d][%d]", i/4, i%4) }

// InPlane joins a fetch's coordinates for a shader, in which a texture of one
// dimension is a plane that is one texel high.
func InPlane(at []string) string {
	if len(at) == 1 {
		return at[0] + ", 0.5"
	}
	return strings.Join(at, ", ")
}

// Signatures lists the samplers' heads, for the comment that opens a file.
func (l Language) Signatures() (text string) {
	for _, kind := range kernel.SamplerKinds {
		text += "  " + l.Signature(kind) + "\n"
	}
	return text
}

// Usage describes the samplers, in every language.
const Usage = `The point is in lattice coordinates, and must be finite.

The _packed samplers read one texture, which this spline's CPU library packs. They
also take the 16 floats of its packing. Its address mode must be clamp. The _packed4
samplers give four channels, or the two of a narrower texture in x and y.
The _sample samplers read one plain texture for each coset, in order.

_linear needs a linear filter, and is as accurate as that filter's weights. The
others take either filter. _grad returns the value, and writes a slope for each axis.
`

// Helper names a shader's function for one kind of fetch.
func Helper(spline string, filtered bool) string {
	if filtered {
		return spline + "_blend"
	}
	return spline + "_texel"
}

// CallHelper spells a shader's fetch, given the arguments that follow the texture.
// A texture cannot be a variable, so a coset that varies goes to HELPER_of, which branches.
func CallHelper(gpu *backend.GPU, kind kernel.SamplerKind, coset, rest string) string {
	helper := Helper(gpu.Name, kind.Filtered)
	switch {
	case kind.Packed:
		return fmt.Sprintf("%s(texels%s)", helper, rest)
	case IsConstant(coset):
		return fmt.Sprintf("%s(texture%s%s)", helper, coset, rest)
	}
	return fmt.Sprintf("%s_of(%s, %s%s)", helper, source.Numbered("texture%d", gpu.Cosets), coset, rest)
}

// BranchOnCoset is the body of HELPER_of. branch formats one test from a coset and a call.
func BranchOnCoset(gpu *backend.GPU, filtered bool, branch, rest string) (body string) {
	call := func(coset int) string { return fmt.Sprintf("%s(texture%d%s)", Helper(gpu.Name, filtered), coset, rest) }
	for coset := range gpu.Cosets - 1 {
		body += fmt.Sprintf("  "+branch+"\n", coset, call(coset))
	}
	return body + "  return " + call(gpu.Cosets-1) + ";\n}\n"
}
