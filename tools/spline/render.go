package main

import (
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/host/output"
	"rules_spline/internal/spec/traits"
	"rules_spline/internal/view/render"
)

type renderFlags struct {
	input
	output, mode string
	size         []int
	picture      render.Options
	keepPadding  bool
}

func renderCommand(c *console) *cobra.Command {
	var flags renderFlags
	command := &cobra.Command{
		Use:   "render VOLUME -o OUT.png",
		Short: "Draw a shaded isosurface or a volume rendering",
		Long: `Draw a shaded isosurface or a volume rendering.

The isovalue, the transfer function and the framing come from the data unless you
give them; the choice is printed as a flag to start from. The world's z is up.
A transfer function is a list of stops VALUE:COLOUR:OPACITY, where the opacity is
that of a layer 1% of the volume's diagonal thick. A plane is drawn as an image.
Labels and RGB samples are drawn in their own colours.`,
		Example: `  spline render scan.nii -o scan.png
  spline render scan.nii -o glow.png --mode volume
  spline render ct.nrrd -o bone.png --iso 300 --azimuth 90 --elevation 0 --size 1920x1080
  spline render ct.nrrd -o ct.png --spline quadratic --transfer 0:tan:0,100:tan:0.05,400:white:0.8`,
		Args: takes("VOLUME"),
		RunE: func(_ *cobra.Command, arguments []string) error { return flags.run(c, arguments[0]) },
	}
	f, o := command.Flags(), &flags.picture
	const longestSide = 8192
	requiredOutput(command, &flags.output, "the PNG `FILE` to write")
	f.Var(choice(&flags.mode, "iso", "volume"), "mode", "an isosurface, or a volume rendering (default iso, unless that would be a plain ball)")
	f.Var(parsed(&o.Isovalue, "VALUE", "", optional(finite)), "iso", "the isovalue, in the file's units")
	f.Var(parsed(&o.Transfer, "STOPS", "", render.ParseTransfer), "transfer", "the transfer function")
	f.Var(parsed(&flags.size, "WxH", "800x800", sizes(longestSide)), "size", "the picture's size in pixels")
	f.Var(parsed(&o.Camera.Azimuth, "DEGREES", "30", finite), "azimuth", "turn the camera about z; 0 faces a patient, or else looks along +y")
	f.Var(parsed(&o.Camera.Elevation, "DEGREES", "25", between(-90.0, 90.0)), "elevation", "raise the camera; 90 looks down")
	f.Var(parsed(&o.Camera.Zoom, "F", "1", between(0.01, 1000.0)), "zoom", "magnify; 1 fits all that is visible")
	f.Var(parsed(&o.Camera.FieldOfView, "DEGREES", "25", between(0.0, 120.0)), "fov", "the field of view; 0 is a parallel projection")
	f.Var(parsed(&o.Background, "COLOUR", "#15181e", render.ParseColour), "background", "#rrggbb, a colour's name, or transparent")
	f.Var(parsed(&o.Antialias, "N", "2", between(1, 8)), "antialias", "cast N × N rays through each pixel at an edge")
	f.BoolVar(&flags.keepPadding, "keep-padding", false, "draw the constant outside a scanner's field of view as it is, and not as air")
	flags.register(command)
	command.MarkFlagsMutuallyExclusive("iso", "transfer")
	return command
}

func (flags *renderFlags) check() error {
	switch {
	case !strings.EqualFold(filepath.Ext(flags.output), ".png"):
		return fmt.Errorf("cannot write %s: the picture is a PNG, so the name must end in .png", flags.output)
	case len(flags.size) > 2:
		return errors.New("--size takes a width and a height, such as 800x600")
	case flags.mode == "volume" && flags.picture.Isovalue != nil:
		return errors.New("--iso is for --mode iso; a volume rendering takes --transfer")
	case flags.mode == "iso" && flags.picture.Transfer != nil:
		return errors.New("--transfer is for --mode volume; an isosurface takes --iso")
	}
	return nil
}

