package resample_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/host/native"
	"rules_spline/internal/math/near"
	"rules_spline/tests/fieldtest"
)

// These have every dimension, stencils of one site to six, and two that are no tensor product.
var splines = []string{"cc1_voronoi5", "cc2_voronoi2", "cc2_zp", "cc_voronoi0", "cc_voronoi1", "cc_voronoi3", "bcc_linear", "cc4_voronoi1"}

var precisions = []int{abi.F32, abi.F64}

// job is the arguments of one call.
type job struct {
	fieldtest.Spline
	field, output *fieldtest.Array
	affine        []float64
	precision     int
	rounding      native.Rounding
}

func (j job) String() string {
	return fmt.Sprintf("precision %d, rounding %d, map %v,\nfrom %+v\nto %+v", j.precision, j.rounding, j.affine, j.field.Field, j.output.Field)
}

func (j job) run(threads native.Threads) error {
	resample := map[int]func(*native.Library, *native.Field, []float64, *native.Field, []byte, native.Rounding, native.Threads) error{
		abi.F32: native.Resample[float32, byte], abi.F64: native.Resample[float64, byte],
	}[j.precision]
	return resample(j.Library, &j.field.Field, j.affine, &j.output.Field, fieldtest.Start[byte](j.output), j.rounding, threads)
}

// sampled evaluates the field at each output's point, in doubles, and lists the results as the output does.
func (j job) sampled(t *testing.T) []float64 {
	t.Helper()
	s, channels := j.Dimension(), int(j.field.Channels)
	n := j.output.Len() / channels
	var points []float64
	for i := range n {
		for row := range slices.Chunk(j.affine, s+1) {
			x, rest := row[s], i
			for a, size := range j.output.Grid.Shape[:s] {
				x, rest = x+float64(row[a]*float64(rest%int(size))), rest/int(size)
			}
			points = append(points, x)
		}
	}
	values, listed := make([]float64, n*channels), make([]float64, n*channels)
	if err := native.Sample(j.Library, &j.field.Field, points, n, values, nil, nil); err != nil {
		t.Fatal(err)
	}
	for i, value := range values {
		listed[i%channels*n+i/channels] = value
	}
	return listed
}

var integerRanges = map[int32][2]float64{abi.U8: {0, 255}, abi.I8: {-128, 127}, abi.U16: {0, 65535}, abi.I16: {-32768, 32767}}

// compare fails unless each output is what its type makes of a number near the sampled one.
func (j job) compare(t *testing.T, scale float64) {
	t.Helper()
	want, tolerance := j.sampled(t), scale*map[int]float64{abi.F32: 2e-5, abi.F64: 1e-11}[j.precision]
	for i, got := range j.output.Values() {
		wanted, storing := want[i], 0.0
		if limits, isInteger := integerRanges[j.output.Type]; isInteger {
			if wanted, storing = min(max(wanted, limits[0]), limits[1]), 0.5; math.IsNaN(wanted) {
				wanted = 0
			}
		} else if j.output.Type == abi.F16 {
			if storing = max(0x1p-11*math.Abs(wanted), 0x1p-25); math.IsInf(got, 0) && got*wanted > 0 && math.Abs(wanted)+tolerance >= 65520 {
				continue
			}
		} else if j.output.Type == abi.F32 {
			storing = 0x1p-24 * math.Abs(wanted)
		}
		if !near.Matches(got, wanted, tolerance+storing) {
			t.Fatalf("element %d is %g, not %g: %v", i, got, want[i], j)
		}
	}
	if !j.output.GapsAreBlank() {
		t.Fatalf("wrote in a gap: %v", j)
	}
}

func randomShape(random *rand.Rand, s, room int) []int {
	shape := make([]int, s)
	for _, a := range random.Perm(s) {
		shape[a] = min(room, []int{1, 2, 3, 7, 12, 35, 70, 300, 1500}[random.IntN(9)])
		room /= shape[a]
	}
	return shape
}

