package factor

import (
	"math"
	"math/bits"
	"slices"

	"rules_spline/internal/codegen/tuning"
)

// rate estimates how many operations a trial's circuit would take. Building the
// circuit to count them would be far too slow for a search.
//
// Each monomial in use costs one operation in the Horner scheme. Its coefficient
// is a sum of data, which costs one multiply-add for each distinct size among its
// terms, and much less for a term that repeats a size. A trial whose terms are far
// larger than their sum would lose digits, so its cost rises in proportion.
func (s *search) rate(t *trial) {
	count := s.countTerms(t)
	t.growth = s.growth(t, count.magnitudes)
	// Counting in repeated terms keeps the sum whole, so that equal ratings tie exactly.
	const repeatsPerOperation = 1 / tuning.RepeatedTermCost
	repeated := count.terms - count.distinct
	t.cost = float64(count.monomials) + float64(repeatsPerOperation*count.distinct+repeated)/repeatsPerOperation
	t.cost *= max(1, t.growth/tuning.TolerableGrowth)

	// Both loops above take about four steps of arithmetic for each pair that they visit.
	const stepsPerVisit = 4
	s.steps -= stepsPerVisit * len(s.powers) * (len(s.polys) + len(s.values[0]))
}

// termCount describes the terms of a trial that are not rounding errors.
type termCount struct {
	// distinct counts the terms whose size is new within their monomial.
	terms, distinct, monomials int
	// magnitudes has, for each monomial, the sum of its coefficients' sizes.
	magnitudes []float64
}

func (s *search) countTerms(t *trial) termCount {
	// largest[v][k] bounds variable v to the power k on the domain.
	var largest [maxVariables][]float64
	for v, f := range t.basis {
		largest[v] = powersOf(max(slices.Max(s.values[f]), -slices.Min(s.values[f])), s.degree)
	}
	count, n := termCount{magnitudes: make([]float64, len(s.powers))}, len(s.polys)
	for m, p := range s.powers {
		smallest := negligible
		for v := range t.basis {
			smallest /= largest[v][p[v]]
		}
		var seen sizeSet
		for _, coefficient := range t.coefficients[m*n:][:n] {
			if size := math.Abs(coefficient); size > smallest {
				count.magnitudes[m] += size
				count.terms++
				seen.add(size)
			}
		}
		count.distinct += seen.count()
		if count.magnitudes[m] > 0 {
			count.monomials++
		}
	}
	return count
}

// maxVariables is four coordinates and the constant.
const maxVariables = 5

// growth is the greatest sum of the terms' sizes at a vertex of the domain. The
// weights themselves sum to one, so rounding errors are magnified by about this much.
func (s *search) growth(t *trial, magnitudes []float64) (most float64) {
	var powers [maxVariables][]float64
	for v := range t.basis {
		powers[v] = powersOf(1, s.degree)
	}
	for vertex := range s.values[0] {
		for v, f := range t.basis {
			for k := range s.degree {
				powers[v][k+1] = powers[v][k] * math.Abs(s.values[f][vertex])
			}
		}
		sum := 0.0
		for m, size := range magnitudes {
			if size > 0 {
				for v := range t.basis {
					size *= powers[v][s.powers[m][v]]
				}
				sum += float64(size) // Unfused, so that every host finds the same basis.
			}
		}
		most = max(most, sum)
	}
	return most
}

// sizeSet counts, roughly, the numbers that differ by more than rounding. Each
// number sets one of 512 bits, chosen by a hash of its leading digits.
type sizeSet [8]uint64

func (s *sizeSet) add(size float64) {
	const (
		noisyBits = 28 // of a double's 52, which leaves seven digits
		hashBits  = 9
	)
	leading := (math.Float64bits(size) + 1<<(noisyBits-1)) >> noisyBits
	hash := hashOf(leading, hashBits)
	s[hash/64] |= 1 << (hash % 64)
}

// hashOf gives a hash of so many bits. Multiplying by 2⁶⁴ over the golden ratio mixes every bit into the top ones.
func hashOf(x uint64, bits int) uint64 { return x * 0x9e3779b97f4a7c15 >> (64 - bits) }

func (s *sizeSet) count() (count int) {
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}
