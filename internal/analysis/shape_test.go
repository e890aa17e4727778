package analysis_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"rules_spline/internal/analysis"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/piecefile"
	"rules_spline/internal/spec/traits"
	"rules_spline/tests/catalog"
)

func example(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(catalog.File(t, "examples/pieces/"+name+"_pieces.json"))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func exported(t *testing.T, a *analysis.Analysis) []byte {
	t.Helper()
	text, err := a.ExportPieces()
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func tensorOf(t *testing.T, attributes string, files ...[]byte) declaration.Declaration {
	t.Helper()
	d, err := declaration.Parse([]byte(attributes), nil, files...)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestMomsOnTheCubicIsTheOmomsPieceFile(t *testing.T) {
	for lattice, name := range map[string]string{"cc1": "omoms_1d", "cc2": "omoms_2d", "cc": "omoms"} {
		sharpened := declare(t, fmt.Sprintf(`{"lattice": %q, "voronoi": 3, "moms": "1/42"}`, lattice), "")
		listed := declare(t, fmt.Sprintf(`{"lattice": %q}`, lattice), example(t, name))
		if !bytes.Equal(exported(t, sharpened), exported(t, listed)) || !cmp.Equal(sharpened.Plan(), listed.Plan()) || !cmp.Equal(sharpened.Summary(), listed.Summary()) {
			t.Errorf("the cubic on %s with moms 1/42 differs from %s", lattice, name)
		}
	}
}

func TestATensorIsItsProductsPieceFile(t *testing.T) {
	line := []byte(example(t, "catmull_rom_1d"))
	listed := declare(t, `{"lattice": "cc"}`, example(t, "catmull_rom"))
	if !sameArtifacts(fromCatalog(t, "cc_catmull_rom"), listed) || !sameArtifacts(analyze(t, tensorOf(t, `{"lattice": "cc"}`, line, line, line)), listed) {
		t.Error("the tensor product differs from its 64 pieces")
	}
}

func TestEachAxisTakesItsOwnFactor(t *testing.T) {
	quadratic := exported(t, declare(t, `{"lattice": "cc1", "voronoi": 2}`, ""))
	wideCubic := exported(t, declare(t, `{"lattice": [[2]], "voronoi": 3}`, ""))
	for _, shape := range []string{``, `, "moms": "1/60"`, `, "moms": "0.25", "metric": [[9,0], [0,4]]`} {
		d := tensorOf(t, `{"lattice": [[1,0], [0,2]]`+shape+`}`, quadratic, wideCubic)
		got := analyze(t, d)
		want := declare(t, `{"lattice": [[1,0], [0,2]], "directions": [[1,0], [1,0], [1,0], [0,2], [0,2], [0,2], [0,2]]`+shape+`}`, "")
		if !bytes.Equal(exported(t, got), exported(t, want)) || !cmp.Equal(got.Summary(), want.Summary()) {
			t.Errorf("with {%s}, the product differs from the box spline", shape)
		}
		s := got.Summary()
		if counted, err := traits.Of(d); err != nil || counted != (traits.Traits{Sites: s.Sites, Degree: s.Degree, Order: s.Order, Smoothness: s.Smoothness, TensorProduct: true}) {
			t.Errorf("with {%s}, counting gives %+v, %v, but the analysis %+v", shape, counted, err, s)
		}
	}
}

// cutDiagonally halves each rectangle of a piece file, which hides that it is a tensor product.
func cutDiagonally(t *testing.T, text []byte) []byte {
	file, err := piecefile.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	halves := piecefile.File{Dimension: 2}
	for _, p := range file.Pieces {
		for _, vertices := range [][][]exact.Rat{p.Vertices[:3], p.Vertices[1:]} {
			halves.Pieces = append(halves.Pieces, piecefile.Piece{Vertices: vertices, Polynomial: p.Polynomial})
		}
	}
	if text, err = piecefile.Format(halves); err != nil {
		t.Fatal(err)
	}
	return text
}

func TestMomsDoesNotDependOnHowTheBasisIsDeclared(t *testing.T) {
	const shape = `"lattice": "cc2", "moms": "1/30", "metric": [[2,1], [1,3]]`
	for _, basis := range []string{`"directions": [[1,0], [0,1], [1,1], [-1,1]]`, `"directions": [[1,0], [0,1], [1,-1], [1,0], [0,1], [1,-1]]`, `"directions": [[1,0], [0,1], [1,0], [0,1], [1,0], [0,1], [1,0]]`} {
		want := declare(t, "{"+shape+", "+basis+"}", "")
		plain := declare(t, `{"lattice": "cc2", `+basis+"}", "")
		text := exported(t, plain)
		if plain.Summary().TensorProduct {
			text = cutDiagonally(t, text)
		}
		got := declare(t, "{"+shape+"}", string(text))
		for _, x := range points(2, 50, 1_000_003) {
			if !valueAt(got.Plan(), x).Equal(valueAt(want.Plan(), x)) {
				t.Fatalf("%s: its pieces give another value at %v", basis, x)
			}
		}
		if g, w, p := got.Summary(), want.Summary(), plain.Summary(); g.Smoothness != p.Smoothness-2 || w.Smoothness != g.Smoothness || w.Order != p.Order || w.Sites != p.Sites {
			t.Errorf("%s: moms must keep the order and the sites, and take two derivatives: %+v became %+v and %+v", basis, p, g, w)
		}
	}
}

func TestShapesHaveOneCanonicalForm(t *testing.T) {
	for _, spellings := range [][]string{
		{`"voronoi": 1`, `"voronoi": 1, "moms": "0"`, `"voronoi": 1, "metric": [[3,0], [0,3]]`},
		{`"voronoi": 3, "moms": "1/40"`, `"voronoi": 3, "moms": "0.025"`, `"voronoi": 3, "moms": "0.1", "metric": [[4,0], [0,4]]`},
		{`"voronoi": 2, "moms": "1/16", "metric": [[2,1], [1,2]]`, `"voronoi": 2, "moms": "1/8", "metric": [[4,2], [2,4]]`},
	} {
		for _, other := range spellings[1:] {
			if !sameArtifacts(declare(t, `{"lattice": "cc2", `+spellings[0]+"}", ""), declare(t, `{"lattice": "cc2", `+other+"}", "")) {
				t.Errorf("%s and %s differ", spellings[0], other)
			}
		}
	}
}

// A lattice is also the integer points, under the metric of its generators.
func TestAMetricIsAChangeOfCoordinates(t *testing.T) {
	generators := [][]int{{2, 0}, {1, 3}}
	for _, basis := range []string{`"voronoi": 1`, `"voronoi": 2, "moms": "1/5"`} {
		placed := declare(t, `{"lattice": [[2,0], [1,3]], `+basis+"}", "").Plan()
		measured := declare(t, `{"lattice": "cc2", "metric": [[4,2], [2,10]], `+basis+"}", "").Plan()
		place := func(u []exact.Rat) []exact.Rat { return exact.Apply(exact.Transpose(exact.Matrix(generators)), u) }
		for _, u := range points(2, 50, 1_000_003) {
			var got exact.Rat
			sites, weights := measured.Stencil(u)
			for i, site := range sites {
				at, _ := exact.Integers(place(exact.Vector(site)))
				got = got.Add(weights[i].Mul(fromFloat(catalog.Coefficient(at))))
			}
			if want := valueAt(placed, place(u)); !got.Equal(want) {
				t.Fatalf("%s at %v: got %v, want %v", basis, u, got, want)
			}
		}
	}
}

func TestAFlatMetricDoesNotLengthenTheQuasiFilter(t *testing.T) {
	if taps := declare(t, `{"lattice": "cc2", "voronoi": 3, "metric": [[1,0], [0,10000]]}`, "").Summary().QuasiFilter; len(taps) != 5 {
		t.Errorf("got %d taps, want the origin and its four neighbours", len(taps))
	}
}

func TestTheHexagonalQuasiFilterHasSixEqualNeighbours(t *testing.T) {
	var got []string
	for _, tap := range fromCatalog(t, "hex_quartic").Summary().QuasiFilter {
		got = append(got, fmt.Sprint(tap.Offset, tap.Weight))
	}
	if want := "[-1 0] -1/12, [-1 1] -1/12, [0 -1] -1/12, [0 0] 3/2, [0 1] -1/12, [1 -1] -1/12, [1 0] -1/12"; strings.Join(got, ", ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