// randomJob has a map whose entries have few bits. Its points are then exact, and many lie on ties and on the faces.
func randomJob(random *rand.Rand, spline fieldtest.Spline, precision int, diagonal bool, from, to []int) job {
	s, channels := spline.Dimension(), []int{1, 1, 1, 2, 3, 5}[random.IntN(6)]
	if floats.Prod(reals(from))+floats.Prod(reals(to)) < 300 && random.IntN(4) == 0 {
		channels = 70
	}
	j := job{Spline: spline, precision: precision, rounding: random.Int32N(2), affine: make([]float64, s*(s+1))}
	j.field = fieldtest.New(random, fieldtest.RandomStorage(random, precision), len(spline.Cosets), from, channels)
	j.output = fieldtest.New(random, []int{precision, fieldtest.RandomStorage(random, precision)}[random.IntN(2)], 1, to, channels)
	for a, paired := range random.Perm(s) {
		j.field.Grid.Boundary[a] = fieldtest.RandomRule(random, spline.Lattice, a)
		row, length := j.affine[a*(s+1):], from[a]*spline.Period[a]
		for b := range s {
			if b == paired || !diagonal {
				row[b] = []float64{0, 0.125, 0.5, 0.5, 0.71875, 1, 1.5, 2, 17.25}[random.IntN(9)] * float64(1-random.IntN(3)/2*2)
				row[s] -= row[b] * float64(to[b]/2)
			}
		}
		row[s] += float64(random.IntN(4*length)) / 4
		if random.IntN(12) == 0 {
			row[s] += []float64{-3000, 5e6, -0x1p35}[random.IntN(3)]
		}
	}
	return j
}

func reals(numbers []int) (all []float64) {
	for _, n := range numbers {
		all = append(all, float64(n))
	}
	return all
}

