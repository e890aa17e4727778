package field

import (
	"errors"
	"fmt"

	"rules_spline/internal/host/native"
	"rules_spline/internal/plan"
)

// The names that Options accepts.
var (
	Boundaries = []string{"zero", "clamp", "mirror", "periodic", "reflect", extrapolate}
	Prefilters = []string{"none", "quasi", "fitted", "interpolate"}
)

// extrapolate is no rule of the library's. The prefilter adds an apron to the grid, which is then clamped.
const extrapolate = "extrapolate"

var rules = map[string]native.Boundary{
	"zero": native.Zero, "clamp": native.Clamp, "mirror": native.Mirror, "periodic": native.Periodic,
	"reflect": native.Reflect, extrapolate: native.Clamp,
}

// These say that the Options do not suit the lattice, the spline or the samples.
var (
	ErrCannotMirror      = errors.New("this lattice is not its own mirror image along every axis")
	ErrSeveralCosets     = errors.New("this boundary rule needs a lattice of one coset")
	ErrNeedsPrefilter    = errors.New("extrapolating is a part of the prefilter")
	ErrCannotInterpolate = errors.New("this spline cannot interpolate")
	// ErrInterpolationFailed comes with the library's own error, which says why.
	ErrInterpolationFailed = errors.New("cannot interpolate")
)

// Options are a user's choices. An empty one asks for the default.
type Options struct {
	Boundary, Prefilter string
	// Clip keeps each channel's values within the range of its samples.
	Clip bool
	// Coarsening, if set, removes the detail that a grid so many times coarser along each axis cannot hold.
	Coarsening []float64
	// Note is told what was done about the data: samples that are missing, and defaults that gave way.
	Note func(message string)

	// fill is the coefficient outside under the zero rule.
	fill float64
}

func (o Options) note(format string, arguments ...any) {
	if o.Note != nil {
		o.Note(fmt.Sprintf(format, arguments...))
	}
}

// Boundary returns the named rule. The default is mirror, or clamp on a lattice that cannot.
func Boundary(l plan.Lattice, name string) (native.Boundary, error) {
	mirrors := true
	for axis := range l.Dimension() {
		mirrors = mirrors && l.CanMirror(axis)
	}
	rule, known := rules[name]
	switch {
	case name == "" && mirrors:
		return native.Mirror, nil
	case name == "":
		return native.Clamp, nil
	case !known:
		return 0, fmt.Errorf("unknown boundary rule %q", name)
	case rule == native.Mirror && !mirrors:
		return 0, ErrCannotMirror
	case (rule == native.Reflect || name == extrapolate) && len(l.Cosets) > 1:
		return 0, ErrSeveralCosets
	}
	return rule, nil
}

// Check refuses what it can without the spline's analysis.
func (o Options) Check(l plan.Lattice) error {
	if o.Boundary == extrapolate && o.Prefilter == "none" {
		return ErrNeedsPrefilter
	}
	_, err := Boundary(l, o.Boundary)
	return err
}

// CheckPrefilter refuses a prefilter that the space lacks.
func CheckPrefilter(p *plan.Plan, name string) error {
	if name == "interpolate" && !p.Prefilter.Interpolates {
		return ErrCannotInterpolate
	}
	return nil
}

// mode returns the library's prefilter, and whether the samples need one at all.
func (o Options) mode(filters plan.Prefilter) (mode native.Mode, needed bool) {
	switch {
	case o.Prefilter == "none":
		return 0, false
	case o.Prefilter == "fitted":
		mode, needed = native.Fitted, !isIdentity(filters.Fitted)
	case o.Prefilter == "quasi" || !filters.Interpolates:
		mode, needed = native.Quasi, !isIdentity(filters.Quasi)
	default:
		mode, needed = native.Interpolate, !isIdentity(filters.Samples)
	}
	if o.Boundary == extrapolate {
		return mode | native.Extrapolate, true
	}
	return mode, needed
}

func isIdentity(taps []plan.Tap) bool {
	if len(taps) != 1 {
		return false
	}
	for _, offset := range taps[0].Offset {
		if offset != 0 {
			return false
		}
	}
	return taps[0].Weight.Float64() == 1
}
