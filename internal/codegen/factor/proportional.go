package factor

import (
	"math"
	"slices"

	"rules_spline/internal/math/exact"
)

// matchFinder holds the scratch space of commonest.
type matchFinder struct{ keys []uint64 }

// A key is a ratio's leading bits, above the place in each line that it came from.
const placeBits = 14

// leadingBits is the same for ratios that differ only by rounding.
func leadingBits(ratio float64) uint64 {
	return (math.Float64bits(ratio) + 1<<(2*placeBits-1)) >> (2 * placeBits)
}

// commonest returns how often the commonest ratio of b's entries to a's occurs.
func (f *matchFinder) commonest(a, b line) (int, func() exact.Rat) {
	f.keys = f.keys[:0]
	for i, j := 0, 0; i < min(len(a), 1<<placeBits) && j < min(len(b), 1<<placeBits); {
		switch {
		case a[i].index < b[j].index:
			i++
		case a[i].index > b[j].index:
			j++
		default:
			f.keys = append(f.keys, leadingBits(b[j].approx/a[i].approx)<<(2*placeBits)|uint64(i)<<placeBits|uint64(j))
			i, j = i+1, j+1
		}
	}
	if len(f.keys) < 2 {
		return 0, nil
	}
	slices.Sort(f.keys)
	count, run, at := 0, 0, uint64(0)
	for i, key := range f.keys {
		if i == 0 || key>>(2*placeBits) != f.keys[i-1]>>(2*placeBits) {
			run = 0
		}
		if run++; run > count {
			count, at = run, key
		}
	}
	const place = 1<<placeBits - 1
	first, second := &a[at>>placeBits&place], &b[at&place]
	return count, func() exact.Rat { return second.value.Quo(first.value) }
}

// sieve rules out, far more quickly than commonest, most of the lines that are
// proportional to one line in too few places.
type sieve struct {
	// values has the held line's entries by their indices, and zeros between them.
	values []float64
	held   line
	ratios []float64
}

func (s *sieve) hold(l line) {
	for _, e := range s.held {
		s.values[e.index] = 0
	}
	for _, e := range l {
		s.values[e.index] = e.approx
	}
	s.held = l
}

// passes counts the ratios by their hashes. Ratios that collide only let a line through.
func (s *sieve) passes(l line, least int) bool {
	// Dividing everywhere is quicker than a branch that cannot be foreseen.
	s.ratios = slices.Grow(s.ratios, len(l))
	ratios, shared := s.ratios[:len(l)], 0
	for i := range l {
		value := s.values[l[i].index]
		ratios[shared] = value / l[i].approx
		if math.Float64bits(value) != 0 {
			shared++
		}
	}
	if shared < least {
		return false
	}
	const hashBits = 8
	var counts [1 << hashBits]uint8
	for _, ratio := range ratios[:shared] {
		count := &counts[hashOf(leadingBits(ratio), hashBits)]
		if *count++; int(*count) == min(least, math.MaxUint8) {
			return true
		}
	}
	return false
}
