// Package catalog is what the tests know about the splines of //splines: their
// names, where their built files are, and their exact reference values.
package catalog

import (
	_ "embed"
	"slices"

	"github.com/bazelbuild/buildtools/build"
)

//go:embed names.bzl
var namesFile []byte

// The catalog's names, in the groups of names.bzl.
var (
	Paper         = group("PAPER")
	Plane         = group("PLANE")
	Large         = group("LARGE")
	Sharper       = group("SHARPER")
	Hexagonal     = group("HEXAGONAL")
	PaperAndPlane = slices.Concat(Paper, Plane)
	// All have reference values, and NearestAndBSplines are the rest.
	All                = slices.Concat(PaperAndPlane, Large, Sharper, Hexagonal)
	NearestAndBSplines = group("NEAREST_AND_B_SPLINES")
)

func group(variable string) []string {
	file, err := build.ParseBzl("names.bzl", namesFile)
	if err != nil {
		panic(err)
	}
	for _, statement := range file.Stmt {
		if assignment, ok := statement.(*build.AssignExpr); ok && build.FormatString(assignment.LHS) == variable {
			return build.Strings(assignment.RHS)
		}
	}
	panic("names.bzl does not define " + variable)
}
