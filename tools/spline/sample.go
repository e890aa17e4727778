package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/points"
	"rules_spline/internal/host/memory"
	"rules_spline/internal/host/native"
	"rules_spline/internal/host/output"
	"rules_spline/internal/host/parallel"
)

type sampleFlags struct {
	input
	output          string
	gradient, index bool
}

func sampleCommand(c *console) *cobra.Command {
	var flags sampleFlags
	command := &cobra.Command{
		Use:   "sample VOLUME POINTS.csv",
		Short: "Print values and gradients at your points",
		Long: `Print values and gradients at your points, as CSV with a header line.

POINTS has one point a line, in the volume's world coordinates; - is standard input.
Gradients are along the world's axes and per world unit, with --index too.
A series, vectors or colours give a value for each channel.`,
		Example: `  spline sample scan.nii points.csv --gradient
  echo 10.5,20,7.25 | spline sample scan.nrrd - --spline linear --index --outside nan`,
		Args: takes("VOLUME", "POINTS.csv"),
		RunE: func(_ *cobra.Command, arguments []string) error { return flags.run(c, arguments[0], arguments[1]) },
	}
	command.Flags().BoolVarP(&flags.gradient, "gradient", "g", false, "print the gradient after each value")
	command.Flags().BoolVar(&flags.index, "index", false, "the points are in lattice coordinates, with the first sample at 0")
	command.Flags().StringVarP(&flags.output, "output", "o", "", "write the CSV to a `FILE`, not to standard output")
	flags.registerResults(command, byRule)
	flags.register(command)
	return command
}

func (flags *sampleFlags) run(c *console, volumePath, pointsPath string) error {
	j, err := flags.open(c, volumePath)
	if err != nil {
		return err
	}
	if flags.gradient && j.volume.Labels {
		return errors.New("labels have no gradient; leave out --gradient, or take the values as numbers with --no-labels")
	}
	inputs := append(j.inputs(), pointsPath)
	if pointsPath == "-" {
		inputs = append(inputs, "/dev/stdin")
	}
	if err := checkPrint(flags.output, inputs); err != nil {
		return err
	}
	s := sampler{
		origin: j.volume.World.Origin, columns: j.volume.World.Dimension(), gradient: flags.gradient, index: flags.index,
		channels: j.volume.Channels, labels: j.volume.Labels, faces: field.Faces(j.volume.Layout, j.volume.Shape), outside: flags.outside,
	}
	if s.inverse, err = j.volume.World.Inverse(); err != nil {
		return err
	}
	if flags.index {
		s.columns = j.volume.Dimension()
	}
	if s.points, err = c.readPoints(pointsPath, points.Options{World: j.volume.World, Index: flags.index}); err != nil {
		return err
	}
	if err := memory.Check(s.textSize()); err != nil {
		return fmt.Errorf("the results at %d points are too many: %w", len(s.points)/s.columns, err)
	}
	// The digits are printed, so they are worth doubles unless those take much memory.
	const mostForDouble = 1 << 25
	evaluate := sampleAll[float32]
	if j.needsDouble(j.volume.Len()*j.volume.Channels <= mostForDouble) {
		evaluate = sampleAll[float64]
	}
	text, err := evaluate(j, s)
	if err != nil {
		return err
	}
	return printTo(flags.output, inputs, func(w io.Writer) error {
		for _, part := range slices.Insert(text, 0, s.header()) {
			if _, err := w.Write(part); err != nil {
				return err
			}
		}
		return nil
	})
}

func checkPrint(path string, inputs []string) error {
	if path == "" || path == "-" {
		return nil
	}
	return output.Check(path, inputs)
}

