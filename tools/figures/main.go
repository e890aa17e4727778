// Command figures writes the record of the catalog's figures, which a build compiles
// into the command line for `spline list`.
package main

import (
	"fmt"
	"os"

	"rules_spline/internal/analysis"
	"rules_spline/internal/host/figures"
	"rules_spline/internal/host/ondemand"
	"rules_spline/internal/host/output"
	"rules_spline/internal/spec/buildfile"
)

const usage = `usage: figures OUT.go [ANALYSES]
ANALYSES is the folder in which the rules have put the catalog's analyses. Without it, each spline is analysed.`

func main() {
	if len(os.Args) < 2 || len(os.Args) > 3 {
		fmt.Fprintln(os.Stderr, usage)
		os.Exit(2)
	}
	analyse := func(s buildfile.Spline) (*analysis.Analysis, error) { return analysis.Analyze(s.Declaration) }
	if len(os.Args) == 3 {
		analyse = func(s buildfile.Spline) (*analysis.Analysis, error) { return ondemand.ReadAnalysis(os.Args[2], s.Name) }
	}
	if err := write(os.Args[1], analyse); err != nil {
		fmt.Fprintln(os.Stderr, "figures:", err)
		os.Exit(1)
	}
}

func write(path string, analyse func(buildfile.Spline) (*analysis.Analysis, error)) error {
	catalog, err := buildfile.Catalog()
	if err != nil {
		return err
	}
	record, err := figures.Record(catalog, func(s buildfile.Spline) (figures.Figures, error) {
		analysed, err := analyse(s)
		if err != nil {
			return figures.Figures{}, fmt.Errorf("%s: %w", s.Name, err)
		}
		return figures.Of(s, analysed)
	})
	if err != nil {
		return err
	}
	return output.WriteAll(nil, output.Of(path, record))
}
