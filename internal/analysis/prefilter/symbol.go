package prefilter

import (
	"container/heap"
	"math"
	"math/bits"
	"sync"

	"rules_spline/internal/analysis/spectrum"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/plan"
)

// Threshold is what the symbol's modulus must be proved to reach for a space to
// interpolate. Coefficients grow by its inverse, and beyond that their rounding to
// float32 would miss the samples by more than 1e-4.
func Threshold() exact.Rat { return exact.Frac(1, 512) }

const (
	// turn is 2π in the unit of frequencies.
	turn = 1 << 16
	// The search ends with a bound this near the least value that it has seen,
	lineTightness, gridTightness = 1023.0 / 1024, 7.0 / 8
	// or after this many boxes, or this many terms of the series.
	mostBoxes, mostTerms = 1 << 20, 1 << 27
	// slack, relative to the terms' size, is far above the error of the sines and the sums.
	slack = 1.0 / (1 << 24)
	// The bound is rounded down to a multiple of 1/resolution.
	resolution = 1 << 20
)

// symbolBound returns a proved lower bound on the symbol's modulus that is at
// least Threshold, or zero.
func symbolBound(l plan.Lattice, samples []plan.Tap) exact.Rat {
	steps := make([]int, l.Dimension())
	for axis := range steps {
		steps[axis] = l.Basis[axis][axis]
	}
	bound := exact.Int(1)
	if factors := plan.SplitFilter(samples); factors != nil {
		// A product's symbol is the product of its factors' symbols.
		for _, factor := range factors {
			bound = bound.Mul(leastModulus(factor, []int{1}, lineTightness))
		}
	} else {
		bound = leastModulus(samples, steps, gridTightness)
	}
	if bound.Cmp(Threshold()) < 0 {
		return exact.Rat{}
	}
	return roundDown(bound)
}

func roundDown(x exact.Rat) exact.Rat {
	return x.Mul(exact.Int(resolution)).Floor().Quo(exact.Int(resolution))
}

// leastModulus bounds the symbol from below by branch and bound, always halving
// the box of frequencies with the lowest bound. steps is the diagonal of the
// lattice's basis, so frequencies up to 2π/steps cover a period of the symbol.
func leastModulus(taps []plan.Tap, steps []int, tightness float64) exact.Rat {
	if len(taps) == 1 {
		return taps[0].Weight.Abs()
	}
	s := newSymbol(taps)
	var whole box
	for axis, step := range steps {
		whole.radius[axis] = turn >> bits.Len(uint(step))
	}
	threshold := Threshold().Float64()
	least := s.bound(&whole)
	open := boxes{whole}
	for range min(mostBoxes, mostTerms/len(taps)) / 2 {
		if least < threshold || open[0].bound >= max(threshold, tightness*least) {
			break
		}
		halves, divisible := s.halve(open[0])
		if !divisible {
			break
		}
		least = min(least, s.bound(&halves[0]), s.bound(&halves[1]))
		open[0] = halves[0]
		heap.Fix(&open, 0)
		heap.Push(&open, halves[1])
	}
	return exact.Frac(int64(math.Floor(max(open[0].bound, 0)*resolution)), resolution)
}

// box is the frequencies within radius of centre.
type box struct {
	centre, radius [4]int32
	bound          float64
}

// boxes is a heap with the lowest bound first.
type boxes []box

func (b boxes) Len() int           { return len(b) }
func (b boxes) Less(i, j int) bool { return b[i].bound < b[j].bound }
func (b boxes) Swap(i, j int)      { b[i], b[j] = b[j], b[i] }
func (b *boxes) Push(x any)        { *b = append(*b, x.(box)) }
func (b *boxes) Pop() any {
	last := (*b)[len(*b)-1]
	*b = (*b)[:len(*b)-1]
	return last
}

