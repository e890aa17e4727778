// Package traits tells what follows from a declaration by counting, with no
// analysis, and picks a spline to suit a lattice.
package traits

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/plan"
	"rules_spline/internal/spec/declaration"
)

// Traits describe a box spline whose directions are sites, a Voronoi spline whose
// cell's lattice lies in the spline's own, or a tensor product. All of the catalog's are.
type Traits struct {
	Sites, Degree, Order int
	// Smoothness is the number of continuous derivatives.
	Smoothness int
	// TensorProduct says that every direction lies along an axis.
	TensorProduct bool
}

// Of counts a declaration's traits.
func Of(d declaration.Declaration) (Traits, error) {
	t, err := withoutMoms(d)
	if err != nil {
		return Traits{}, err
	}
	factor, err := d.MomsFactor()
	if !factor.IsZero() {
		t.Smoothness -= 2
	}
	return t, err
}

func withoutMoms(d declaration.Declaration) (Traits, error) {
	l, err := d.Lattice.Resolve()
	switch {
	case err != nil:
		return Traits{}, err
	case d.Directions != nil:
		return ofBox(l, exact.Matrix(d.Directions)), nil
	case d.Tensor != nil:
		return ofTensor(l, d.Tensor)
	case d.Voronoi == nil:
		return Traits{}, errors.New("only the analysis can describe a piece file")
	}
	owner, n := l, *d.Voronoi
	if !d.VoronoiLattice.IsZero() {
		if owner, err = d.VoronoiLattice.Resolve(); err != nil {
			return Traits{}, err
		}
	}
	// The support is the cell, n + 1 times as wide.
	support := owner.Volume() * int(math.Pow(float64(n+1), float64(l.Dimension())))
	return Traits{Sites: support / l.Volume(), Degree: n * l.Dimension(), Order: n + 1, Smoothness: n - 1}, nil
}

// ofBox follows de Boor, Höllig and Riemenschneider: the support is tiled by one
// parallelepiped for each basis among the directions, and the order is the
// fewest directions without which the rest do not span.
func ofBox(l lattice.Lattice, directions [][]exact.Rat) Traits {
	t := Traits{Degree: len(directions) - l.Dimension(), Order: len(directions)}
	for _, chosen := range combin.Combinations(len(directions), l.Dimension()) {
		basis := geometry.Pick(directions, chosen)
		volume, _ := exact.Det(basis).Abs().Int64()
		if volume == 0 {
			continue
		}
		t.Sites += int(volume) / l.Volume()
		inverse, _ := exact.Inverse(basis)
		for _, normal := range exact.Transpose(inverse) {
			across := slices.DeleteFunc(slices.Clone(directions), func(d []exact.Rat) bool { return exact.Dot(normal, d).IsZero() })
			t.Order = min(t.Order, len(across))
		}
	}
	t.Smoothness = t.Order - 2
	t.TensorProduct = !slices.ContainsFunc(directions, func(d []exact.Rat) bool {
		return len(slices.DeleteFunc(slices.Clone(d), exact.Rat.IsZero)) > 1
	})
	return t
}

// Basis names the kind of basis function.
func Basis(d declaration.Declaration) string {
	text := kind(d)
	if d.Moms != nil {
		text += ", moms " + *d.Moms
	}
	if d.Metric != nil {
		metric, _ := json.Marshal(d.Metric)
		text += ", metric " + string(metric)
	}
	return text
}

func kind(d declaration.Declaration) string {
	switch {
	case d.Tensor != nil:
		return "tensor product"
	case d.Directions != nil:
		return fmt.Sprintf("box, %d directions", len(d.Directions))
	case d.Voronoi == nil:
		return "piece file"
	case d.VoronoiLattice.IsZero():
		return fmt.Sprintf("Voronoi %d", *d.Voronoi)
	}
	return fmt.Sprintf("Voronoi %d of %s", *d.Voronoi, LatticeName(d.VoronoiLattice))
}

// LatticeName gives a lattice's name if it has one under any spelling, and otherwise its generators.
func LatticeName(l declaration.Lattice) string {
	for _, name := range declaration.LatticeNames() {
		if SameLattice(l, declaration.Lattice{Name: name}) {
			return name
		}
	}
	text, _ := json.Marshal(l)
	return string(text)
}

// SameLattice reports whether two valid spellings have the same sites.
func SameLattice(a, b declaration.Lattice) bool {
	first, err := a.Resolve()
	second, otherErr := b.Resolve()
	return err == nil && otherErr == nil && first.Equal(second)
}

// Reach bounds the distance along any axis from a point to a site that it reads.
func Reach(p *plan.Plan) int {
	reach := 1.0
	for _, cell := range p.Cells {
		for a := range p.Lattice.Dimension() {
			axis := geometry.Axis(a, p.Lattice.Dimension())
			lowPoint, highPoint := geometry.Extent(axis, cell.Vertices)
			lowSite, highSite := geometry.Extent(axis, cell.Sites)
			reach = max(reach, highPoint.Sub(lowSite).Ceil().Float64(), highSite.Sub(lowPoint).Ceil().Float64())
		}
	}
	return int(reach)
}
