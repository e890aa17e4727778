package conformance

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"rules_spline/tests/catalog"
)

func TestSummariesMatchTheReference(t *testing.T) {
	cannotInterpolate := []string{
		"cc_rhombic_linear", "cc_zp", "cc_fcc_voronoi1", "cc_fcc_voronoi2", "cc_bcc_voronoi1", "bcc_quartic",
		"cc2_zp", "qc_bilinear", "bcc_tricubic", "fcc_tricubic", "d4_box8", "d4dual_box8",
	}
	for _, name := range catalog.All {
		got, reference := readSummary(t, "splines", name), catalog.Lookup(t, name)
		want := got
		want.Sites, want.Degree, want.Order = reference.Sites, reference.Degree, reference.Order
		want.Period, want.Cosets = reference.Period, reference.Cosets
		want.Interpolates = !slices.Contains(cannotInterpolate, name)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
		if got.Classes < 1 || got.Subregions < got.Classes {
			t.Errorf("%s has %d sub-regions in %d classes", name, got.Subregions, got.Classes)
		}
	}
}

// An integer program, apart from this project, found these smallest exact covers.
func TestFetchCountsAreTheSmallest(t *testing.T) {
	for want, names := range map[int][]string{
		1:  {"cc_voronoi1", "cc2_voronoi1"},
		2:  {"bcc_linear", "qc_bilinear"},
		4:  {"fcc_voronoi1", "cc2_voronoi2", "cc2_zp"},
		6:  {"bcc_voronoi1"},
		8:  {"cc_voronoi2", "cc_voronoi3", "cc_fcc_voronoi1", "cc_rhombic_linear"},
		12: {"fcc_cubic"},
		16: {"bcc_quartic", "bcc_quintic", "bcc_tricubic"},
		17: {"fcc_voronoi2"},
		27: {"cc_zp", "cc_fcc_voronoi2"},
		32: {"fcc_tricubic", "fcc_voronoi3"},
	} {
		for _, name := range names {
			if got := readSummary(t, "splines", name).LinearFetches; got != want {
				t.Errorf("%s takes %d linear fetches, want %d", name, got, want)
			}
		}
	}
}

func TestTheQuasiFilterOnD4IsThePapers(t *testing.T) {
	taps := readSummary(t, "splines", "d4_box8").QuasiFilter
	seen := map[[4]int]bool{}
	for _, tap := range taps {
		squared := 0
		for _, step := range tap.Offset {
			squared += step * step
		}
		if want, ok := map[int]Fraction{0: 7.0 / 3, 2: -1.0 / 18}[squared]; !ok || tap.Weight != want {
			t.Errorf("the tap at %v is %v, want %v", tap.Offset, tap.Weight, want)
		}
		seen[[4]int(tap.Offset)] = true
	}
	if len(seen) != 25 || len(taps) != 25 {
		t.Errorf("got %d taps at %d sites, want the origin and its 24 neighbours", len(taps), len(seen))
	}
}

func TestTheExamplesHaveTheirOrders(t *testing.T) {
	for name, want := range map[string]int{"catmull_rom": 3, "omoms": 4} {
		if got := readSummary(t, "examples/pieces", name+"_1d"); got.Order != want || got.Sites != 4 || !got.Interpolates {
			t.Errorf("%s_1d: got %+v, want order %d, 4 sites and interpolation", name, got, want)
		}
	}
}
