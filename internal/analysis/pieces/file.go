package pieces

import (
	"errors"
	"fmt"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/geometry"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/math/limit"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/math/signed"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/piecefile"
)

// piece is one of a user's.
type piece struct {
	// index is its place in the file.
	index      int
	polynomial poly.Poly
	*geometry.Polytope
	sides []geometry.HalfSpace
	box   []geometry.Interval
}

func newPiece(index int, p *geometry.Polytope, polynomial poly.Poly) piece {
	return piece{index, polynomial, p, p.HalfSpaces(), geometry.Slabs(geometry.Axes(p.Dimension()), p.Vertices)}
}

// checker counts the steps of the geometry on a user's pieces. A step is about one product.
type checker struct{ steps int }

func (c *checker) err() error { return limit.Comparisons.CheckSoFar(c.steps) }

// read returns the pieces of a file that are not zero. If its dimension is another, reason ends the message.
func (c *checker) read(text []byte, dimension int, reason string) ([]piece, error) {
	file, err := piecefile.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("malformed piece file: %w", err)
	}
	if file.Dimension != dimension {
		return nil, fmt.Errorf("the pieces have dimension %d, but %s", file.Dimension, reason)
	}
	all, err := c.hulls(file.Pieces)
	if err != nil {
		return nil, err
	}
	if err := c.checkDisjoint(all); err != nil {
		return nil, err
	}
	all = slices.DeleteFunc(all, func(p piece) bool { return p.polynomial.IsZero() })
	if len(all) == 0 {
		return nil, errors.New("no partition of unity: every piece is zero")
	}
	return all, nil
}

// fromFiles returns the basis that a piece file lists, or a tensor product of such files.
func fromFiles(l lattice.Lattice, d declaration.Declaration, m moms) (*Basis, error) {
	var c checker
	var all []piece
	var err error
	if d.Tensor != nil {
		all, err = c.readTensor(l, d.Tensor)
	} else {
		all, err = c.read(d.Pieces, l.Dimension(), fmt.Sprintf("the lattice has dimension %d", l.Dimension()))
	}
	if err != nil {
		return nil, err
	}
	// Only moms depends on the answer, so nothing else is refused for the work of finding it.
	tensorProduct, err := new(checker).isProduct(all)
	if err != nil && !m.factor.IsZero() {
		return nil, err
	}
	if err := m.applyToPieces(&c, all, tensorProduct); err != nil {
		return nil, err
	}
	var summands []summand
	var corners [][]exact.Rat
	var volume exact.Rat
	for _, p := range all {
		summands = append(summands, summand{p.sides, make([]exact.Rat, l.Dimension()), p.polynomial})
		corners, volume = append(corners, p.Vertices...), volume.Add(p.Volume())
	}
	if err := checkSites(l, volume); err != nil {
		return nil, err
	}
	b, err := assemble(summands, geometry.Sorted(corners))
	if err != nil {
		return nil, err
	}
	for _, term := range b.Terms {
		slices.SortFunc(term.Bounds, func(a, b Bound) int { return slices.Compare([]int{a.Family, a.Plane}, []int{b.Family, b.Plane}) })
	}
	b.Volume, b.TensorProduct, b.Symmetries = volume, tensorProduct, c.symmetries(all)
	return b, c.err()
}

// hulls returns the pieces' polytopes, sorted by their vertices.
func (c *checker) hulls(listed []piecefile.Piece) ([]piece, error) {
	var all []piece
	for i, p := range listed {
		hull := geometry.Hull(p.Vertices)
		if hull == nil {
			return nil, fmt.Errorf("pieces[%d] is flat: its vertices enclose no volume", i)
		}
		all = append(all, newPiece(i, hull, p.Polynomial))
		c.steps += 8 * len(p.Vertices) * len(all[i].sides) * cost(p.Vertices)
		if err := c.err(); err != nil {
			return nil, err
		}
	}
	sortPieces(all)
	return all, nil
}

func sortPieces(all []piece) {
	slices.SortStableFunc(all, func(a, b piece) int { return slices.CompareFunc(a.Vertices, b.Vertices, exact.Compare) })
}

// byPolynomial groups pieces by the keys of their polynomials.
func byPolynomial(all []piece) map[string][]piece {
	groups := map[string][]piece{}
	for _, p := range all {
		key := p.polynomial.Key()
		groups[key] = append(groups[key], p)
	}
	return groups
}

// cost estimates the steps of one product of such coordinates, which grows with their length.
func cost(points [][]exact.Rat) int {
	longest := 0
	for _, point := range points {
		longest = max(longest, len(exact.Key(point))/len(point))
	}
	return 1 + longest*longest/32
}

// checkDisjoint refuses pieces that share an interior point. They are sorted, so
// each need only meet those that start along the first axis before it ends.
func (c *checker) checkDisjoint(all []piece) error {
	for i, p := range all {
		for _, q := range all[i+1:] {
			if q.box[0].Low.Cmp(p.box[0].High) >= 0 {
				break
			}
			if shared := c.intersect(p, q); shared != nil {
				return fmt.Errorf("pieces[%d] and pieces[%d] overlap, as at the point %v",
					min(p.index, q.index), max(p.index, q.index), geometry.Mean(shared.Vertices))
			}
			if err := c.err(); err != nil {
				return err
			}
		}
	}
	return nil
}

// intersect returns the common part of two pieces, or nil if it has no interior.
func (c *checker) intersect(p, q piece) *geometry.Polytope {
	c.steps++
	for a := range p.box {
		if !p.box[a].Overlaps(q.box[a]) {
			return nil
		}
	}
	if c.separates(p.sides, q.Vertices) || c.separates(q.sides, p.Vertices) {
		return nil
	}
	c.steps += 8 * len(p.Vertices) * len(q.sides) * cost(p.Vertices)
	return p.Clip(q.sides...)
}

// separates reports whether one of the sides has none of the points within it.
func (c *checker) separates(sides []geometry.HalfSpace, points [][]exact.Rat) bool {
	return slices.ContainsFunc(sides, func(side geometry.HalfSpace) bool {
		return !slices.ContainsFunc(points, func(point []exact.Rat) bool {
			c.steps += len(point)
			return side.Excess(point).Sign() < 0
		})
	})
}

// symmetries returns the signed permutations that map each piece onto pieces with
// the mapped polynomial, however those are cut up.
func (c *checker) symmetries(all []piece) []signed.Permutation {
	groups := byPolynomial(all)
	return signed.Subgroup(signed.All(all[0].Dimension()), func(t signed.Permutation) bool {
		return !slices.ContainsFunc(all, func(p piece) bool {
			c.steps += 8 * len(p.polynomial)
			return c.err() != nil || !c.covers(groups[t.Polynomial(p.polynomial).Key()], geometry.Sorted(t.Points(p.Vertices)))
		})
	})
}

// covers reports whether disjoint pieces cover the polytope with these sorted vertices.
func (c *checker) covers(all []piece, vertices [][]exact.Rat) bool {
	_, listed := slices.BinarySearchFunc(all, vertices, func(p piece, vertices [][]exact.Rat) int {
		return slices.CompareFunc(p.Vertices, vertices, exact.Compare)
	})
	if listed || len(all) == 0 {
		return listed
	}
	image := newPiece(0, geometry.Hull(vertices), nil)
	c.steps += 16 * len(vertices) * len(image.sides) * cost(vertices)
	left := image.Volume()
	for _, p := range all {
		if shared := c.intersect(image, p); shared != nil {
			left = left.Sub(shared.Volume())
		}
	}
	return left.IsZero()
}
