package analysis

import (
	"encoding/json"
	"regexp"
	"slices"

	"rules_spline/internal/math/exact"
)

// Summary is what NAME.json says of a space. docs/analysis.md explains each field.
type Summary struct {
	Dimension  int     `json:"dimension"`
	Generators [][]int `json:"generators"`
	Period     []int   `json:"period"`
	Cosets     [][]int `json:"cosets"`

	Sites      int `json:"sites"`
	Degree     int `json:"degree"`
	Order      int `json:"order"`
	Smoothness int `json:"smoothness"`

	Sublattice    [][]int `json:"sublattice"`
	Passes        int     `json:"passes"`
	Symmetries    int     `json:"symmetries"`
	Subregions    int     `json:"subregions"`
	Classes       int     `json:"classes"`
	Cells         int     `json:"cells"`
	Planes        int     `json:"planes"`
	TensorProduct bool    `json:"tensor_product"`

	NearestFetches  int    `json:"nearest_fetches"`
	LinearFetches   int    `json:"linear_fetches"`
	CoverProvedBest bool   `json:"cover_proved_best"`
	CacheMisses     int    `json:"cache_misses"`
	OrderProvedBest bool   `json:"order_proved_best"`
	GPUSampler      string `json:"gpu_sampler,omitempty"`

	Interpolates bool      `json:"interpolates"`
	SymbolBound  exact.Rat `json:"symbol_bound"`
	QuasiFilter  []Tap     `json:"quasi_filter"`
	FittedFilter []Tap     `json:"fitted_filter"`
}

// Tap is one entry of a finite prefilter.
type Tap struct {
	Offset []int     `json:"offset"`
	Weight exact.Rat `json:"weight"`
}

// Summary returns the figures of the space. Counts of work are the worst case, over all the passes.
func (a *Analysis) Summary() Summary {
	d, filters := a.decomposition, a.symmetry.Prefilter
	s := Summary{
		Dimension: d.Lattice.Dimension(), Generators: d.Lattice.Basis, Period: d.Lattice.Period, Cosets: d.Lattice.Cosets,
		Sites: d.Sites, Degree: d.Degree, Order: d.Order, Smoothness: d.Smoothness,
		Sublattice: d.Kernel.Sublattice, Passes: len(d.Passes), Symmetries: len(a.symmetry.Group),
		Subregions: len(a.symmetry.Subregions), Classes: len(a.symmetry.References), Cells: len(d.Kernel.Cells),
		Planes: len(a.symmetry.Membership.Planes), TensorProduct: d.Factors != nil,
		NearestFetches: len(d.Passes) * d.Kernel.Widest(), CoverProvedBest: a.cover.Best,
		CacheMisses: len(d.Passes) * slices.Max(a.order.Misses), OrderProvedBest: a.order.Best,
		GPUSampler:   a.Plan().BetterSampler(),
		Interpolates: filters.Interpolates, SymbolBound: filters.SymbolBound,
	}
	for _, fetches := range a.cover.Fetches {
		s.LinearFetches = max(s.LinearFetches, s.Passes*len(fetches))
	}
	for _, tap := range filters.Quasi {
		s.QuasiFilter = append(s.QuasiFilter, Tap(tap))
	}
	for _, tap := range filters.Fitted {
		s.FittedFilter = append(s.FittedFilter, Tap(tap))
	}
	return s
}

var (
	integerList = regexp.MustCompile(`\[[-\d,\s]+\]`)
	tapObject   = regexp.MustCompile(`\{\s+"offset"[^}]+\}`)
	lineBreak   = regexp.MustCompile(`,?\n\s*`)
)

// JSON returns the text of NAME.json, with each vector and each tap on one line.
func (s Summary) JSON() ([]byte, error) {
	text, err := json.MarshalIndent(s, "", "  ")
	oneLine := func(part []byte) []byte {
		return lineBreak.ReplaceAllFunc(part, func(gap []byte) []byte {
			if gap[0] == ',' {
				return []byte(", ")
			}
			return nil
		})
	}
	return append(tapObject.ReplaceAllFunc(integerList.ReplaceAllFunc(text, oneLine), oneLine), '\n'), err
}
