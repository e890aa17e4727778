package volume

import (
	"errors"
	"fmt"
)

// These say that the ReadOptions do not suit the file. The caller knows how its
// user gives those options, and can add that.
var (
	ErrUnknownFormat = errors.New("not a NRRD, NIfTI or NPY file")
	ErrOtherFormat   = errors.New("this format is not read; the formats are NRRD, NIfTI, NPY and raw")
	ErrOwnGeometry   = errors.New("the file has its own geometry")
	ErrOwnHeader     = errors.New("the file has its own header")
	ErrOwnLattice    = errors.New("the file names its own lattice")
	ErrManyAxes      = fmt.Errorf("a volume has 1 to %d axes", MaxDimension)
	ErrNoShape       = errors.New("a raw file needs a shape")
	ErrNoType        = errors.New("a raw file needs a type as well as a shape")
	ErrNegativeSkip  = errors.New("the bytes to skip are negative")
)

// NoteLastAxis is the note on a file that does not say whether its last axis
// is one of space. ReadOptions.Frame and ReadOptions.ChannelAxis settle that.
const NoteLastAxis = "the last axis is taken for one of space, so values are blended along it, though it may list times or colours"

// NoteSheared is the note on a NIfTI output whose axes are not perpendicular.
const NoteSheared = "the output has no qform, and ITK will not open it, because its axes are not perpendicular"

// FrameError says that ReadOptions.Frame picks none of a file's volumes.
type FrameError struct {
	// Asked is nil if no frame was picked.
	Asked  *int
	Frames int
	// Components says that the frames are the parts of a colour or a vector, and not times.
	Components bool
}

func (e *FrameError) Error() string {
	switch {
	case e.Asked != nil && e.Frames == 1:
		return fmt.Sprintf("there is no frame %d, because the file holds one volume", *e.Asked)
	case e.Asked != nil:
		return fmt.Sprintf("there is no frame %d, because the file has frames 0 to %d", *e.Asked, e.Frames-1)
	case e.Components:
		return fmt.Sprintf("each sample has %d components, where one number is needed", e.Frames)
	}
	return fmt.Sprintf("this is a time series of %d volumes, where one volume is needed", e.Frames)
}
