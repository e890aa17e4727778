package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/family"
	"rules_spline/internal/spec/traits"
)

// findSpline reads a catalog name, or path/BUILD.bazel:name, where the path may stop at the folder.
func findSpline(spelling string) (buildfile.Spline, error) {
	if colon := strings.LastIndex(spelling, ":"); colon >= 0 {
		return buildfile.Load(buildFileAt(spelling[:colon]), spelling[colon+1:])
	}
	catalog, err := buildfile.Catalog()
	if err != nil {
		return buildfile.Spline{}, err
	}
	if i := slices.IndexFunc(catalog, func(s buildfile.Spline) bool { return strings.EqualFold(s.Name, spelling) }); i >= 0 {
		return catalog[i], nil
	}
	if f, found := family.Named(spelling); found {
		members := strings.Join(slices.Sorted(maps.Values(f.Members)), ", ")
		return buildfile.Spline{}, fmt.Errorf("%s is a family, which picks a spline by a volume's lattice. Here, name one of %s", f.Name, members)
	}
	if info, err := os.Stat(spelling); err == nil && !info.IsDir() {
		return buildfile.Spline{}, fmt.Errorf("%s is a file; name a spline in a BUILD file as path/BUILD.bazel:name", spelling)
	}
	// cobra already knows how to find near misses.
	names := &cobra.Command{SuggestionsMinimumDistance: 2}
	for _, name := range splineNames() {
		names.AddCommand(&cobra.Command{Use: name, Run: func(*cobra.Command, []string) {}})
	}
	hint := ""
	if near := names.SuggestionsFor(spelling); len(near) > 0 && spelling != "" {
		hint = " Did you mean " + strings.Join(near, " or ") + "?"
	}
	return buildfile.Spline{}, fmt.Errorf("unknown spline %q.%s `spline list` shows the catalog; your own is path/BUILD.bazel:name", spelling, hint)
}

func buildFileAt(path string) string {
	if info, err := os.Stat(filepath.Clean(path)); err != nil || !info.IsDir() {
		return path
	}
	if _, err := os.Stat(filepath.Join(path, "BUILD.bazel")); err != nil {
		return filepath.Join(path, "BUILD")
	}
	return filepath.Join(path, "BUILD.bazel")
}

func recommend(on declaration.Lattice) (buildfile.Spline, error) {
	catalog, err := buildfile.Catalog()
	if err != nil {
		return buildfile.Spline{}, err
	}
	return traits.Recommend(catalog, on)
}

// splineNames lists the catalog's splines, and then the families.
func splineNames() []string {
	catalog, _ := buildfile.Catalog() // Its tests show that it can be read.
	var names []string
	for _, s := range catalog {
		names = append(names, s.Name)
	}
	return append(names, family.Names()...)
}

func completeSpline(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return splineNames(), cobra.ShellCompDirectiveDefault
}