// printTo writes to a file, or to standard output if none is named.
func printTo(path string, inputs []string, fill func(io.Writer) error) error {
	if path != "" && path != "-" {
		return output.Write(path, inputs, fill)
	}
	buffer := bufio.NewWriter(os.Stdout)
	if err := fill(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// sampler turns a user's points into lattice coordinates, and results into CSV.
type sampler struct {
	points          []float64
	columns         int
	origin          []float64
	inverse         [][]float64
	gradient, index bool
	channels        int
	labels          bool
	faces           field.Box
	outside         *float64
}

// header names every channel's value, and then every channel's gradient.
func (s sampler) header() []byte {
	var values, slopes []string
	for c := range s.channels {
		suffix := ""
		if s.channels > 1 {
			suffix = "_" + strconv.Itoa(c)
		}
		values = append(values, "value"+suffix)
		for axis := 0; s.gradient && axis < len(s.origin); axis++ {
			name := strconv.Itoa(axis)
			if axis < 4 {
				name = "xyzw"[axis : axis+1]
			}
			slopes = append(slopes, "d"+name+suffix)
		}
	}
	return []byte(strings.Join(append(values, slopes...), ",") + "\n")
}

// textSize is about the bytes of all the rows.
func (s sampler) textSize() int64 {
	const bytesInNumber = 20
	numbers := s.channels
	if s.gradient {
		numbers *= 1 + len(s.origin)
	}
	return int64(len(s.points)/s.columns) * int64(numbers) * bytesInNumber
}

// coordinate returns a point's lattice coordinate along an axis.
func (s sampler) coordinate(point []float64, axis int) (x float64) {
	if s.index {
		return point[axis]
	}
	for j, factor := range s.inverse[axis] {
		x += factor * (point[j] - s.origin[j])
	}
	return x
}

// sampleAll returns the CSV's rows, in parts.
func sampleAll[T native.Float](j *job, s sampler) ([][]byte, error) {
	const valuesInBatch = 4096
	f, err := newFunction[T](j)
	if err != nil {
		return nil, err
	}
	batches := slices.Collect(slices.Chunk(s.points, max(valuesInBatch/s.channels, 64)*s.columns))
	text := make([][]byte, len(batches))
	var outside atomic.Int64
	progress, done := j.progress("sampling")
	err = parallel.Each(len(batches), progress, func() func(int) error {
		return func(i int) error {
			b, err := sampleBatch(f, s, batches[i])
			if err == nil {
				text[i] = b.text(s)
				outside.Add(int64(b.outside))
			}
			return err
		}
	})
	if done(); err == nil {
		j.noteOutside(int(outside.Load()), len(s.points)/s.columns, "points")
	}
	return text, err
}

// batch is the results at some points, in the layout that a field gives.
type batch[T native.Float] struct {
	values, gradients []T
	outside           int
}

func sampleBatch[T native.Float](f field.Function[T], s sampler, rows []float64) (b batch[T], err error) {
	dimension, count := len(s.inverse), len(rows)/s.columns
	places := make([]T, 0, count*dimension)
	var outside []int
	for i := range count {
		var x field.Point
		for axis := range dimension {
			x[axis] = s.coordinate(rows[i*s.columns:], axis)
			places = append(places, T(x[axis]))
		}
		if s.faces.Excludes(&x) {
			outside = append(outside, i)
		}
	}
	b.values, b.outside = make([]T, count*s.channels), len(outside)
	if s.gradient {
		b.gradients = make([]T, len(b.values)*dimension)
		err = f.(*field.Field[T]).Gradients(places, b.values, b.gradients)
	} else {
		err = f.Values(places, b.values)
	}
	if s.outside == nil {
		return b, err
	}
	var slope T
	if math.IsNaN(*s.outside) {
		slope = T(*s.outside)
	}
	for _, i := range outside {
		for place := i * s.channels; place < (i+1)*s.channels; place++ {
			b.values[place] = T(*s.outside)
			for axis := 0; s.gradient && axis < dimension; axis++ {
				b.gradients[place*dimension+axis] = slope
			}
		}
	}
	return b, err
}

func (b batch[T]) text(s sampler) (text []byte) {
	dimension, format, bits := len(s.inverse), byte('g'), 8*field.TypeOf[T]().Size()
	if s.labels {
		format = 'f'
	}
	for first := 0; first < len(b.values); first += s.channels {
		for _, value := range b.values[first:][:s.channels] {
			text = append(strconv.AppendFloat(text, float64(value), format, -1, bits), ',')
		}
		for c := 0; s.gradient && c < s.channels; c++ {
			for j := range s.origin {
				var slope float64
				for axis, row := range s.inverse {
					slope += row[j] * float64(b.gradients[(first+c)*dimension+axis])
				}
				text = append(strconv.AppendFloat(text, slope, 'g', -1, bits), ',')
			}
		}
		text[len(text)-1] = '\n'
	}
	return text
}
