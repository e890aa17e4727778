package resample

import (
	"math"
	"slices"
	"testing"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/math/near"
	"rules_spline/internal/spec/declaration"
)

func cover(t testing.TB, from string, shape []int, to string, r Request, spacing ...float64) (*volume.Volume, Grid) {
	t.Helper()
	source, err := volume.New(declaration.Lattice{Name: from}, shape, volume.Float32)
	if err != nil {
		t.Fatal(err)
	}
	for a, length := range spacing {
		source.World.Axes[a][a] = length
	}
	if r.Layout, err = (declaration.Lattice{Name: to}).Layout(); err != nil {
		t.Fatal(err)
	}
	g, err := Cover(source, r)
	if err != nil {
		t.Fatal(err)
	}
	return source, g
}

// coordinates resamples the function that is one coordinate.
func coordinates(t *testing.T, g Grid, axis int) []float64 {
	t.Helper()
	v := &volume.Volume{Layout: g.Layout, Shape: g.Shape, Channels: 1}
	v.F64 = make([]float64, v.Len())
	if _, err := Fill(v, Job[float64]{Source: coordinate(axis), Mapping: Mapping{Affine: g.ToSource()}}); err != nil {
		t.Fatal(err)
	}
	return v.F64
}

type coordinate int

func (axis coordinate) Values(points, values []float64) error {
	for i := range values {
		values[i] = points[i*len(points)/len(values)+int(axis)]
	}
	return nil
}

func TestSitesSpanTheSource(t *testing.T) {
	for _, c := range []struct {
		from, to string
		shape    []int
		scale    float64
		span     []float64
	}{
		{"cc1", "cc1", []int{100001}, 1.5, []float64{100000}},
		{"cc2", "qc", []int{50, 70}, 1, []float64{49, 69}},
		{"cc", "bcc", []int{33, 41, 25}, 1, []float64{32, 40, 24}},
		{"cc", "fcc", []int{33, 41, 25}, 2, []float64{32, 40, 24}},
		{"bcc", "cc", []int{30, 20, 40}, 0.5, []float64{59, 39, 79}},
		{"fcc", "bcc", []int{20, 20, 20}, 1, []float64{39, 39, 39}},
		{"cc4", "d4", []int{17, 17, 20, 22}, 1, []float64{16, 16, 19, 21}},
	} {
		source, g := cover(t, c.from, c.shape, c.to, Request{Scale: c.scale})
		for a, span := range c.span {
			x := coordinates(t, g, a)
			if slices.Min(x) != 0 || !near.Equal(slices.Max(x), span, 1e-9) {
				t.Errorf("%v: axis %d runs from %v to %v", c, a, slices.Min(x), slices.Max(x))
			}
			if want := float64(source.Len()) * math.Pow(c.scale, float64(len(c.shape))); !near.Equal(float64(len(x))/want, 1, 0.08) {
				t.Errorf("%v: %d sites, want about %v", c, len(x), want)
			}
		}
	}
}

func TestScaleOneKeepsEverySite(t *testing.T) {
	_, g := cover(t, "bcc", []int{37, 29, 41}, "bcc", Request{Scale: 1})
	x, y, z := coordinates(t, g, 0), coordinates(t, g, 1), coordinates(t, g, 2)
	i := 0
	for coset := range 2 {
		for c := range 41 {
			for b := range 29 {
				for a := range 37 {
					if want := [3]int{2*a + coset, 2*b + coset, 2*c + coset}; x[i] != float64(want[0]) || y[i] != float64(want[1]) || z[i] != float64(want[2]) {
						t.Fatalf("sample %d is at %v %v %v, want %v", i, x[i], y[i], z[i], want)
					}
					i++
				}
			}
		}
	}
}

func TestAlignments(t *testing.T) {
	for _, c := range []struct {
		size int
		r    Request
		want []float64
	}{
		{2, Request{Scale: 2, Cells: true}, []float64{-0.25, 0.25, 0.75, 1.25}},
		{3, Request{Scale: 1, Shape: []int{5}}, []float64{0, 0.5, 1, 1.5, 2}},
		{3, Request{Scale: 1, Shape: []int{1}}, []float64{1}},
		{9, Request{Scale: 0.001}, []float64{0, 8}},
		{1, Request{Scale: 3}, []float64{0}},
	} {
		_, g := cover(t, "cc1", []int{c.size}, "cc1", c.r)
		if got := coordinates(t, g, 0); !slices.Equal(got, c.want) {
			t.Errorf("%d sites, %+v: got %v, want %v", c.size, c.r, got, c.want)
		}
	}
}

func TestIsotropicStepsAreEqualInTheWorld(t *testing.T) {
	_, g := cover(t, "cc", []int{65, 65, 9}, "cc", Request{Scale: 1, Isotropic: true}, 1, 1, 8)
	if !slices.Equal(g.Shape, []int{33, 33, 33}) || !near.Equal(g.Step[0], 2, 1e-12) || !near.Equal(g.Step[2], 0.25, 1e-12) {
		t.Errorf("got shape %v, steps %v", g.Shape, g.Step)
	}
}
