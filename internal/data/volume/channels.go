package volume

import (
	"slices"
	"strings"
)

// Kind says what a volume's channels are.
type Kind int

// The kinds of channel.
const (
	Scalar Kind = iota // there is only one
	Series             // volumes in time or in a list, or numbers that the file does not explain
	Vector
	Tensor
	Colour
)

// channelAxis is an axis of a file along which the channels lie.
type channelAxis struct {
	size int
	// stride is how many channels lie between neighbours on this axis.
	stride int
	// after is how many axes of the lattice came before this one in the file.
	after int
	// component tells the parts of one value from a series.
	component bool
	axisMeaning
}

// axisMeaning is what a header says of an axis that is not one of space.
type axisMeaning struct {
	// kind is in NRRD's words, as in "3-vector".
	kind, label, unit, centering string
	// Entry i is at start + i·step. A step of zero is unknown.
	start, step float64
}

func (m axisMeaning) class() Kind {
	switch kind := strings.ToLower(m.kind); {
	case strings.HasSuffix(kind, "color"):
		return Colour
	case strings.HasSuffix(kind, "matrix"):
		return Tensor
	case strings.HasSuffix(kind, "vector"), strings.HasSuffix(kind, "normal"), strings.HasSuffix(kind, "gradient"), kind == "point", kind == "quaternion":
		return Vector
	}
	return Series
}

// channelAxes describes the channels, in the order in which the file had their axes.
func (v *Volume) channelAxes() []channelAxis {
	described := 1
	for _, axis := range v.metadata.channels {
		described *= axis.size
	}
	switch {
	case v.Channels == 1:
		return nil
	case v.Channels == described:
		return slices.Clone(v.metadata.channels)
	}
	return []channelAxis{{size: v.Channels, stride: 1, after: v.Dimension()}}
}

// Kind says what the channels are. A series of vectors counts as vectors.
func (v *Volume) Kind() Kind {
	kind := Scalar
	for _, axis := range v.channelAxes() {
		kind = max(kind, axis.class())
	}
	return kind
}

// HasDirections reports whether the values stand for directions in the world:
// vectors, tensors, or the volumes of a diffusion scan. Moving them does not turn them.
func (v *Volume) HasDirections() bool {
	return v.Kind() == Vector || v.Kind() == Tensor || v.Channels > 1 && v.metadata.isDiffusion()
}

// Channel returns one channel as a volume that shares this one's memory.
func (v *Volume) Channel(c int) *Volume {
	one := *v
	one.Channels, one.Samples = 1, v.slice().part(c*v.Len(), (c+1)*v.Len())
	return &one
}

// arrangement is the order in which a file holds the channels. It has the
// first split axes of the lattice, then inner, then the lattice's other axes
// and the cosets, and then outer.
type arrangement struct {
	split        int
	inner, outer []channelAxis
	// swapsTensors says that a symmetric matrix changes between NRRD's order and NIfTI's.
	swapsTensors bool
}

// arrangeAsRead keeps the channels where the input had them, as far as an arrangement can.
func arrangeAsRead(v *Volume) (a arrangement) {
	for _, axis := range v.channelAxes() {
		if v.IsCartesian() && axis.after < v.Dimension() && (a.inner == nil || axis.after == a.split) {
			a.split, a.inner = axis.after, append(a.inner, axis)
		} else {
			a.outer = append(a.outer, axis)
		}
	}
	return a
}

// arrange lists one thing for each axis of the file, given those for the lattice's axes and cosets.
func arrange[T any](a arrangement, lattice []T, describe func(channelAxis) T) []T {
	all := slices.Clone(lattice[:a.split])
	for _, axis := range a.inner {
		all = append(all, describe(axis))
	}
	all = append(all, lattice[a.split:]...)
	for _, axis := range a.outer {
		all = append(all, describe(axis))
	}
	return all
}

func (a arrangement) sizes(lattice []int) []int {
	return arrange(a, lattice, func(axis channelAxis) int { return axis.size })
}

// channels lists the channels along some axes, with the first axis fastest.
func (a arrangement) channels(axes []channelAxis) []int {
	// NRRD lists the upper triangle by rows, and NIfTI the lower.
	otherTriangle := []int{0, 1, 3, 2, 4, 5}
	channels := []int{0}
	for _, axis := range axes {
		var longer []int
		for i := range axis.size {
			if a.swapsTensors && axis.size == len(otherTriangle) && strings.EqualFold(axis.kind, symmetricKind) {
				i = otherTriangle[i]
			}
			for _, c := range channels {
				longer = append(longer, c+i*axis.stride)
			}
		}
		channels = longer
	}
	return channels
}

const symmetricKind = "3D-symmetric-matrix"
