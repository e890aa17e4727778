package prefilter_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/host/native"
	"rules_spline/internal/plan"
	"rules_spline/tests/fieldtest"
)

// forward runs the prefilter in the precision of the output's type.
func (s *space) forward(samples *native.Field, mode native.Mode, output *fieldtest.Array, threads native.Threads) error {
	if output.Type == abi.F32 {
		return native.PrefilterField(s.library, samples, mode, &output.Field, fieldtest.Start[float32](output), threads)
	}
	return native.PrefilterField(s.library, samples, mode, &output.Field, fieldtest.Start[float64](output), threads)
}

func (s *space) transpose(coefficients *native.Field, mode native.Mode, output *fieldtest.Array, threads native.Threads) error {
	if output.Type == abi.F32 {
		return native.PrefilterTranspose(s.library, coefficients, mode, &output.Field, fieldtest.Start[float32](output), threads)
	}
	return native.PrefilterTranspose(s.library, coefficients, mode, &output.Field, fieldtest.Start[float64](output), threads)
}

// setting is all that decides a prefilter's matrix, and its channels.
type setting struct {
	*space
	mode          native.Mode
	shape, aprons []int
	rules         [4]native.Boundary
	channels      int
}

func (c setting) String() string {
	return fmt.Sprintf("%s, mode %d, shape %v, aprons %v, rules %v, %d channels", c.name, c.mode, c.shape, c.aprons, c.rules, c.channels)
}

// randomSetting extrapolates along some axes a third of the time, if the lattice allows.
func (s *space) randomSetting(random *rand.Rand, shape []int) setting {
	l := s.plan.Lattice
	c := setting{space: s, shape: shape, aprons: make([]int, len(shape)), channels: []int{1, 1, 2, 3, 9}[random.IntN(5)]}
	if s.plan.Prefilter.Interpolates {
		c.mode = random.Int32N(3)
	}
	extrapolates := len(l.Cosets) == 1 && random.IntN(3) == 0
	for a := range shape {
		c.rules[a] = fieldtest.RandomRule(random, l, a)
		if extrapolates && random.IntN(4) > 0 {
			c.aprons[a], c.mode = int(s.library.Describe().Apron[a]), c.mode|native.Extrapolate
		}
	}
	return c
}

func (s *space) smallShape(random *rand.Rand) (shape []int) {
	g := s.randomGrid(random)
	for _, size := range g.Shape[:s.plan.Lattice.Dimension()] {
		shape = append(shape, int(size))
	}
	return shape
}

// array has the samples' shape, or with `padded` the coefficients'.
func (c setting) array(random *rand.Rand, storage int, padded bool) *fieldtest.Array {
	shape := slices.Clone(c.shape)
	for a := range shape {
		if padded {
			shape[a] += 2 * c.aprons[a]
		}
	}
	a := fieldtest.New(random, storage, len(c.plan.Lattice.Cosets), shape, c.channels)
	a.Grid.Boundary = c.rules
	return a
}

// padding continues a grid by so many indices along each axis that extrapolates.
// Each new element makes the difference of the space's order vanish, or of a lower
// order if the axis is short.
func (c setting) padding(widths []int) (*mat.Dense, native.Grid) {
	all, g := mat.NewDense(1, 1, []float64{1}), native.Grid{Boundary: c.rules}
	for a, size := range c.shape {
		width, order := widths[a]*min(c.aprons[a], 1), min(c.order, size)
		m := mat.NewDense(size+2*width, size, nil)
		for i := range size {
			m.Set(width+i, i, 1)
		}
		for i := 1; i <= width; i++ {
			for k, binomial := 1, float64(order); k <= order; k, binomial = k+1, -binomial*float64(order-k)/float64(k+1) {
				floats.AddScaled(m.RawRowView(width-i), binomial, m.RawRowView(width-i+k))
				floats.AddScaled(m.RawRowView(width+size-1+i), binomial, m.RawRowView(width+size-1+i-k))
			}
		}
		var wider mat.Dense
		wider.Kronecker(m, all)
		all, g.Shape[a] = &wider, int64(size+2*width)
	}
	return all, g
}

