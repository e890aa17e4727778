// Package family holds the names, such as "cubic", that stand for one spline of
// the catalog on each common lattice. The command line asks this package, and
// the Python package reads the same table from its wheel.
package family

import (
	"fmt"
	"slices"
	"strings"

	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/traits"
)

// Family is a kind of spline.
type Family struct {
	Name string `json:"name"`
	// Members maps a lattice's name to the name of a spline in the catalog.
	Members map[string]string `json:"members"`
}

// All lists the families. Users' results depend on the members, so those never change.
var All = []Family{
	of("nearest", "cc1_voronoi0", "cc2_voronoi0", "cc_voronoi0", "cc4_voronoi0", "bcc_voronoi0", "fcc_voronoi0"),
	of("linear", "cc1_voronoi1", "cc2_voronoi1", "cc_voronoi1", "cc4_voronoi1", "bcc_linear", "fcc_voronoi1"),
	of("quadratic", "cc1_voronoi2", "cc2_voronoi2", "cc_voronoi2", "", "bcc_voronoi2", "fcc_voronoi2"),
	// bcc_quintic has the tricubic's order.
	of("cubic", "cc1_voronoi3", "cc2_voronoi3", "cc_voronoi3", "cc4_voronoi3", "bcc_quintic", "fcc_cubic"),
	of("quartic", "cc1_voronoi4", "cc2_voronoi4", "cc_voronoi4", "", "", ""),
	of("quintic", "cc1_voronoi5", "cc2_voronoi5", "cc_voronoi5", "", "", ""),
	of("omoms", "", "cc2_omoms", "cc_omoms", "", "bcc_quintic_moms", ""),
	of("catmull_rom", "", "cc2_catmull_rom", "cc_catmull_rom", "", "", ""),
}

func of(name, cc1, cc2, cc, cc4, bcc, fcc string) Family {
	members := map[string]string{"cc1": cc1, "cc2": cc2, "cc": cc, "cc4": cc4, "bcc": bcc, "fcc": fcc}
	for lattice, member := range members {
		if member == "" {
			delete(members, lattice)
		}
	}
	return Family{name, members}
}

// Names lists the families' names.
func Names() []string {
	names := make([]string, len(All))
	for i, f := range All {
		names[i] = f.Name
	}
	return names
}

// Named finds a family, whatever the case of its letters.
func Named(name string) (Family, bool) {
	i := slices.IndexFunc(All, func(f Family) bool { return strings.EqualFold(f.Name, name) })
	if i < 0 {
		return Family{}, false
	}
	return All[i], true
}

// On returns the catalog's name for the family's spline on a lattice. If there
// is none, the error lists the families that the lattice has.
func (f Family) On(l declaration.Lattice) (string, error) {
	lattice := traits.LatticeName(l)
	if member, found := f.Members[lattice]; found {
		return member, nil
	}
	var choices []string
	for _, other := range All {
		if _, found := other.Members[lattice]; found {
			choices = append(choices, other.Name)
		}
	}
	if len(choices) == 0 {
		return "", fmt.Errorf("the lattice %s has no %s spline, nor one of any other family; name a spline on it", lattice, f.Name)
	}
	return "", fmt.Errorf("the lattice %s has no %s spline; its families are %s", lattice, f.Name, strings.Join(choices, ", "))
}
