package resample_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/host/native"
	"rules_spline/tests/fieldtest"
)

// imageJob has the layouts of images and scans, for which the linear splines have loops of their own.
// Its map turns an output of about the field's size, so that rows begin and end inside and outside.
func imageJob(random *rand.Rand, spline fieldtest.Spline, exactPoints bool) job {
	formats := [][2]int{{abi.U8, 1}, {abi.U8, 3}, {abi.U8, 4}, {abi.I16, 1}, {abi.U16, 1}, {abi.F32, 1}}
	format, s := formats[random.IntN(len(formats))], spline.Dimension()
	from, to := make([]int, s), make([]int, s)
	for a := range s {
		from[a], to[a] = 2+random.IntN(200/(s*s-s-1)), 1+random.IntN(12)
	}
	to[0] = []int{8, 9, 31, 70, 300}[random.IntN(5)]
	layouts := []*rand.Rand{nil, nil, random}
	j := job{Spline: spline, precision: abi.F32, rounding: random.Int32N(2)}
	j.field = fieldtest.New(layouts[random.IntN(3)], format[0], 1, from, format[1])
	j.output = fieldtest.New(layouts[random.IntN(3)], []int{format[0], format[0], abi.F32, abi.I8}[random.IntN(4)], 1, to, format[1])
	for a := range s {
		j.field.Grid.Boundary[a] = []native.Boundary{native.Zero, native.Bounded, fieldtest.RandomRule(random, spline.Lattice, a)}[random.IntN(3)]
		shift := float64(from[a]) * random.Float64()
		if exactPoints {
			shift = math.Round(shift)
		}
		for b := range s {
			step := []float64{0, 0.2, 1, 2.5}[random.IntN(4)] * (2*random.Float64() - 1) * float64(from[a]) / float64(to[b]+4)
			if exactPoints {
				step = math.Round(8*step) / 8
			}
			j.affine, shift = append(j.affine, step), shift-step*float64(to[b]/2)
		}
		j.affine = append(j.affine, shift)
	}
	return j
}

func TestLinearSplinesOnImages(t *testing.T) {
	for _, isa := range []string{"", "baseline"} {
		for _, name := range []string{"cc2_voronoi1", "cc_voronoi1"} {
			t.Run(name+" "+isa, func(t *testing.T) {
				t.Setenv("SPLINE_ISA", isa)
				spline, random := fieldtest.Open(t, name), rand.New(rand.NewPCG(9, 10))
				if isa != "" && spline.ISA() != isa {
					t.Fatalf("the library chose %s", spline.ISA())
				}
				for trial := range 300 {
					exactPoints := trial%2 == 0
					j := imageJob(random, spline, exactPoints)
					values := j.field.Randomise(random)
					scale := floats.Norm(values, math.Inf(1))
					j.field.Fill = []float64{0, scale / 3, math.NaN(), math.Inf(1)}[random.IntN(4)]
					if !exactPoints && math.IsInf(j.field.Fill, 0) {
						j.field.Fill = -scale // Rounding can take a weight to 0, and so an infinity to NaN.
					}
					if j.field.Type == abi.F32 && exactPoints {
						values[random.IntN(len(values))], values[random.IntN(len(values))] = math.NaN(), math.Inf(-1)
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
}

// The points lie half-way between two columns whose elements differ by 1, and the shear changes no value.
func TestLinearSplinesRoundTiesAsAsked(t *testing.T) {
	const width = 40
	ramp := make([]int16, width*width)
	for i := range ramp {
		ramp[i] = int16(i%width - width/2)
	}
	field := native.Field{Grid: *native.Dense(ramp, []int{width, width}, native.Clamp), Type: abi.I16, Channels: 1}
	spline := fieldtest.Open(t, "cc2_voronoi1")
	for rounding, round := range map[native.Rounding]func(float64) float64{native.HalfToEven: math.RoundToEven, native.HalfAway: math.Round} {
		output := fieldtest.New(nil, abi.I16, 1, []int{width - 1, 1}, 1)
		if err := native.Resample[float32](spline.Library, &field, []float64{1, 0, 0.5, 0.25, 0, 1}, &output.Field, fieldtest.Start[byte](output), rounding, nil); err != nil {
			t.Fatal(err)
		}
		for i, got := range output.Values() {
			if tie := float64(i-width/2) + 0.5; got != round(tie) {
				t.Errorf("rounding %d: %g became %g", rounding, tie, got)
			}
		}
	}
}
