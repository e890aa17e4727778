// Package figures records what only the analysis and the emitter can tell of
// the catalog's splines, so that `spline list` need not run those for minutes.
// Nothing is computed from the record. Its test compares it with the summaries
// and headers that Bazel builds, and can write it again from them.
package figures

import (
	_ "embed"
	"fmt"
	"strings"
)

// Figures are one spline's.
type Figures struct {
	// Fetches is the most linear fetches that a point takes.
	Fetches int
	// Value and Gradient count the operations for one point.
	Value, Gradient int
	Interpolates    bool
}

//go:embed figures.txt
var record string

const lineFormat = "%s %d %d/%d %t\n"

// Recorded returns the figures by the splines' names.
func Recorded() (map[string]Figures, error) {
	all := map[string]Figures{}
	for line := range strings.Lines(record) {
		var name string
		var f Figures
		if _, err := fmt.Sscanf(line, lineFormat, &name, &f.Fetches, &f.Value, &f.Gradient, &f.Interpolates); err != nil {
			return nil, fmt.Errorf("the record of the catalog's figures has the line %q: %w", line, err)
		}
		all[name] = f
	}
	return all, nil
}
