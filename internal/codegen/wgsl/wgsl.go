// Package wgsl prints a kernel as WGSL functions that read textures, for WebGPU.
package wgsl

import (
	"fmt"
	"strings"

	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/sampler"
	"rules_spline/internal/codegen/source"
	"rules_spline/internal/codegen/target"
)

const usage = `
Join this to the text of a shader of any stage. It declares no binding. Only _linear
takes a sampler, which must clamp to the edge. Plain textures all have one size, and
the clamp rule. In one dimension a texture is a plane with a height of 1.
`

// Backend prints NAME.wgsl.
type Backend struct{}

// Name implements backend.Backend.
func (Backend) Name() string { return "wgsl" }

// Target implements backend.Backend.
func (Backend) Target() *target.Target { return nil }

// MainFile implements backend.Backend.
func (Backend) MainFile(spline string) string { return spline + ".wgsl" }

// Print implements backend.Backend.
func (b Backend) Print(r backend.Request) (backend.Files, error) {
	if strings.HasPrefix(r.Name+"_", "__") {
		return nil, fmt.Errorf("WGSL reserves names that start with two underscores, as %s_sample_linear would; rename the spline", r.Name)
	}
	gpu, err := r.GPU()
	if err != nil {
		return nil, err
	}
	s := shader{gpu, max(2, len(gpu.Point))}
	l := s.language()
	text := source.Commented(gpu.Comment+"\n"+l.Signatures()+"\n"+sampler.Usage+usage) + s.helpers() + l.Print(gpu)
	return backend.Files{b.MainFile(r.Name): []byte(text)}, nil
}

type shader struct {
	*backend.GPU
	// axes is the textures' dimension. A texture of one cannot be sampled in a compute shader.
	axes int
}

func (s shader) language() sampler.Language {
	return sampler.Language{
		Dialect: source.Dialect{
			Suffix: "f",
			Types:  map[graph.Type]string{graph.Real: "let", graph.Int: "let", graph.Mask: "let", graph.Texture: "let"},
			Calls: map[graph.Op]string{
				graph.MulAdd: "fma(%s, %s, %s)", graph.Abs: "abs(%s)", graph.Min: "min(%s, %s)", graph.Max: "max(%s, %s)",
				graph.Round: "round(%s)", graph.Floor: "floor(%s)", graph.ToInt: "i32(%s)",
				graph.Fraction: "saturate(%s / max(%s, 1e-30f))", graph.Reciprocal: "1.0f / %s", graph.Select: "select(%[3]s, %[2]s, %[1]s)",
				// && would be a branch.
				graph.And: "%s & %s",
			},
			Table: "\nvar<private> %s: array<f32, %d> = array<f32, %[2]d>(%s\n);\n",
		},
		Signature: s.signature, Fetch: s.fetch,
		Coordinate: sampler.Component("p", len(s.Point)), Packing: sampler.MatrixElement, Slope: sampler.Component("(*gradient)", len(s.Point)),
		Wraps: "true", Channel: "f32(channel)", Texel: "let", Gather: "vec4f(%s)",
	}
}

func (s shader) texture() string { return fmt.Sprintf("texture_%dd<f32>", s.axes) }

// filter is the parameter that a linear fetch adds, as it is declared and as it is passed.
func filter(filtered bool) (declared, passed string) {
	if filtered {
		return ", filtering: sampler", ", filtering"
	}
	return "", ""
}

func (s shader) signature(kind kernel.SamplerKind) string {
	vector := []string{"f32", "vec2f", "vec3f"}[len(s.Point)-1]
	filtering, _ := filter(kind.Filtered)
	result, params := "f32", source.Numbered("texture%d: "+s.texture(), s.Cosets)+filtering
	if kind.Packed {
		params = "texels: " + s.texture() + filtering + ", packing: mat4x4f"
	}
	params += ", p: " + vector
	if kind.TakesChannel() {
		params += ", channel: i32"
	} else if kind.Wide {
		result = "vec4f"
	}
	if kind.Gradient {
		params += ", gradient: ptr<function, " + vector + ">"
	}
	return fmt.Sprintf("fn %s_%s(%s) -> %s", s.Name, kind.Name(), params, result)
}

func (s shader) fetch(kind kernel.SamplerKind, coset string, at []string) string {
	_, filtering := filter(kind.Filtered)
	return sampler.CallHelper(s.GPU, kind, coset, fmt.Sprintf("%s, vec%df(%s)", filtering, s.axes, sampler.InPlane(at)))
}

// helpers defines the fetches. A nearest fetch goes by the texel's index, so it is
// exact at any size, and needs no sampler.
func (s shader) helpers() string {
	text := fmt.Sprintf(`
fn %[1]s(texels: %[3]s, at: vec%[4]df) -> vec4f {
  return textureLoad(texels, vec%[4]di(clamp(at, vec%[4]df(0.5), vec%[4]df(textureDimensions(texels)) - 0.5)), 0);
}

fn %[2]s(texels: %[3]s, filtering: sampler, at: vec%[4]df) -> vec4f {
  return textureSampleLevel(texels, filtering, at / vec%[4]df(textureDimensions(texels)), 0.0);
}
`, sampler.Helper(s.Name, false), sampler.Helper(s.Name, true), s.texture(), s.axes)
	if s.Cosets == 1 {
		return text
	}
	for _, filtered := range []bool{false, true} {
		declared, passed := filter(filtered)
		text += fmt.Sprintf("\nfn %s_of(%s, coset: i32%s, at: vec%df) -> vec4f {\n", sampler.Helper(s.Name, filtered), source.Numbered("texture%d: "+s.texture(), s.Cosets), declared, s.axes)
		text += sampler.BranchOnCoset(s.GPU, filtered, "if coset == %d { return %s; }", passed+", at")
	}
	return text
}
