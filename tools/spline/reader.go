package main

import (
	"math"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/points"
	"rules_spline/internal/data/volume"
)

// reader holds the flags that say how to read a volume.
type reader struct {
	options volume.ReadOptions
	fill    *float64
	flags   *pflag.FlagSet
}

func (r *reader) register(command *cobra.Command) {
	f := pflag.NewFlagSet("reader", pflag.ContinueOnError)
	f.SortFlags = false
	f.Var(parsed(&r.options.Shape, "X,Y,Z", "", sizes(volume.MaxSamples)), "shape", "read VOLUME as raw samples of this shape; x varies fastest")
	f.Var(parsed(&r.options.Type, "TYPE", "", volume.ParseType), "type", "type of the raw samples, such as uint8, int16 or float32")
	f.BoolVar(&r.options.BigEndian, "big-endian", false, "the raw samples are big-endian")
	f.Int64Var(&r.options.Skip, "skip", 0, "`BYTES` before the raw samples")
	f.Var(parsed(&r.options.Spacing, "X,Y,Z", "", listOf("xX×", finite)), "spacing", "voxel size, for a file that has none (raw, NPY)")
	f.Var(parsed(&r.options.Lattice, "LATTICE", "", parseLattice), "input-lattice", "the lattice of a raw or NPY file whose last axis lists the cosets")
	f.Var(parsed(&r.options.ChannelAxis, "N", "", optional(between(-math.MaxInt8, math.MaxInt8))), "channel-axis",
		"this axis of the file lists times or components; 0 is the first, and -1 the last")
	f.Var(parsed(&r.options.Frame, "N", "", optional(between(0, math.MaxInt32))), "frame", "take one volume of a time series, or one component, counted from 0")
	f.Var(parsed(&r.fill, "VALUE", "", optional(finite)), "fill", "replace NaN and infinite samples by this value")
	r.flags = f
	command.Flags().SortFlags = false
	command.Flags().AddFlagSet(f)
}

func (r *reader) read(c *console, path string) (*volume.Volume, error) {
	done := c.busy("reading")
	v, err := volume.Read(path, r.options)
	if done(); err != nil {
		return nil, err
	}
	c.notesOn(path, v)
	if r.fill != nil {
		field.Fill(v, *r.fill)
	}
	return v, nil
}

// notesOn passes on what was doubtful in a file.
func (c *console) notesOn(path string, v *volume.Volume) {
	for _, note := range v.Notes {
		c.remark(path + ": " + note + noteAdvice[note])
	}
}

// readPoints takes "-" for standard input.
func (c *console) readPoints(path string, o points.Options) (coordinates []float64, err error) {
	var list *points.List
	if path == "-" {
		list, err = points.Parse(os.Stdin, o)
	} else {
		list, err = points.Read(path, o)
	}
	if err != nil {
		return nil, err
	}
	for _, note := range list.Notes {
		c.remark(note)
	}
	return list.Coordinates, nil
}

// given returns the flags of the set that are on the command line, as words.
func given(flags *pflag.FlagSet, except ...string) []string {
	var words []string
	flags.VisitAll(func(f *pflag.Flag) {
		switch {
		case !f.Changed || slices.Contains(except, f.Name):
		case f.NoOptDefVal != "":
			words = append(words, "--"+f.Name+"="+f.Value.String())
		default:
			words = append(words, "--"+f.Name, f.Value.String())
		}
	})
	return words
}
