package volume

import (
	"encoding/binary"
	"io"
	"math"
)

// chooseScaling gives integers a slope and an intercept if the input had them.
// It keeps the input's where the values fit, since overshoot or a narrower type may not.
func (d *draft) chooseScaling() {
	if !d.IsScaled() || !d.stored.IsInteger() || d.Labels {
		return
	}
	low, high := d.Range()
	least, most := d.stored.limits()
	fits := func(slope, intercept float64) bool {
		a, b := (low-intercept)/slope, (high-intercept)/slope
		return low > high || min(a, b) > least-0.5 && max(a, b) < most+0.5
	}
	// NIfTI-1 holds both as float32.
	single := func(x float64) float64 { return float64(float32(x)) }
	slope, intercept := single(d.metadata.slope), single(d.metadata.intercept)
	switch {
	case slope == math.Trunc(slope) && intercept == math.Trunc(intercept) && fits(1, 0):
	case fits(slope, intercept):
		d.slope, d.intercept = slope, intercept
	default:
		const spareLevels = 4
		d.slope = single(max(math.Abs(slope), (high-low)/(most-least-spareLevels)))
		zero := low - d.slope*spareLevels/2
		if d.stored.isSigned() {
			zero = (low + high) / 2
		}
		d.intercept = single(intercept + d.slope*math.Round((zero-intercept)/d.slope))
		d.note("scl_slope is now %.6g and scl_inter %.6g, so that the values fit %s", d.slope, d.intercept, d.stored)
	}
}

// encoder stores numbers, and counts those that it cannot store as they are.
type encoder struct {
	*draft
	w                io.Writer
	numbers          []float64
	bytes            []byte
	clamped, missing int
	// low and high bound the integers stored, and rounded is set once one differs from its number.
	low, high float64
	rounded   bool
}

// writeSamples follows the draft's arrangement.
func (d *draft) writeSamples(w io.Writer) error {
	inner := d.channels(d.inner)
	chunk := max(chunkSamples, len(inner))
	e := encoder{draft: d, w: w, numbers: make([]float64, chunk), bytes: make([]byte, chunk*d.stored.Size()), low: math.Inf(1), high: math.Inf(-1)}
	run := d.Len()
	if len(inner) > 1 {
		run, _ = countSamples(d.Shape[:d.split]) // The whole shape has been counted.
	}
	for _, outer := range d.channels(d.outer) {
		starts := make([]int, len(inner))
		for i, channel := range inner {
			starts[i] = (outer + channel) * d.Len()
		}
		write := e.writeRuns
		if run == 1 {
			write = e.writeInterleaved
		}
		if err := write(starts, run); err != nil {
			return err
		}
	}
	e.report()
	return nil
}

// writeRuns takes a run of sites from each channel in turn.
func (e *encoder) writeRuns(starts []int, run int) error {
	for site := 0; site < e.Len(); site += run {
		for _, start := range starts {
			if err := e.writeRun(e.slice().part(start+site, start+site+run)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *encoder) writeRun(run Samples) error {
	if e.stored == e.Held() && e.slope == 0 {
		_, err := e.w.Write(run.Bytes())
		return err
	}
	for _, chunk := range run.chunks {
		if err := e.write(chunk); err != nil {
			return err
		}
	}
	return nil
}

// writeInterleaved is writeRuns for runs of one site.
func (e *encoder) writeInterleaved(starts []int, _ int) error {
	channel := make([]float64, len(e.numbers)/len(starts))
	for site := 0; site < e.Len(); site += len(channel) {
		channel = channel[:min(len(channel), e.Len()-site)]
		for i, start := range starts {
			e.Load(channel, start+site)
			scatter(e.numbers[i:], len(starts), channel)
		}
		if err := e.write(e.numbers[:len(channel)*len(starts)]); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) write(numbers []float64) error {
	if e.stored.IsInteger() {
		e.round(numbers)
	} else if e.stored == Float32 && e.Held() == Float64 {
		for _, x := range numbers {
			if isFinite(x) && !isFinite(float64(float32(x))) {
				e.clamped++
			}
		}
	}
	encodeLittleEndian(e.bytes, numbers, e.stored)
	_, err := e.w.Write(e.bytes[:len(numbers)*e.stored.Size()])
	return err
}

// round also scales and clamps. No integer stands for NaN, so it becomes zero.
func (e *encoder) round(numbers []float64) {
	least, most := e.stored.limits()
	for i, x := range numbers {
		if math.IsNaN(x) {
			x = 0
			e.missing++
		}
		if e.slope != 0 {
			x = (x - e.intercept) / e.slope
		}
		whole := math.RoundToEven(x)
		if whole < e.low || whole > e.high {
			if whole < least || whole > most {
				whole = min(max(whole, least), most)
				e.clamped++
			}
			e.low, e.high = min(e.low, whole), max(e.high, whole)
		}
		if !e.rounded && math.Abs(whole-x) > 0.01 {
			e.rounded = true
		}
		numbers[i] = whole
	}
}

func (e *encoder) report() {
	// Fewer levels than this suggest values on another scale, such as 0 to 1.
	const fewLevels = 8
	switch least, most := e.stored.limits(); {
	case e.clamped > 0 && e.stored.IsInteger():
		e.note("values beyond the range of %s, %.0f to %.0f, are clamped: %d of them", e.stored, least, most, e.clamped)
	case e.clamped > 0:
		e.note("values beyond the range of %s become infinite: %d of them", e.stored, e.clamped)
	case e.rounded && e.high-e.low < fewLevels:
		e.note("rounding to %s leaves only the whole numbers from %.0f to %.0f", e.stored, e.low+0, e.high+0)
	}
	if e.missing > 0 {
		e.note("%s cannot hold NaN, so those values become 0: %d of them", e.stored, e.missing)
	}
}

// encodeLittleEndian needs numbers within the type's limits.
func encodeLittleEndian(to []byte, from []float64, t Type) {
	le := binary.LittleEndian
	switch t {
	case Int8, Uint8:
		for i, x := range from {
			to[i] = byte(int64(x))
		}
	case Int16, Uint16:
		for i, x := range from {
			le.PutUint16(to[2*i:], uint16(int64(x)))
		}
	case Int32, Uint32:
		for i, x := range from {
			le.PutUint32(to[4*i:], uint32(int64(x)))
		}
	case Int64, Uint64:
		for i, x := range from {
			le.PutUint64(to[8*i:], integerBits(x, t))
		}
	case Float32:
		for i, x := range from {
			le.PutUint32(to[4*i:], math.Float32bits(float32(x)))
		}
	case Float64:
		for i, x := range from {
			le.PutUint64(to[8*i:], math.Float64bits(x))
		}
	}
}

// integerBits allows for the greatest 64-bit integers, which a float64 rounds up and out of range.
func integerBits(x float64, t Type) uint64 {
	switch {
	case t == Int64 && x >= 0x1p63:
		return math.MaxInt64
	case t == Int64:
		return uint64(int64(x))
	case x >= 0x1p64:
		return math.MaxUint64
	}
	return uint64(x)
}