func (flags *renderFlags) run(c *console, path string) error {
	if err := flags.check(); err != nil {
		return err
	}
	j, err := flags.open(c, path)
	if err != nil {
		return err
	}
	if d := j.volume.Dimension(); d != 2 && d != 3 {
		return fmt.Errorf("%s has %d dimensions, and a picture needs 2 or 3; `spline sample` takes any", path, d)
	}
	if err := output.Check(flags.output, j.inputs()); err != nil {
		return err
	}
	draw := drawPicture[float32]
	if j.needsDouble(false) {
		draw = drawPicture[float64]
	}
	p, err := draw(j, flags, path)
	if err != nil {
		return err
	}
	if err := output.Write(flags.output, j.inputs(), func(w io.Writer) error { return png.Encode(w, p.image) }); err != nil {
		return err
	}
	c.note("Wrote %s%s.", flags.output, p.chosen)
	if !p.visible {
		c.note("Nothing is visible in it. Nearly all samples lie between %.6g and %.6g.", p.levels.Low, p.levels.High)
	}
	return nil
}

// survey finds a volume's levels, and makes its missing samples background. It may do the same for padding.
func survey(c *console, path string, v *volume.Volume, clearPadding bool) (render.Levels, error) {
	if padding, found := render.FindPadding(v); found && clearPadding {
		padding.Clear(v)
		c.remark(fmt.Sprintf("the samples of %.6g are taken for padding outside the field of view, and drawn as the %.6g inside it", padding.Value, padding.Air))
	}
	levels, err := render.Survey(v)
	if err != nil {
		return levels, fmt.Errorf("%s: %w", path, err)
	}
	if count := field.Fill(v, levels.Background); count > 0 {
		c.note("Note: %d NaN or infinite samples are drawn as background (--fill %.6g).", count, levels.Background)
	}
	return levels, nil
}

// framing returns the options that do not depend on the samples.
func (flags *renderFlags) framing(v *volume.Volume) render.Options {
	o := flags.picture
	o.Width, o.Height = flags.size[0], flags.size[len(flags.size)-1]
	if v.World.Space == volume.RAS || v.World.Space == volume.LAS {
		o.Camera.Azimuth += 180 // the patient faces +y
	}
	return o
}

// settle completes the options from the data, and says what it chose.
func (flags *renderFlags) settle(v *volume.Volume, levels render.Levels) (o render.Options, chosen string) {
	o = flags.framing(v)
	switch {
	case o.Isovalue != nil || o.Transfer != nil:
	case flags.mode == "volume" || flags.mode == "" && v.Dimension() == 3 && levels.Featureless(v):
		o.Transfer = levels.Transfer()
		chosen = " with --transfer=" + o.Transfer.String()
	case flags.mode == "iso" || v.Dimension() == 3:
		o.Isovalue = &levels.Threshold
		chosen = " with --iso=" + strconv.FormatFloat(levels.Threshold, 'g', -1, 64)
	}
	return o, chosen
}

// picture is a drawing, and what the user is told of it.
type picture struct {
	image   image.Image
	visible bool
	levels  render.Levels
	// chosen gives the flags that were settled from the data.
	chosen string
}

func drawPicture[T native.Float](j *job, flags *renderFlags, path string) (p picture, err error) {
	switch v := j.volume; {
	case v.Kind() == volume.Colour && !v.Labels && (v.Channels == 3 || v.Channels == 4):
		return drawColours[T](j, flags, path)
	case v.Channels > 1:
		return p, fmt.Errorf("%s: %w", path, &volume.FrameError{Frames: v.Channels, Components: v.Kind() != volume.Series})
	case v.Labels:
		return drawLabels[T](j, flags, path)
	}
	if p.levels, err = survey(j.console, path, j.volume, !flags.keepPadding); err != nil {
		return p, err
	}
	var o render.Options
	o, p.chosen = flags.settle(j.volume, p.levels)
	p.image, p.visible, err = drawField[T](j, p.levels, nil, o)
	return p, err
}

// drawField draws the job's one channel. Paint may be nil.
func drawField[T native.Float](j *job, levels render.Levels, paint render.Paint[T], o render.Options) (image.Image, bool, error) {
	samples := render.NewBricks(j.volume)
	f, l, err := newField[T](j)
	if err != nil {
		return nil, false, err
	}
	boundary := j.in.filtering.Boundary
	scene := render.Scene[T]{Field: f, Paint: paint, Grid: j.volume, Levels: levels, Samples: samples, Foreign: boundary == "zero" || boundary == "periodic"}
	if !j.spline.Declaration.MayBeNegative() && !f.HasApron() {
		scene.Reach = traits.Reach(l.Plan)
	}
	var done func()
	o.Progress, done = j.progress("rendering")
	defer done()
	return render.Draw(scene, o)
}
