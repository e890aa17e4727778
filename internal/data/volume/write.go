package volume

import (
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"rules_spline/internal/host/output"
	"rules_spline/internal/plan"
)

// WriteOptions holds the choices that the output's name does not make.
type WriteOptions struct {
	// Type is the stored type. The default is the one that holds the
	// samples. Integer types round to the nearest, ties to even, and clamp.
	Type Type
	// Inputs are files to protect, besides the volume's own sources.
	Inputs []string
	// Note is told what the file will not hold: parts of the input's header, and values that are clamped.
	Note func(message string)
}

var outputExtensions = []string{".nrrd", ".nhdr", ".nii", ".nii.gz", ".npy"}

// Write saves a volume in the format that the path's extension names.
func Write(path string, v *Volume, options WriteOptions) error {
	inputs := slices.Concat(v.Sources, options.Inputs)
	if err := CheckOutput(path, v.Layout, inputs); err != nil {
		return err
	}
	files, err := outputFiles(path, v, options.Type)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return output.WriteAll(inputs, files...)
}

// CheckOutput makes Write's refusals that do not depend on the samples, so that
// a caller can ask before it computes them.
func CheckOutput(path string, layout plan.Lattice, inputs []string) error {
	switch extension := outputExtension(path); {
	case extension == "":
		return fmt.Errorf("cannot write %s: the name must end in one of %s", path, strings.Join(outputExtensions, ", "))
	case extension == ".nhdr":
		if strings.ContainsAny(filepath.Base(path), "\r\n") {
			return fmt.Errorf("cannot write %q: a detached header cannot name a data file with a line break", path)
		}
		if err := output.Check(detachedDataPath(path), inputs); err != nil {
			return err
		}
	case extension != ".nrrd" && !(&Volume{Layout: layout}).IsCartesian():
		return fmt.Errorf("cannot write %s: only NRRD can hold a lattice that is not Cartesian; end the name in .nrrd", path)
	}
	return output.Check(path, inputs)
}

func outputExtension(path string) string {
	for _, extension := range outputExtensions {
		if hasSuffixFold(path, extension) {
			return extension
		}
	}
	return ""
}

func detachedDataPath(header string) string { return header[:len(header)-len(".nhdr")] + ".raw" }

func outputFiles(path string, v *Volume, t Type) ([]output.File, error) {
	if err := v.Check(); err != nil {
		return nil, err
	}
	switch {
	case t == Float16:
		return nil, fmt.Errorf("%s can only be read; the output types are %s", t, strings.Join(TypeNames(), ", "))
	case t == 0:
		t = v.Held()
	}
	var head []byte
	var err error
	whole := func(w io.Writer) error {
		if _, err := w.Write(head); err != nil {
			return err
		}
		return writeSamples(w, v, t)
	}
	switch outputExtension(path) {
	case ".nrrd":
		head = []byte(nrrdHeaderText(v, t) + "\n")
	case ".nhdr":
		data := detachedDataPath(path)
		return []output.File{
			{Path: data, Fill: whole},
			{Path: path, Fill: func(w io.Writer) error {
				_, err := fmt.Fprintf(w, "%sdata file: ./%s\n", nrrdHeaderText(v, t), filepath.Base(data))
				return err
			}},
		}, nil
	case ".npy":
		head = npyHeaderBytes(v, t, arrangement{outer: v.channelAxes()})
	case ".nii":
		head, err = niftiHeaderBytes(v, t)
	case ".nii.gz":
		head, err = niftiHeaderBytes(v, t)
		whole = gzipped(whole)
	}
	return []output.File{{Path: path, Fill: whole}}, err
}

func gzipped(fill func(io.Writer) error) func(io.Writer) error {
	return func(w io.Writer) error {
		// Higher levels take several times as long, and gain little on samples.
		zipped, err := gzip.NewWriterLevel(w, gzip.BestSpeed)
		if err != nil {
			return err
		}
		if err := fill(zipped); err != nil {
			return err
		}
		return zipped.Close()
	}
}

func writeSamples(w io.Writer, v *Volume, t Type) error {
	if t == v.Held() {
		_, err := w.Write(v.Bytes())
		return err
	}
	buffer := make([]byte, chunkSamples*t.Size())
	for _, chunk := range v.chunks {
		encodeLittleEndian(buffer, chunk, t)
		if _, err := w.Write(buffer[:len(chunk)*t.Size()]); err != nil {
			return err
		}
	}
	return nil
}

func encodeLittleEndian[T float32 | float64](to []byte, from []T, t Type) {
	le := binary.LittleEndian
	switch t {
	case Float32:
		for i, x := range from {
			le.PutUint32(to[4*i:], math.Float32bits(float32(x)))
		}
	case Float64:
		for i, x := range from {
			le.PutUint64(to[8*i:], math.Float64bits(float64(x)))
		}
	default:
		encodeIntegers(to, from, t)
	}
}

// encodeIntegers rounds and clamps. No integer stands for NaN, so it becomes zero.
func encodeIntegers[T float32 | float64](to []byte, from []T, t Type) {
	size := t.Size()
	low, high := t.limits()
	highBits := uint64(math.MaxUint64) >> (64 - 8*size)
	if t.isSigned() {
		highBits >>= 1
	}
	for i, sample := range from {
		var bits uint64
		switch x := math.RoundToEven(float64(sample)); {
		case x >= high:
			bits = highBits
		case x >= 0:
			bits = uint64(x)
		case x < 0:
			bits = uint64(int64(max(x, low)))
		}
		for b := range size {
			to[i*size+b] = byte(bits >> (8 * b))
		}
	}
}