// filter writes out taps as a matrix, and gives each row's weight of the fill.
func (c setting) filter(taps []plan.Tap) (m *mat.Dense, outside []float64) {
	widths := make([]int, len(c.shape))
	for _, tap := range taps {
		for a, x := range tap.Offset {
			widths[a] = max(widths[a], max(x, -x)/c.plan.Lattice.Period[a]*min(c.aprons[a], 1))
		}
	}
	pad, g := c.padding(widths)
	if m = c.matrix(&g, taps); c.mode&native.Extrapolate != 0 {
		sites, _ := c.elements(&g)
		var whole mat.Dense
		whole.Mul(m, pad)
		var rows []float64
		for i, site := range sites {
			inside := true
			for a, period := range c.plan.Lattice.Period {
				inside = inside && site[a]/period >= widths[a] && site[a]/period < widths[a]+c.shape[a]
			}
			if inside {
				rows = append(rows, whole.RawRowView(i)...)
			}
		}
		m = mat.NewDense(pad.RawMatrix().Cols, pad.RawMatrix().Cols, rows)
	}
	for i := range m.RawMatrix().Rows {
		outside = append(outside, 1-floats.Sum(m.RawRowView(i)))
	}
	return m, outside
}

// reference prefilters by dense algebra. It also returns how much the steps may magnify an error.
func (c setting) reference(samples []float64, fill float64) (coefficients []float64, condition float64) {
	solves := c.mode&native.Interpolate != 0
	filters := c.plan.Prefilter
	m, outside := c.filter(map[native.Mode][]plan.Tap{native.Quasi: filters.Quasi, native.Fitted: filters.Fitted, native.Interpolate: filters.Samples}[c.mode&^native.Extrapolate])
	var lu mat.LU
	if condition = 1; solves {
		if lu.Factorize(m); !(lu.Cond() < 1e5) {
			return nil, math.Inf(1)
		}
		condition = lu.Cond()
	}
	pad, _ := c.padding(c.aprons)
	for channel := range slices.Chunk(samples, len(outside)) {
		x := floats.AddScaledTo(make([]float64, len(channel)), product(m, channel), fill, outside)
		if solves {
			floats.AddScaledTo(x, channel, -fill, outside)
			_ = lu.SolveVecTo(mat.NewVecDense(len(x), x), false, mat.NewVecDense(len(x), slices.Clone(x))) // The condition has been checked.
		}
		if c.mode&native.Extrapolate != 0 {
			x = product(pad, x)
		}
		coefficients = append(coefficients, x...)
	}
	return coefficients, condition
}

func largest(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }

func forSettings(t *testing.T, trials int, check func(t *testing.T, c setting, random *rand.Rand, precision int)) {
	for _, s := range append([]*space{unstable}, wellPosed...) {
		t.Run(s.name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(9, 10))
			for trial := range trials {
				check(t, s.build(t).randomSetting(random, s.smallShape(random)), random, []int{abi.F32, abi.F64}[trial%2])
			}
		})
	}
}

func TestFieldsMatchDenseAlgebra(t *testing.T) {
	forSettings(t, 60, func(t *testing.T, c setting, random *rand.Rand, precision int) {
		samples, output := c.array(random, fieldtest.RandomStorage(random, precision), false), c.array(random, precision, true)
		values := samples.Randomise(random)
		samples.Fill = largest(values) * float64(random.IntN(3)) / 2
		want, condition := c.reference(values, samples.Fill)
		err := c.forward(&samples.Field, c.mode, output, nil)
		if want == nil || errors.Is(err, native.ErrNoSolution) && condition > 600 && c.name == "lopsided" {
			return
		}
		tolerance := map[int]float64{abi.F32: 1e-6, abi.F64: 1e-12}[precision] * condition * max(largest(want), largest(values))
		if miss := distance(output.Values(), want); err != nil || miss > tolerance || !output.GapsAreBlank() {
			t.Fatalf("%v, type %d: off by %g, not %g (error %v), or wrote in a gap", c, samples.Type, miss, tolerance, err)
		}
	})
}

