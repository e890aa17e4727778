package analysis_test

import (
	"math/big"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"rules_spline/internal/analysis"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/plan"
	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/spec/declaration"
	"rules_spline/tests/catalog"
)

// smallestCovers holds the optimum of an integer program that was solved apart from this code.
var smallestCovers = map[string]int{
	"cc_voronoi1": 1, "cc2_voronoi1": 1, "bcc_linear": 2, "qc_bilinear": 2,
	"fcc_voronoi1": 4, "cc2_voronoi2": 4, "cc2_zp": 4, "bcc_voronoi1": 6,
	"cc_voronoi2": 8, "cc_voronoi3": 8, "cc_fcc_voronoi1": 8, "cc_rhombic_linear": 8,
	"fcc_cubic": 12, "bcc_quartic": 16, "bcc_quintic": 16, "bcc_tricubic": 16, "fcc_voronoi2": 17,
	"cc_zp": 27, "cc_fcc_voronoi2": 27, "fcc_tricubic": 32, "fcc_voronoi3": 32,
}

var (
	tensorProducts    = []string{"cc_voronoi1", "cc_voronoi2", "cc_voronoi3", "cc2_voronoi1", "cc2_voronoi2", "qc_bilinear", "bcc_tricubic", "fcc_tricubic", "cc_omoms", "cc2_omoms", "cc_catmull_rom", "cc2_catmull_rom"}
	cannotInterpolate = []string{
		"cc_rhombic_linear", "cc_zp", "cc_fcc_voronoi1", "cc_fcc_voronoi2", "cc_bcc_voronoi1", "bcc_quartic",
		"cc2_zp", "qc_bilinear", "bcc_tricubic", "fcc_tricubic", "d4_box8", "d4dual_box8",
	}
)

var analyses = map[string]*analysis.Analysis{}

// fromCatalog analyses each spline once for all the tests.
func fromCatalog(t testing.TB, name string) *analysis.Analysis {
	t.Helper()
	if analyses[name] == nil {
		analyses[name] = analyze(t, catalogDeclaration(t, name))
	}
	return analyses[name]
}

func catalogDeclaration(t testing.TB, name string) declaration.Declaration {
	t.Helper()
	splines, err := buildfile.Catalog()
	if err != nil {
		t.Fatal(err)
	}
	return splines[slices.IndexFunc(splines, func(s buildfile.Spline) bool { return s.Name == name })].Declaration
}

func analyze(t testing.TB, d declaration.Declaration) *analysis.Analysis {
	t.Helper()
	a, err := analysis.Analyze(d)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// valueAt returns the spline with the reference values' coefficients.
func valueAt(p *plan.Plan, x []exact.Rat) (value exact.Rat) {
	sites, weights := p.Stencil(x)
	for i, site := range sites {
		value = value.Add(weights[i].Mul(fromFloat(catalog.Coefficient(site))))
	}
	return value
}

func fromFloat(x float64) exact.Rat { return exact.FromBig(new(big.Rat).SetFloat64(x)) }

func TestCatalog(t *testing.T) {
	for _, name := range catalog.All {
		t.Run(name, func(t *testing.T) {
			a, reference := fromCatalog(t, name), catalog.Lookup(t, name)
			p, got := a.Plan(), a.Summary()
			for _, point := range reference.Points {
				var x []exact.Rat
				for _, coordinate := range point.X {
					x = append(x, fromFloat(coordinate))
				}
				// Both are an exact value, rounded once, so they agree to the last bit.
				if value := valueAt(p, x).Float64(); value != point.Value {
					t.Errorf("the value at %v is %v, want %v", x, value, point.Value)
				}
			}
			want := got
			want.Period, want.Cosets, want.Degree, want.Order, want.Sites = reference.Period, reference.Cosets, reference.Degree, reference.Order, reference.Sites
			want.TensorProduct, want.Interpolates = slices.Contains(tensorProducts, name), !slices.Contains(cannotInterpolate, name)
			if fetches, known := smallestCovers[name]; known {
				want.LinearFetches, want.CoverProvedBest = fetches, true
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("summary (-want +got):\n%s", diff)
			}
		})
	}
}
