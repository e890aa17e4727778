package factor

import (
	"math"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/poly"
)

// negligible is the size of term that the search takes for a rounding error.
const negligible = 1e-11

// search looks for the forms in which some polynomials have the fewest terms.
type search struct {
	*homogeneous
	polys []poly.Poly
	forms []form
	// values[f] holds form f at each vertex of the domain.
	values [][]float64
	// suited[f] has a bit for each of the polynomials' involutions that suits form f.
	suited      []uint64
	involutions int
	// steps is how much arithmetic the search may still do.
	steps int
	// spare is the coefficients of a trial that was dropped, for the next to overwrite.
	spare []float64
}

// trial is the polynomials in one basis, in floating point.
type trial struct {
	basis []int
	// coordinates[f] writes form f in the basis.
	coordinates [][]float64
	// coefficients has a run for each monomial, with a number for each polynomial.
	coefficients []float64
	cost, growth float64
}

func newSearch(polys []poly.Poly, forms []form, vertices [][]exact.Rat, steps int) *search {
	degree := 0
	for _, p := range polys {
		degree = max(degree, p.Degree())
	}
	s := &search{homogeneous: newHomogeneous(len(vertices[0]), degree), steps: steps}
	s.polys = slices.DeleteFunc(slices.Clone(polys), poly.Poly.IsZero)
	found := involutions(s.polys, vertices)
	s.forms, s.involutions = withSuitedForms(forms, found), len(found)
	for _, f := range s.forms {
		var suited uint64
		for i, v := range found {
			if v.suits(f) {
				suited |= 1 << i
			}
		}
		s.suited = append(s.suited, suited)
		var values []float64
		for _, vertex := range vertices {
			values = append(values, f.at(vertex).Float64())
		}
		s.values = append(s.values, values)
	}
	return s
}

// isTiny reports whether terms are too few to rank bases by, and all are quick to try.
func (s *search) isTiny() bool { return len(s.powers)*len(s.polys) <= 64 }

func (t *trial) key() string { return monomialKey(slices.Sorted(slices.Values(t.basis))) }

// start is the basis of the coordinates and the constant.
func (s *search) start() *trial {
	t := &trial{coefficients: make([]float64, len(s.powers)*len(s.polys))}
	dimension := len(s.forms[0]) - 1
	for i := range dimension + 1 {
		t.basis = append(t.basis, i)
	}
	for _, f := range s.forms {
		var coordinates []float64
		for _, r := range f {
			coordinates = append(coordinates, r.Float64())
		}
		t.coordinates = append(t.coordinates, coordinates)
	}
	for i, p := range s.polys {
		for _, term := range p {
			t.coefficients[s.index[s.lift(term.Power, dimension)]*len(s.polys)+i] = term.Coefficient.Float64()
		}
	}
	s.rate(t)
	return t
}

// exchange puts form f in place v of the basis. It returns nil if the forms
// would not be independent.
func (s *search) exchange(t *trial, v, f int) *trial {
	a := t.coordinates[f]
	if math.Abs(a[v]) < 1e-6 || t.basis[v] == f {
		return nil
	}
	next := &trial{basis: slices.Clone(t.basis), coefficients: append(s.spare[:0], t.coefficients...)}
	s.spare = nil
	next.basis[v] = f
	n := len(s.polys)
	for w := range a {
		if w == v || math.Abs(a[w]) < 1e-9 {
			continue
		}
		r, steps := -a[w]/a[v], s.shear(v, w)
		s.steps -= n * len(steps)
		for _, step := range steps {
			addScaled(next.coefficients[step.to*n:][:n], r, next.coefficients[step.from*n:][:n])
		}
	}
	scales := powersOf(1/a[v], s.degree)
	for m, p := range s.powers {
		run := next.coefficients[m*n:][:n]
		for i := range run {
			run[i] *= scales[p[v]]
		}
	}
	s.rate(next)
	return next
}

// addScaled takes most of the search's time, and Go does not unroll loops. The
// conversions keep it from fusing, so that every host finds the same basis.
func addScaled(to []float64, r float64, from []float64) {
	i := 0
	for ; i+4 <= len(to); i += 4 {
		t, f := to[i:i+4:i+4], from[i:i+4:i+4]
		t[0] += float64(r * f[0])
		t[1] += float64(r * f[1])
		t[2] += float64(r * f[2])
		t[3] += float64(r * f[3])
	}
	for ; i < len(to); i++ {
		to[i] += float64(r * from[i])
	}
}

// adopt completes a trial that came from t by an exchange in place v.
func (next *trial) adopt(t *trial, v int) *trial {
	a := t.coordinates[next.basis[v]]
	for _, old := range t.coordinates {
		coordinates := make([]float64, len(old))
		for w := range old {
			coordinates[w] = old[w] - old[v]*a[w]/a[v]
		}
		coordinates[v] = old[v] / a[v]
		next.coordinates = append(next.coordinates, coordinates)
	}
	return next
}

func powersOf(x float64, degree int) []float64 {
	powers := make([]float64, degree+1)
	powers[0] = 1
	for i := range degree {
		powers[i+1] = powers[i] * x
	}
	return powers
}
