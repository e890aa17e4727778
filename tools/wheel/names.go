package main

import (
	"encoding/json"

	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/family"
)

// names returns the text of names.json, from which Python learns what each name stands for.
func names() ([]byte, error) {
	index := struct {
		Families []family.Family    `json:"families"`
		Lattices map[string][][]int `json:"lattices"`
		Splines  []string           `json:"splines"`
	}{Families: family.All, Lattices: map[string][][]int{}}
	for _, name := range declaration.LatticeNames() {
		layout, err := declaration.Lattice{Name: name}.Layout()
		if err != nil {
			return nil, err
		}
		index.Lattices[name] = layout.Basis
	}
	catalog, err := buildfile.Catalog()
	if err != nil {
		return nil, err
	}
	for _, s := range catalog {
		index.Splines = append(index.Splines, s.Name)
	}
	text, err := json.Marshal(index)
	return append(text, '\n'), err
}
