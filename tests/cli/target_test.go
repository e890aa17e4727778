package cli

import (
	"math"
	"slices"
	"strings"
	"testing"

	"rules_spline/internal/math/near"
)

func dot(a, b []float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// wantValues compares the samples of a file that the program wrote, wherever want is not NaN, and counts those places.
func (u *user) wantValues(name string, tolerance float64, want func(p []float64) float64) (compared int) {
	u.Helper()
	g, samples := u.load(name)
	for i, p := range g.places() {
		if x := want(p); !math.IsNaN(x) {
			if compared++; !near.Equal(float64(samples[i]), x, tolerance) {
				u.Fatalf("%s has %v at %v, want %v", name, samples[i], p, x)
			}
		}
	}
	if compared == 0 {
		u.Fatalf("no sample of %s was compared", name)
	}
	return compared
}

// holds reports whether a point is within the grid's sites, widened by a margin.
func (g grid) holds(p []float64, margin float64) bool {
	for a, size := range g.sizes {
		if x := g.across(a)(p); x < -margin || x > float64(size-1)+margin {
			return false
		}
	}
	return true
}

func TestVoxelSizesAreInTheWorld(t *testing.T) {
	u := newUser(t)
	u.save("ct.nrrd", grid{sizes: []int{21, 11, 5}, origin: []float64{1, 2, 3}, axes: [][]float64{{0.3, 0.4, 0}, {-0.8, 0.6, 0}, {0, 0, 3}}}, ramp)
	for flags, want := range map[string]struct {
		sizes []int
		steps []float64
	}{
		"--voxel-size 1":               {[]int{11, 11, 13}, []float64{1, 1, 1}},
		"--voxel-size 0.7,1.5,2.5":     {[]int{15, 7, 5}, []float64{0.7, 1.5, 2.5}},
		"--voxel-size 1 --align cells": {[]int{11, 11, 15}, []float64{1, 1, 1}},
		"--voxel-size 2 --lattice bcc": {[]int{5, 5, 6}, []float64{2, 2, 2}},
	} {
		u.run("spline resample ct.nrrd -o out.nrrd --boundary extrapolate --precision double --output-type float32 " + flags)
		g, _ := u.load("out.nrrd")
		for a, axis := range g.axes {
			if g.sizes[a] != want.sizes[a] || !near.Equal(math.Sqrt(dot(axis, axis)), want.steps[a], 1e-9) {
				t.Errorf("%s: axis %d has %d steps of %v", flags, a, g.sizes[a], axis)
			}
		}
		// A ramp's extremes are at opposite corners, so their mean is its value at the centre.
		if e := extent(g.places(), ramp); !near.Equal((e[0]+e[1])/2, ramp([]float64{0, 9, 9}), 1e-9) {
			t.Errorf("%s: the centre moved", flags)
		}
		u.wantValues("out.nrrd", 1e-4, ramp)
	}
}

func TestOrthogonalAxesHoldAllOfAShearedVolume(t *testing.T) {
	u := newUser(t)
	u.save("sheared.nrrd", oblique, ramp)
	for _, flags := range []string{"", " --voxel-size 0.5"} {
		notes := u.notes("spline resample sheared.nrrd -o out.nrrd -s linear --orthogonal --outside -99" + flags)
		g, _ := u.load("out.nrrd")
		for a := range g.axes {
			if product := dot(g.axes[a], g.axes[(a+1)%3]); !near.Equal(product, 0, 1e-12) {
				t.Errorf("the axes are %v", g.axes)
			}
		}
		if slices.ContainsFunc(oblique.places(), func(p []float64) bool { return !g.holds(p, 0.5) }) || !strings.Contains(notes, "outside the volume") {
			t.Errorf("%+v does not hold the input, or there is no note in %q", g, notes)
		}
		if flags == "" && strings.Contains(notes, "alias") {
			t.Errorf("the density is the same, but the notes are %q", notes)
		}
		u.wantValues("out.nrrd", 1e-4, func(p []float64) float64 {
			switch {
			case oblique.holds(p, 0):
				return ramp(p)
			case oblique.holds(p, 0.501):
				return math.NaN()
			}
			return -99
		})
	}
	u.run("spline resample out.nrrd -o again.nrrd -s linear --orthogonal")
	before, _ := u.load("out.nrrd")
	if after, _ := u.load("again.nrrd"); !slices.Equal(after.sizes, before.sizes) || !near.All(after.origin, before.origin, 1e-9) {
		t.Errorf("a grid that was orthogonal went from %+v to %+v", before, after)
	}
}

func TestAReferenceMayBeASliceOrOnAnotherLattice(t *testing.T) {
	u := newUser(t)
	u.save("scan.nrrd", oblique, ramp)
	corner := oblique.place(14, 10, 10)
	slice := grid{sizes: []int{5, 4}, origin: corner, axes: [][]float64{{0.3, 0, 0.4}, {0, 0.5, 0}}}
	u.save("slice.nrrd", slice, ramp)
	u.save("bcc.nrrd", grid{[]int{3, 4, 2}, corner, plain(1, 1, 1).axes, [][]float64{{0, 0, 0}, {0.5, 0.5, 0.5}}}, ramp, "spline_lattice:=bcc")
	for name, sites := range map[string]int{"slice.nrrd": 20, "bcc.nrrd": 48} {
		u.run("spline resample scan.nrrd -o out.nrrd -s linear --like " + name)
		if g, _ := u.load("out.nrrd"); u.wantValues("out.nrrd", 1e-4, ramp) != sites || !near.All(g.origin, corner, 1e-12) {
			t.Errorf("like %s: got %+v", name, g)
		}
	}
	slice.origin = []float64{corner[0] - 4, corner[1], corner[2] + 3}
	u.save("above.nrrd", slice, ramp)
	if notes := u.notes("spline resample slice.nrrd -o out.nrrd -s cc2_zp --like above.nrrd"); !strings.Contains(notes, "up to 5 off") {
		t.Errorf("the notes are %q", notes)
	}
	u.refused("spline resample slice.nrrd -o out.nrrd --like scan.nrrd", "3 axes")
}

func TestFlagsThatCannotBeMetAreRefused(t *testing.T) {
	u := newUser(t)
	u.save("a.nrrd", plain(4, 4, 4), func(p []float64) float64 { return p[0] / 2 })
	u.save("b.nrrd", plain(4, 4, 4), ramp)
	u.write("same.npy", []byte("1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"))
	u.run("spline resample b.nrrd -o bcc.nrrd --lattice bcc")
	for arguments, cause := range map[string]string{
		"resample a.nrrd -o b.nrrd --like b.nrrd":                            "input",
		"resample a.nrrd -o same.npy --transform same.npy":                   "input",
		"resample a.nrrd -o c.nrrd --like b.nrrd --scale 2":                  "scale",
		"resample a.nrrd -o c.nrrd --like ''":                                "must name a file",
		"resample a.nrrd -o c.nrrd --like none.nii":                          "none.nii",
		"resample a.nrrd -o c.nrrd --warp b.nrrd":                            "not a displacement field",
		"resample a.nrrd -o c.nrrd --voxel-size 1,2":                         "2 voxel sizes",
		"resample a.nrrd -o c.nrrd --voxel-size 1e-300":                      "limit",
		"resample a.nrrd -o c.nrrd --outside none":                           "nan",
		"resample a.nrrd -o c.nrrd --labels":                                 "a sample is 0.5",
		"resample a.nrrd -o c.nrrd --boundary extrapolate --prefilter none":  "does not go with",
		"resample bcc.nrrd -o c.nrrd --boundary reflect":                     "one coset",
		"resample bcc.nrrd -o c.nrrd --boundary extrapolate":                 "one coset",
		"resample bcc.nrrd -o c.nrrd --spline quintic":                       "nearest, linear",
		"resample a.nrrd -o c.nrrd --like bcc.nrrd --spline bcc_linear":      "--spline cc_voronoi3",
		"sample b.nrrd - --labels --gradient":                                "no gradient",
		"render b.nrrd -o c.png --spline cc2_zp --channel-axis 2 --size 8x8": "--frame",
	} {
		u.refused("spline "+arguments, cause)
	}
}
