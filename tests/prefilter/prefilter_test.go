package prefilter_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"rules_spline/internal/host/native"
	"rules_spline/tests/fieldtest"
)

const untouched = 12345

// randomGrid has a few hundred sites at most, with its axes and cosets in any
// order in memory, padded, and running either way. It has no data yet.
func (s *space) randomGrid(random *rand.Rand) *native.Grid {
	l := s.plan.Lattice
	g := &native.Grid{}
	room := 300 / len(l.Cosets)
	for _, a := range random.Perm(l.Dimension()) {
		size := min(room, []int{1, 2, 3, 5, 9, 19, 37}[random.IntN(7)])
		g.Shape[a], room = int64(size), room/size
		g.Boundary[a] = fieldtest.RandomRule(random, l, a)
	}
	plain, stride := random.IntN(2) == 0, int64(1)
	for _, a := range random.Perm(l.Dimension() + 1) {
		target, count := &g.CosetStride, int64(len(l.Cosets))
		if a < l.Dimension() {
			target, count = &g.Stride[a], g.Shape[a]
		}
		if *target = stride; !plain {
			stride += random.Int64N(3)
			*target = stride * (1 - 2*random.Int64N(2))
		}
		stride *= count
	}
	return g
}

// filterOn runs the prefilter in misaligned memory, with its output `shift` elements
// after its input, or well apart if shift is negative. It fails the test if anything
// but the output changes, or on an error anything at all.
func filterOn[T native.Float](t *testing.T, s *space, g native.Grid, mode native.Mode, samples []float64, shift int) ([]float64, error) {
	t.Helper()
	_, offsets := s.elements(&g)
	origin, span := 4-slices.Min(offsets), slices.Max(offsets)-slices.Min(offsets)+9
	if shift < 0 {
		shift = span
	}
	size := int(unsafe.Sizeof(T(0)))
	memory := unsafe.Slice((*T)(unsafe.Pointer(&make([]byte, (span+shift)*size+1)[1])), span+shift)
	for i := range memory {
		memory[i] = untouched
	}
	for i, offset := range offsets {
		memory[origin+offset] = T(samples[i])
	}
	want := slices.Clone(memory)
	g.Data = unsafe.Pointer(&memory[origin])
	err := native.Prefilter(s.library, &g, mode, memory[origin+shift:])
	coefficients := make([]float64, len(offsets))
	for i, offset := range offsets {
		if at := origin + shift + offset; err == nil {
			coefficients[i], want[at] = float64(memory[at]), memory[at]
		}
	}
	if !slices.EqualFunc(memory, want, func(a, b T) bool { return math.Float64bits(float64(a)) == math.Float64bits(float64(b)) }) {
		t.Fatalf("%s wrote where it may not, on %+v (error %v)", s.name, g, err)
	}
	return coefficients, err
}

type precision struct {
	run                   func(*testing.T, *space, native.Grid, native.Mode, []float64, int) ([]float64, error)
	rounding, tolerance   float64
	smallScale, bigSample float64
}

var precisions = []precision{
	{filterOn[float32], 1e-6, 1e-4, 0x1p-100, math.MaxFloat32},
	{filterOn[float64], 1e-14, 1e-10, 0x1p-900, math.MaxFloat64},
}

func noise(random *rand.Rand, count int) []float64 {
	samples := make([]float64, count)
	for i := range samples {
		samples[i] = float64(2*random.Float32() - 1)
	}
	return samples
}

