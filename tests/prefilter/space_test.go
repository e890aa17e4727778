package prefilter_test

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"rules_spline/internal/analysis/prefilter"
	"rules_spline/internal/codegen/cpu/cruntime"
	"rules_spline/internal/codegen/target"
	"rules_spline/internal/host/native"
	"rules_spline/internal/host/toolchain"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/math/lattice"
	"rules_spline/internal/plan"
	"rules_spline/internal/spec/declaration"
)

// space is a lattice and a sampled basis, which is all that a prefilter knows.
type space struct {
	name       string
	generators [][]int
	order      int
	// reach bounds the offsets at which weight, not yet normalised, is asked for.
	reach  int
	weight func(n []int) int64
	// isa caps the instruction set, so that each solver meets the loops of each.
	isa string

	once    sync.Once
	plan    plan.Plan
	library *native.Library
}

func tensor(first int, lines ...[]int64) func([]int) int64 {
	return func(n []int) int64 {
		w := int64(1)
		for a, line := range lines {
			if n[a] < first || n[a] >= first+len(line) {
				return 0
			}
			w *= line[n[a]-first]
		}
		return w
	}
}

func radial(bySquaredLength map[int]int64) func([]int) int64 {
	return func(n []int) int64 {
		length := 0
		for _, x := range n {
			length += x * x
		}
		return bySquaredLength[length]
	}
}

func sparse(weights map[[2]int]int64) func([]int) int64 {
	return func(n []int) int64 { return weights[[2]int(n)] }
}

var (
	cubic, quintic = []int64{1, 4, 1}, []int64{1, 26, 66, 26, 1}
	cc2, cc        = lattice.Diagonal([]int{1, 1}), lattice.Diagonal([]int{1, 1, 1})
	bcc            = [][]int{{1, 1, 1}, {0, 2, 0}, {0, 0, 2}}

	tricubic        = &space{name: "tricubic", generators: cc, order: 4, reach: 1, weight: tensor(-1, cubic, cubic, cubic)}
	triquintic      = &space{name: "triquintic", isa: "avx2", generators: cc, order: 6, reach: 2, weight: tensor(-2, quintic, quintic, quintic)}
	quinticBCC      = &space{name: "quintic_bcc", generators: bcc, order: 4, reach: 2, weight: radial(map[int]int64{0: 24, 3: 3, 4: 2})}
	impulse         = &space{name: "impulse", generators: bcc, order: 2, weight: radial(map[int]int64{0: 1})}
	unstable        = &space{name: "unstable", generators: [][]int{{1, 1}, {0, 2}}, order: 3, reach: 1, weight: radial(map[int]int64{0: 4, 2: 1})}
	skew            = &space{name: "skew", generators: [][]int{{2, 0}, {1, 3}}, order: 3, reach: 3, weight: sparse(map[[2]int]int64{{0, 0}: 9, {2, 0}: 3, {1, 3}: -2, {-1, 3}: 1})}
	noMirror        = &space{name: "no_mirror", isa: "baseline", generators: [][]int{{1, 2}, {0, 5}}, order: 2, reach: 2, weight: sparse(map[[2]int]int64{{0, 0}: 5, {1, 2}: 1, {-1, -2}: 1})}
	threeDirections = &space{name: "three_directions", isa: "avx2", generators: cc2, order: 4, reach: 1, weight: sparse(map[[2]int]int64{{0, 0}: 6, {1, 0}: 1, {-1, 0}: 1, {0, 1}: 1, {0, -1}: 1, {1, 1}: 1, {-1, -1}: 1})}
	// These have their largest weight off the origin, so only a periodic grid is sure to interpolate.
	shiftedLine = &space{name: "shifted_line", generators: [][]int{{1}}, order: 4, reach: 3, weight: tensor(1, cubic)}
	shifted     = &space{name: "shifted", generators: cc2, order: 2, reach: 2, weight: sparse(map[[2]int]int64{{1, 0}: 5, {0, 0}: 1, {1, 1}: 1})}

	wellPosed = []*space{
		tricubic, triquintic, quinticBCC, impulse, skew, noMirror,
		{name: "line", generators: [][]int{{3}}, order: 4, reach: 3, weight: radial(map[int]int64{0: 4, 9: 1})},
		{name: "lopsided", isa: "baseline", generators: cc2, order: 3, reach: 2, weight: tensor(-1, []int64{4, 3, -2}, []int64{1, 9, 3, 1})},
		threeDirections,
		{name: "d4", generators: [][]int{{1, 0, 0, 1}, {0, 1, 0, 1}, {0, 0, 1, 1}, {0, 0, 0, 2}}, order: 4, reach: 1, weight: radial(map[int]int64{0: 26, 2: 1})},
	}
)

