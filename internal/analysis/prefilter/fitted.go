package prefilter

import (
	"fmt"
	"math"
	"slices"

	"rules_spline/internal/analysis/spectrum"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/poly"
	"rules_spline/internal/math/signed"
	"rules_spline/internal/plan"
)

// Band is the highest frequency that the fitted filter serves, as a multiple of Nyquist's.
const Band = 0.5

const (
	// The filter grows by shells until its error is within this factor of the least possible,
	nearEnough = 1.5
	// or the next shell would take it past this many taps.
	mostFittedTaps = 160
	// restraint is the price of moving a weight by 1, as a share of the least squared error.
	// Without it, a long filter would buy a slight gain within the band by a huge one outside.
	restraint = 1e-3
	// leastPrice keeps the rounding errors of a very accurate spline from being fitted.
	leastPrice = 1e-24
	// A change's amount is rounded to a multiple of 1/fittedResolution.
	fittedResolution = 1 << 24
)

// Fit returns the filter that has the quasi filter's order, and about the least error
// for a flat spectrum in the band. The plan has its other filters already, and the
// group holds symmetries of its basis and lattice.
//
// It is the quasi filter plus changes that leave all moments below the order exactly as
// they are. Only the changes' amounts come from floating point, by linear least squares.
func Fit(p *plan.Plan, metric [][]int, group []signed.Permutation) []plan.Tap {
	quasi := p.Prefilter.Quasi
	if len(quasi) >= mostFittedTaps {
		return quasi
	}
	gram := exact.Matrix(metric)
	form := poly.Quadratic(gram)
	orbits, ends := candidates(p, metric, signed.Subgroup(group, func(t signed.Permutation) bool { return t.Polynomial(form).Equal(form) }))
	problem := pose(spectrum.New(p, gram), quasi, orbits)
	changes := keepingMoments(orbits, p.Prefilter.Order)
	used := 0
	for _, end := range ends {
		for ; used < len(changes) && !slices.ContainsFunc(changes[used][end:], isNonZero); used++ {
			problem.add(changes[used])
		}
		if problem.squaredError() <= spectrum.Times(nearEnough*nearEnough, problem.least) {
			break
		}
	}
	taps := slices.Clone(quasi)
	for i, amount := range problem.solve() {
		rounded := exact.Frac(int64(math.Round(amount*fittedResolution)), fittedResolution)
		for j, orbit := range orbits {
			for _, tap := range orbit {
				taps = append(taps, plan.Tap{Offset: tap.Offset, Weight: changes[i][j].Mul(rounded)})
			}
		}
	}
	return plan.Canonical(taps)
}

func isNonZero(x exact.Rat) bool { return !x.IsZero() }

// candidates returns the offsets that may get a weight: the quasi filter's, and then shell
// after shell. Offsets that a symmetry joins share a weight, so each such orbit is one
// filter with weights of 1. ends holds the number of orbits at the end of each shell.
func candidates(p *plan.Plan, metric [][]int, group []signed.Permutation) (orbits [][]plan.Tap, ends []int) {
	seen := map[string]bool{}
	fits := func(shell [][]int) bool {
		more := slices.Clone(orbits)
		for _, site := range shell {
			var orbit []plan.Tap
			for _, t := range group {
				if image := t.Vectors([][]int{site})[0]; !seen[fmt.Sprint(image)] {
					seen[fmt.Sprint(image)], orbit = true, append(orbit, plan.Tap{Offset: image, Weight: exact.Int(1)})
				}
			}
			if orbit != nil {
				more = append(more, orbit)
			}
		}
		if len(seen) > mostFittedTaps {
			return false
		}
		orbits, ends = more, append(ends, len(more))
		return true
	}
	var first [][]int
	for _, tap := range p.Prefilter.Quasi {
		first = append(first, tap.Offset)
	}
	fits(first)
	for shell := range shells(p.Lattice.Basis, exact.Scaled(centroid(p.Prefilter.Samples), exact.Int(-1)), unitMetric(metric)) {
		if !fits(shell) {
			break
		}
	}
	return orbits, ends
}

