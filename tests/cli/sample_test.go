package cli

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestGradientsArePerWorldUnit(t *testing.T) {
	u := newUser(t)
	cubic := func(p []float64) float64 { return (p[0]*p[1]*p[2] + p[0]*p[0]*p[0] - 3*p[1]*p[1]) / 100 }
	u.save("scan.nrrd", oblique, cubic)
	random := rand.New(rand.NewPCG(1, 2))
	var indices, places, want [][]float64
	// More points than one batch, far enough in for the boundary to have no effect.
	for range 5000 {
		index := []float64{12 + 5*random.Float64(), 12 + 9*random.Float64(), 12 + 3*random.Float64()}
		p := oblique.place(index...)
		indices, places = append(indices, index), append(places, p)
		want = append(want, []float64{cubic(p), (p[1]*p[2] + 3*p[0]*p[0]) / 100, (p[0]*p[2] - 6*p[1]) / 100, p[0] * p[1] / 100})
	}
	u.savePoints("places.csv", places...)
	u.savePoints("indices.csv", indices...)
	u.wantRows("spline sample scan.nrrd places.csv --spline cc_voronoi3 --gradient", 1e-5, want...)
	u.wantRows("spline sample scan.nrrd - --spline auto --gradient --index < indices.csv", 1e-5, want...)
	u.wantRows("spline sample scan.nrrd places.csv -s cc_voronoi3 -g --precision single -o out.csv && cat out.csv", 1e-4, want...)
	if header, _, _ := strings.Cut(string(u.read("out.csv")), "\n"); header != "value,dx,dy,dz" {
		t.Errorf("the header is %q", header)
	}
}

func TestASliceInSpace(t *testing.T) {
	u := newUser(t)
	slice := grid{sizes: []int{30, 30}, origin: []float64{1, 2, 3}, axes: [][]float64{{0.6, 0, 0.8}, {0, 2, 0}}}
	u.save("slice.nrrd", slice, ramp)
	p := slice.place(14.3, 15.6)
	u.savePoints("p.csv", p)
	// The gradient (1, 2, 3), without its part across the slice.
	u.wantRows("spline sample slice.nrrd p.csv --spline cc2_zp --gradient", 1e-4, []float64{ramp(p), 1.8, 2, 2.4})
}

func TestBoundariesAndPrefilters(t *testing.T) {
	u := newUser(t)
	u.declare()
	u.write("line.raw", []byte{10, 20, 40, 80})
	u.savePoints("p.csv", []float64{-1}, []float64{1.5}, []float64{5})
	const sample = "spline sample line.raw p.csv --shape 4 --type uint8 "
	for flags, want := range map[string][3]float64{
		"-s .:hat":                                  {20, 30, 20},
		"-s BUILD.bazel:tent":                       {20, 30, 20},
		"-s .:hat --boundary zero":                  {0, 30, 0},
		"-s .:hat --boundary clamp":                 {10, 30, 80},
		"-s .:hat --boundary periodic":              {80, 30, 20},
		"-s .:hat --spacing 2":                      {15, 17.5, 60},
		"-s auto --prefilter none":                  {130.0 / 6, (10 + 23*20 + 23*40 + 80) / 48.0, 130.0 / 6},
		"-s auto --spacing 0.5":                     {40, 80, 40},
		"-s auto --spacing 0.5 --boundary periodic": {40, 80, 40},
	} {
		u.wantRows(sample+flags, 1e-9, want[:1], want[1:2], want[2:])
	}
}

func TestALatticeThatCannotMirrorClamps(t *testing.T) {
	u := newUser(t)
	u.declare()
	g := grid{sizes: []int{4, 4}, origin: []float64{0, 0}, axes: [][]float64{{3, 0}, {0, 3}}, shifts: [][]float64{{0, 0}, {1.0 / 3, 1.0 / 3}, {2.0 / 3, 2.0 / 3}}}
	u.save("skew.nrrd", g, ramp, "spline_lattice:=[[3,0],[1,1]]")
	u.savePoints("p.csv", []float64{5.2, 6.1}, []float64{-6, 3})
	u.wantRows("spline sample skew.nrrd p.csv --spline .:skew", 1e-6, []float64{17.4}, []float64{6})
	u.refused("spline sample skew.nrrd p.csv --spline .:skew --boundary mirror", "--boundary clamp")
}

func TestOnlyTheVoxelOfAMissingSampleIsMissing(t *testing.T) {
	u := newUser(t)
	u.save("gap.nrrd", plain(40), func(p []float64) float64 { return p[0] * p[0] / p[0] })
	u.savePoints("p.csv", []float64{0.49}, []float64{1}, []float64{-2}, []float64{20.5})
	const sample = "spline sample gap.nrrd p.csv"
	for _, flags := range []string{"", " --prefilter interpolate"} {
		u.wantRows(sample+flags, 1e-9, []float64{math.NaN()}, []float64{1}, []float64{2}, []float64{20.5})
	}
	if _, note, _ := u.try(sample); !strings.Contains(note, "1 of 40 samples are NaN") {
		t.Errorf("the missing sample is not told of: %q", note)
	}
	u.wantRows("echo 0 | spline sample gap.nrrd - --spline auto --fill 7", 1e-9, []float64{7})
}

func TestFourDimensions(t *testing.T) {
	u := newUser(t)
	u.declare()
	u.save("four.nrrd", plain(3, 4, 5, 6), ramp)
	u.wantRows("echo 1.2 2.4 2.9 4.6 | spline sample four.nrrd - --spline .:step4", 0, []float64{1 + 2*2 + 3*3 + 4*5})
	u.refused("spline render four.nrrd -o a.png --spline .:step4", "2 or 3")
	u.refused("spline build .:step4 -o out --target ptx", "4 dimensions")
	if got := u.run("spline build .:step4 -o out && ls out"); !strings.Contains(got, "libstep4.a") || strings.Contains(got, "ptx") {
		t.Errorf("built %s", got)
	}
}
