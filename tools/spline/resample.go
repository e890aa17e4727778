package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/resample"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/traits"
)

type resampleFlags struct {
	input
	targetFlags
	output     string
	outputType volume.Type
	antialias  bool
}

func resampleCommand(c *console) *cobra.Command {
	var flags resampleFlags
	command := &cobra.Command{
		Use:   "resample VOLUME -o OUT",
		Short: "Write a volume on another grid, through a transform, or on another lattice",
		Long: `Write a volume on another grid, through a transform, or on another lattice.

The new grid is that of --like or --warp. Otherwise it covers the same part of the
world, with about F^s times as many sites in s dimensions. SPLINE reconstructs the
input, so it is on the input's lattice. OUT ends in .nrrd, .nhdr, .nii, .nii.gz or
.npy; only NRRD can hold a lattice that is not Cartesian.`,
		Example: `  spline resample scan.nii -o fine.nii.gz --scale 2
  spline resample ct.nii.gz -o ct_on_mr.nii.gz --like mr.nii.gz --transform ct_to_mr.tfm --outside -1000
  spline resample atlas.nii.gz -o regions.nii.gz --labels --spline linear --warp warp.nii.gz --transform affine.txt
  spline resample scan.nii -o coarse.nii --voxel-size 3 --antialias
  spline resample scan.nii -o scan_bcc.nrrd --lattice bcc
  spline resample scan_bcc.nrrd -o back.nii --spline bcc_quintic --lattice cc --output-type int16
  spline resample ct.raw --shape 512,512,90 --type int16 --spacing 0.7,0.7,3 -o ct.nrrd --isotropic`,
		Args: takes("VOLUME"),
		RunE: func(command *cobra.Command, arguments []string) error {
			return flags.run(c, command.Flags(), arguments[0])
		},
	}
	f := command.Flags()
	requiredOutput(command, &flags.output, "the `FILE` to write")
	flags.targetFlags.register(command)
	f.BoolVar(&flags.antialias, "antialias", false, "remove the detail that a coarser grid cannot hold")
	f.Var(parsed(&flags.outputType, "TYPE", "", volume.ParseType), "output-type",
		"stored type; integers are rounded and clamped (default: floating point, or the input's for labels and colours)")
	flags.registerResults(command, "0 with --like, --transform or --warp, and otherwise "+byRule)
	flags.input.register(command)
	return command
}

func parseLattice(text string) (declaration.Lattice, error) {
	l := declaration.Lattice{Name: strings.ToLower(text)}
	if strings.HasPrefix(strings.TrimSpace(text), "[") && json.Unmarshal([]byte(text), &l) != nil {
		return l, errors.New("generators are a list of integer vectors, such as [[2,0],[1,3]]")
	}
	_, err := l.Layout()
	return l, err
}

func (flags *resampleFlags) run(c *console, all *pflag.FlagSet, path string) error {
	// A file with a header has its own type, so --type can only mean the output's.
	if flags.options.Shape == nil && flags.outputType == 0 && !strings.EqualFold(filepath.Ext(path), ".raw") {
		flags.outputType, flags.options.Type = flags.options.Type, 0
	}
	j, err := flags.open(c, path)
	if wrong, ok := errors.AsType[*mismatch](err); ok {
		return flags.correct(wrong, all)
	}
	if err != nil {
		return err
	}
	t, err := flags.place(j)
	if err != nil {
		return err
	}
	inputs := slices.Concat(j.inputs(), t.sources)
	if err := volume.CheckOutput(flags.output, t.grid.Layout, inputs); err != nil {
		return err
	}
	if (flags.like != "" || flags.moves()) && !all.Changed("outside") {
		flags.outside = new(0.0)
	}
	flags.settleDetail(j, t)
	stored := flags.storedType(j)
	result, tally, err := j.resample(t, stored)
	if err != nil {
		return err
	}
	var notes []string
	done := c.busy("writing")
	err = volume.Write(flags.output, result, volume.WriteOptions{Type: stored, Inputs: inputs, Note: func(message string) { notes = append(notes, message) }})
	if done(); err != nil {
		return err
	}
	flags.report(j, result, tally)
	for _, note := range notes {
		c.remark(note + noteAdvice[note])
	}
	c.note("Wrote %s: %s.", flags.output, gridText(result))
	return nil
}

// settleDetail has the detail removed that the target cannot hold, or says that it stays.
func (flags *resampleFlags) settleDetail(j *job, t target) {
	// Rounding a grid's sizes can make it this much coarser than was asked.
	const unintended = 1.1
	switch most := slices.Max(t.coarsening); {
	case flags.antialias && most > 1:
		flags.filtering.Coarsening = t.coarsening
	case most > unintended:
		j.remark(fmt.Sprintf("the new grid is up to %.3g times as coarse, so fine detail can alias; --antialias removes it first", most))
	}
}