func TestResamplingIsSampling(t *testing.T) {
	for _, name := range splines {
		t.Run(name, func(t *testing.T) {
			spline, random := fieldtest.Open(t, name), rand.New(rand.NewPCG(1, 2))
			for trial := range 400 {
				s := spline.Dimension()
				j := randomJob(random, spline, precisions[trial%2], trial%4 < 2, randomShape(random, s, 3000), randomShape(random, s, 5000))
				values := j.field.Randomise(random)
				scale := floats.Norm(values, math.Inf(1))
				j.field.Fill = []float64{0, scale / 2, math.NaN()}[random.IntN(3)]
				if j.field.Type == abi.F32 && trial%3 == 0 {
					values[random.IntN(len(values))] = math.NaN()
					j.field.Set(values)
				}
				if err := j.run(nil); err != nil {
					t.Fatalf("%v: %v", err, j)
				}
				j.compare(t, scale)
			}
		})
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	for name, shapes := range map[string][2][]int{
		"cc1_voronoi5": {{5000}, {70000}},
		"cc2_voronoi1": {{300, 200}, {1100, 130}},
		"cc2_voronoi2": {{300, 200}, {1100, 130}},
		"cc_voronoi3":  {{30, 40, 50}, {45, 70, 67}},
		"bcc_linear":   {{30, 40, 20}, {45, 50, 40}},
		"cc4_voronoi1": {{9, 8, 7, 10}, {19, 20, 21, 22}},
	} {
		t.Run(name, func(t *testing.T) {
			spline, random := fieldtest.Open(t, name), rand.New(rand.NewPCG(3, 4))
			for trial := range 4 {
				j := randomJob(random, spline, precisions[trial%2], trial < 2, shapes[0], shapes[1])
				scale := floats.Norm(j.field.Randomise(random), math.Inf(1))
				fieldtest.CheckSchedules(t, j.output, j.run)
				j.compare(t, scale)
			}
		})
	}
}

// Floats near 200,000 are 1/64 apart, so points that were rounded to them would miss by far.
func TestAccuracyHoldsAlongALongAxis(t *testing.T) {
	const length = 200_000
	random := rand.New(rand.NewPCG(5, 6))
	for _, name := range []string{"cc2_voronoi1", "cc2_voronoi2", "cc2_zp"} {
		j := job{Spline: fieldtest.Open(t, name), field: fieldtest.New(nil, abi.F32, 1, []int{length, 3}, 1), precision: abi.F32}
		j.field.Randomise(random)
		for rule := range native.Bounded + 1 {
			for _, shear := range []float64{0, 0.37} {
				for _, start := range []float64{length / 2, length - 700.3, 2*length - 500.1} {
					j.field.Grid.Boundary, j.affine = [4]int32{rule, native.Mirror}, []float64{0.731, shear, start, 0, 0.3, 0.1}
					j.output = fieldtest.New(nil, abi.F32, 1, []int{2000, 5}, 1)
					if err := j.run(nil); err != nil {
						t.Fatal(err)
					}
					j.compare(t, 1)
				}
			}
		}
	}
}

// The nearest site and the faces of a bounded grid are found from the exact point, also in single precision.
func TestPointsNearAJump(t *testing.T) {
	for _, c := range []struct {
		name    string
		x, want float64
	}{
		{"cc_voronoi0", 0.5, 20}, {"cc_voronoi0", 1.5, 30}, {"cc_voronoi0", 1.5 - 1e-12, 20}, {"cc_voronoi0", 1e300, -1},
		{"cc_voronoi1", 2, 30}, {"cc_voronoi1", 2 + 1e-12, -1}, {"cc_voronoi1", 0, 10}, {"cc_voronoi1", -1e-60, -1},
	} {
		for _, shear := range []float64{0, -1} {
			j := job{Spline: fieldtest.Open(t, c.name), precision: abi.F32, affine: []float64{-1, shear, 0, c.x, 0, 1, 0, 0, 0, 0, 1, 0}}
			j.field, j.output = fieldtest.New(nil, abi.F32, 1, []int{3, 1, 1}, 1).Set([]float64{10, 20, 30}), fieldtest.New(nil, abi.F32, 1, []int{2, 2, 1}, 1)
			j.field.Grid.Boundary, j.field.Fill = [4]int32{native.Bounded, native.Clamp, native.Clamp}, -1
			if err := j.run(nil); err != nil || j.output.Values()[0] != c.want {
				t.Errorf("%s at %g, shear %g: got %g (error %v), want %g", c.name, c.x, shear, j.output.Values()[0], err, c.want)
			}
		}
	}
}

// store passes numbers through the nearest-site spline into a type.
func store(t *testing.T, precision, storage int, rounding native.Rounding, numbers []float64) []float64 {
	t.Helper()
	shape := []int{len(numbers), 1, 1}
	j := job{fieldtest.Open(t, "cc_voronoi0"), fieldtest.New(nil, precision, 1, shape, 1).Set(numbers), fieldtest.New(nil, storage, 1, shape, 1),
		[]float64{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0}, precision, rounding}
	if err := j.run(nil); err != nil {
		t.Fatal(err)
	}
	return j.output.Values()
}

func TestIntegersAreRoundedAndClamped(t *testing.T) {
	numbers := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e30, -1e30, 0.5 - 0x1p-25, -0.5 + 0x1p-25}
	for _, centre := range []float64{0, 127, -128, 255, 32767, -32768, 65535} {
		for k := -10.0; k <= 10; k++ {
			numbers = append(numbers, centre+k/4)
		}
	}
	for _, precision := range precisions {
		for storage, limits := range integerRanges {
			for rounding, round := range map[native.Rounding]func(float64) float64{native.HalfToEven: math.RoundToEven, native.HalfAway: math.Round} {
				for i, got := range store(t, precision, int(storage), rounding, numbers) {
					if want := min(max(round(numbers[i]), limits[0]), limits[1]); got != want && !(math.IsNaN(want) && got == 0) {
						t.Errorf("precision %d, type %d, rounding %d: %g became %g", precision, storage, rounding, numbers[i], got)
					}
				}
			}
		}
	}
}

