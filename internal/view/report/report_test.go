package report

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"rules_spline/internal/analysis"
	"rules_spline/internal/analysis/spectrum"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/near"
	"rules_spline/internal/spec/declaration"
)

func box(lattice string, copies int, directions ...[]int) declaration.Declaration {
	return declaration.Declaration{Lattice: declaration.Lattice{Name: lattice}, Directions: slices.Repeat(directions, copies)}
}

var examples = map[string]declaration.Declaration{
	"cubic":       box("cc1", 4, []int{1}),
	"zp":          box("cc2", 1, []int{1, 0}, []int{0, 1}, []int{1, 1}, []int{-1, 1}),
	"lopsided":    box("cc2", 1, []int{1, 0}, []int{1, 0}, []int{0, 1}, []int{1, 1}, []int{1, 2}),
	"two passes":  box("qc", 2, []int{2, 0}, []int{0, 2}),
	"bcc linear":  box("bcc", 1, []int{-1, 1, 1}, []int{1, -1, 1}, []int{1, 1, -1}, []int{-1, -1, -1}),
	"fcc cubic":   box("fcc", 1, []int{1, 1, 0}, []int{-1, 1, 0}, []int{1, 0, 1}, []int{1, 0, -1}, []int{0, 1, 1}, []int{0, -1, 1}),
	"four linear": box("cc4", 1, []int{1, 0, 0, 0}, []int{0, 1, 0, 0}, []int{0, 0, 1, 0}, []int{0, 0, 0, 1}, []int{1, 1, 1, 1}),
}

func analyze(t *testing.T, d declaration.Declaration) *analysis.Analysis {
	t.Helper()
	analysed, err := analysis.Analyze(d)
	if err != nil {
		t.Fatal(err)
	}
	return analysed
}

func TestPicturesShowTheSpline(t *testing.T) {
	for name, d := range examples {
		t.Run(name, func(t *testing.T) {
			analysed := analyze(t, d)
			b := newBasis(analysed.Plan())
			checkSpectrum(t, b, d.Directions)
			checkSection(t, b)
			checkSubregions(t, b, analysed)
			for i, cell := range b.plan.Cells {
				perFetch := make([]int, len(cell.Fetches))
				for _, l := range newStencil(b.plan, i, 0).Layers {
					for _, disc := range l.Discs {
						perFetch[disc.Fetch-1]++
					}
				}
				for n, fetch := range cell.Fetches {
					if perFetch[n] != len(fetch.Sites) {
						t.Errorf("cell %d: fetch %d has %d discs for %d sites", i, n, perFetch[n], len(fetch.Sites))
					}
				}
			}
		})
	}
}

// checkSpectrum uses a box spline's transform, a product of sincs.
func checkSpectrum(t *testing.T, b *basis, directions [][]int) {
	samples := b.quadrature()
	for _, direction := range diagonals(b.dimension) {
		d := spectrum.ToPoint(exact.Vector(direction))
		unit := spectrum.Moved(point{}, 1/math.Sqrt(spectrum.Dot(d, d)), d)
		response := b.spectrum(samples, unit)
		for frequency := 0.05; frequency < 2.5; frequency += 0.13 {
			want := 1.0
			for _, xi := range directions {
				if angle := math.Pi * frequency * spectrum.Dot(unit, spectrum.ToPoint(exact.Vector(xi))); angle != 0 {
					want *= math.Abs(math.Sin(angle) / angle)
				}
			}
			if got := response(frequency); !near.Equal(got, want, math.Pow(10, floor/20)) {
				t.Errorf("along %v at %.2f: got %g, want %g", direction, frequency, got, want)
			}
		}
	}
}

// checkSection uses the exact weight of the site at the origin.
func checkSection(t *testing.T, b *basis) {
	direction := diagonals(b.dimension)[b.dimension-1]
	s := b.section(40, direction)
	for i, got := range s.values {
		sites, weights := b.plan.Stencil(exact.Scaled(exact.Vector(direction), exact.Frac(int64(2*(i-s.half)+1), int64(2*s.perUnit))))
		var want float64
		if origin := slices.IndexFunc(sites, func(site []int) bool { return slices.Equal(site, make([]int, b.dimension)) }); origin >= 0 {
			want = weights[origin].Float64()
		}
		if !near.Equal(got, want, 1e-12) {
			t.Errorf("the basis at %g is %g, want %g", s.place(0, i), got, want)
		}
	}
}

func checkSubregions(t *testing.T, b *basis, analysed *analysis.Analysis) {
	classes, err := classesOf(analysed)
	if err != nil {
		t.Fatal(err)
	}
	distinct, colours := map[int]bool{}, map[int]bool{}
	for _, s := range subregions(b, classes) {
		distinct[s.subregion], colours[s.class] = true, true
		if _, _, ok := s.pierce(mean(s.corners), point{1}); !ok {
			t.Errorf("a solid of class %d misses its own middle", s.class)
		}
	}
	if want := analysed.Summary(); len(distinct) != want.Subregions || len(colours) != want.Classes {
		t.Errorf("drew %d sub-regions in %d classes, want %d in %d", len(distinct), len(colours), want.Subregions, want.Classes)
	}
}

func TestPageIsSelfContainedAndKeepsTextAsText(t *testing.T) {
	for _, name := range []string{"cubic", "four linear"} {
		var page bytes.Buffer
		if err := Write(&page, "<script>", []Fact{{Label: "From", Text: "<script>"}}, analyze(t, examples[name])); err != nil {
			t.Fatal(err)
		}
		text := page.String()
		if images := strings.Count(text, `src="data:`); images < 4 || images != strings.Count(text, "src=") || strings.Contains(text, "<script") {
			t.Errorf("%s: %d embedded images of %d, or an unescaped name", name, images, strings.Count(text, "src="))
		}
	}
}