// storedType is the type of the output's samples.
func (flags *resampleFlags) storedType(j *job) volume.Type {
	switch usual := j.volume.OutputType(); {
	case flags.outputType != 0:
		return flags.outputType
	case usual.IsInteger() && (flags.outside == nil || holds(usual, *flags.outside)):
		return usual
	case flags.precision == "":
		return j.volume.Type.Float()
	case j.needsDouble(false):
		return volume.Float64
	}
	return volume.Float32
}

// holds reports whether an integer type has a value.
func holds(t volume.Type, x float64) bool {
	low, count := 0.0, math.Ldexp(1, 8*t.Size())
	if slices.Contains([]volume.Type{volume.Int8, volume.Int16, volume.Int32, volume.Int64}, t) {
		low = -count / 2
	}
	return x == math.Trunc(x) && low <= x && x < low+count
}

// report says what the values do not show.
func (flags *resampleFlags) report(j *job, result *volume.Volume, tally resample.Tally) {
	j.noteOutside(tally.Outside, result.Len(), "new sites")
	if tally.Unwarped > 0 {
		j.remark(fmt.Sprintf("%d of %d new sites are outside %s, so it does not move them", tally.Unwarped, result.Len(), flags.warp))
	}
	if flags.moves() && j.volume.HasDirections() {
		j.remark("vectors, tensors and gradient directions are moved to their new places, but not turned by the transform")
	}
	if tally.Clamped > 0 {
		j.remark(fmt.Sprintf("values beyond the range of %s are clamped: %d of them", result.Held(), tally.Clamped))
	}
	if tally.Zeroed > 0 {
		j.remark(fmt.Sprintf("%s cannot hold NaN, so those values become 0: %d of them", result.Held(), tally.Zeroed))
	}
}

// correct restates a command that named a spline of the new lattice, as is easily done.
func (flags *resampleFlags) correct(wrong *mismatch, all *pflag.FlagSet) error {
	if !flags.lattice.IsZero() {
		wrong.want = flags.lattice
	}
	if flags.like != "" || flags.warp != "" {
		return fmt.Errorf("%s is not on the lattice of %s, which is %s. --spline reconstructs the input, so use --spline %s",
			wrong.spline, wrong.path, traits.LatticeName(wrong.have), wrong.fits)
	}
	out := flags.output
	if layout, err := wrong.want.Layout(); err != nil || volume.CheckOutput(out, layout, nil) != nil {
		out = filepath.Join(filepath.Dir(out), convertedName(out, wrong.want))
	}
	wrong.output, wrong.flags = out, given(all, "output", "spline", "lattice")
	return fmt.Errorf("%s is not on the lattice of %s, which is %s. --spline reconstructs the input, and --lattice names the output's:\n  %s",
		wrong.spline, wrong.path, traits.LatticeName(wrong.have), wrong.command())
}

// resample returns the job's volume on the target's grid, ready to be stored as a type.
func (j *job) resample(t target, stored volume.Type) (*volume.Volume, resample.Tally, error) {
	if j.needsDouble(false) {
		return resampleIn[float64](j, t, stored)
	}
	return resampleIn[float32](j, t, stored)
}

func resampleIn[T native.Float](j *job, t target, stored volume.Type) (result *volume.Volume, tally resample.Tally, err error) {
	// From small integers to small integers, nothing need be wider. Other results are the writer's to scale and round.
	held := field.TypeOf[T]()
	if j.volume.Held().IsInteger() && stored.Held().IsInteger() && !j.volume.IsScaled() {
		held = stored
	}
	if result, err = j.volume.Derive(t.grid.Lattice, t.grid.Shape, t.grid.World, held); err != nil {
		return nil, tally, fmt.Errorf("the new volume is too large: %w", err)
	}
	work := resample.Job[T]{Mapping: t.mapping, Faces: field.Faces(j.volume.Layout, j.volume.Shape), Outside: j.in.outside}
	if work.Source, err = newFunction[T](j); err != nil {
		return nil, tally, err
	}
	if err := j.loadWarp(t); err != nil {
		return nil, tally, err
	}
	var done func()
	work.Progress, done = j.progress("resampling")
	defer done()
	tally, err = resample.Fill(result, work)
	return result, tally, err
}

// gridText describes a grid, as in "2 cosets of 26 × 33 × 20 sites on bcc".
func gridText(v *volume.Volume) string {
	var words []string
	for _, size := range v.Shape {
		words = append(words, strconv.Itoa(size), "×")
	}
	words = append(words[:len(words)-1], "sites on", traits.LatticeName(v.Lattice))
	if cosets := len(v.Layout.Cosets); cosets > 1 {
		words = slices.Insert(words, 0, strconv.Itoa(cosets), "cosets of")
	}
	if v.Channels > 1 {
		return fmt.Sprintf("%s, with %d channels", strings.Join(words, " "), v.Channels)
	}
	return strings.Join(words, " ")
}
