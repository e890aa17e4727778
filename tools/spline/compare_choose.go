package main

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/spec/family"
	"rules_spline/internal/spec/traits"
)

// choose returns the splines to compare, each once. The volume may be nil.
func (flags *compareFlags) choose(v *volume.Volume) ([]buildfile.Spline, error) {
	catalog, err := buildfile.Catalog()
	if err != nil {
		return nil, err
	}
	spellings := flags.splines
	if spellings == nil {
		spellings = family.Names()
	}
	var named []buildfile.Spline
	var families []family.Family
	for _, spelling := range spellings {
		if f, isFamily := family.Named(spelling); isFamily {
			families = append(families, f)
			continue
		}
		s, err := findSpline(spelling)
		if strings.EqualFold(spelling, traits.Derived) && v != nil {
			s, err = recommend(v.Lattice)
		}
		if err != nil {
			return nil, err
		}
		named = append(named, s)
	}
	misfit, err := flags.requirement(v, named)
	if err != nil {
		return nil, err
	}
	var chosen []buildfile.Spline
	add := func(s buildfile.Spline) {
		if !slices.ContainsFunc(chosen, func(other buildfile.Spline) bool { return reflect.DeepEqual(s, other) }) {
			chosen = append(chosen, s)
		}
	}
	for _, s := range named {
		if err := misfit(s); err != nil {
			return nil, err
		}
		add(s)
	}
	for _, f := range families {
		members, found := slices.Collect(maps.Values(f.Members)), false
		for _, s := range catalog {
			if (flags.all || slices.Contains(members, s.Name)) && misfit(s) == nil {
				add(s)
				found = true
			}
		}
		if !found && flags.splines != nil {
			return nil, fmt.Errorf("the family %s has no member on the lattices that are compared; it has %s", f.Name, strings.Join(slices.Sorted(slices.Values(members)), ", "))
		}
	}
	if chosen == nil {
		return nil, errors.New("no family has a member on the lattices that are compared; use --all for the rest of the catalog, or name splines with --spline")
	}
	return chosen, nil
}

// requirement returns the function that says why a spline cannot take part.
func (flags *compareFlags) requirement(v *volume.Volume, named []buildfile.Spline) (func(buildfile.Spline) error, error) {
	// The first of these that there is sets the dimension.
	dimension, source := 3, "the others have"
	if v != nil {
		dimension, source = v.Dimension(), "the volume has"
	} else if on := flags.lattice; !on.IsZero() || named != nil {
		if on.IsZero() {
			on = named[0].Declaration.Lattice
		}
		l, err := on.Resolve()
		if err != nil {
			return nil, err
		}
		dimension = l.Dimension()
	}
	return func(s buildfile.Spline) error {
		on := s.Declaration.Lattice
		switch l, err := on.Resolve(); {
		case err != nil:
			return fmt.Errorf("%s: %w", s.Name, err)
		case !flags.lattice.IsZero() && !traits.SameLattice(on, flags.lattice):
			return fmt.Errorf("%s is on %s, but --lattice is %s", s.Name, traits.LatticeName(on), traits.LatticeName(flags.lattice))
		case l.Dimension() != dimension:
			return fmt.Errorf("%s has %s, but %s %d", s.Name, plural(l.Dimension(), "dimension", "dimensions"), source, dimension)
		case flags.holdOut && !traits.SameLattice(on, v.Lattice):
			return fmt.Errorf("%s is on %s, but leaving samples out tests only splines on the volume's own lattice, %s", s.Name, traits.LatticeName(on), traits.LatticeName(v.Lattice))
		}
		return nil
	}, nil
}
