package abi

import (
	_ "embed"
	"fmt"
	"strings"
	"text/template"

	"rules_spline/internal/codegen/boundary"
)

//go:embed shared.h.tmpl
var sharedTemplate string

// rulesOfVersion1 is how many boundary rules a header of version 1 knows.
const rulesOfVersion1 = 4

// The public structs.
var (
	GridStruct        = structOf[Grid]("Element (coset c, index i) is data[c * coset_stride + sum over axes of i[a] * stride[a]].")
	FieldStruct       = structOf[Field]("A grid of any type, with channels. Channel k of an element lies k * channel_stride after it.")
	ThreadsStruct     = structOf[Threads]("The caller's threads. A function that takes a null pointer for them uses the calling thread.")
	DescriptionStruct = structOf[Description]("What NAME_describe returns.")
)

// Shared is the C that every library's header holds. It needs <stddef.h> and
// <stdint.h>. Each version's part has a guard of its own, so that the headers of
// any libraries, old and new, can meet in one program.
func Shared() string {
	var rules, types, codes []Constant
	for i, rule := range boundary.Rules {
		rules = append(rules, Constant{rule.Constant(), i, rule.Doc})
	}
	for i, storage := range Storages {
		types = append(types, Constant{Name: storage.Constant(), Value: i})
	}
	all := append([]Error{0}, Errors()...)
	for _, code := range all {
		codes = append(codes, Constant{Name: code.Constant(), Value: int(code)})
	}
	var out strings.Builder
	err := template.Must(template.New("").Funcs(template.FuncMap{"enum": Enumeration}).Parse(sharedTemplate)).Execute(&out, map[string]any{
		"Rules1": rules[:rulesOfVersion1], "Rules2": rules[rulesOfVersion1:],
		"Codes1": codes[:lastOfVersion1+1], "Codes2": codes[lastOfVersion1+1:], "Errors": all,
		"Types": types,
		"Modes1": []Constant{
			{"SPLINE_QUASI", Quasi, "a short filter that reaches the space's order of approximation"},
			{"SPLINE_INTERPOLATE", Interpolate, "the spline passes through every sample"},
		},
		"Modes2": []Constant{
			{"SPLINE_FITTED", Fitted, "a longer filter of the same order, with less error up to half the Nyquist frequency"},
			{"SPLINE_EXTRAPOLATE", Extrapolate, "keeps the order up to the faces; evaluate the result under clamp"},
		},
		"Roundings": []Constant{{"SPLINE_HALF_TO_EVEN", HalfToEven, "as NumPy"}, {"SPLINE_HALF_AWAY", HalfAway, "away from zero, as scipy.ndimage"}},
		"Grid":      GridStruct, "Field": FieldStruct, "Threads": ThreadsStruct, "Description": DescriptionStruct,
		"Texture": TextureStruct,
	})
	if err != nil {
		panic(err) // The template and its data are fixed.
	}
	return out.String()
}

// Enumeration declares constants in C.
func Enumeration(constants []Constant) string {
	text := "enum {\n"
	for i, c := range constants {
		text += fmt.Sprintf("  %s = %d", c.Name, c.Value)
		if i < len(constants)-1 {
			text += ","
		}
		if c.Doc != "" {
			text += " /* " + c.Doc + " */"
		}
		text += "\n"
	}
	return text + "};"
}
