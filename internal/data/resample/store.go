package resample

import (
	"math"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
)

// store puts values into samples of any type, from a place on.
func store[T native.Float](s *volume.Samples, start int, values []T, tally *Tally) {
	switch s.Held() {
	case volume.Float32:
		convert(s.F32[start:], values)
	case volume.Float64:
		convert(s.F64[start:], values)
	case volume.Int8:
		round(s.I8[start:], values, math.MinInt8, math.MaxInt8, tally)
	case volume.Uint8:
		round(s.U8[start:], values, 0, math.MaxUint8, tally)
	case volume.Int16:
		round(s.I16[start:], values, math.MinInt16, math.MaxInt16, tally)
	case volume.Uint16:
		round(s.U16[start:], values, 0, math.MaxUint16, tally)
	}
}

func convert[To, From native.Float](to []To, from []From) {
	to = to[:len(from)]
	for i, value := range from {
		to[i] = To(value)
	}
}

// round rounds and clamps as volume.Write does. The library could do it, but would not count what it clamps.
func round[To volume.Number, From native.Float](to []To, from []From, low, high To, tally *Tally) {
	// A double this large has no fraction, so adding it rounds to the nearest whole number, and ties to even.
	const large = 3 << 51
	to = to[:len(from)]
	least, greatest := float64(low), float64(high)
	for i, value := range from {
		switch x := float64(float64(value)+large) - large; {
		case x >= least && x <= greatest:
			to[i] = To(x)
		case x < least:
			to[i], tally.Clamped = low, tally.Clamped+1
		case x > greatest:
			to[i], tally.Clamped = high, tally.Clamped+1
		default:
			to[i], tally.Zeroed = 0, tally.Zeroed+1
		}
	}
}
