// Package declaration is a spline as its user states it: the attributes of the
// spline macro, with the names of the common lattices.
package declaration

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
)

// Declaration is a lattice and one of Directions, Voronoi, Pieces and Tensor.
type Declaration struct {
	Lattice Lattice `json:"lattice,omitzero"`
	// Directions are those of a box spline.
	Directions [][]int `json:"directions,omitzero"`
	// Voronoi is n for the convolution of n + 1 copies of a Voronoi cell.
	Voronoi *int `json:"voronoi,omitzero"`
	// VoronoiLattice owns that cell, if Lattice does not.
	VoronoiLattice Lattice `json:"voronoi_lattice,omitzero"`
	// Sublattice generates the sub-lattice over whose cosets the sum is split.
	Sublattice [][]int `json:"sublattice,omitzero"`
	// Moms is the number a that turns the basis φ into φ + aΔφ.
	Moms *string `json:"moms,omitzero"`
	// Metric is the Gram matrix of the lattice's coordinates.
	Metric [][]int `json:"metric,omitzero"`
	// Pieces is the text of a piece file.
	Pieces []byte `json:"-"`
	// Tensor holds the texts of one-dimensional piece files: one for each axis, or one for all.
	Tensor [][]byte `json:"-"`
}

// Parse reads the attributes as JSON. The piece file is nil if there is none, and so are the tensor's files.
func Parse(attributes, pieceFile []byte, tensor ...[]byte) (Declaration, error) {
	d := Declaration{Pieces: pieceFile, Tensor: tensor}
	decoder := json.NewDecoder(bytes.NewReader(attributes))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&d); err != nil {
		if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
			want := "a list of integer vectors"
			switch mismatch.Field {
			case "voronoi":
				want = "an integer"
			case "moms":
				want = `a number in a string, such as "1/42"`
			}
			return Declaration{}, fmt.Errorf("%s must be %s, but holds %s", mismatch.Field, want, mismatch.Value)
		}
		return Declaration{}, fmt.Errorf("malformed declaration: %w", err)
	}
	if _, err := decoder.Token(); err != io.EOF {
		return Declaration{}, errors.New("malformed declaration: text follows its end")
	}
	return d, d.Check()
}

// Check refuses attributes that are missing or conflict. The analysis checks their values.
func (d Declaration) Check() error {
	var given []string
	if d.Directions != nil {
		given = append(given, "directions")
	}
	if d.Voronoi != nil {
		given = append(given, "voronoi")
	}
	if d.Pieces != nil {
		given = append(given, "pieces")
	}
	if d.Tensor != nil {
		given = append(given, "tensor")
	}
	switch {
	case len(given) > 1:
		return fmt.Errorf("conflicting attributes %s: give exactly one of directions, voronoi, pieces and tensor", strings.Join(given, " and "))
	case !d.VoronoiLattice.IsZero() && d.Voronoi == nil:
		return errors.New("conflicting attributes: voronoi_lattice needs voronoi")
	case len(given) == 0:
		return errors.New("no basis is given: give exactly one of directions, voronoi, pieces and tensor")
	}
	return nil
}
