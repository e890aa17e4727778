// Package points reads lists of points as spreadsheets and NumPy save them.
//
// The first line that holds enough numbers settles the separator. Above it may
// stand a title and a header, whose names pick the columns, and may give their
// directions and units. A header is understood or refused. No later line is ever
// skipped unless it is empty or a comment, and whatever could be read in two ways
// is an error that gives the line.
package points

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rules_spline/internal/data/text"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/memory"
)

// Options say which coordinates are wanted.
type Options struct {
	// World is the volume's. Points are turned into its directions and units, if their header gives theirs.
	World volume.World
	// Index asks for lattice coordinates.
	Index bool
}

func (o Options) dimension() int {
	if o.Index {
		return len(o.World.Axes)
	}
	return o.World.Dimension()
}

// List is a file's points.
type List struct {
	// Coordinates has a row for each point, x first.
	Coordinates []float64
	// Notes say how the header was taken, each as a sentence with no full stop.
	Notes []string
}

func (l *List) note(format string, arguments ...any) {
	if note := fmt.Sprintf(format, arguments...); !slices.Contains(l.Notes, note) {
		l.Notes = append(l.Notes, note)
	}
}

// Read reads text, 3D Slicer's markups, or an NPY array with a row for each point.
func Read(path string, o Options) (*List, error) {
	if strings.EqualFold(filepath.Ext(path), ".npy") {
		coordinates, err := readArray(path, o.dimension())
		return &List{Coordinates: coordinates}, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	defer file.Close()
	list, err := Parse(file, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return list, nil
}

// Parse is Read for text from a stream.
func Parse(r io.Reader, o Options) (*List, error) {
	if o.dimension() < 1 {
		return nil, fmt.Errorf("points cannot have %d coordinates", o.dimension())
	}
	content, err := readAll(r)
	if err != nil {
		return nil, err
	}
	decoded, err := text.Decode(content)
	if errors.Is(err, text.ErrBinary) {
		return nil, fmt.Errorf("%w; points are rows of numbers, as in a CSV file", err)
	} else if err != nil {
		return nil, err
	}
	if start := strings.TrimLeft(decoded, "\ufeff \t\r\n"); strings.HasPrefix(start, "{") {
		return parseMarkups(start, o)
	}
	t := table{dimension: o.dimension(), index: o.Index, meaning: meaning{units: make([]string, o.dimension())}}
	for l := range lines(decoded) {
		if err := t.add(l); err != nil {
			return nil, err
		}
	}
	return t.finish(o)
}

// readAll stops while there is still memory for what the text will become.
func readAll(r io.Reader) ([]byte, error) {
	// The text is copied once, and its numbers take about as much again, twice over while their slice grows.
	const growth, step = 4, 16 << 20
	var content bytes.Buffer
	for {
		_, err := io.CopyN(&content, r, step)
		if pathError, ok := errors.AsType[*fs.PathError](err); ok {
			return nil, pathError.Err
		}
		if full := memory.Check(growth * int64(content.Len())); full != nil || err == io.EOF {
			return content.Bytes(), full
		} else if err != nil {
			return nil, err
		}
	}
}

func readArray(path string, dimension int) ([]float64, error) {
	array, err := volume.Read(path, volume.ReadOptions{})
	if err != nil {
		return nil, err
	}
	shape := array.Shape
	if len(shape) == 1 && (dimension == 1 || shape[0] == dimension) {
		shape = []int{shape[0] / dimension, dimension}
	}
	if len(shape) != 2 || shape[1] != dimension {
		return nil, fmt.Errorf("%s: the array has shape %v, but points need a row each, of %d numbers", path, array.Shape, dimension)
	}
	points := make([]float64, array.Len())
	for i := range points {
		points[i] = array.At(i/dimension + shape[0]*(i%dimension))
	}
	return points, nil
}