func TestTransposeIsTheAdjoint(t *testing.T) {
	forSettings(t, 80, func(t *testing.T, c setting, random *rand.Rand, precision int) {
		x, ax := c.array(random, precision, false), c.array(random, precision, true)
		y, aty := c.array(random, fieldtest.RandomStorage(random, precision), true), c.array(random, precision, false)
		xs, ys := x.Randomise(random), y.Randomise(random)
		// Neither fill counts, nor do the coefficients' own rules.
		y.Fill, aty.Fill, y.Grid.Boundary = 3, 5, [4]native.Boundary{}
		err := errors.Join(c.forward(&x.Field, c.mode, ax, nil), c.transpose(&y.Field, c.mode, aty, nil))
		if errors.Is(err, native.ErrNoSolution) && c.name == "lopsided" {
			return
		}
		scale := max(floats.Norm(ax.Values(), 2)*floats.Norm(ys, 2), floats.Norm(xs, 2)*floats.Norm(aty.Values(), 2))
		miss := math.Abs(floats.Dot(ax.Values(), ys)-floats.Dot(xs, aty.Values())) / scale
		if err != nil || !(miss <= map[int]float64{abi.F32: 2e-6, abi.F64: 1e-12}[precision]) || !aty.GapsAreBlank() {
			t.Fatalf("%v: the products differ by %g (error %v), or it wrote in a gap", c, miss, err)
		}
	})
}

// The samples are the inner part of the output, or begin where it does with another layout and type.
func TestFieldsInPlace(t *testing.T) {
	forSettings(t, 24, func(t *testing.T, c setting, random *rand.Rand, precision int) {
		shared, apart := c.array(nil, precision, true), c.array(nil, precision, true)
		shared.Randomise(random)
		samples := c.array(nil, abi.U8, false).Field
		samples.Grid.Data = shared.Grid.Data
		if random.IntN(3) > 0 {
			samples.Type, samples.Grid.Stride, samples.Grid.CosetStride = shared.Type, shared.Grid.Stride, shared.Grid.CosetStride
			for a, apron := range c.aprons {
				samples.Grid.Data = unsafe.Add(samples.Grid.Data, apron*int(shared.Grid.Stride[a])*abi.Storages[precision].Size)
			}
		}
		if c.forward(&samples, c.mode, apart, nil) != nil && c.name == "lopsided" {
			return
		}
		err := c.forward(&samples, c.mode, shared, nil)
		if miss := distance(shared.Values(), apart.Values()); err != nil || miss > 1e-5*largest(apart.Values()) {
			t.Fatalf("%v, type %d: off by %g (error %v)", c, samples.Type, miss, err)
		}
	})
}

func TestThreadsChangeNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for _, c := range []setting{
		{tricubic, native.Interpolate, []int{70, 65, 66}, []int{0, 0, 0}, [4]int32{native.Zero, native.Periodic, native.Reflect}, 1},
		{tricubic, native.Interpolate | native.Extrapolate, []int{40, 45, 38}, []int{2, 0, 2}, [4]int32{}, 3},
		{tricubic, native.Quasi | native.Extrapolate, []int{40, 300, 9}, []int{2, 2, 2}, [4]int32{}, 2},
		{quinticBCC, native.Interpolate, []int{40, 35, 50}, []int{0, 0, 0}, [4]int32{native.Mirror, native.Clamp, native.Periodic}, 1},
		{quinticBCC, native.Quasi, []int{40, 35, 30}, []int{0, 0, 0}, [4]int32{native.Mirror, native.Zero, native.Bounded}, 2},
		{skew, native.Interpolate, []int{200, 170}, []int{0, 0}, [4]int32{native.Clamp, native.Periodic}, 1},
		{threeDirections, native.Interpolate | native.Extrapolate, []int{200, 170}, []int{2, 2}, [4]int32{}, 1},
		{impulse, native.Interpolate, []int{60, 60, 60}, []int{0, 0, 0}, [4]int32{}, 1},
	} {
		c.build(t)
		for _, precision := range []int{abi.F32, abi.F64} {
			t.Run(fmt.Sprint(c, ", type ", precision), func(t *testing.T) {
				x, ax := c.array(random, abi.I16, false), c.array(random, precision, true)
				y, aty := c.array(random, precision, true), c.array(random, precision, false)
				xs, ys := x.Randomise(random), y.Randomise(random)
				fieldtest.CheckSchedules(t, ax, func(threads native.Threads) error { return c.forward(&x.Field, c.mode, ax, threads) })
				fieldtest.CheckSchedules(t, aty, func(threads native.Threads) error { return c.transpose(&y.Field, c.mode, aty, threads) })
				miss := math.Abs(floats.Dot(ax.Values(), ys)-floats.Dot(xs, aty.Values())) / (floats.Norm(ax.Values(), 2) * floats.Norm(ys, 2))
				if !(miss <= map[int]float64{abi.F32: 1e-6, abi.F64: 1e-12}[precision]) || !ax.GapsAreBlank() || !aty.GapsAreBlank() {
					t.Errorf("the products differ by %g, or it wrote in a gap", miss)
				}
			})
		}
	}
}

