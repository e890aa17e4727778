package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"rules_spline/internal/host/ondemand"
	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/traits"
	"rules_spline/internal/view/report"
)

type infoFlags struct {
	json         bool
	html, output string
	band         float64
}

// unnamed is the value of a bare --html.
const unnamed = "-"

func infoCommand(c *console) *cobra.Command {
	var flags infoFlags
	command := &cobra.Command{
		Use:   "info SPLINE [--json | --html [FILE]]",
		Short: "Describe a spline, as text, JSON or an illustrated page",
		Long: `Describe a spline, as text, JSON or an illustrated page.

The errors are predicted for each prefilter: at some frequencies, and for a flat
spectrum up to --band. The best moms is the one with the least error in that band.

The page is one file, with pictures of the basis, the sub-regions by class, the
stencils with their fetches in order, the frequency response and the error. With no
FILE it goes to standard output, or to NAME.html if that is a terminal.`,
		Example: `  spline info bcc_voronoi2
  spline info mine/BUILD.bazel:omoms --json
  spline info bcc_quintic --html report.html`,
		ValidArgsFunction: completeSpline,
		Args: func(command *cobra.Command, arguments []string) error {
			if flags.html == unnamed && flags.output == "" {
				return takes("SPLINE", "[FILE]")(command, arguments)
			}
			return takes("SPLINE")(command, arguments)
		},
		RunE: func(_ *cobra.Command, arguments []string) error {
			if len(arguments) == 2 {
				if strings.HasSuffix(strings.ToLower(arguments[0]), ".html") {
					arguments[0], arguments[1] = arguments[1], arguments[0]
				}
				flags.html = arguments[1]
			}
			return flags.run(c, arguments[0])
		},
	}
	f := command.Flags()
	f.BoolVar(&flags.json, "json", false, "print JSON")
	f.StringVar(&flags.html, "html", "", "write the page, to `FILE` if one follows")
	f.Lookup("html").NoOptDefVal = unnamed
	f.StringVarP(&flags.output, "output", "o", "", "write to a `FILE`, not to standard output")
	f.Var(bandFlag(&flags.band), "band", "predict for frequencies up to this multiple of Nyquist's")
	command.MarkFlagsMutuallyExclusive("json", "html")
	return command
}

func (flags *infoFlags) run(c *console, spelling string) error {
	s, err := findSpline(spelling)
	if err != nil {
		return err
	}
	switch named := flags.html != "" && flags.html != unnamed; {
	case named && flags.output != "":
		return errors.New("--html and --output both name a file; give one")
	case named:
		flags.output = flags.html
	case flags.html != "" && flags.output == "" && isTerminal(os.Stdout):
		flags.output = s.Name + ".html"
	}
	maker, err := c.compiler()
	if err = errors.Join(err, checkPrint(flags.output, s.Sources)); err != nil {
		return err
	}
	d, err := maker.Describe(s)
	if err != nil {
		return err
	}
	predicted, err := predict(maker, s, flags.band)
	if err != nil {
		return err
	}
	all := append(facts(s, d), predicted.facts()...)
	err = printTo(flags.output, s.Sources, func(w io.Writer) error {
		switch {
		case flags.json:
			return writeJSON(w, s, d, predicted)
		case flags.html != "":
			analysis, err := maker.Analysis(s)
			if err != nil {
				return err
			}
			defer c.busy("drawing")()
			return report.Write(w, s.Name, all, analysis)
		}
		rows := []string{"Name\t" + s.Name}
		for _, fact := range all {
			rows = append(rows, fact.Label+"\t"+fact.Text)
		}
		return writeTable(w, rows)
	})
	if err == nil && flags.output != "" {
		c.note("Wrote %s.", flags.output)
	}
	return err
}

func writeJSON(w io.Writer, s buildfile.Spline, d ondemand.Description, predicted prediction) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		Name string `json:"name"`
		declaration.Declaration
		ondemand.Description
		// The two above both have a sublattice, and the analysis always finds one.
		Sublattice [][]int    `json:"sublattice"`
		Predicted  prediction `json:"predicted_error"`
	}{s.Name, s.Declaration, d, d.Sublattice, predicted})
}

func facts(s buildfile.Spline, d ondemand.Description) []report.Fact {
	var all []report.Fact
	add := func(label, format string, arguments ...any) {
		all = append(all, report.Fact{Label: label, Text: fmt.Sprintf(format, arguments...)})
	}
	add("Lattice", "%s, stored with period %s in the cosets %s", traits.LatticeName(s.Declaration.Lattice), vectors(d.Period), vectors(d.Cosets...))
	if directions := s.Declaration.Directions; directions != nil {
		add("Basis", "%s: %s", traits.Basis(s.Declaration), vectors(directions...))
	} else {
		add("Basis", "%s", traits.Basis(s.Declaration))
	}
	add("Sites", "%d for each point", d.Sites)
	add("Degree", "%d", d.Degree)
	add("Order", "%d: with a prefilter, the error falls as the spacing to this power", d.Order)
	add("Smoothness", "%s", smoothnessText(d.Smoothness))
	if d.Interpolates {
		add("Interpolates", "yes")
	} else {
		add("Interpolates", "no: it approximates, with the quasi prefilter")
	}
	add("Quasi prefilter", "%s", plural(len(d.QuasiFilter), "tap", "taps"))
	add("Fitted prefilter", "%s", plural(len(d.FittedFilter), "tap", "taps"))
	add("Sub-regions", "%d, in %s", d.Subregions, plural(d.Classes, "class", "classes"))
	if d.Passes > 1 {
		add("Passes", "%d, one for each coset of the kernel's sub-lattice", d.Passes)
	}
	operations := fmt.Sprintf("%d for a value, %d with its gradient", d.Operations.Value, d.Operations.Gradient)
	if d.Operations.Linear == 0 {
		add("Fetches", "%d; there is no GPU code for this lattice", d.LinearFetches)
	} else {
		add("Fetches", "%d nearest, or %d linear (%s)", d.Sites, d.LinearFetches, map[bool]string{true: "the fewest possible", false: "not proved the fewest"}[d.CoverProvedBest])
		operations += fmt.Sprintf(", %d for a value from linear fetches", d.Operations.Linear)
	}
	add("Operations", "%s", operations)
	return all
}

func smoothnessText(n int) string {
	switch {
	case n < 0:
		return "none: the value jumps"
	case n == 0:
		return "C0: the value is continuous, and the gradient jumps"
	}
	return fmt.Sprintf("C%d: %s", n, plural(n, "continuous derivative", "continuous derivatives"))
}

func plural(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

func vectors(all ...[]int) string {
	text := fmt.Sprint(all)
	return strings.NewReplacer("] [", ") (", "[", "(", "]", ")", " ", ",").Replace(text[1 : len(text)-1])
}
