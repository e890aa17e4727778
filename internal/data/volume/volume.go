// Package volume reads and writes sampled volumes: NRRD, NIfTI, NPY and raw.
//
// A volume holds its samples in the dense layout of the C ABI, with x fastest,
// then the coset and then the channel, and an affine map from lattice coordinates to the
// world. Each format only parses its header into a description of where the
// samples lie. One decoder then checks that description against the file and
// streams the samples into place.
package volume

import (
	"errors"
	"fmt"

	"rules_spline/internal/plan"
	"rules_spline/internal/spec/declaration"
)

const (
	// MaxDimension is the most axes that a volume has, as in the C ABI.
	MaxDimension = 4
	// MaxSamples is the most samples that a volume holds.
	MaxSamples = 1 << 36
)

// Volume is a finite grid of samples on a lattice.
type Volume struct {
	// Lattice is the lattice as declared, and Layout its period and cosets.
	Lattice declaration.Lattice
	Layout  plan.Lattice
	// Shape is the number of sites per coset along each axis, x first.
	Shape []int
	// Channels is how many numbers each site has: the volumes of a series, or
	// the parts of a vector, tensor or colour. It is at least 1.
	Channels int
	// The sample of channel k, coset c and index i is at
	// k*Len() + i[0] + Shape[0]*(i[1] + Shape[1]*(... + Shape[last]*c)).
	Samples
	// Labels says that the values name regions, so that those between them mean nothing.
	Labels bool
	// Type is how the file stored the samples. Samples that a slope or an
	// intercept has changed count as floating point.
	Type  Type
	World World
	// Sources are the files that were read. Write never replaces one of them.
	Sources []string
	// Notes say what was doubtful in the file, each as a sentence with no full stop.
	Notes []string

	metadata metadata
}

// New returns a volume of zeros whose world is its lattice coordinates. It has
// one channel, which is held as the type t.Held().
func New(lattice declaration.Lattice, shape []int, t Type) (*Volume, error) {
	v, err := describe(lattice, shape, 1)
	if err != nil {
		return nil, err
	}
	v.Type = t
	v.Samples, err = NewSamples(t, v.Len())
	return v, err
}

// Cartesian returns the Cartesian lattice with one to four axes.
func Cartesian(dimension int) declaration.Lattice {
	if dimension == 3 {
		return declaration.Lattice{Name: "cc"}
	}
	return declaration.Lattice{Name: fmt.Sprintf("cc%d", dimension)}
}

// Dimension is the number of axes.
func (v *Volume) Dimension() int { return len(v.Shape) }

// CosetLen is the number of samples in one coset.
func (v *Volume) CosetLen() int {
	n := 1
	for _, size := range v.Shape {
		n *= size
	}
	return n
}

// Len is the number of sites in all cosets, and so of samples in one channel.
func (v *Volume) Len() int { return v.CosetLen() * len(v.Layout.Cosets) }

// IsCartesian reports whether every integer point is a site.
func (v *Volume) IsCartesian() bool {
	for _, step := range v.Layout.Period {
		if step != 1 {
			return false
		}
	}
	return true
}

// describe returns a volume that has no samples yet.
func describe(lattice declaration.Lattice, shape []int, channels int) (*Volume, error) {
	if len(shape) < 1 || len(shape) > MaxDimension {
		return nil, fmt.Errorf("%w, but this has %d", ErrManyAxes, len(shape))
	}
	layout, err := lattice.Layout()
	if err != nil {
		return nil, err
	}
	if layout.Dimension() != len(shape) {
		return nil, fmt.Errorf("lattice %s has %d axes, but the samples have %d", latticeText(lattice), layout.Dimension(), len(shape))
	}
	if _, err := countSamples(append([]int{len(layout.Cosets) * channels}, shape...)); err != nil {
		return nil, err
	}
	return &Volume{Lattice: lattice, Layout: layout, Shape: append([]int(nil), shape...), Channels: channels, World: Identity(len(shape))}, nil
}

// countSamples multiplies sizes without overflow.
func countSamples(sizes []int) (int, error) {
	n := 1
	for _, size := range sizes {
		if size < 1 {
			return 0, fmt.Errorf("an axis has size %d; every size must be at least 1", size)
		}
		if size > MaxSamples/n {
			return 0, fmt.Errorf("the sizes %v make more than the limit of %d samples", sizes, MaxSamples)
		}
		n *= size
	}
	return n, nil
}

// Check reports a volume whose parts disagree.
func (v *Volume) Check() error {
	if v.Dimension() == 0 || v.Layout.Dimension() != v.Dimension() {
		return fmt.Errorf("the volume has %d axes, but its lattice has %d", v.Dimension(), v.Layout.Dimension())
	}
	if n := len(v.F32) + len(v.F64) + len(v.I8) + len(v.U8) + len(v.I16) + len(v.U16); n != v.slice().len() {
		return errors.New("the volume holds samples of more than one type")
	} else if n != v.Len()*v.Channels || n == 0 {
		return fmt.Errorf("the volume holds %d samples, but its shape needs %d", n, v.Len()*v.Channels)
	}
	return v.World.check(v.Dimension())
}
