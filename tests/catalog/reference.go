package catalog

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"sync"
	"testing"
)

//go:embed reference-values.json
var referenceFile []byte

// more_values.py prints this one.
//
//go:embed more-values.json
var moreFile []byte

// Reference is one spline's entry in one of those files, which a separate
// evaluator computed in rational arithmetic.
type Reference struct {
	Generators, Cosets   [][]int
	Period               []int
	Degree, Order, Sites int
	// Points lie within [10, 12] along each axis.
	Points []Point
}

// Point is the spline with the coefficients of Coefficient, at X.
type Point struct {
	X     []float64
	Value float64
	// Gradient is nil where it may jump.
	Gradient []float64
}

// UnmarshalJSON rounds the file's fractions to the nearest float64.
func (p *Point) UnmarshalJSON(text []byte) error {
	var exact struct {
		X        []float64
		Value    big.Rat
		Gradient []*big.Rat
	}
	if err := json.Unmarshal(text, &exact); err != nil {
		return err
	}
	*p = Point{X: exact.X}
	p.Value, _ = exact.Value.Float64()
	for _, slope := range exact.Gradient {
		rounded, _ := slope.Float64()
		p.Gradient = append(p.Gradient, rounded)
	}
	return nil
}

var references = sync.OnceValue(func() (all map[string]Reference) {
	if err := errors.Join(json.Unmarshal(referenceFile, &all), json.Unmarshal(moreFile, &all)); err != nil {
		panic(fmt.Errorf("reading the reference values: %w", err))
	}
	return all
})

// Lookup returns a catalog spline's reference values, or fails the test.
func Lookup(t testing.TB, name string) Reference {
	t.Helper()
	reference, ok := references()[name]
	if !ok {
		t.Fatalf("%q has no reference values", name)
	}
	return reference
}

// Coefficient is the value at a lattice site that the reference values assume.
func Coefficient(site []int) float64 {
	var padded [4]int
	copy(padded[:], site)
	a, b, c, d := padded[0], padded[1], padded[2], padded[3]
	hash := (3*a + 5*b + 7*c + 11*d + a*b + 2*b*c + 3*c*d + a*a*c) % 17
	return float64((hash+17)%17-8) / 8
}
