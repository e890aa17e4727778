// Package points reads lists of points as spreadsheets and NumPy save them.
//
// The first line that holds enough numbers settles the separator. Above it may
// stand a title and a header, whose names x, y, z and w pick the columns. No
// later line is ever skipped unless it is empty or a comment, and whatever could
// be read in two ways is an error that gives the line.
package points

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"rules_spline/internal/data/text"
	"rules_spline/internal/data/volume"
)

// Read returns a file's points as rows of dimension numbers, x first. The file
// is text, or an NPY array with a row for each point.
func Read(path string, dimension int) ([]float64, error) {
	if strings.EqualFold(filepath.Ext(path), ".npy") {
		return readArray(path, dimension)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	points, err := parse(content, dimension)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return points, nil
}

// Parse is Read for text from a stream.
func Parse(r io.Reader, dimension int) ([]float64, error) {
	content, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	return parse(content, dimension)
}

func parse(content []byte, dimension int) ([]float64, error) {
	if dimension < 1 {
		return nil, fmt.Errorf("points cannot have %d coordinates", dimension)
	}
	decoded, err := text.Decode(content)
	if errors.Is(err, text.ErrBinary) {
		return nil, fmt.Errorf("%w; points are rows of numbers, as in a CSV file", err)
	} else if err != nil {
		return nil, err
	}
	t := table{dimension: dimension}
	for l := range lines(decoded) {
		if err := t.add(l); err != nil {
			return nil, err
		}
	}
	return t.finish()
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
