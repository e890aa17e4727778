package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/host/ondemand"
	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/family"
	"rules_spline/internal/spec/traits"
)

// input holds the flags of the commands that put a spline over a volume.
type input struct {
	reader
	spline    string
	filtering field.Options
	precision string
	// labels and noLabels overrule what the file says.
	labels, noLabels bool
	// outside is the result beyond the volume's faces, or nil for that of the boundary rule.
	outside *float64
}

func (in *input) register(command *cobra.Command) {
	f := command.Flags()
	f.StringVarP(&in.spline, "spline", "s", traits.Derived, "a `SPLINE` on the volume's lattice, or a family such as linear or cubic")
	cobra.CheckErr(command.RegisterFlagCompletionFunc("spline", completeSpline))
	f.Var(parsed(&in.filtering.Boundary, "RULE", "", oneOf(field.Boundaries...)), "boundary",
		"zero, clamp, mirror, periodic, reflect or extrapolate (default mirror, or clamp if the lattice cannot)")
	f.Var(parsed(&in.filtering.Prefilter, "KIND", "", oneOf(field.Prefilters...)), "prefilter",
		"none, quasi, fitted or interpolate (default interpolate, or quasi if the spline cannot)")
	f.Var(parsed(&in.precision, "KIND", "", oneOf("single", "double")), "precision", "single or double (default: to suit the volume)")
	f.BoolVar(&in.labels, "labels", false, "the values are labels, so give only those (default: if the file says so)")
	f.BoolVar(&in.noLabels, "no-labels", false, "interpolate the values, even if the file says that they are labels")
	command.MarkFlagsMutuallyExclusive("labels", "no-labels")
	in.reader.register(command)
}

// job is a volume, and a spline on its lattice.
type job struct {
	*console
	in     *input
	volume *volume.Volume
	spline buildfile.Spline
}

// mismatch is a spline that is not on its volume's lattice.
type mismatch struct {
	path         string
	have, want   declaration.Lattice
	spline, fits string
	// output and flags complete the resample command that mends it.
	output string
	flags  []string
}

func (m *mismatch) Error() string {
	return fmt.Sprintf("%s is for the %s lattice, but %s is on %s. Use --spline %s, or convert the volume first:\n  %s",
		m.spline, traits.LatticeName(m.want), m.path, traits.LatticeName(m.have), m.fits, m.command())
}

func (m *mismatch) command() string {
	path := m.path
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	words := []string{"spline", "resample", path, "-o", m.output, "--spline", m.fits, "--lattice", traits.LatticeName(m.want)}
	return shellLine(append(words, m.flags...)...)
}

// convertedName names a volume's copy on another lattice, in the current folder.
func convertedName(path string, to declaration.Lattice) string {
	name, suffix := filepath.Base(path), traits.LatticeName(to)
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		name = name[:len(name)-len(".gz")]
	}
	if strings.HasPrefix(suffix, "[") {
		suffix = "resampled"
	}
	return strings.TrimSuffix(name, filepath.Ext(name)) + "_" + suffix + ".nrrd"
}

// open reads the volume and finds its spline. It does no slow work on the spline.
func (in *input) open(c *console, path string) (*job, error) {
	j := &job{console: c, in: in}
	named := !picksByLattice(in.spline)
	var dimension int
	if named {
		var err error
		if j.spline, err = findSpline(in.spline); err != nil {
			return nil, err
		}
		l, err := j.spline.Declaration.Lattice.Resolve()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", j.spline.Name, err)
		}
		dimension = l.Dimension()
	}
	in.options.TimeAsAxis, in.options.Whole, in.options.Native = dimension == 4, true, true
	// Looking for the tools starts processes, which can run while the volume is read.
	go ondemand.FindTools()
	var err error
	if j.volume, err = in.read(c, path); err != nil {
		return nil, err
	}
	if err := j.settleLabels(path); err != nil {
		return nil, err
	}
	if !named {
		j.spline, err = splineOn(in.spline, j.volume.Lattice)
		return j, err
	}
	if traits.SameLattice(j.spline.Declaration.Lattice, j.volume.Lattice) {
		return j, nil
	}
	fits, err := recommend(j.volume.Lattice)
	switch {
	case err != nil:
		return nil, err
	case dimension != j.volume.Dimension():
		return nil, fmt.Errorf("%s is for %d dimensions, but %s has %d. Use --spline %s", j.spline.Name, dimension, path, j.volume.Dimension(), fits.Name)
	}
	want := j.spline.Declaration.Lattice
	return nil, &mismatch{path, j.volume.Lattice, want, j.spline.Name, fits.Name, convertedName(path, want), given(in.flags)}
}