func (s *space) derive(t testing.TB) *plan.Plan {
	t.Helper()
	layout, err := declaration.Lattice{Generators: s.generators}.Layout()
	if err != nil {
		t.Fatal(err)
	}
	corner := func(x int) []int { return slices.Repeat([]int{x}, layout.Dimension()) }
	sites := lattice.Lattice(layout.Basis).SitesIn(corner(-s.reach), corner(s.reach))
	var sum int64
	for _, n := range sites {
		sum += s.weight(n)
	}
	var taps []plan.Tap
	for _, n := range sites {
		taps = append(taps, plan.Tap{Offset: n, Weight: exact.Frac(s.weight(n), sum)})
	}
	filters, err := prefilter.Derive(layout, lattice.Diagonal(slices.Repeat([]int{1}, layout.Dimension())), s.order, taps)
	if err != nil {
		t.Fatal(err)
	}
	// There is no basis to fit a filter to, and any other taps show that the mode takes its own.
	filters.Fitted = filters.Samples
	// Of the kernel, a prefilter needs only how far it reaches: here, one step beyond the taps.
	var stencil plan.Cell
	for _, side := range []int{-1, 1} {
		stencil.Sites = append(stencil.Sites, exact.Vector(corner(side*(s.reach+1))))
	}
	stencil.Vertices = [][]exact.Rat{exact.Vector(corner(0))}
	return &plan.Plan{Lattice: layout, Cells: []plan.Cell{stencil}, Prefilter: filters}
}

// prefilterSources need none of the emitter's kernels.
var prefilterSources = []string{"prefilter.c", "array.c", "loops.c", "threads.c", "isa.c", "describe.c"}

// prefilterFiles leaves out the other sources.
func prefilterFiles(name, isa string, p *plan.Plan) map[string][]byte {
	files := cruntime.Files(name, p)
	maps.DeleteFunc(files, func(file string, _ []byte) bool {
		return strings.HasSuffix(file, ".c") && !slices.Contains(prefilterSources, path.Base(file))
	})
	isas := []string{"baseline", "avx2", "avx512"}
	list := "#define SPLINE_ISAS(X)"
	for level, own := range isas[:1+slices.Index(isas, cmp.Or(isa, "avx512"))] {
		list += fmt.Sprintf(" X(%s, %d, )", own, level)
	}
	files[cruntime.Folder+"kernels.h"] = []byte(list + "\n")
	return files
}

func hostTools(t testing.TB) toolchain.Toolchain {
	t.Helper()
	tools, err := toolchain.Find(target.Host())
	if err != nil {
		t.Fatal(err)
	}
	return tools
}

// build compiles and loads the space's prefilter, once.
func (s *space) build(t testing.TB) *space {
	t.Helper()
	s.once.Do(func() {
		s.plan = *s.derive(t)
		shared, _, err := hostTools(t).Library(s.name, prefilterFiles(s.name, s.isa, &s.plan))
		if err != nil {
			t.Fatal(err)
		}
		if s.library, err = native.Load(shared, s.name); err != nil {
			t.Fatal(err)
		}
	})
	if s.library == nil {
		t.Fatalf("%s did not build", s.name)
	}
	return s
}

// elements lists a grid's sites, and their offsets in memory.
func (s *space) elements(g *native.Grid) (sites [][4]int, offsets []int) {
	l := s.plan.Lattice
	for c, coset := range l.Cosets {
		var site [4]int
		copy(site[:], coset)
		sites, offsets = append(sites, site), append(offsets, c*int(g.CosetStride))
	}
	for a, period := range l.Period {
		count := len(sites)
		for i := count; i < count*int(g.Shape[a]); i++ {
			site := sites[i-count]
			site[a] += period
			sites, offsets = append(sites, site), append(offsets, offsets[i-count]+int(g.Stride[a]))
		}
	}
	return sites, offsets
}

// matrix writes out a filter, bringing each outside site in by one step of its rule at a time.
func (s *space) matrix(g *native.Grid, taps []plan.Tap) *mat.Dense {
	sites, _ := s.elements(g)
	column, last := map[[4]int]int{}, [4]int{}
	for i, site := range sites {
		column[site] = i
		for a, x := range site {
			last[a] = max(last[a], x)
		}
	}
	m := mat.NewDense(len(sites), len(sites), nil)
	for row, centre := range sites {
		for _, tap := range taps {
			site := centre
			for a, period := range s.plan.Lattice.Period {
				rule := g.Boundary[a]
				if rule == native.Bounded && !s.plan.Lattice.CanMirror(a) {
					rule = native.Clamp
				}
				site[a] = bringInside(site[a]-tap.Offset[a], last[a], period, int(g.Shape[a]), rule)
			}
			if j, inside := column[site]; inside {
				m.Set(row, j, m.At(row, j)+tap.Weight.Float64())
			}
		}
	}
	return m
}

func bringInside(x, last, period, shape int, rule native.Boundary) int {
	for rule != native.Zero && (x < 0 || x > last) {
		inwards, edge := 1, 0
		if x > last {
			inwards, edge = -1, last
		}
		switch {
		case rule == native.Clamp:
			x += inwards * period
		case rule == native.Periodic:
			x += inwards * period * shape
		case rule == native.Reflect:
			x = 2*edge - x - inwards*period
		case last == 0:
			x = 0
		default:
			x = 2*edge - x
		}
	}
	return x
}
