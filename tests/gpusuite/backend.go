package gpusuite

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"rules_spline/internal/gpu"
	"rules_spline/internal/gpu/launch"
	"rules_spline/internal/host/native"
	"rules_spline/tests/conformance"
	"rules_spline/tests/oracle"
)

// maxTexels bounds the sides of the suite's grids, and so the rounding of a coordinate.
const maxTexels = 32

// Runner is one spline's samplers on some device.
type Runner struct {
	Run func(launch.Call) (launch.Samples, error)
	// WeightError bounds the error of the filter's weights, for textures up to a size.
	WeightError func(size int) float64
	// Border says that plain textures can have the zero rule.
	Border bool
	// Lacks lists the types of texel that the device cannot make.
	Lacks []int
}

// Conform runs the conformance suite on one sampler, with a filter mode.
func (r Runner) Conform(t *testing.T, s *Spline, sampler launch.Sampler, filtered bool) {
	b := backend{r, s, sampler, filtered, conformance.SingleTolerance}
	// The clamp rule gives the thickest stack.
	widest, err := b.source(conformance.NewGrid(s.Space.Lattice, slices.Repeat([]int{maxTexels}, s.Dimension()),
		slices.Repeat([]oracle.Rule{oracle.Clamp}, s.Dimension()), func([]int) float64 { return 0 }))
	Must(t, err)
	b.tolerance[0] = r.tolerance(s, sampler.Method, widest.Size())
	worst := conformance.Run(t, s.Spline, b)
	t.Logf("values within %.2g of %.2g allowed, gradients within %.2g", worst[0], b.tolerance[0], worst[1])
}

// tolerance is that of a value, for coefficients in [-1, 1] and textures up to a size.
func (r Runner) tolerance(s *Spline, method launch.Method, size int) float64 {
	if method != launch.Linear {
		return conformance.SingleTolerance[0]
	}
	// Neighbouring coefficients differ by at most 2.
	return conformance.SingleTolerance[0] + launch.FilterError(r.WeightError(size), float64(2*s.Dimension()), s.lebesgue())
}

// lebesgue is the largest sum of the weights' magnitudes along the diagonal of a
// period.
func (s *Spline) lebesgue() float64 {
	largest := 1.0
	if !s.Declaration.MayBeNegative() {
		return largest
	}
	lattice := s.Space.Lattice
	var shape []int
	for axis, period := range lattice.Period {
		shape = append(shape, 2*int(math.Ceil(s.Space.Radius(axis)/float64(period)))+1)
	}
	periodic := slices.Repeat([]oracle.Rule{oracle.Periodic}, len(shape))
	grid := conformance.NewGrid(lattice, shape, periodic, func([]int) float64 { return 0 })
	for eighths := range 8 {
		var x []float64
		for _, period := range lattice.Period {
			x = append(x, float64(period*eighths)/8)
		}
		sum := 0.0
		for i := range grid.Data {
			grid.Data[i] = 1
			sum += math.Abs(s.Space.Eval(grid.Field(), x).Value)
			grid.Data[i] = 0
		}
		largest = max(largest, sum)
	}
	return largest
}

type backend struct {
	Runner
	spline    *Spline
	sampler   launch.Sampler
	filtered  bool
	tolerance conformance.Errors
}

func (b backend) Capabilities() conformance.Capabilities {
	c := conformance.Capabilities{Rules: []oracle.Rule{oracle.Clamp}, Reach: 1e5, Tolerance: b.tolerance}
	if b.sampler.Family != launch.Plain {
		c.Rules, c.MixedRules = []oracle.Rule{oracle.Zero, oracle.Clamp, oracle.Mirror, oracle.Periodic}, true
	} else if b.Border {
		c.Rules, c.MixedRules = []oracle.Rule{oracle.Zero, oracle.Clamp}, true
	}
	if b.sampler.Method == launch.Gradient {
		c.Derivatives = 1
	}
	return c
}

func (b backend) source(grid *conformance.Grid) (launch.Source, error) {
	data := narrow(grid.Data)
	field := &native.Field{Grid: *native.Dense(data, grid.Shape, native.Zero), Channels: 1}
	var address []gpu.AddressMode
	for axis, rule := range grid.Boundary {
		field.Grid.Boundary[axis] = native.Boundary(rule)
		address = append(address, map[oracle.Rule]gpu.AddressMode{oracle.Zero: gpu.Border, oracle.Clamp: gpu.Clamp}[rule])
	}
	if b.sampler.Family == launch.Plain {
		return launch.Cosets(data, grid.Shape, address, b.filtered), nil
	}
	return launch.Pack(b.spline.Library, field, native.F32, b.filtered)
}

func (b backend) Evaluate(grid *conformance.Grid, points []float64, derivatives int) (result conformance.Result, err error) {
	if slices.Max(grid.Shape) > maxTexels {
		return result, fmt.Errorf("the tolerance holds only up to %d texels a side", maxTexels)
	}
	source, err := b.source(grid)
	if err != nil {
		return result, err
	}
	got, err := b.Run(launch.Call{Sampler: b.sampler, Source: source, Points: narrow(points)})
	result.Values = conformance.Widen(got.Values)
	if derivatives > 0 {
		result.Gradients = conformance.Widen(got.Gradients)
	}
	return result, err
}

func narrow(numbers []float64) []float32 {
	singles := make([]float32, len(numbers))
	for i, number := range numbers {
		singles[i] = float32(number)
	}
	return singles
}
