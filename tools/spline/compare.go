package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/trial"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/output"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/view/report"
)

type compareFlags struct {
	reader
	splines            []string
	lattice            declaration.Lattice
	all, holdOut, json bool
	band               float64
	prefilter, points  string
	chart              string
}

func compareCommand(c *console) *cobra.Command {
	flags := compareFlags{points: "rays"}
	command := &cobra.Command{
		Use:   "compare [VOLUME] [--spline SPLINE...] [-o CHART]",
		Short: "Weigh splines' errors against their times, to choose one",
		Long: `Weigh splines' errors against their times on this machine, to choose one.

With no VOLUME, the error is predicted for a flat spectrum within a band. With one,
it is measured on that data. Lattices are compared at equal numbers of sites, and
the output says how each figure was found.

By default the splines are the members of the families, such as linear and cubic.
Each must be compiled the first time, which takes some minutes for all of them.`,
		Example: `  spline compare -o choice.png
  spline compare --lattice cc --band 0.75
  spline compare scan.nii --spline cubic --spline omoms --spline mine/BUILD.bazel:keys`,
		Args: takes("[VOLUME]"),
		RunE: func(command *cobra.Command, arguments []string) error {
			switch {
			case len(arguments) == 1 && command.Flags().Changed("band"):
				return errors.New("--band is for predicted errors; a volume has its own frequencies")
			case len(arguments) == 0 && flags.holdOut:
				return errors.New("--hold-out needs a VOLUME")
			case len(arguments) == 0 && given(flags.flags) != nil:
				return fmt.Errorf("%s needs a VOLUME", given(flags.flags)[0])
			}
			return flags.run(c, arguments)
		},
	}
	f := command.Flags()
	f.StringArrayVarP(&flags.splines, "spline", "s", nil, "a `SPLINE` or a family to compare; repeat the flag for each")
	cobra.CheckErr(command.RegisterFlagCompletionFunc("spline", completeSpline))
	f.VarP(parsed(&flags.chart, "CHART", "", fileName), "output", "o", "also draw a chart: .png, .svg or .pdf")
	f.Var(parsed(&flags.lattice, "LATTICE", "", parseLattice), "lattice", "compare only splines on this lattice (default: all of three dimensions, or of the volume's)")
	f.BoolVar(&flags.all, "all", false, "compare the whole catalog, not only the families")
	f.Var(parsed(&flags.prefilter, "KIND", "", oneOf(field.Prefilters...)), "prefilter",
		"none, quasi, fitted or interpolate (default interpolate, or fitted if the spline cannot)")
	f.Var(bandFlag(&flags.band), "band", "predict for frequencies up to this multiple of Nyquist's")
	f.BoolVar(&flags.holdOut, "hold-out", false, "measure by leaving samples out, which is the default on a lattice that is not Cartesian")
	f.Var(choice(&flags.points, "rays", "random"), "points", "time points that lie along rays, or anywhere")
	f.BoolVar(&flags.json, "json", false, "print JSON")
	command.MarkFlagsMutuallyExclusive("spline", "all")
	flags.reader.register(command)
	return command
}

// comparison is the command's result.
type comparison struct {
	ErrorMethod string     `json:"error_method"`
	TimeMethod  string     `json:"time_method"`
	Splines     []standing `json:"splines"`
}

type standing struct {
	Name        string  `json:"name"`
	Lattice     string  `json:"lattice"`
	Sites       int     `json:"sites"`
	Smoothness  int     `json:"smoothness"`
	Prefilter   string  `json:"prefilter"`
	Error       float64 `json:"error"`
	Nanoseconds float64 `json:"nanoseconds"`
	// Unbeaten says that no other spline is both faster and closer.
	Unbeaten             bool `json:"unbeaten"`
	UnbeatenOnItsLattice bool `json:"unbeaten_on_its_lattice"`
}

