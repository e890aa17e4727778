package render

import (
	"bytes"
	"image"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/math/near"
)

// trilinear interpolates a Cartesian volume, with clamped indices.
type trilinear struct{ *volume.Volume }

func (f trilinear) Values(points, values []float32) error {
	return f.Gradients(points, values, make([]float32, len(points)))
}

func (f trilinear) Gradients(points, values, gradients []float32) error {
	clear(values)
	clear(gradients)
	for i := range values {
		for corner := range 8 {
			var weight, slope [3]float32
			index, stride := 0, 1
			for a, x := range points[3*i : 3*i+3] {
				low, up := float32(math.Floor(float64(x))), corner>>a&1
				slope[a] = float32(2*up - 1)
				weight[a] = float32(1-up) + slope[a]*(x-low)
				index, stride = index+stride*min(max(int(low)+up, 0), f.Shape[a]-1), stride*f.Shape[a]
			}
			values[i] += f.F32[index] * weight[0] * weight[1] * weight[2]
			for a := range 3 {
				gradients[3*i+a] += f.F32[index] * slope[a] * weight[(a+1)%3] * weight[(a+2)%3]
			}
		}
	}
	return nil
}

// scene samples a function of the world on a grid with the given axes.
func scene(t *testing.T, shape []int, axes [][]float64, f func(p []float64) float64) Scene[float32] {
	t.Helper()
	v, err := volume.New(volume.Cartesian(3), shape, volume.Float32)
	if err != nil {
		t.Fatal(err)
	}
	if axes != nil {
		v.World.Axes = axes
	}
	for i := range v.F32 {
		v.F32[i] = float32(f(v.World.Point([]float64{float64(i % shape[0]), float64(i / shape[0] % shape[1]), float64(i / shape[0] / shape[1])})))
	}
	levels, err := Survey(v)
	if err != nil {
		t.Fatal(err)
	}
	return Scene[float32]{Field: trilinear{v}, Grid: v, Levels: levels, Samples: NewBricks(v), Reach: 1}
}

func distance(p []float64, x, y, z float64) float64 {
	return math.Hypot(math.Hypot(p[0]-x, p[1]-y), p[2]-z)
}

func picture(t *testing.T, s Scene[float32], o Options) *image.NRGBA {
	t.Helper()
	o.Width, o.Height, o.Camera.Zoom = 64, 64, max(o.Camera.Zoom, 1)
	p, visible, err := Draw(s, o)
	if err != nil || !visible {
		t.Fatalf("visible: %v, error: %v", visible, err)
	}
	return p
}

// moments returns the covered area, its centre and its variances.
func moments(p *image.NRGBA) (area, x, y, xx, yy float64) {
	for i := range len(p.Pix) / 4 {
		a, u, v := float64(p.Pix[4*i+3])/255, float64(i%64)-31.5, float64(i/64)-31.5
		area, x, y, xx, yy = area+a, x+a*u, y+a*v, xx+a*u*u, yy+a*v*v
	}
	return area, x / area, y / area, xx/area - x*x/area/area, yy/area - y*y/area/area
}

func TestABallLooksTheSameOnAnyAxes(t *testing.T) {
	o := Options{Isovalue: new(9.0), Camera: Camera{Azimuth: 30, Elevation: 20, FieldOfView: 25}, Antialias: 2}
	for name, s := range map[string]Scene[float32]{
		"cubic voxels": scene(t, []int{41, 41, 41}, nil, func(p []float64) float64 { return distance(p, 14, 20, 25) }),
		"sheared and mirrored": scene(t, []int{61, 41, 21}, [][]float64{{-0.8, 0, 0}, {0.4, 1, 0}, {0, 0.5, 1.5}},
			func(p []float64) float64 { return distance(p, -16, 25, 15) }),
	} {
		p := picture(t, s, o)
		area, x, y, xx, yy := moments(p)
		if !near.Equal(xx/yy, 1, 0.02) || !near.Equal(area/(4*math.Pi*xx), 1, 0.02) || !near.Equal(math.Hypot(x, y), 0, 3) || area < 0.25*64*64 {
			t.Errorf("%s: not a large, centred disc: area %.0f at %.1f, %.1f with variances %.1f, %.1f", name, area, x, y, xx, yy)
		}
		if lit, dark := p.NRGBAAt(24, 23).R, p.NRGBAAt(39, 44).R; lit < 200 || int(dark) > int(lit)-50 {
			t.Errorf("%s: the light is not from the upper left: %d against %d", name, lit, dark)
		}
	}
}

func TestCameraDirections(t *testing.T) {
	// A large ball, and a small one far off along one axis, which pulls the frame's centre after it.
	for _, c := range []struct {
		small              [3]float64
		azimuth, elevation float64
		right, up          float64
	}{
		{[3]float64{35, 10, 10}, 0, 0, 1, 0},
		{[3]float64{10, 10, 35}, 0, 0, 0, 1},
		{[3]float64{10, 35, 10}, 90, 0, 1, 0},
		{[3]float64{10, 35, 10}, 0, 90, 0, 1},
	} {
		s := scene(t, []int{40, 40, 40}, nil, func(p []float64) float64 {
			return max(7-distance(p, 10, 10, 10), 2-distance(p, c.small[0], c.small[1], c.small[2]))
		})
		_, x, y, _, _ := moments(picture(t, s, Options{Isovalue: new(0.0), Camera: Camera{Azimuth: c.azimuth, Elevation: c.elevation}}))
		if !near.Equal(math.Hypot(x+12*c.right, y-12*c.up), 0, 4) {
			t.Errorf("%+v: the mass is at %.1f, %.1f", c, x, y)
		}
	}
}

