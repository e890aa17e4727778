package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"rules_spline/internal/host/figures"
	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/traits"
)

// recorded has the catalog's figures by name. The build adds a file that fills it,
// but a plain `go build` leaves it empty: see package figures.
var recorded = map[string]figures.Figures{}

type listFlags struct {
	analyze bool
	wait    float64
	lattice declaration.Lattice
}

func listCommand(c *console) *cobra.Command {
	var flags listFlags
	command := &cobra.Command{
		Use:   "list",
		Short: "List the catalog's splines",
		Long: `List the catalog's splines.

  SITES         coefficients read for one point
  ORDER         the error falls as the spacing to this power
  SMOOTH        Cn has n continuous derivatives
  FETCHES       linear texture fetches for one point on a GPU, at worst
  OPS           arithmetic for one value, and for a value with its gradient
  INTERPOLATES  whether the spline can be made to pass through every sample

The last three come from the analysis. The build records them in the program,
and --analyze derives them again. So does a program that "go install" has built.`,
		Example: "  spline list\n  spline list --lattice bcc",
		Args:    takes(),
		RunE:    func(*cobra.Command, []string) error { return flags.run(c) },
	}
	command.Flags().BoolVarP(&flags.analyze, "analyze", "a", false, "analyse each spline; the results are cached")
	command.Flags().Var(parsed(&flags.wait, "SECONDS", "4", between(0.0, 1e6)), "wait", "has no effect")
	command.Flags().Lookup("wait").Hidden = true // Scripts that were written for the first release may give it.
	command.Flags().Var(parsed(&flags.lattice, "LATTICE", "", parseLattice), "lattice", "list only the splines on this lattice")
	return command
}

func (flags *listFlags) run(c *console) error {
	catalog, err := buildfile.Catalog()
	if err != nil {
		return err
	}
	if !flags.lattice.IsZero() {
		catalog = slices.DeleteFunc(catalog, func(s buildfile.Spline) bool { return !traits.SameLattice(s.Declaration.Lattice, flags.lattice) })
	}
	known := map[string]figures.Figures{}
	if !flags.analyze {
		maps.Copy(known, recorded)
	}
	if err := analyseTheRest(c, catalog, known); err != nil {
		return err
	}
	rows := []string{"NAME\tLATTICE\tBASIS\tSITES\tDEGREE\tORDER\tSMOOTH\tFETCHES\tOPS\tINTERPOLATES"}
	for _, s := range catalog {
		row, err := listRow(s, known[s.Name])
		if err != nil {
			return err
		}
		rows = append(rows, row)
	}
	return printTo("", nil, func(w io.Writer) error { return writeTable(w, rows) })
}

// analyseTheRest adds the figures of the splines that known lacks.
func analyseTheRest(c *console, catalog []buildfile.Spline, known map[string]figures.Figures) error {
	missing := slices.DeleteFunc(slices.Clone(catalog), func(s buildfile.Spline) bool {
		_, found := known[s.Name]
		return found
	})
	if len(missing) == 0 {
		return nil
	}
	maker, err := c.compiler()
	if err != nil {
		return err
	}
	maker.Busy, maker.Cache.Waiting = (&console{quiet: true}).busy, nil
	step, done := c.progress("analysing")
	defer done()
	derived, err := figures.Each(missing, step, maker.Figures)
	for i, s := range missing {
		known[s.Name] = derived[i]
	}
	return err
}

func listRow(s buildfile.Spline, f figures.Figures) (string, error) {
	t, err := traits.Of(s.Declaration)
	return fmt.Sprintf("%s\t%s\t%s\t%d\t%d\t%d\t%s\t%d\t%d/%d\t%s",
		s.Name, traits.LatticeName(s.Declaration.Lattice), traits.Basis(s.Declaration), t.Sites, t.Degree, t.Order, smoothnessCell(t.Smoothness),
		f.Fetches, f.Value, f.Gradient, yesOrNo(f.Interpolates)), err
}

func smoothnessCell(derivatives int) string {
	if derivatives < 0 {
		return "jumps"
	}
	return fmt.Sprintf("C%d", derivatives)
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

// writeTable lines up rows whose cells have tabs between them.
func writeTable(w io.Writer, rows []string) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		if _, err := fmt.Fprintln(table, row); err != nil {
			return err
		}
	}
	return table.Flush()
}