// keepingMoments returns a basis of the weights for the orbits that have no moment below the
// order. Each member reaches one orbit farther than the one before, and its largest weight is 1.
func keepingMoments(orbits [][]plan.Tap, order int) [][]exact.Rat {
	powers := poly.Powers(len(orbits[0][0].Offset), order-1)
	columns := make([][]exact.Rat, len(orbits))
	for i, orbit := range orbits {
		columns[i] = make([]exact.Rat, len(powers))
		for _, tap := range orbit {
			columns[i] = exact.Sum(columns[i], monomials(exact.Vector(tap.Offset), powers))
		}
	}
	changes := exact.NullSpace(exact.Transpose(columns), len(orbits))
	for i, change := range changes {
		largest := slices.MaxFunc(change, func(a, b exact.Rat) int { return a.Abs().Cmp(b.Abs()) })
		changes[i] = exact.Scaled(change, largest.Inv())
	}
	return changes
}

// fit is a problem of least squares that gains one unknown at a time, by the modified
// Gram-Schmidt process. Its rows are the real and imaginary parts of each wave's error
// in gain, and then each orbit's change in weight.
type fit struct {
	// least is the squared error of the best coefficients, which the residual adds to.
	least    float64
	waveRows int
	// effects holds the column of each orbit.
	effects  [][]float64
	residual []float64
	// Unknown j's column is Σ triangle[j][i]·units[i], and the wanted one Σ reached[i]·units[i] + residual.
	units, triangle [][]float64
	reached         []float64
}

func pose(space *spectrum.Space, quasi []plan.Tap, orbits [][]plan.Tap) *fit {
	waves := space.Ball(Band)
	f := &fit{waveRows: 2 * len(waves), effects: make([][]float64, len(orbits))}
	for _, w := range waves {
		r := space.Response(w.Frequency)
		f.least += spectrum.Times(w.Share, r.SquaredError(r.BestGain()))
		scale := math.Sqrt(w.Share * r.Energy())
		extend := func(column []float64, gain complex128) []float64 {
			return append(column, spectrum.Times(scale, real(gain)), spectrum.Times(scale, imag(gain)))
		}
		f.residual = extend(f.residual, r.BestGain()-spectrum.Gain(quasi, w.Frequency))
		for i, orbit := range orbits {
			f.effects[i] = extend(f.effects[i], spectrum.Gain(orbit, w.Frequency))
		}
	}
	f.residual = append(f.residual, make([]float64, len(orbits))...)
	for i, orbit := range orbits {
		f.effects[i] = append(f.effects[i], make([]float64, len(orbits))...)
		f.effects[i][f.waveRows+i] = math.Sqrt(max(restraint*f.least, leastPrice) * float64(len(orbit)))
	}
	return f
}

func dot(u, v []float64) (sum float64) {
	for i := range u {
		sum += spectrum.Times(u[i], v[i])
	}
	return sum
}

func addScaled(to []float64, scale float64, v []float64) {
	for i := range to {
		to[i] += spectrum.Times(scale, v[i])
	}
}

func (f *fit) add(change []exact.Rat) {
	column := make([]float64, len(f.residual))
	for i, weight := range change {
		addScaled(column, weight.Float64(), f.effects[i])
	}
	var parts []float64
	for i, unit := range f.units {
		parts = append(parts, dot(unit, column))
		addScaled(column, -parts[i], unit)
	}
	length := math.Sqrt(dot(column, column))
	for i := range column {
		column[i] /= length
	}
	along := dot(column, f.residual)
	addScaled(f.residual, -along, column)
	f.units, f.triangle, f.reached = append(f.units, column), append(f.triangle, append(parts, length)), append(f.reached, along)
}

func (f *fit) squaredError() float64 {
	return f.least + dot(f.residual[:f.waveRows], f.residual[:f.waveRows])
}

// solve returns the amount of each change that has been added.
func (f *fit) solve() []float64 {
	amounts := slices.Clone(f.reached)
	for j, parts := range slices.Backward(f.triangle) {
		amounts[j] /= parts[j]
		addScaled(amounts[:j], -amounts[j], parts)
	}
	return amounts
}