// A periodic grid that repeats a small one has the small one's coefficients, in every tile.
func TestTilesLeaveNoSeams(t *testing.T) {
	for _, s := range []*space{tricubic, triquintic, quinticBCC} {
		for _, mode := range []native.Mode{native.Quasi, native.Interpolate} {
			random, cosets := rand.New(rand.NewPCG(13, 14)), len(s.build(t).plan.Lattice.Cosets)
			small := setting{s, mode, []int{5, 3, 7}, []int{0, 0, 0}, [4]int32{native.Periodic, native.Periodic, native.Periodic}, 1}
			large := small
			large.shape = []int{300, 15, 35}
			repeated := func(x []float64) (all []float64) {
				for i := range cosets * 300 * 15 * 35 {
					site := i / cosets
					all = append(all, x[i%cosets+cosets*(site%5+5*(site/300%3+3*(site/300/15%7)))])
				}
				return all
			}
			samples := noise(random, cosets*5*3*7)
			want, condition := small.reference(samples, 0)
			for precision, tolerance := range map[int]float64{abi.F32: 1e-6, abi.F64: 1e-12} {
				output := large.array(nil, precision, false).Set(repeated(samples))
				err := s.forward(&output.Field, mode, output, nil)
				if miss := distance(output.Values(), repeated(want)); err != nil || miss > tolerance*condition {
					t.Errorf("%v, type %d: off by %g (error %v)", large, precision, miss, err)
				}
			}
		}
	}
}

func TestChannelsKeepTheirOwnTolerance(t *testing.T) {
	for _, s := range []*space{tricubic, quinticBCC} {
		c := setting{s.build(t), native.Interpolate, []int{5, 4, 6}, []int{0, 0, 0}, [4]int32{native.Clamp, native.Mirror, native.Zero}, 3}
		a := c.array(nil, abi.F32, false)
		samples, scales := noise(rand.New(rand.NewPCG(15, 16)), a.Len()), []float64{0x1p90, 0, 0x1p-110}
		sites := len(samples) / 3
		for k, scale := range scales {
			floats.Scale(scale, samples[k*sites:][:sites])
		}
		want, _ := c.reference(samples, 0)
		err := s.forward(&a.Set(samples).Field, c.mode, a, nil)
		for k, scale := range scales {
			if miss := distance(a.Values()[k*sites:][:sites], want[k*sites:][:sites]); err != nil || miss > 1e-5*scale {
				t.Errorf("%s, channel %d: off by %g (error %v)", s.name, k, miss, err)
			}
		}
		// A fault in the last channel leaves the first alone.
		samples[len(samples)-1] = math.NaN()
		before := a.Set(samples).Snapshot()
		if err := s.forward(&a.Field, c.mode, a, nil); err != native.ErrNotFinite || !bytes.Equal(a.Snapshot(), before) {
			t.Errorf("%s: error %v for a NaN, or something was written", s.name, err)
		}
	}
}

