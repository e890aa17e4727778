package volume

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// unit is a unit of length or of time. Its first name is the one that we write.
type unit struct {
	// exponent and factor give the size, as factor × 10^exponent millimetres or seconds.
	exponent int
	factor   float64
	// nifti is the code in xyzt_units, or zero.
	nifti int
	names string
}

var (
	lengthUnits = []unit{
		{6, 1, 0, "km kilometer kilometre"},
		{3, 1, 1, "m meter metre"},
		{2, 1, 0, "dm decimeter decimetre"},
		{1, 1, 0, "cm centimeter centimetre"},
		{0, 1, 2, "mm millimeter millimetre"},
		{-3, 1, 3, "um µm μm micron micrometer micrometre"},
		{-6, 1, 0, "nm nanometer nanometre"},
		{-7, 1, 0, "Å Å å A angstrom ångström ångstrom"},
		{-9, 1, 0, "pm picometer picometre"},
		{0, 25.4, 0, "in inch inches"},
		{0, 304.8, 0, "ft foot feet"},
	}
	timeUnits = []unit{
		{0, 3600, 0, "h hr hour"},
		{0, 60, 0, "min minute"},
		{0, 1, 8, "s sec second"},
		{-3, 1, 16, "ms msec millisecond"},
		{-6, 1, 24, "us µs μs usec microsecond"},
		{-9, 1, 0, "ns nsec nanosecond"},
		// NIfTI's fourth axis may be a spectrum.
		{0, 1, 32, "Hz hertz"}, {0, 1, 40, "ppm"}, {0, 1, 48, "rad/s"},
	}
	millimetre = unitCoded(lengthUnits, 2)
)

func (u unit) known() bool { return u.names != "" }

func (u unit) name() string {
	name, _, _ := strings.Cut(u.names, " ")
	return name
}

// in is the unit's size in another. Powers of ten are kept apart so that they stay exact.
func (u unit) in(other unit) float64 {
	return u.factor / other.factor * math.Pow10(u.exponent-other.exponent)
}

// unitNamed returns the zero unit for a name that it does not know.
func unitNamed(units []unit, name string) unit {
	name = strings.TrimSpace(name)
	for _, u := range units {
		names := strings.Fields(u.names)
		if slices.Contains(names, name) || name == "MM" && u == millimetre ||
			len(name) > 3 && (slices.Contains(names, strings.ToLower(name)) || slices.Contains(names, strings.TrimSuffix(strings.ToLower(name), "s"))) {
			return u
		}
	}
	return unit{}
}

func unitCoded(units []unit, code int) unit {
	for _, u := range units {
		if u.nifti == code && code != 0 {
			return u
		}
	}
	return unit{}
}

// nearestCoded is the unit itself if NIfTI has a code for it, and otherwise the nearest in size that has.
func (u unit) nearestCoded(units []unit) unit {
	nearest := u
	for _, other := range units {
		if u.nifti == 0 && other.nifti != 0 && (nearest == u || math.Abs(math.Log(u.in(other))) < math.Abs(math.Log(u.in(nearest)))) {
			nearest = other
		}
	}
	return nearest
}

// IsLength reports whether a name is that of a known unit of length.
func IsLength(name string) bool { return unitNamed(lengthUnits, name).known() }

// LengthOf gives a unit's size in that of coordinate j, or in millimetres if the world states none.
func (w World) LengthOf(name string, j int) (size float64, stated bool) {
	own := w.lengthUnit(j)
	return unitNamed(lengthUnits, name).in(cmp.Or(own, millimetre)), own.known()
}

// lengthUnit is that of coordinate j, if the world states one that we know.
func (w World) lengthUnit(j int) unit {
	if j >= len(w.Units) {
		return unit{}
	}
	return unitNamed(lengthUnits, w.Units[j])
}