// This tries every half float, the tie above it, and the numbers on both sides of that tie.
func TestHalfFloatsAreTheNearest(t *testing.T) {
	for precision, nudge := range map[int]float64{abi.F32: 0x1p-22, abi.F64: 0x1p-50} {
		numbers, want := []float64{1e30, math.Inf(-1)}, []float64{math.Inf(1), math.Inf(-1)}
		for bits := range uint16(0x7c00) {
			bits += bits % 3 / 2 << 15
			own, next := fieldtest.Half(bits), fieldtest.Half(bits+1)
			tie := (own + min(max(next, -65536), 65536)) / 2
			numbers = append(numbers, own, tie*(1-nudge), tie, tie*(1+nudge))
			want = append(want, own, own, fieldtest.Half(bits+bits%2), next)
		}
		got := store(t, precision, abi.F16, native.HalfAway, append(numbers, math.NaN()))
		for i := range want {
			if got[i] != want[i] {
				t.Fatalf("precision %d: %g became %g, not %g", precision, numbers[i], got[i], want[i])
			}
		}
		if !math.IsNaN(got[len(want)]) {
			t.Errorf("precision %d: NaN became %g", precision, got[len(want)])
		}
	}
}

func TestOutputMayBeTheField(t *testing.T) {
	for _, shear := range []float64{0, 0.25} {
		shape := []int{90, 80}
		j := job{fieldtest.Open(t, "cc2_voronoi2"), fieldtest.New(nil, abi.I16, 1, shape, 2), fieldtest.New(nil, abi.I16, 1, shape, 2),
			[]float64{shear, -1, 80.5, 1, 0, 0.25}, abi.F32, native.HalfToEven}
		j.field.Randomise(rand.New(rand.NewPCG(7, 8)))
		inPlace := j
		inPlace.output = j.field
		if j.run(nil) != nil || inPlace.run(nil) != nil || !slices.Equal(j.field.Values(), j.output.Values()) {
			t.Errorf("shear %g: the call failed, or resampling in place changes the result", shear)
		}
	}
}

func TestBadArguments(t *testing.T) {
	spline := fieldtest.Open(t, "bcc_linear")
	for i, c := range []struct {
		change func(*job)
		want   error
	}{
		{func(j *job) { j.output.Grid.Boundary[0], j.output.Grid.CosetStride = 99, math.MinInt64 }, nil},
		{func(j *job) { j.field.Grid.Data = nil }, native.ErrNull},
		{func(j *job) { j.affine = nil }, native.ErrNull},
		{func(j *job) { j.field.Grid.Boundary[2] = native.Reflect }, native.ErrCosets},
		{func(j *job) { j.field.Type = abi.F64 }, native.ErrType},
		{func(j *job) { j.output.Type = abi.F64 }, native.ErrType},
		{func(j *job) { j.output.Type = -1 }, native.ErrType},
		{func(j *job) { j.output.Grid.Shape[1] = 0 }, native.ErrShape},
		{func(j *job) { j.output.Grid.Stride[1] = math.MaxInt64 }, native.ErrExtent},
		{func(j *job) { j.output.Reserved[0] = 1 }, native.ErrReserved},
		{func(j *job) { j.output.Channels = 1 }, native.ErrLayout},
		{func(j *job) { j.output.ChannelStride = 2 }, native.ErrOverlap},
		{func(j *job) { j.rounding = 2 }, native.ErrMode},
		{func(j *job) { j.affine[7] = math.NaN() }, native.ErrAffine},
		{func(j *job) { j.affine[2] = math.Inf(-1) }, native.ErrAffine},
		{func(j *job) { j.affine[0] = math.MaxFloat64 }, native.ErrAffine},
	} {
		shape := []int{3, 3, 3}
		j := job{spline, fieldtest.New(nil, abi.U8, 2, shape, 2), fieldtest.New(nil, abi.F32, 1, shape, 2), make([]float64, 12), abi.F32, 0}
		c.change(&j)
		if err := j.run(nil); err != c.want || j.output.IsBlank() != (err != nil) {
			t.Errorf("case %d: got %v, want %v; nothing written: %v", i, err, c.want, j.output.IsBlank())
		}
	}
}