func product(m *mat.Dense, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(m, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// distance is the largest difference, and infinite if there is a NaN.
func distance(a, b []float64) float64 {
	if floats.HasNaN(a) || floats.HasNaN(b) {
		return math.Inf(1)
	}
	return floats.Distance(a, b, math.Inf(1))
}

// forRandomGrids tries each space on many grids, in both precisions, in place, overlapping and apart.
func forRandomGrids(t *testing.T, spaces []*space, check func(t *testing.T, s *space, g *native.Grid, p precision, samples []float64, shift int)) {
	for _, s := range spaces {
		t.Run(s.name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			for trial := range 120 {
				g := s.build(t).randomGrid(random)
				sites, _ := s.elements(g)
				check(t, s, g, precisions[trial%2], noise(random, len(sites)), []int{-1, -1, 0, 1, 3}[trial%5])
			}
		})
	}
}

func TestQuasiIsItsMatrix(t *testing.T) {
	forRandomGrids(t, append([]*space{unstable, shiftedLine, shifted}, wellPosed...), func(t *testing.T, s *space, g *native.Grid, p precision, samples []float64, shift int) {
		m := s.matrix(g, s.plan.Prefilter.Quasi)
		got, err := p.run(t, s, *g, native.Quasi, samples, shift)
		if miss := distance(got, product(m, samples)); err != nil || miss > p.rounding {
			t.Fatalf("off by %g (error %v) on %+v", miss, err, *g)
		}

		reach := slices.Clone(s.plan.Prefilter.Quasi)
		for i := range reach {
			reach[i].Weight = reach[i].Weight.Abs()
		}
		spoiled := len(samples) / 3
		samples[spoiled] = math.NaN()
		got, err = p.run(t, s, *g, native.Quasi, samples, shift)
		for i, weight := range mat.Col(nil, spoiled, s.matrix(g, reach)) {
			if err != nil || math.IsNaN(got[i]) != (weight != 0) {
				t.Fatalf("coefficient %d is %g (error %v), and weighs the NaN by %g, on %+v", i, got[i], err, weight, *g)
			}
		}
	})
}

// Where the dense matrix is well conditioned there must be a solution, and any
// that is returned must be right.
func TestInterpolationMatchesDenseSolves(t *testing.T) {
	refused := map[*space]int{}
	forRandomGrids(t, append([]*space{shiftedLine, shifted}, wellPosed...), func(t *testing.T, s *space, g *native.Grid, p precision, samples []float64, shift int) {
		m := s.matrix(g, s.plan.Prefilter.Samples)
		var lu mat.LU
		lu.Factorize(m)
		got, err := p.run(t, s, *g, native.Interpolate, samples, shift)
		if errors.Is(err, native.ErrNoSolution) && !(lu.Cond() < 600) {
			refused[s]++
			return
		}
		if miss := distance(product(m, got), samples); err != nil || miss > p.tolerance {
			t.Fatalf("misses the samples by %g (error %v, condition %g) on %+v", miss, err, lu.Cond(), *g)
		}
		var want mat.VecDense
		if lu.Cond() < 600 && lu.SolveVecTo(&want, false, mat.NewVecDense(len(samples), samples)) == nil {
			if miss := distance(got, want.RawVector().Data); miss > p.tolerance/10*lu.Cond() {
				t.Fatalf("off the dense solution by %g on %+v", miss, *g)
			}
		}
	})
	for _, s := range wellPosed {
		if refused[s] > 0 && s.name != "lopsided" {
			t.Errorf("%s was refused %d times", s.name, refused[s])
		}
	}
	if refused[shifted] == 0 || refused[shiftedLine] == 0 {
		t.Error("no singular system was tried")
	}
}

func denseGrid(rule native.Boundary, shape ...int) native.Grid {
	return *native.Dense([]float32(nil), shape, rule)
}

func TestRowsLongerThanARun(t *testing.T) {
	for _, s := range []*space{tricubic, quinticBCC} {
		for rule := range native.Boundary(4) {
			g := denseGrid(rule, 1100/len(s.build(t).plan.Lattice.Cosets), 1, 1)
			samples := noise(rand.New(rand.NewPCG(3, 4)), 1100)
			got, err := filterOn[float64](t, s, g, native.Interpolate, samples, -1)
			if miss := distance(product(s.matrix(&g, s.plan.Prefilter.Samples), got), samples); err != nil || miss > 1e-10 {
				t.Errorf("%s, rule %d: off by %g (error %v)", s.name, rule, miss, err)
			}
		}
	}
}

// A checkerboard has the largest coefficients. Scaling must change nothing until they overflow.
func TestExtremeSamples(t *testing.T) {
	for _, s := range []*space{tricubic, triquintic, quinticBCC} {
		g := denseGrid(native.Periodic, 4, 4, 4)
		sites, _ := s.build(t).elements(&g)
		board := make([]float64, len(sites))
		for i, site := range sites {
			board[i] = float64(1 - (site[0]+site[1]+site[2])%2*2)
		}
		scaled := func(x []float64, by float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), by, x) }
		for _, p := range precisions {
			for _, scale := range []float64{1, p.smallScale, 1 / p.smallScale} {
				got, err := p.run(t, s, g, native.Interpolate, scaled(board, scale), -1)
				if miss := distance(product(s.matrix(&g, s.plan.Prefilter.Samples), scaled(got, 1/scale)), board); err != nil || miss > p.tolerance {
					t.Errorf("%s, scale %g: off by %g (error %v)", s.name, scale, miss, err)
				}
			}
			if _, err := p.run(t, s, g, native.Interpolate, scaled(board, p.bigSample), 0); err != native.ErrNotFinite {
				t.Errorf("%s: error %v for coefficients that overflow", s.name, err)
			}
			if got, err := p.run(t, s, g, native.Interpolate, scaled(board, 0), -1); err != nil || floats.Norm(got, 1) != 0 {
				t.Errorf("%s: error %v, or coefficients other than zero, for zero samples", s.name, err)
			}
		}
	}
}

func TestSamplesThatAreNotFinite(t *testing.T) {
	for _, s := range []*space{tricubic, quinticBCC, impulse} {
		g := denseGrid(native.Clamp, 3, 3, 3)
		sites, _ := s.build(t).elements(&g)
		for i := range sites {
			samples := make([]float64, len(sites))
			samples[i] = []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[i%3]
			if _, err := precisions[i%2].run(t, s, g, native.Interpolate, samples, -1); err != native.ErrNotFinite {
				t.Errorf("%s: error %v for %g at %d", s.name, err, samples[i], i)
			}
		}
	}
}

func TestOverlapIsFoundExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	outcomes := map[error]int{}
	for range 3000 {
		g := denseGrid(native.Clamp, 1+random.IntN(4), 1+random.IntN(4), 1+random.IntN(3))
		g.CosetStride = random.Int64N(61) - 30
		for a := range g.Stride {
			g.Stride[a] = random.Int64N(41) - 20
		}
		_, offsets := impulse.build(t).elements(&g)
		var want error
		if slices.Sort(offsets); len(slices.Compact(slices.Clone(offsets))) < len(offsets) {
			want = native.ErrOverlap
		}
		if _, err := filterOn[float32](t, impulse, g, native.Quasi, noise(random, len(offsets)), -1); err != want {
			t.Fatalf("got %v, want %v, on %+v", err, want, g)
		}
		outcomes[want]++
	}
	if outcomes[nil] < 500 || outcomes[native.ErrOverlap] < 500 {
		t.Errorf("the trials were one-sided: %v", outcomes)
	}
}

func TestBadArguments(t *testing.T) {
	for _, c := range []struct {
		space  *space
		mode   native.Mode
		change func(*native.Grid)
		want   error
	}{
		{tricubic, 0, func(g *native.Grid) { g.Shape[3], g.Boundary[3], g.CosetStride = -1, 9, math.MinInt64 }, nil},
		{tricubic, 1, func(g *native.Grid) { g.Shape[0], g.Stride[0] = 1, math.MinInt64 }, nil},
		{tricubic, 0, func(g *native.Grid) { g.Data = nil }, native.ErrNull},
		{tricubic, 0, func(g *native.Grid) { g.Shape[2] = 0 }, native.ErrShape},
		{tricubic, 0, func(g *native.Grid) { g.Boundary[1] = -1 }, native.ErrBoundary},
		{tricubic, 0, func(g *native.Grid) { g.Boundary[1] = 6 }, native.ErrBoundary},
		{tricubic, 0, func(g *native.Grid) { g.Reserved[3] = 1 }, native.ErrReserved},
		{noMirror, 0, func(g *native.Grid) { g.Boundary[0] = native.Mirror }, native.ErrMirror},
		{tricubic, 0, func(g *native.Grid) { g.Stride[0] = math.MinInt64 }, native.ErrExtent},
		{tricubic, 0, func(g *native.Grid) { g.Stride[0], g.Stride[1] = 1<<60, -1<<60 }, native.ErrExtent},
		{tricubic, 0, func(g *native.Grid) { g.Shape[0], g.Stride[0] = math.MaxInt64, 0 }, native.ErrExtent},
		{impulse, 0, func(g *native.Grid) { g.CosetStride = math.MaxInt64 }, native.ErrExtent},
		{tricubic, 3, func(*native.Grid) {}, native.ErrMode},
		{unstable, 1, func(*native.Grid) {}, native.ErrCannotInterpolate},
		{tricubic, 0, func(g *native.Grid) { g.Shape[2] = 1 << 55 }, native.ErrMemory},
	} {
		samples, output := make([]float32, 64), slices.Repeat([]float32{untouched}, 64)
		g := native.Dense(samples, []int{2, 2, 2}, native.Clamp)
		c.change(g)
		err := native.Prefilter(c.space.build(t).library, g, c.mode, output)
		if written := slices.Min(output) != untouched; err != c.want || written != (err == nil) {
			t.Errorf("got %v, want %v, written %v, on %+v", err, c.want, written, *g)
		}
	}
	if err := native.Prefilter(tricubic.library, nil, native.Quasi, make([]float64, 1)); err != native.ErrNull {
		t.Errorf("got %v for no grid", err)
	}
	if err := native.Prefilter(tricubic.library, native.Dense(make([]float64, 1), nil, 0), native.Quasi, []float64(nil)); err != native.ErrNull {
		t.Errorf("got %v for no output", err)
	}
}

func BenchmarkPrefilter(b *testing.B) {
	for _, c := range []struct {
		space *space
		side  int
	}{{tricubic, 256}, {triquintic, 128}, {quinticBCC, 100}} {
		samples := make([]float32, c.side*c.side*c.side*len(c.space.build(b).plan.Lattice.Cosets))
		for i := range samples {
			samples[i] = rand.Float32()
		}
		output := slices.Clone(samples)
		for _, run := range [][2]int32{{native.Quasi, native.Mirror}, {native.Interpolate, native.Mirror}, {native.Interpolate, native.Clamp}, {native.Interpolate, native.Periodic}} {
			b.Run(fmt.Sprintf("%s/mode%d/rule%d", c.space.name, run[0], run[1]), func(b *testing.B) {
				for b.Loop() {
					if err := native.Prefilter(c.space.library, native.Dense(samples, []int{c.side, c.side, c.side}, run[1]), run[0], output); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
