package conformance

import (
	"encoding/json"
	"math/big"
	"testing"

	"rules_spline/internal/codegen/abi"
)

// Summary is NAME.json as a user's program would read it.
type Summary struct {
	Sites, Degree, Order int
	Subregions, Classes  int
	LinearFetches        int `json:"linear_fetches"`
	Period               []int
	Cosets               [][]int
	Interpolates         bool
	QuasiFilter          []Tap `json:"quasi_filter"`
	FittedFilter         []Tap `json:"fitted_filter"`
}

// taps returns the filter of a finite prefilter mode.
func (s Summary) taps(mode int64) []Tap {
	if mode&abi.Fitted != 0 {
		return s.FittedFilter
	}
	return s.QuasiFilter
}

// Tap gives the coefficient at site n a share of the sample at n - Offset.
type Tap struct {
	Offset []int
	Weight Fraction
}

// Fraction is a rational number of the summary, rounded.
type Fraction float64

// UnmarshalText reads "p/q".
func (f *Fraction) UnmarshalText(text []byte) error {
	var exact big.Rat
	err := exact.UnmarshalText(text)
	rounded, _ := exact.Float64()
	*f = Fraction(rounded)
	return err
}

// ParseSummary reads the text of NAME.json.
func ParseSummary(t testing.TB, text []byte) (s Summary) {
	t.Helper()
	if err := json.Unmarshal(text, &s); err != nil {
		t.Fatalf("the summary: %v", err)
	}
	return s
}
