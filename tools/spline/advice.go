package main

import (
	"errors"
	"fmt"
	"strings"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/points"
	"rules_spline/internal/data/transform"
	"rules_spline/internal/data/volume"
)

// advice ends the message of each library error that a flag can mend.
var advice = []struct {
	cause  error
	ending string
}{
	{volume.ErrUnknownFormat, "; for raw samples give --shape and --type, and for other formats use the Python package"},
	{volume.ErrOtherFormat, "; read it in Python, and use the package rules_spline, or save it as NPY"},
	{volume.ErrManyAxes, "; if one lists times or components, name it with --channel-axis, or if the last lists cosets, give --input-lattice"},
	{points.ErrIndices, "; give --index"},
	{points.ErrWorld, "; leave out --index"},
	{volume.ErrOwnGeometry, ", so --spacing does not apply"},
	{volume.ErrOwnHeader, ", so --shape does not apply"},
	{volume.ErrOwnLattice, ", so --input-lattice does not apply"},
	{volume.ErrNoShape, "; --type, --big-endian and --skip describe a raw file, which also needs --shape"},
	{volume.ErrNoType, "; give --type, one of " + strings.Join(volume.TypeNames(), ", ")},
	{volume.ErrNegativeSkip, "; --skip must be a number of bytes, or -1 for samples that end the file"},
	{transform.ErrNotAffine, "; write it as a displacement field, and give that to --warp"},
	{field.ErrCannotMirror, "; use --boundary clamp, zero or periodic"},
	{field.ErrSeveralCosets, "; use --boundary mirror, clamp, zero or periodic"},
	{field.ErrNeedsPrefilter, ", so --boundary extrapolate does not go with --prefilter none"},
	{field.ErrCannotInterpolate, "; use --prefilter quasi, or a spline that `spline list` marks as interpolating"},
	{field.ErrInterpolationFailed, "; use --prefilter quasi"},
}

// noteAdvice does the same for notes.
var noteAdvice = map[string]string{
	volume.NoteLastAxis: "; --channel-axis -1 keeps its entries apart, and --frame N picks one",
	volume.NoteSheared:  "; --orthogonal makes them so",
}

// otherFileError is a fault in a file other than the volume, which the flags for reading cannot mend.
type otherFileError struct{ error }

// advise adds to an error the flags that would mend it.
func advise(err error) error {
	if frame, ok := errors.AsType[*volume.FrameError](err); ok {
		if frame.Frames == 1 {
			return fmt.Errorf("%w; leave out --frame", err)
		}
		return fmt.Errorf("%w; pick one with --frame 0 to %d", err, frame.Frames-1)
	}
	for _, a := range advice {
		if errors.Is(err, a.cause) {
			err = fmt.Errorf("%w%s", err, a.ending)
		}
	}
	return err
}