func (flags *compareFlags) run(c *console, paths []string) error {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(flags.chart), "."))
	if flags.chart != "" && !slices.Contains(report.ChartFormats, format) {
		return fmt.Errorf("%s: a chart's name must end in .%s", flags.chart, strings.Join(report.ChartFormats, ", ."))
	}
	chart := report.Comparison{
		Title:      "Error against time, at equal numbers of sites",
		TimeLabel:  "nanoseconds for each point, " + pointsText[flags.points],
		ErrorLabel: fmt.Sprintf("predicted RMS error, up to %v of the Nyquist frequency", flags.band),
	}
	var v *volume.Volume
	var onData *trial.Trial
	var inputs []string
	if len(paths) == 1 {
		var err error
		if v, onData, err = flags.prepareTrial(c, paths[0]); err != nil {
			return err
		}
		inputs, chart.ErrorLabel = v.Sources, "relative RMS error on "+printable(filepath.Base(paths[0]))
	}
	splines, err := flags.choose(v)
	if err != nil {
		return err
	}
	for _, s := range splines {
		inputs = append(inputs, s.Sources...)
	}
	if flags.chart != "" {
		if err := output.Check(flags.chart, inputs); err != nil {
			return err
		}
	}
	result, err := flags.measure(c, splines, onData)
	if err != nil {
		return err
	}
	for _, s := range result.Splines {
		chart.Contenders = append(chart.Contenders, report.Contender{Name: s.Name, Lattice: s.Lattice, Time: s.Nanoseconds, Error: s.Error})
	}
	for i, contender := range chart.Contenders {
		result.Splines[i].Unbeaten, result.Splines[i].UnbeatenOnItsLattice = chart.Unbeaten(contender, false), chart.Unbeaten(contender, true)
	}
	if flags.chart != "" {
		if err := output.Write(flags.chart, inputs, func(w io.Writer) error { return chart.Write(w, format) }); err != nil {
			return err
		}
		defer c.note("Wrote %s.", flags.chart)
	}
	slices.SortStableFunc(result.Splines, func(a, b standing) int { return cmp.Compare(a.Nanoseconds, b.Nanoseconds) })
	if flags.json {
		return printTo("", nil, result.writeJSON)
	}
	return printTo("", nil, result.writeText)
}

func (flags *compareFlags) prepareTrial(c *console, path string) (*volume.Volume, *trial.Trial, error) {
	flags.options.Native = true
	v, err := flags.read(c, path)
	if err != nil {
		return nil, nil, err
	}
	method := trial.RoundTrip
	if flags.holdOut = flags.holdOut || !v.IsCartesian(); flags.holdOut {
		method = trial.HoldOut
	}
	t, err := method(v)
	if errors.Is(err, trial.ErrNotFinite) {
		return nil, nil, fmt.Errorf("%s: %w; replace them with --fill", path, err)
	} else if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return v, t, nil
}

func (result comparison) writeJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}

func (result comparison) writeText(w io.Writer) error {
	rows := []string{"NAME\tLATTICE\tSITES\tSMOOTH\tPREFILTER\tERROR\tNS\tUNBEATEN"}
	for _, s := range result.Splines {
		verdict := "no"
		if s.Unbeaten {
			verdict = "yes"
		} else if s.UnbeatenOnItsLattice {
			verdict = "on " + s.Lattice
		}
		rows = append(rows, fmt.Sprintf("%s\t%s\t%d\t%s\t%s\t%.2e\t%.2f\t%s", s.Name, s.Lattice, s.Sites, smoothnessCell(s.Smoothness), s.Prefilter, s.Error, s.Nanoseconds, verdict))
	}
	if err := writeTable(w, rows); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "\n%s\n%s\n%s\n", wrapped("ERROR: "+result.ErrorMethod), wrapped("NS: "+result.TimeMethod),
		wrapped("UNBEATEN: No other spline here is both faster and closer, on any lattice or on the one named."))
	return err
}

// wrapped breaks a paragraph into lines, and indents all but the first.
func wrapped(paragraph string) string {
	const width = 96
	var text strings.Builder
	column := 0
	for i, word := range strings.Fields(paragraph) {
		if column += 1 + len(word); column > width {
			text.WriteString("\n ")
			column = 2 + len(word)
		}
		if i > 0 {
			text.WriteByte(' ')
		}
		text.WriteString(word)
	}
	return text.String()
}
