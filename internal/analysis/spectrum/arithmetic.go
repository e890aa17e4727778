package spectrum

import (
	"math"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/signed"
)

// The fitted filter is part of an artifact, so every machine must round alike on the way
// to it. Sums, products, quotients and square roots do, unless a compiler fuses a product
// with a sum. The library's sines and powers need not, so this package has its own.

// Times is a product that no compiler fuses with a sum.
func Times(a, b float64) float64 { return float64(a * b) }

// Point has zeros past the space's dimension.
type Point = [4]float64

// ToPoint rounds a vector.
func ToPoint(v []exact.Rat) (p Point) {
	for a, entry := range v {
		p[a] = entry.Float64()
	}
	return p
}

// Dot is the plain scalar product.
func Dot(p, q Point) float64 {
	return Times(p[0], q[0]) + Times(p[1], q[1]) + Times(p[2], q[2]) + Times(p[3], q[3])
}

// Moved returns p + scale·q.
func Moved(p Point, scale float64, q Point) Point {
	for a := range p {
		p[a] += Times(scale, q[a])
	}
	return p
}

// Permuted returns the image of p.
func Permuted(t signed.Permutation, p Point) (q Point) {
	for a := range q {
		axis, sign := t.Source(a)
		q[a] = Times(float64(sign), p[axis])
	}
	return q
}

func scaled(z complex128, by float64) complex128 {
	return complex(Times(real(z), by), Times(imag(z), by))
}

func product(y, z complex128) complex128 {
	return complex(Times(real(y), real(z))-Times(imag(y), imag(z)), Times(real(y), imag(z))+Times(imag(y), real(z)))
}

// energy is the squared modulus.
func energy(z complex128) float64 { return Times(real(z), real(z)) + Times(imag(z), imag(z)) }

// phase returns exp(2πi·turns), by Taylor's series for a quarter of the angle.
func phase(turns float64) complex128 {
	angle := Times(turns-math.Round(turns), math.Pi/2)
	z := complex(1, 0)
	for n := 17.0; n > 0; n-- {
		step := angle / n
		z = complex(1-Times(imag(z), step), Times(real(z), step))
	}
	z = product(z, z)
	return product(z, z)
}

func power(x float64, n int) float64 {
	result := 1.0
	for range n {
		result = Times(result, x)
	}
	return result
}

// root returns the n-th root of a positive number. From above, Newton's steps only fall.
func root(x float64, n int) float64 {
	for guess := max(x, 1); ; {
		next := (Times(float64(n-1), guess) + x/power(guess, n-1)) / float64(n)
		if next >= guess {
			return guess
		}
		guess = next
	}
}