func TestLeapingChangesNoPixel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	s := scene(t, []int{90, 33, 27}, nil, func([]float64) float64 { return float64(random.IntN(300) / 299) })
	transfer := Transfer{{0.2, ivory, 0}, {0.6, ivory, 0.9}}
	for _, o := range []Options{{Isovalue: new(0.3)}, {Transfer: transfer}} {
		o.Camera = Camera{Azimuth: 200, Elevation: -35, FieldOfView: 40, Zoom: 1.5}
		plodding := s
		plodding.Reach = 0
		if !bytes.Equal(picture(t, s, o).Pix, picture(t, plodding, o).Pix) {
			t.Errorf("the pictures differ with the transfer function %v", o.Transfer)
		}
	}
}

func TestOpacityFollowsBeersLaw(t *testing.T) {
	// Along y the value runs evenly from 0 to 1, and the tent has a mean opacity of 0.002.
	s := scene(t, []int{11, 11, 11}, nil, func(p []float64) float64 { return p[1] / 10 })
	for _, transfer := range []Transfer{{{0, ivory, 0.002}, {1, ivory, 0.002}}, {{0.4, ivory, 0}, {0.5, ivory, 0.02}, {0.6, ivory, 0}}} {
		want := 255 * (1 - math.Pow(1-0.002, 100/math.Sqrt(3)))
		if got := picture(t, s, Options{Transfer: transfer}).NRGBAAt(32, 32).A; !near.Equal(float64(got), want, 1) {
			t.Errorf("%v: alpha is %d, want %.1f", transfer, got, want)
		}
	}
}

func TestSurvey(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct{ background, subject, radius float64 }{{-1000, 40, 10}, {255, 20, 10}, {0, 1e-9, 10}, {0, 1, 1.1}} {
		s := scene(t, []int{32, 32, 32}, nil, func(p []float64) float64 {
			noise := (c.subject - c.background) * 0.002 * c.radius * random.NormFloat64()
			switch r := distance(p, 16, 16, 16); {
			case r == 0 && c.radius > 2:
				return 1e6 // a hot pixel
			case p[0] == 3:
				return math.NaN()
			case r < c.radius:
				return c.subject + noise
			case c.radius < 2:
				return c.background
			}
			return c.background + noise
		})
		l, gap := s.Levels, c.subject-c.background
		if !near.Equal((l.Threshold-c.background)/gap, 0.5, 0.1) || !near.Equal((l.Background-c.background)/gap, 0, 0.05) {
			t.Errorf("%+v: got %+v", c, l)
		}
		if transfer := l.Transfer(); transfer.shows(c.background, c.background) || !transfer.shows(c.subject, c.subject) {
			t.Errorf("%+v: the transfer function %v shows the wrong side", c, transfer)
		}
	}
}

func TestFeatureless(t *testing.T) {
	for name, c := range map[string]struct {
		centres []float64
		want    bool
	}{"ball": {[]float64{16}, true}, "cut ball": {[]float64{3}, false}, "two balls": {[]float64{9, 22}, false}} {
		s := scene(t, []int{32, 32, 32}, nil, func(p []float64) (sum float64) {
			for _, x := range c.centres {
				sum += math.Exp(-math.Pow(distance(p, x, x, 16)/6, 4))
			}
			return sum
		})
		if got := s.Levels.Featureless(s.Grid); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestParseTransfer(t *testing.T) {
	if got, err := ParseTransfer("-5:Red:0, 1e2:#00ff80:0.5"); err != nil || got.String() != "-5:ff0000:0,100:00ff80:0.5" {
		t.Errorf("got %v, %v", got, err)
	}
	for text, want := range map[string]string{
		"1:red:0": "2 to 1024 stops", "1:red": "VALUE:COLOUR:OPACITY", "2:red:0,1:red:1": "out of order",
		"nan:red:0": "finite", "1:rouge:0": "not a colour", "1:red:2": "0 to 1", "1:red:nan": "0 to 1",
	} {
		if _, err := ParseTransfer(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestNestedShapesAreNotPadding(t *testing.T) {
	for _, c := range []struct {
		outer, middle, core, radius float64
		want                        bool
	}{
		{-3024, -1000, 40, 8, true}, {-2000, 0, 1000, 15, true}, {4095, 20, 1000, 15, true},
		{0, 100, 1000, 15, false}, {-1000, 40, 900, 15, false}, {-2000, 0, 1000, 8, false}, {-2000, 1000, 0, 15, false}, {-3024, 40, 40, 15, false},
	} {
		s := scene(t, []int{32, 32, 32}, nil, func(p []float64) float64 {
			switch r := distance(p, 16, 16, 16); {
			case r < 4:
				return c.core
			case r < c.radius:
				return c.middle
			}
			return c.outer
		})
		if got, found := FindPadding(s.Grid); found != c.want || found && got != (Padding{c.outer, c.middle}) {
			t.Errorf("%+v: got %+v, %v", c, got, found)
		}
	}
}
