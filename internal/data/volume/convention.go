package volume

// Two files can mean the same place by different numbers. ITK reads every file
// into one world, LPS in millimetres, and its transforms and displacement fields
// are in that world. These are the maps between it and ours.

import (
	"fmt"
	"slices"
	"strings"
)

// Format is a file format that has conventions of its own for geometry.
type Format int

// The formats. Raw and NPY files have no conventions, and count as Bare.
const (
	Bare Format = iota
	NRRD
	NIfTI
)

// SignsToLPS gives the sign that each coordinate takes in LPS. ITK reads a
// space that is not anatomical as if it were LPS, and so does this.
func (w World) SignsToLPS() []float64 {
	signs := slices.Repeat([]float64{1}, w.Dimension())
	switch strings.TrimSuffix(w.Space, timeSuffix) {
	case RAS:
		signs[0], signs[1] = -1, -1
	case LAS:
		signs[1] = -1
	}
	return signs
}

// FactorsToITK gives the factor that takes each coordinate to ITK's world. ITK
// converts NIfTI's units to millimetres, and passes over NRRD's.
func (w World) FactorsToITK() []float64 {
	factors := w.SignsToLPS()
	for j := range factors {
		if u := w.lengthUnit(j); u.known() && w.From == NIfTI {
			factors[j] *= u.in(millimetre)
		}
	}
	return factors
}

// IsAnatomical reports whether the world says which ways are left, front and up.
func (w World) IsAnatomical() bool {
	return slices.Contains([]string{RAS, LAS, LPS}, strings.TrimSuffix(w.Space, timeSuffix))
}

// IsIndex reports whether the world's coordinates are the lattice's.
func (w World) IsIndex() bool {
	return slices.EqualFunc(w.FromLattice(), Identity(len(w.Axes)).FromLattice(), slices.Equal)
}

// isBare reports whether nothing says how the world relates to another.
func (w World) isBare() bool { return w.From == Bare && w.Space == "" }

// To returns the map from this world's coordinates to the other's, which may
// differ in their directions and their units. A plane's world lies in a
// space's where the third coordinate is zero.
func (w World) To(other World) (Affine, error) {
	n, m := w.Dimension(), other.Dimension()
	if n != m && max(n, m) > 3 {
		return nil, fmt.Errorf("one world has %d coordinates, and the other has %d", n, m)
	}
	to := make(Affine, m)
	for j := range to {
		to[j] = make([]float64, n+1)
		switch from, into := w.lengthUnit(j), other.lengthUnit(j); {
		case j >= n:
		case w.isBare() || other.isBare():
			to[j][j] = 1
		case from.known() && into.known():
			to[j][j] = w.SignsToLPS()[j] * other.SignsToLPS()[j] * from.in(into)
		default:
			to[j][j] = w.FactorsToITK()[j] / other.FactorsToITK()[j]
		}
	}
	return to, nil
}
