package pieces

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/math/limit"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/spec/piecefile"
)

// segment is a polynomial in one axis's coordinate, on an interval of that axis.
type segment struct {
	geometry.Interval
	polynomial poly.Poly
}

// readTensor returns the pieces of the product of one-dimensional piece files:
// one file for each axis, or one for all.
func (c *checker) readTensor(l lattice.Lattice, texts [][]byte) ([]piece, error) {
	dimension := l.Dimension()
	if !l.IsCartesian() {
		return nil, fmt.Errorf("tensor needs a Cartesian lattice, but this one has %v Cartesian cosets; give the basis as pieces", l.Index(l.Cartesian()))
	}
	if len(texts) != 1 && len(texts) != dimension {
		return nil, fmt.Errorf("tensor lists %d files, but the lattice has dimension %d: give one file, or one for each axis", len(texts), dimension)
	}
	factors := make([][]segment, dimension)
	for axis := range factors {
		which := min(axis, len(texts)-1)
		line, err := c.read(texts[which], 1, "a factor must have dimension 1")
		if err != nil && len(texts) == 1 {
			return nil, fmt.Errorf("tensor: %w", err)
		} else if err != nil {
			return nil, fmt.Errorf("tensor[%d]: %w", which, err)
		}
		for _, p := range line {
			factors[axis] = append(factors[axis], segment{p.box[0], p.polynomial.Substitute([]poly.Poly{poly.Variable(axis)})})
		}
	}
	boxes, err := c.multiply(factors)
	if err != nil {
		return nil, fmt.Errorf("the tensor product is too large: %w", err)
	}
	return c.hulls(boxes)
}

// multiply returns the product of one function along each axis.
func (c *checker) multiply(factors [][]segment) ([]piecefile.Piece, error) {
	count, degree := 1, 0
	for _, factor := range factors {
		count *= len(factor)
		degree += slices.MaxFunc(factor, func(a, b segment) int { return a.polynomial.Degree() - b.polynomial.Degree() }).polynomial.Degree()
	}
	if err := cmp.Or(piecefile.Pieces.Check(count), limit.Degree.Check(degree)); err != nil {
		return nil, err
	}
	product := []piecefile.Piece{{Vertices: [][]exact.Rat{nil}, Polynomial: poly.Constant(exact.Int(1))}}
	for _, factor := range factors {
		var wider []piecefile.Piece
		for _, p := range product {
			for _, s := range factor {
				box := piecefile.Piece{Polynomial: p.Polynomial.Mul(s.polynomial)}
				for _, vertex := range p.Vertices {
					box.Vertices = append(box.Vertices, append(slices.Clip(vertex), s.Low), append(slices.Clip(vertex), s.High))
				}
				wider = append(wider, box)
				if c.steps += 8 * len(box.Polynomial); c.err() != nil {
					return nil, c.err()
				}
			}
		}
		product = wider
	}
	return product, nil
}

// isProduct reports whether pieces are a tensor product, however they are cut up.
// If φ(p) is not zero, a product equals the product of its restrictions to the lines
// through p along the axes, divided by φ(p) once for each line after the first.
func (c *checker) isProduct(all []piece) (bool, error) {
	through := pointWithValue(all[0])
	factors := make([][]segment, len(through))
	for axis := range factors {
		scale := exact.Int(1)
		if axis > 0 {
			scale = all[0].polynomial.Eval(through).Inv()
		}
		for _, p := range all {
			if s, meets := p.along(through, axis); meets && !s.polynomial.IsZero() {
				factors[axis] = append(factors[axis], segment{s.Interval, s.polynomial.Scale(scale)})
			}
		}
	}
	boxes, err := c.multiply(factors)
	if tooLarge, ok := errors.AsType[*limit.Error](err); ok && tooLarge.Limit == limit.Degree {
		return false, nil // The pieces themselves are within this limit.
	} else if err != nil {
		return false, err
	}
	groups := byPolynomial(all)
	var uncovered exact.Rat
	for _, p := range all {
		uncovered = uncovered.Add(p.Volume())
	}
	for _, box := range boxes {
		if !c.covers(groups[box.Polynomial.Key()], box.Vertices) || c.err() != nil {
			return false, c.err()
		}
		uncovered = uncovered.Sub(geometry.Box(box.Vertices[0], box.Vertices[len(box.Vertices)-1]).Volume())
	}
	return uncovered.IsZero(), nil
}

// pointWithValue returns a point inside a piece at which its polynomial is not zero. Any such point serves.
func pointWithValue(p piece) []exact.Rat {
	for random := rand.New(rand.NewPCG(1, 1)); ; {
		sum, total := make([]exact.Rat, p.Dimension()), exact.Rat{}
		for _, vertex := range p.Vertices {
			weight := exact.Int(1 + random.Int64N(64))
			sum, total = exact.Sum(sum, exact.Scaled(vertex, weight)), total.Add(weight)
		}
		if x := exact.Scaled(sum, total.Inv()); !p.polynomial.Eval(x).IsZero() {
			return x
		}
	}
}

// along restricts a piece to the line through a point along an axis. A line
// that lies in a facet belongs to just one of the two pieces that share the facet.
func (p piece) along(through []exact.Rat, axis int) (s segment, meets bool) {
	s.Interval = p.box[axis]
	for _, side := range p.sides {
		excess, slope := side.Excess(through), side.Normal[axis]
		if slope.IsZero() {
			if excess.Sign() > 0 || excess.IsZero() && exact.Compare(side.Normal, make([]exact.Rat, len(through))) > 0 {
				return s, false
			}
		} else if end := through[axis].Sub(excess.Quo(slope)); slope.Sign() > 0 && end.Cmp(s.High) < 0 {
			s.High = end
		} else if slope.Sign() < 0 && end.Cmp(s.Low) > 0 {
			s.Low = end
		}
	}
	if s.Low.Cmp(s.High) >= 0 {
		return s, false
	}
	line := make([]poly.Poly, len(through))
	for a, x := range through {
		line[a] = poly.Constant(x)
	}
	line[axis] = poly.Variable(axis)
	s.polynomial = p.polynomial.Substitute(line)
	return s, true
}
