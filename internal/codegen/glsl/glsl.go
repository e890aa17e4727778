// Package glsl prints a kernel as GLSL functions that read textures, with no #version line.
package glsl

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rules_spline/internal/codegen/backend"
	"rules_spline/internal/codegen/graph"
	"rules_spline/internal/codegen/kernel"
	"rules_spline/internal/codegen/sampler"
	"rules_spline/internal/codegen/source"
	"rules_spline/internal/codegen/target"
)

const usage = `
Paste this after the #version line of a GLSL ES 3.00 or GLSL 3.30 shader. Plain
textures all have one size, and CLAMP_TO_EDGE. In one dimension a texture is a plane
with a height of 1.
`

var reserved = regexp.MustCompile(`^gl_|^_?webgl_|__`)

// Backend prints NAME.glsl.
type Backend struct {
	// Plain leaves out the samplers of packed textures, which are two thirds of the text.
	Plain bool
}

// Name implements backend.Backend.
func (b Backend) Name() string {
	if b.Plain {
		return "glsl-plain"
	}
	return "glsl"
}

// Target implements backend.Backend.
func (Backend) Target() *target.Target { return nil }

// MainFile implements backend.Backend.
func (Backend) MainFile(spline string) string { return spline + ".glsl" }

// Print implements backend.Backend.
func (b Backend) Print(r backend.Request) (backend.Files, error) {
	if reserved.MatchString(r.Name + "_") {
		return nil, fmt.Errorf("GLSL reserves names that start with gl_ or webgl_, or hold two underscores, as %s_sample_linear would; rename the spline", r.Name)
	}
	gpu, err := r.GPUWith(slices.DeleteFunc(slices.Clone(kernel.SamplerKinds), func(kind kernel.SamplerKind) bool { return b.Plain && kind.Packed }))
	if err != nil {
		return nil, err
	}
	s := shader{gpu, max(2, len(gpu.Point))}
	l := s.language()
	comment := r.Heading()
	if !b.Plain {
		comment = gpu.Comment + "\n" + strings.ReplaceAll(l.Signatures(), "highp ", "") + "\n" + sampler.Usage
	}
	text := source.Commented(comment+usage) + s.helpers() + l.Print(gpu)
	return backend.Files{b.MainFile(r.Name): []byte(text)}, nil
}

type shader struct {
	*backend.GPU
	// axes is the textures' dimension. GLSL ES has no textures of one.
	axes int
}

func (s shader) language() sampler.Language {
	return sampler.Language{
		Dialect: source.Dialect{
			Types: map[graph.Type]string{graph.Real: "highp float", graph.Int: "highp int", graph.Mask: "bool", graph.Texture: "highp int"},
			Calls: map[graph.Op]string{
				graph.MulAdd: "%s * %s + %s", graph.Abs: "abs(%s)", graph.Min: "min(%s, %s)", graph.Max: "max(%s, %s)",
				graph.Round: "roundEven(%s)", graph.Floor: "floor(%s)", graph.ToInt: "int(%s)",
				graph.Fraction: "clamp(%s / max(%s, 1e-30), 0.0, 1.0)", graph.Reciprocal: "1.0 / %s",
			},
			Table: "\nconst highp float %s[%d] = float[%[2]d](%s\n);\n",
		},
		Signature: s.signature, Fetch: s.fetch,
		Coordinate: sampler.Component("p", len(s.Point)), Packing: sampler.MatrixElement, Slope: sampler.Component("gradient", len(s.Point)),
		Wraps: "true", Channel: "float(channel)", Texel: "highp vec4", Gather: "vec4(%s)",
	}
}

func (s shader) texture() string { return fmt.Sprintf("highp sampler%dD ", s.axes) }

func (s shader) signature(kind kernel.SamplerKind) string {
	vector := []string{"highp float", "highp vec2", "highp vec3"}[len(s.Point)-1]
	result, params := "float", source.Numbered(s.texture()+"texture%d", s.Cosets)
	if kind.Packed {
		params = s.texture() + "texels, highp mat4 packing"
	}
	params += ", " + vector + " p"
	if kind.TakesChannel() {
		params += ", highp int channel"
	} else if kind.Wide {
		result = "vec4"
	}
	if kind.Gradient {
		params += ", out " + vector + " gradient"
	}
	return fmt.Sprintf("highp %s %s_%s(%s)", result, s.Name, kind.Name(), params)
}

func (s shader) fetch(kind kernel.SamplerKind, coset string, at []string) string {
	return sampler.CallHelper(s.GPU, kind, coset, fmt.Sprintf(", vec%d(%s)", s.axes, sampler.InPlane(at)))
}

// helpers defines the fetches. A filter takes coordinates divided by the texture's
// size, which rounds them, so a nearest fetch goes by the texel's index instead.
func (s shader) helpers() string {
	text := fmt.Sprintf(`
highp vec4 %[1]s_texel(%[2]stexels, highp vec%[3]d at) {
  return texelFetch(texels, ivec%[3]d(clamp(at, vec%[3]d(0.5), vec%[3]d(textureSize(texels, 0)) - 0.5)), 0);
}

highp vec4 %[1]s_blend(%[2]stexels, highp vec%[3]d at) {
  return textureLod(texels, at / vec%[3]d(textureSize(texels, 0)), 0.0);
}
`, s.Name, s.texture(), s.axes)
	if s.Cosets == 1 {
		return text
	}
	for _, filtered := range []bool{false, true} {
		text += fmt.Sprintf("\nhighp vec4 %s_of(%s, highp int coset, highp vec%d at) {\n", sampler.Helper(s.Name, filtered), source.Numbered(s.texture()+"texture%d", s.Cosets), s.axes)
		text += sampler.BranchOnCoset(s.GPU, filtered, "if (coset == %d) return %s;", ", at")
	}
	return text
}
