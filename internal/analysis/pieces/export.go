package pieces

import (
	"cmp"
	"fmt"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/math/limit"
	"rules_spline/internal/spec/piecefile"
)

// Export returns the basis as a piece file.
func (b *Basis) Export() ([]byte, error) {
	file := piecefile.File{Dimension: b.Dimension()}
	var err error
	if b.Convolved {
		file.Pieces, err = b.slice()
	} else {
		for _, term := range b.Terms {
			file.Pieces = append(file.Pieces, piecefile.Piece{Vertices: geometry.Sorted(b.polytope(term).Vertices), Polynomial: term.Polynomial})
		}
	}
	var text []byte
	if err == nil {
		text, err = piecefile.Format(file)
	}
	if err != nil {
		return nil, fmt.Errorf("the pieces are too large to export: %w", err)
	}
	return text, nil
}

func (b *Basis) boundingBox() *geometry.Polytope {
	var low, high []exact.Rat
	for _, side := range b.Box {
		low, high = append(low, side.Low), append(high, side.High)
	}
	return geometry.Box(low, high)
}

// polytope returns that of one of a user's pieces.
func (b *Basis) polytope(term Term) *geometry.Polytope {
	p := b.boundingBox()
	for _, bound := range term.Bounds {
		side := b.Knots[bound.Family].Below(bound.Plane)
		if bound.Above {
			side = side.Opposite()
		}
		p = p.Clip(side)
	}
	return p
}

// slice cuts the whole support by the knot planes across which the polynomial changes.
func (b *Basis) slice() ([]piecefile.Piece, error) {
	support := b.boundingBox()
	for f, family := range b.Knots {
		normal := exact.Vector(family.Normal)
		top, bottom := geometry.HalfSpace{Normal: normal, Offset: b.Slabs[f].High}, geometry.HalfSpace{Normal: normal, Offset: b.Slabs[f].Low}
		support = support.Clip(top, bottom.Opposite())
	}
	chambers := geometry.Slice(support, b.Knots, limit.Export.Most)
	if chambers == nil {
		return nil, limit.Export.Passed()
	}
	summer, err := NewSummer(b)
	if err != nil {
		return nil, err
	}
	centred := summer.CopyAt(make([]exact.Rat, b.Dimension()))
	places, labels := make([]geometry.Place, len(chambers)), make([]int, len(chambers))
	newest, terms := 0, 0
	for i, chamber := range chambers {
		places[i], labels[i] = chamber.Place, centred.PieceAt(b.Probe(geometry.Mean(chamber.Vertices), nil))
		if labels[i] > newest {
			newest, terms = labels[i], terms+len(centred.Piece(labels[i]))
		}
		// No term is written in fewer bytes than "x + ".
		if err := cmp.Or(summer.Err(), piecefile.Bytes.CheckSoFar(4*terms)); err != nil {
			return nil, err
		}
	}
	cuts, root := geometry.Partition(places, labels)
	var listed []piecefile.Piece
	var walk func(*geometry.Node, *geometry.Polytope)
	walk = func(node *geometry.Node, p *geometry.Polytope) {
		if node.Below != nil {
			below, above := p.Split(b.Knots[cuts[node.Cut].Family].Below(cuts[node.Cut].Plane))
			walk(node.Below, below)
			walk(node.Above, above)
		} else if piece := centred.Piece(node.Label); !piece.IsZero() {
			listed = append(listed, piecefile.Piece{Vertices: geometry.Sorted(p.Vertices), Polynomial: piece})
		}
	}
	walk(root, support)
	slices.SortFunc(listed, func(p, q piecefile.Piece) int { return slices.CompareFunc(p.Vertices, q.Vertices, exact.Compare) })
	return listed, nil
}