func TestBadFields(t *testing.T) {
	const padded = native.Interpolate | native.Extrapolate
	type field = native.Field
	for i, c := range []struct {
		space  *space
		mode   native.Mode
		change func(samples, coefficients *field)
		want   error
	}{
		{tricubic, 1, func(_, _ *field) {}, nil},
		{tricubic, 0, func(s, _ *field) { s.Type = 7 }, native.ErrType},
		{tricubic, 0, func(s, c *field) { s.Channels, c.Channels = 0, 0 }, native.ErrChannels},
		{tricubic, 0, func(_, c *field) { c.Reserved[1] = 1 }, native.ErrReserved},
		{tricubic, 0, func(_, c *field) { c.Channels = 1 }, native.ErrLayout},
		{tricubic, 0, func(_, c *field) { c.Grid.Shape[1]-- }, native.ErrLayout},
		{tricubic, 0, func(s, _ *field) { s.Grid.Shape[1] -= 4 }, native.ErrLayout},
		{tricubic, padded, func(_, _ *field) {}, native.ErrLayout},
		{tricubic, padded, func(s, _ *field) { s.Grid.Shape[1] -= 2 }, native.ErrLayout},
		{tricubic, padded, func(s, _ *field) { s.Grid.Shape[1] -= 4 }, nil},
		{tricubic, 3, func(_, _ *field) {}, native.ErrMode},
		{tricubic, 0, func(s, c *field) { s.ChannelStride, c.ChannelStride = 2, 2 }, native.ErrOverlap},
		{quinticBCC, padded, func(_, _ *field) {}, native.ErrCosets},
		{quinticBCC, 0, func(s, _ *field) { s.Grid.Boundary[2] = native.Reflect }, native.ErrCosets},
	} {
		for _, transposed := range []bool{false, true} {
			shape := setting{space: c.space.build(t), shape: []int{6, 6, 6}, channels: 2}
			input, output := shape.array(nil, abi.F32, false), shape.array(nil, abi.F32, false)
			input.Randomise(rand.New(rand.NewPCG(1, 1)))
			run, samples, coefficients := c.space.forward, input, output
			if transposed {
				run, samples, coefficients = c.space.transpose, output, input
			}
			c.change(&samples.Field, &coefficients.Field)
			if err := run(&input.Field, c.mode, output, nil); err != c.want || output.IsBlank() != (err != nil) {
				t.Errorf("case %d, transposed %v: got %v, want %v; nothing written: %v", i, transposed, err, c.want, output.IsBlank())
			}
		}
	}
	a := setting{space: tricubic, shape: []int{2, 2, 2}, channels: 1}.array(nil, abi.F32, false)
	wide, unknown := a.Field, a.Field
	wide.Type, unknown.Fill = abi.F64, math.NaN()
	for i, c := range []struct{ got, want error }{
		{tricubic.forward(nil, 0, a, nil), native.ErrNull},
		{native.PrefilterField(tricubic.library, &a.Field, 0, nil, fieldtest.Start[float32](a), nil), native.ErrNull},
		{tricubic.forward(&wide, 0, a, nil), native.ErrType},
		{tricubic.forward(&unknown, native.Interpolate, a, nil), native.ErrNotFinite},
		{native.Prefilter(tricubic.library, &a.Grid, native.Extrapolate, fieldtest.Start[float32](a)), native.ErrMode},
	} {
		if c.got != c.want || !a.IsBlank() {
			t.Errorf("call %d: got %v, want %v", i, c.got, c.want)
		}
	}
}

// Only the ends of a long axis's factors are stored.
func TestLongAxes(t *testing.T) {
	random := rand.New(rand.NewPCG(17, 18))
	for _, s := range wellPosed {
		l := s.build(t).plan.Lattice
		if len(l.Cosets) > 1 || plan.SplitFilter(s.plan.Prefilter.Samples) == nil {
			continue
		}
		for trial := range 14 {
			c := setting{s, native.Interpolate, slices.Repeat([]int{1}, l.Dimension()), make([]int, l.Dimension()), [4]int32{}, 1}
			long := l.Dimension() - 1
			c.shape[long], c.rules = 5000+trial%2, [4]int32{native.Clamp, native.Clamp, native.Clamp}
			if c.rules[long] = int32(trial / 2 % 6); trial >= 12 {
				c.aprons[long], c.mode = int(s.library.Describe().Apron[long]), c.mode|native.Extrapolate
			}
			x, ax := c.array(nil, abi.F64, false), c.array(nil, abi.F64, true)
			y, aty := c.array(nil, abi.F64, true), c.array(nil, abi.F64, false)
			xs, ys := x.Randomise(random), y.Randomise(random)
			if err := errors.Join(s.forward(&x.Field, c.mode, ax, nil), s.transpose(&y.Field, c.mode, aty, nil)); err != nil {
				t.Fatalf("%v: %v", c, err)
			}
			got, period := ax.Values(), l.Period[long]
			tolerance := 1e-13 * largest(got)
			for i, miss := range xs {
				for _, tap := range s.plan.Prefilter.Samples {
					site := bringInside((i+c.aprons[long])*period-tap.Offset[long], (len(got)-1)*period, period, len(got), c.rules[long])
					if site >= 0 && site/period < len(got) {
						miss -= tap.Weight.Float64() * got[site/period]
					}
				}
				if !(math.Abs(miss) <= tolerance) {
					t.Fatalf("%v: misses sample %d by %g", c, i, miss)
				}
			}
			if miss := math.Abs(floats.Dot(got, ys)-floats.Dot(xs, aty.Values())) / (floats.Norm(got, 2) * floats.Norm(ys, 2)); !(miss <= 1e-12) {
				t.Errorf("%v: the products differ by %g", c, miss)
			}
		}
	}
}