// symbol is a Fourier series, turned by its centroid's phase. That leaves the
// modulus alone, and makes the derivatives small.
type symbol struct {
	terms []term
	// curvature is Σ |weight| · arm · armᵀ, which bounds the second derivative.
	curvature [4][4]float64
	// rounding bounds the floating-point error of a box's bound.
	rounding float64
}

type term struct {
	offset [4]int32
	weight float64
	// moment is weight · arm, where arm is the offset from the centroid, in
	// radians per unit of frequency.
	moment [4]float64
}

// sines is a table over a turn, rounded so that it is the same on every machine.
var sines = sync.OnceValue(func() *[turn]float64 {
	var table [turn]float64
	for i := range table {
		table[i] = math.Round(math.Sin(float64(i)*(2*math.Pi/turn))*(1<<28)) / (1 << 28)
	}
	return &table
})

func newSymbol(taps []plan.Tap) *symbol {
	s := &symbol{}
	centre := centroid(taps)
	for _, tap := range taps {
		t := term{weight: tap.Weight.Float64()}
		var arm [4]float64
		reach := 1.0
		for a, x := range exact.Difference(exact.Vector(tap.Offset), centre) {
			t.offset[a] = int32(tap.Offset[a] % turn)
			arm[a] = spectrum.Times(x.Float64(), 2*math.Pi/turn)
			t.moment[a] = spectrum.Times(t.weight, arm[a])
			reach += spectrum.Times(math.Abs(arm[a]), turn/2)
		}
		for a := range arm {
			for b := range arm {
				s.curvature[a][b] += spectrum.Times(math.Abs(t.weight), spectrum.Times(arm[a], arm[b]))
			}
		}
		s.rounding += spectrum.Times(slack, spectrum.Times(math.Abs(t.weight), reach))
		s.terms = append(s.terms, t)
	}
	return s
}

// bound sets a box's bound, and returns the modulus at its centre. The modulus is
// at least the symbol's component along its direction at the centre, and Taylor's
// theorem bounds that by its value, its slope and the curvature.
func (s *symbol) bound(b *box) float64 {
	table := sines()
	var re, im float64
	var slopeRe, slopeIm [4]float64
	for i := range s.terms {
		t := &s.terms[i]
		phase := uint16(t.offset[0]*b.centre[0] + t.offset[1]*b.centre[1] + t.offset[2]*b.centre[2] + t.offset[3]*b.centre[3])
		sin, cos := table[phase], table[phase+turn/4]
		re += spectrum.Times(t.weight, cos)
		im += spectrum.Times(t.weight, sin)
		for a, moment := range t.moment {
			slopeRe[a] -= spectrum.Times(moment, sin)
			slopeIm[a] += spectrum.Times(moment, cos)
		}
	}
	modulus := math.Sqrt(spectrum.Times(re, re) + spectrum.Times(im, im))
	b.bound = modulus - s.rounding
	if b.bound <= 0 {
		return modulus
	}
	for a, radius := range b.radius {
		slope := math.Abs(spectrum.Times(re, slopeRe[a])+spectrum.Times(im, slopeIm[a])) / modulus
		b.bound -= spectrum.Times(slope, float64(radius))
		for c, other := range b.radius {
			b.bound -= spectrum.Times(math.Abs(s.curvature[a][c]), spectrum.Times(float64(radius), float64(other))/2)
		}
	}
	return modulus
}

// halve cuts a box across the axis along which the symbol can bend most.
func (s *symbol) halve(b box) (halves [2]box, divisible bool) {
	axis, most := 0, 0.0
	for a, radius := range b.radius {
		if bend := s.curvature[a][a] * float64(radius) * float64(radius); radius > 1 && bend > most {
			axis, most = a, bend
		}
	}
	b.radius[axis] /= 2
	halves = [2]box{b, b}
	halves[0].centre[axis] -= b.radius[axis]
	halves[1].centre[axis] += b.radius[axis]
	return halves, most > 0
}
