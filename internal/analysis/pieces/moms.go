package pieces

import (
	"fmt"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/math/signed"
)

// moms is the operator 1 + aΔ, named for the splines of maximal order and minimal
// support of Blu, Thévenaz and Unser. It multiplies the basis's Fourier transform by
// a polynomial that is 1 at the origin, so the order and the partition of unity stay.
//
// Second derivatives of a basis with a continuous gradient have no mass on the knot
// planes. The operator may then be applied to each term's polynomial alone.
type moms struct {
	factor exact.Rat
	metric [][]exact.Rat
}

// MomsOperator returns the operator of moms, as poly.Poly.Differentiate takes it.
func MomsOperator(factor exact.Rat, metric [][]exact.Rat, tensorProduct bool) poly.Poly {
	one := poly.Constant(exact.Int(1))
	if !tensorProduct {
		inverse, _ := exact.Inverse(metric)
		return one.AddScaled(poly.Quadratic(inverse), factor)
	}
	operator := one
	for a, row := range metric {
		operator = operator.Mul(one.AddScaled(poly.Variable(a).Pow(2), factor.Quo(row[a])))
	}
	return operator
}

func tooRough(what, where string) error {
	return fmt.Errorf("the basis is not smooth enough for moms, which takes two derivatives and so needs a continuous gradient: its %s jumps%s", what, where)
}

// applyToCones changes a box or Voronoi spline.
func (m moms) applyToCones(b *Basis) error {
	if m.factor.IsZero() {
		return nil
	}
	if b.Smoothness < 1 {
		return tooRough([]string{"value", "gradient"}[b.Smoothness+1], "; use more directions, or a higher Voronoi power")
	}
	operator := MomsOperator(m.factor, m.metric, b.TensorProduct)
	for i, term := range b.Terms {
		b.Terms[i].Polynomial = term.Polynomial.Differentiate(operator)
	}
	b.Smoothness, b.NonNegative = b.Smoothness-2, false
	b.Symmetries = signed.Subgroup(b.Symmetries, func(t signed.Permutation) bool { return t.Polynomial(operator).Equal(operator) })
	return nil
}

// applyToPieces changes a user's pieces.
func (m moms) applyToPieces(c *checker, all []piece, tensorProduct bool) error {
	if m.factor.IsZero() {
		return nil
	}
	if err := c.checkGradient(all); err != nil {
		return err
	}
	operator := MomsOperator(m.factor, m.metric, tensorProduct)
	for i, p := range all {
		all[i].polynomial = p.polynomial.Differentiate(operator)
	}
	return nil
}

// checkGradient refuses pieces whose value or gradient jumps. Where a piece has a
// value or a slope on a facet, pieces with the same one must cover the facet's other side.
func (c *checker) checkGradient(all []piece) error {
	// trace is a value or a slope on one side of a plane.
	type trace struct {
		plane, polynomial string
		above             bool
	}
	type facet struct {
		trace
		prism  piece
		middle []exact.Rat
	}
	for derivatives, what := range []string{"value", "gradient"} {
		var facets []facet
		prisms := map[trace][]piece{}
		for _, p := range all {
			for _, f := range p.Facets() {
				normal, multiple := geometry.Primitive(f.Normal)
				offset := f.Offset.Quo(multiple)
				axis := slices.IndexFunc(normal, func(entry exact.Rat) bool { return !entry.IsZero() })
				// On the plane, the coordinate along the axis is this function of the others.
				root := poly.Variable(axis).AddScaled(poly.Affine(normal, offset.Neg()), normal[axis].Inv().Neg())
				rest, onPlane := p.polynomial, poly.Poly(nil)
				for range derivatives + 1 {
					rest, onPlane = rest.DivideByRoot(axis, root)
				}
				if c.steps += 8 * len(p.polynomial); c.err() != nil {
					return c.err()
				} else if onPlane.IsZero() {
					continue
				}
				corners := geometry.Pick(p.Vertices, f.Vertices)
				t := trace{exact.Key(append(normal, offset)), onPlane.Key(), multiple.Sign() < 0}
				facets = append(facets, facet{t, prism(corners, axis), geometry.Mean(corners)})
				prisms[t] = append(prisms[t], facets[len(facets)-1].prism)
			}
		}
		for _, group := range prisms {
			sortPieces(group)
		}
		for _, f := range facets {
			covered := c.covers(prisms[trace{f.plane, f.polynomial, !f.above}], f.prism.Vertices)
			if err := c.err(); err != nil {
				return err
			} else if !covered {
				return tooRough(what, fmt.Sprintf(" across the facet round the point %v", f.middle))
			}
		}
	}
	return nil
}

// prism gives a facet volume, by replacing its coordinate along an axis that leaves
// its plane with the unit interval. Facets of one plane overlap just where their prisms do.
func prism(corners [][]exact.Rat, axis int) piece {
	var vertices [][]exact.Rat
	for _, corner := range corners {
		for end := range int64(2) {
			vertex := slices.Clone(corner)
			vertex[axis] = exact.Int(end)
			vertices = append(vertices, vertex)
		}
	}
	return newPiece(0, geometry.Hull(vertices), nil)
}
