package main

import (
	"fmt"
	"io"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"

	"rules_spline/internal/codegen"
	"rules_spline/internal/data/field"
	"rules_spline/internal/data/resample"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/output"
	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/traits"
	"rules_spline/internal/view/viewer"
)

type viewFlags struct {
	reader
	output, prefilter string
	splines           []string
	isovalue          *float64
	scale             float64
}

func viewCommand(c *console) *cobra.Command {
	var flags viewFlags
	command := &cobra.Command{
		Use:   "view [VOLUME] -o OUT.html [--spline SPLINE...]",
		Short: "Write a page that compares splines on a volume, in the browser",
		Long: `Write a page that compares splines on a volume, in the browser.

The page works offline. It ray-marches the volume with each spline's GLSL, side by
side under one camera. The volume is resampled to each spline's lattice, with about
as many sites. With no VOLUME it shows the Marschner-Lobb test signal.`,
		Example: `  spline view -o compare.html --spline cc_voronoi1 --spline bcc_voronoi1 --spline fcc_voronoi1
  spline view scan.nii -o scan.html --spline cc_voronoi2 --spline bcc_quintic`,
		Args: takes("[VOLUME]"),
		RunE: func(_ *cobra.Command, arguments []string) error { return flags.run(c, arguments) },
	}
	f := command.Flags()
	requiredOutput(command, &flags.output, "the HTML `FILE` to write")
	f.StringArrayVarP(&flags.splines, "spline", "s", []string{traits.Derived}, "a three-dimensional `SPLINE`, or a family; repeat it for each panel")
	cobra.CheckErr(command.RegisterFlagCompletionFunc("spline", completeSpline))
	f.Var(parsed(&flags.isovalue, "VALUE", "", optional(finite)), "iso", "the isovalue to start from (default: from the data)")
	f.Var(parsed(&flags.scale, "F", "1", positive), "scale", "multiply the resolution along each axis")
	f.Var(parsed(&flags.prefilter, "KIND", "", oneOf(field.Prefilters...)), "prefilter",
		"none, quasi, fitted or interpolate (default interpolate, or quasi if the spline cannot)")
	flags.register(command)
	return command
}

// source gives the samples that a spline's panel shows.
type source func(s buildfile.Spline) (*volume.Volume, error)

func (flags *viewFlags) run(c *console, arguments []string) error {
	var inputs []string
	lattice := volume.Cartesian(3)
	page := viewer.Page{Title: "Marschner–Lobb", Isovalue: flags.isovalue}
	samples := flags.testSignal
	if len(arguments) > 0 {
		v, err := flags.read(c, arguments[0])
		if err != nil {
			return err
		}
		if v.Dimension() != 3 {
			return fmt.Errorf("%s has %d dimensions, and the viewer needs 3", arguments[0], v.Dimension())
		}
		if lattice = v.Lattice; v.Labels {
			v.Labels = false
			c.remark("the page interpolates the labels as numbers; `spline render` keeps them apart")
		}
		levels, err := survey(c, arguments[0], v, true)
		if err != nil {
			return err
		}
		page.Title, inputs = filepath.Base(arguments[0]), append(inputs, v.Sources...)
		samples, page.Levels = flags.resampled(c, v), &levels
	} else if page.Isovalue == nil {
		page.Isovalue = new(0.5)
	}
	var splines []buildfile.Spline
	for _, spelling := range flags.splines {
		s, err := viewable(spelling, lattice)
		if err != nil {
			return err
		}
		splines, inputs = append(splines, s), append(inputs, s.Sources...)
	}
	if err := output.Check(flags.output, inputs); err != nil {
		return err
	}
	for _, s := range splines {
		panel, err := flags.panel(c, s, samples)
		if err != nil {
			return err
		}
		page.Panels = append(page.Panels, panel)
	}
	if err := output.Write(flags.output, inputs, func(w io.Writer) error { return viewer.Write(w, page) }); err != nil {
		return err
	}
	c.note("Wrote %s.", flags.output)
	return nil
}

func viewable(spelling string, on declaration.Lattice) (buildfile.Spline, error) {
	s, err := splineOn(spelling, on)
	if err != nil {
		return s, err
	}
	layout, err := s.Declaration.Lattice.Layout()
	if err == nil && layout.Dimension() != 3 {
		err = fmt.Errorf("it is for %d dimensions, and the viewer needs 3", layout.Dimension())
	}
	if err != nil {
		return s, fmt.Errorf("%s: %w", s.Name, err)
	}
	return s, nil
}

func (flags *viewFlags) testSignal(s buildfile.Spline) (*volume.Volume, error) {
	const usualSide = 41
	return viewer.MarschnerLobb(s.Declaration.Lattice, int(max(8, min(math.Pow(usualSide*flags.scale, 3), 0.9*viewer.MaxSamples))))
}

// resampled takes the volume to each spline's lattice, with the spline that suits its own.
func (flags *viewFlags) resampled(c *console, v *volume.Volume) source {
	scale := flags.scale
	if float64(v.Len())*math.Pow(scale, 3) > viewer.MaxSamples {
		// Rounding the sizes adds a few sites.
		scale = math.Cbrt(0.9 * viewer.MaxSamples / float64(v.Len()))
		c.note("Note: the page holds at most %d samples a panel, so the volume is scaled by %.2f.", viewer.MaxSamples, scale)
	}
	return func(s buildfile.Spline) (*volume.Volume, error) {
		// Prefiltering overwrites the samples, and the next panel needs them.
		own := *v
		var err error
		if own.Samples, err = v.Clone(); err != nil {
			return nil, err
		}
		if scale == 1 && traits.SameLattice(v.Lattice, s.Declaration.Lattice) {
			return &own, nil
		}
		t, err := cover(v, s.Declaration.Lattice, resample.Request{Scale: scale})
		if err != nil {
			return nil, err
		}
		j := &job{console: c, in: &input{}, volume: &own}
		if j.spline, err = recommend(v.Lattice); err != nil {
			return nil, err
		}
		result, _, err := j.resample(t, volume.Float32)
		return result, err
	}
}

func (flags *viewFlags) panel(c *console, s buildfile.Spline, samples source) (viewer.Panel, error) {
	v, err := samples(s)
	if err != nil {
		return viewer.Panel{}, err
	}
	// Clamping is the only rule that GLSL's samplers have.
	in := &input{filtering: field.Options{Boundary: "clamp", Prefilter: flags.prefilter}}
	_, l, err := newField[float32](&job{c, in, v, s})
	if err != nil {
		return viewer.Panel{}, err
	}
	shader, err := l.Compile(codegen.GLSLPlain)
	return viewer.Panel{Name: s.Name, GLSL: string(shader.Files[s.Name+".glsl"]), Coefficients: v}, err
}
