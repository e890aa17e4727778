package family

import (
	"slices"
	"strings"
	"testing"

	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/traits"
)

func TestMembersAreInTheCatalogOnTheirLattices(t *testing.T) {
	catalog, err := buildfile.Catalog()
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range All {
		if slices.ContainsFunc(catalog, func(s buildfile.Spline) bool { return s.Name == f.Name }) {
			t.Errorf("%s names both a family and a spline", f.Name)
		}
		for lattice, member := range f.Members {
			i := slices.IndexFunc(catalog, func(s buildfile.Spline) bool { return s.Name == member })
			if i < 0 || traits.LatticeName(catalog[i].Declaration.Lattice) != lattice {
				t.Errorf("%s: the catalog has no %s on %s", f.Name, member, lattice)
			}
		}
	}
}

func TestAFamilyPicksByTheSitesOfALattice(t *testing.T) {
	cubic, _ := Named("Cubic")
	if got, err := cubic.On(declaration.Lattice{Generators: [][]int{{2, 0, 0}, {0, 2, 0}, {1, 1, 1}}}); got != "bcc_quintic" {
		t.Errorf("the cubic on BCC is %q, %v", got, err)
	}
}

func TestAnEmptyEntryListsTheChoices(t *testing.T) {
	omoms, _ := Named("omoms")
	for lattice, want := range map[string]string{"fcc": "are nearest, linear, quadratic, cubic", "qc": "name a spline on it"} {
		if _, err := omoms.On(declaration.Lattice{Name: lattice}); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("on %s: %v", lattice, err)
		}
	}
}