// picksByLattice reports whether a name stands for one spline on each lattice.
func picksByLattice(name string) bool {
	_, isFamily := family.Named(name)
	return isFamily || strings.EqualFold(name, traits.Derived)
}

// splineOn returns the spline that a name stands for on a lattice. Most names stand for the same on any.
func splineOn(name string, on declaration.Lattice) (buildfile.Spline, error) {
	if strings.EqualFold(name, traits.Derived) {
		return recommend(on)
	}
	if f, isFamily := family.Named(name); isFamily {
		var err error
		if name, err = f.On(on); err != nil {
			return buildfile.Spline{}, err
		}
	}
	return findSpline(name)
}

// settleLabels decides whether the volume's values are labels.
func (j *job) settleLabels(path string) error {
	v := j.volume
	if v.Labels = j.in.labels || v.Labels && !j.in.noLabels; !v.Labels {
		return nil
	}
	switch err := field.CheckLabels(v); {
	case err != nil && j.in.labels:
		return fmt.Errorf("%s: %w; leave out --labels", path, err)
	case err != nil:
		v.Labels = false
		j.remark(fmt.Sprintf("%s says that it holds labels. Its values are interpolated all the same, because %v", path, err))
	case !j.in.labels:
		j.remark(path + " says that it holds labels, so every result is one of them; --no-labels interpolates the values")
	}
	return nil
}

// inputs are the files that no output may replace.
func (j *job) inputs() []string { return slices.Concat(j.volume.Sources, j.spline.Sources) }

// needsDouble says which precision to compute in. By default it is double if
// the file's samples are, if the command prefers it, or if floats would place a
// point worse than to a thousandth of a site.
func (j *job) needsDouble(preferDouble bool) bool {
	const longestForSingle = 1 << 13
	wide := j.volume.Held() == volume.Float64
	if j.in.precision != "" {
		// A float would round a large label to another.
		return j.in.precision == "double" || wide && j.volume.Labels
	}
	return preferDouble || wide || slices.Max(j.volume.Shape) > longestForSingle
}

// loaded is a spline that is ready to evaluate.
type loaded struct {
	ondemand.Unit
	library *native.Library
}

// load refuses what it can before each slow step.
func (c *console) load(s buildfile.Spline, o field.Options) (loaded, error) {
	layout, err := s.Declaration.Lattice.Layout()
	if err != nil {
		return loaded{}, err
	}
	if err := o.Check(layout); err != nil {
		return loaded{}, err
	}
	maker, err := c.compiler()
	if err = errors.Join(err, maker.CheckLibrary(s)); err != nil {
		return loaded{}, err
	}
	unit, err := maker.Unit(s)
	if err != nil {
		return loaded{}, err
	}
	if err := field.CheckPrefilter(unit.Plan, o.Prefilter); err != nil {
		return loaded{}, fmt.Errorf("%s: %w", s.Name, err)
	}
	library, err := unit.Load()
	return loaded{unit, library}, err
}

// newField turns the job's samples into coefficients.
func newField[T native.Float](j *job) (*field.Field[T], loaded, error) {
	o := j.in.filtering
	l, err := j.load(j.spline, o)
	if err != nil {
		return nil, l, err
	}
	var notes []string
	o.Note = func(message string) { notes = append(notes, message) }
	done := j.busy("prefiltering")
	f, err := field.New[T](l.library, l.Plan, j.volume, o)
	done()
	for _, note := range notes {
		j.remark(note)
	}
	return f, l, err
}

// newLabels returns the function that gives the job's labels, or only those that compete.
func newLabels[T native.Float](j *job, competes func(label float64) bool) (field.Function[T], error) {
	l, err := j.load(j.spline, j.in.filtering)
	if err != nil {
		return nil, err
	}
	defer j.busy("finding the labels")()
	return field.NewLabels[T](l.library, l.Plan, j.volume, j.in.filtering, competes)
}

// newFunction returns the job's labels if it has them, and otherwise its field.
func newFunction[T native.Float](j *job) (field.Function[T], error) {
	if j.volume.Labels {
		return newLabels[T](j, nil)
	}
	f, _, err := newField[T](j)
	return f, err
}
