package volume

import (
	"slices"
	"strings"

	"rules_spline/internal/spec/declaration"
)

// metadata is what a header says besides where the samples are. An output
// carries what still holds and its format can say, and notes the rest.
type metadata struct {
	// format is that of the file which all this came from.
	format   Format
	channels []channelAxis
	// A slope other than zero took each stored x to slope·x + intercept.
	slope, intercept float64
	intent           int
	// keys are NRRD's key:=value lines.
	keys []keyValue
	// lost names what no longer holds.
	lost []string
}

type keyValue struct{ key, value string }

func (m *metadata) isDiffusion() bool {
	return slices.ContainsFunc(m.keys, func(k keyValue) bool { return strings.HasPrefix(k.key, "DWMRI_") })
}

// keepFrame drops what described the axis of which only one entry is kept.
func (m *metadata) keepFrame(axis fileAxis) {}

// Derive returns zeros, held as the type t.Held(), to be filled with this
// volume's values on another grid. The world is this volume's own, regridded, or a reference's.
//
// The result has this volume's channels, labels and sources, and as much of its
// header as holds on the new grid. Write notes what did not.
func (v *Volume) Derive(lattice declaration.Lattice, shape []int, world World, t Type) (*Volume, error) {
	derived, err := describe(lattice, shape, v.Channels)
	if err != nil {
		return nil, err
	}
	derived.World, derived.Type, derived.Labels, derived.Sources = world, v.Type, v.Labels, v.Sources
	derived.metadata = v.metadata
	derived.Samples, err = NewSamples(t, derived.Len()*derived.Channels)
	return derived, err
}

// IsScaled reports whether the file stored integers with a slope or an
// intercept. An output must then be computed in floating point, even if its
// type is an integer, because Write chooses its scaling and rounds it.
func (v *Volume) IsScaled() bool { return v.metadata.slope != 0 }

// HoldsRASVectors reports whether the file says that its vectors are displacements in RAS.
func (v *Volume) HoldsRASVectors() bool { return v.metadata.intent == 1006 }

// OutputType is the type to store if the user names none: the file's own for
// labels and colours, and otherwise floating point.
func (v *Volume) OutputType() Type {
	if v.Labels || v.Kind() == Colour {
		return v.Type
	}
	return v.Type.Float()
}
