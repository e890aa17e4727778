// Package poly is polynomials in up to four variables with rational
// coefficients. Each has one representation, so equal polynomials have equal
// terms and equal text.
package poly

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"rules_spline/internal/math/exact"
)

// Power holds the exponent of each variable in a monomial.
type Power [4]uint8

// Degree is the sum of the exponents.
func (p Power) Degree() int { return int(p[0]) + int(p[1]) + int(p[2]) + int(p[3]) }

// Compare is the lexicographic order, in which a Poly lists its terms.
func (p Power) Compare(q Power) int { return cmp.Compare(p.packed(), q.packed()) }

func (p Power) packed() uint32 { return binary.BigEndian.Uint32(p[:]) }

// Term is a multiple of a monomial.
type Term struct {
	Power       Power
	Coefficient exact.Rat
}

// Poly is an immutable sum of terms, sorted by power, none of them zero. Nil is 0.
type Poly []Term

// New returns the sum of any terms.
func New(terms ...Term) Poly {
	sorted := slices.Clone(terms)
	slices.SortFunc(sorted, func(a, b Term) int { return a.Power.Compare(b.Power) })
	var p Poly
	for i := 0; i < len(sorted); {
		sum := sorted[i]
		for i++; i < len(sorted) && sorted[i].Power == sum.Power; i++ {
			sum.Coefficient = sum.Coefficient.Add(sorted[i].Coefficient)
		}
		if !sum.Coefficient.IsZero() {
			p = append(p, sum)
		}
	}
	return p
}

// Constant returns the polynomial r.
func Constant(r exact.Rat) Poly { return New(Term{Coefficient: r}) }

// Variable returns the coordinate along an axis.
func Variable(axis int) Poly {
	term := Term{Coefficient: exact.Int(1)}
	term.Power[axis] = 1
	return Poly{term}
}

// Affine returns normal·x + constant.
func Affine(normal []exact.Rat, constant exact.Rat) Poly {
	terms := make([]Term, len(normal), len(normal)+1)
	for axis, coefficient := range normal {
		terms[axis].Power[axis], terms[axis].Coefficient = 1, coefficient
	}
	return New(append(terms, Term{Coefficient: constant})...)
}

// Add returns p + q.
func (p Poly) Add(q Poly) Poly { return p.AddScaled(q, exact.Int(1)) }

// Sum returns the sum of any polynomials.
func Sum(polynomials ...Poly) Poly {
	var sum Poly
	for _, p := range polynomials {
		sum = sum.Add(p)
	}
	return sum
}

// Sub returns p - q.
func (p Poly) Sub(q Poly) Poly { return p.AddScaled(q, exact.Int(-1)) }

// Scale returns factor · p.
func (p Poly) Scale(factor exact.Rat) Poly { return Poly(nil).AddScaled(p, factor) }

// AddScaled returns p + factor · q.
func (p Poly) AddScaled(q Poly, factor exact.Rat) Poly {
	return p.addProduct(q, Term{Coefficient: factor})
}

// addProduct merges p with factor · q, whose terms are in order as those of q are.
func (p Poly) addProduct(q Poly, factor Term) Poly {
	if len(q) == 0 || factor.Coefficient.IsZero() {
		return p
	}
	sum := make(Poly, 0, max(len(p), len(q)))
	for _, term := range q {
		binary.BigEndian.PutUint32(term.Power[:], term.Power.packed()+factor.Power.packed())
		term.Coefficient = term.Coefficient.Mul(factor.Coefficient)
		for len(p) > 0 && p[0].Power.packed() < term.Power.packed() {
			sum, p = append(sum, p[0]), p[1:]
		}
		if len(p) > 0 && p[0].Power == term.Power {
			term.Coefficient, p = term.Coefficient.Add(p[0].Coefficient), p[1:]
		}
		if !term.Coefficient.IsZero() {
			sum = append(sum, term)
		}
	}
	if len(sum)+len(p) == 0 {
		return nil
	}
	return append(sum, p...)
}

// Mul returns p · q. No exponent of the product may pass 255.
func (p Poly) Mul(q Poly) Poly {
	if len(p) < len(q) {
		p, q = q, p
	}
	var product Poly
	for _, term := range q {
		product = product.addProduct(p, term)
	}
	return product
}

// Pow returns pⁿ for n ≥ 0.
func (p Poly) Pow(n int) Poly {
	product := Constant(exact.Int(1))
	for range n {
		product = product.Mul(p)
	}
	return product
}

// Derivative returns the partial derivative along an axis.
func (p Poly) Derivative(axis int) Poly {
	var out Poly
	for _, term := range p {
		if n := term.Power[axis]; n > 0 {
			term.Power[axis]--
			out = append(out, Term{term.Power, term.Coefficient.Mul(exact.Int(int64(n)))})
		}
	}
	return out
}

// Eval returns the value at x, which has a coordinate for each variable of p.
func (p Poly) Eval(x []exact.Rat) exact.Rat {
	if len(p) == 0 {
		return exact.Rat{}
	}
	return horner(p, 0,
		func(c exact.Rat) exact.Rat { return c },
		exact.Rat.Add,
		func(v exact.Rat, axis int) exact.Rat { return v.Mul(x[axis]) })
}

// Substitute returns p with each variable replaced by its image.
func (p Poly) Substitute(images []Poly) Poly {
	if len(p) == 0 {
		return nil
	}
	return horner(p, 0, Constant, Poly.Add, func(v Poly, axis int) Poly { return v.Mul(images[axis]) })
}

// horner evaluates, in any ring, terms that agree in their exponents before axis.
func horner[T any](p Poly, axis int, constant func(exact.Rat) T, add func(T, T) T, times func(T, int) T) T {
	if axis == len(Power{}) {
		return constant(p[0].Coefficient)
	}
	var value T
	for n := p[len(p)-1].Power[axis]; ; n-- {
		start := len(p)
		for start > 0 && p[start-1].Power[axis] == n {
			start--
		}
		if start < len(p) {
			value, p = add(value, horner(p[start:], axis+1, constant, add, times)), p[:start]
		}
		if n == 0 {
			return value
		}
		value = times(value, axis)
	}
}

// Translate returns the polynomial x ↦ p(x + shift).
func (p Poly) Translate(shift []exact.Rat) Poly {
	images := make([]Poly, len(shift))
	for axis, by := range shift {
		images[axis] = Variable(axis).Add(Constant(by))
	}
	return p.Substitute(images)
}

// DivideByRoot divides p by x[axis] - root, where root lacks that variable, as the remainder does.
func (p Poly) DivideByRoot(axis int, root Poly) (quotient, remainder Poly) {
	layers := make([]Poly, p.Degree()+1)
	for _, term := range p {
		n := term.Power[axis]
		term.Power[axis] = 0
		layers[n] = append(layers[n], term)
	}
	for _, layer := range slices.Backward(layers) {
		quotient = quotient.Mul(Variable(axis)).Add(remainder)
		remainder = remainder.Mul(root).Add(layer)
	}
	return quotient, remainder
}

// Degree returns the total degree, which is -1 for the zero polynomial.
func (p Poly) Degree() int {
	degree := -1
	for _, term := range p {
		degree = max(degree, term.Power.Degree())
	}
	return degree
}

// IsZero reports whether p = 0.
func (p Poly) IsZero() bool { return len(p) == 0 }

// Equal reports whether p = q.
func (p Poly) Equal(q Poly) bool {
	return slices.EqualFunc(p, q, func(a, b Term) bool { return a.Power == b.Power && a.Coefficient.Equal(b.Coefficient) })
}

// String gives the terms from the highest, as in "1/2*x^2*y - z + 3".
func (p Poly) String() string {
	if len(p) == 0 {
		return "0"
	}
	var terms []string
	for _, term := range slices.Backward(p) {
		factors := []string{term.Coefficient.String()}
		for axis, n := range term.Power {
			if name := "xyzw"[axis : axis+1]; n == 1 {
				factors = append(factors, name)
			} else if n > 1 {
				factors = append(factors, fmt.Sprintf("%s^%d", name, n))
			}
		}
		text := strings.TrimPrefix(strings.Join(factors, "*"), "1*")
		terms = append(terms, strings.Replace(text, "-1*", "-", 1))
	}
	return strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
}

// Powers lists the monomials in so many variables up to a total degree, in order.
func Powers(variables, degree int) []Power {
	powers := []Power{{}}
	for axis := range variables {
		var longer []Power
		for _, power := range powers {
			for ; power.Degree() <= degree; power[axis]++ {
				longer = append(longer, power)
			}
		}
		powers = longer
	}
	return powers
}

// Differentiate applies an operator, in which variable a stands for the derivative along axis a.
func (p Poly) Differentiate(operator Poly) (sum Poly) {
	for _, term := range operator {
		derivative := p
		for axis, times := range term.Power {
			for range times {
				derivative = derivative.Derivative(axis)
			}
		}
		sum = sum.AddScaled(derivative, term.Coefficient)
	}
	return sum
}

// Quadratic returns the form x·m·x.
func Quadratic(m [][]exact.Rat) (form Poly) {
	for a, row := range m {
		form = form.Add(Variable(a).Mul(Affine(row, exact.Rat{})))
	}
	return form
}
