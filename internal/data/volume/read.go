package volume

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"rules_spline/internal/spec/declaration"
)

// ReadOptions holds what a file cannot say for itself.
type ReadOptions struct {
	// Shape, x first, says that the file is raw, and needs Type. Skip is the
	// number of bytes before the samples, or -1 if they end the file.
	Shape     []int
	Type      Type
	BigEndian bool
	Skip      int64
	// Spacing is the distance between samples in a file that has no geometry:
	// one number, or one per axis.
	Spacing []float64
	// Frame picks one volume of a time series, or one component of a vector.
	Frame *int
	// TimeAsAxis takes a time series as one volume with time as its last axis.
	TimeAsAxis bool
	// Whole takes a series, vectors, tensors or colours as channels. Without it they need a Frame.
	Whole bool
	// Native holds integers of 8 and 16 bits as they are, and not as float32.
	Native bool
	// ChannelAxis names an axis of the file that lists channels. Negative numbers count from the end.
	ChannelAxis *int
	// Lattice is that of a file whose last axis, apart from ChannelAxis, lists the cosets.
	Lattice declaration.Lattice
}

// header is what any format says about its samples.
type header struct {
	storage storage
	// lattice is the zero value for the Cartesian one.
	lattice declaration.Lattice
	// world maps indices, and not yet lattice coordinates. It is nil if the
	// file has no geometry.
	world    *World
	metadata metadata
	notes    []string
}

func (h *header) note(format string, arguments ...any) {
	h.notes = append(h.notes, fmt.Sprintf(format, arguments...))
}

// Read reads a volume. The format follows from the content, not from the name.
func Read(path string, options ReadOptions) (*Volume, error) {
	v, s, err := open(path, options)
	if err == nil {
		err = s.load(v, options.Native)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return v, nil
}

// ReadGrid returns a volume without its samples, and reads only the header.
func ReadGrid(path string, options ReadOptions) (*Volume, error) {
	options.Whole = true
	v, _, err := open(path, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return v, nil
}

func open(path string, options ReadOptions) (*Volume, *storage, error) {
	h, err := readHeader(path, options)
	if err != nil {
		return nil, nil, err
	}
	if err := h.settleAxes(options); err != nil {
		return nil, nil, err
	}
	v, err := h.describe(options.Spacing)
	if err != nil {
		return nil, nil, err
	}
	v.Sources = []string{path}
	for _, file := range append(h.storage.files, h.storage.companion) {
		if file != path && file != "" {
			v.Sources = append(v.Sources, file)
		}
	}
	return v, &h.storage, nil
}

// describe returns the volume without its samples.
func (h *header) describe(spacing []float64) (*Volume, error) {
	shape, lattice := h.storage.shape(), h.lattice
	if lattice.IsZero() {
		lattice = Cartesian(len(shape))
	}
	channels := 1
	for _, axis := range h.metadata.channels {
		channels *= axis.size
	}
	v, err := describe(lattice, shape, channels)
	if err != nil {
		return nil, err
	}
	v.Type, v.Labels, v.Notes, v.metadata = h.storage.valueType(), h.metadata.saysLabels(), h.notes, h.metadata
	if h.storage.sampleType.IsInteger() {
		v.metadata.slope, v.metadata.intercept = h.storage.slope, h.storage.intercept
	}
	if stored := h.storage.cosets(); stored != len(v.Layout.Cosets) {
		return nil, fmt.Errorf("lattice %s has %d cosets, but the file has %d along its coset axis", latticeText(lattice), len(v.Layout.Cosets), stored)
	}
	switch {
	case h.world != nil && spacing != nil:
		return nil, ErrOwnGeometry
	case h.world != nil:
		v.World = *h.world
	case len(spacing) == 1:
		v.World = diagonalWorld(slices.Repeat(spacing, len(shape)))
	case spacing != nil:
		v.World = diagonalWorld(spacing)
	}
	if v.World.From == Bare {
		v.World.From = h.metadata.format
	}
	if err := v.World.check(len(shape)); err != nil {
		return nil, err
	}
	for a, axis := range v.World.Axes {
		for j := range axis {
			axis[j] /= float64(v.Layout.Period[a])
		}
	}
	return v, nil
}

// sniffLength covers the longest fixed header, NIfTI-2's.
const sniffLength = 544

func readHeader(path string, options ReadOptions) (*header, error) {
	if options.Shape == nil {
		if options.Type != 0 || options.BigEndian || options.Skip != 0 {
			return nil, ErrNoShape
		}
		path = headerOfPair(path)
	}
	file, size, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if size == 0 {
		return nil, errors.New("the file is empty")
	}
	content := bufio.NewReader(file)
	start, _ := content.Peek(sniffLength)
	wrapping := rawEncoding
	// Raw samples can begin with any bytes, so there the name must agree.
	if bytes.HasPrefix(start, gzipMagic) && (options.Shape == nil || hasSuffixFold(path, ".gz")) {
		unzipped, err := newGzipReader(content)
		if err != nil {
			return nil, damaged(gzipEncoding, err)
		}
		wrapping, content = gzipEncoding, bufio.NewReader(unzipped)
		if start, err = content.Peek(sniffLength); err != nil && err != io.EOF {
			return nil, damaged(gzipEncoding, err)
		}
	}
	switch {
	case options.Shape != nil && options.Skip == 0 && (isNRRD(start) || isNPY(start) || hasNIfTIMagic(start)):
		return nil, ErrOwnHeader
	case options.Shape != nil:
		return rawHeader(path, wrapping, options)
	case isNRRD(start) && wrapping == gzipEncoding:
		return nil, errors.New("a NRRD header cannot be compressed; unpack the file with gunzip")
	case isWideNRRD(start):
		return readWideNRRDHeader(path, content, options)
	case isNRRD(start):
		return readNRRDHeader(path, content, options)
	case isNPY(start):
		return readNPYHeader(path, content, wrapping)
	case niftiByteOrder(start) != nil:
		return readNIfTIHeader(path, start, content, wrapping, options.TimeAsAxis)
	}
	return nil, unknownFormat(start)
}

func rawHeader(path string, wrapping encoding, options ReadOptions) (*header, error) {
	if options.Type == 0 {
		return nil, ErrNoType
	}
	if options.Skip < skipToEnd {
		return nil, ErrNegativeSkip
	}
	return &header{storage: storage{
		files: []string{path}, encoding: wrapping, byteSkip: options.Skip, surplus: noSurplus,
		sampleType: options.Type, bigEndian: options.BigEndian, axes: domainAxes(options.Shape),
	}}, nil
}

// otherMagics start TIFF, PNG, HDF5, MetaImage and VTK files.
var otherMagics = []string{"II*\x00", "MM\x00*", "II+\x00", "\x89PNG", "\x89HDF", "ObjectType", "NDims", "# vtk"}

func unknownFormat(start []byte) error {
	switch {
	case bytes.HasPrefix(start, []byte("PK\x03\x04")):
		return errors.New("this is a ZIP or NPZ archive; unpack it, or save one array with numpy.save")
	case len(start) >= 132 && string(start[128:132]) == "DICM":
		return errors.New("this is a DICOM file; convert the series to NIfTI or NRRD, for example with dcm2niix")
	case slices.ContainsFunc(otherMagics, func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }):
		return ErrOtherFormat
	case bytes.HasPrefix(start, []byte("version https://git-lfs")):
		return errors.New("this is a Git LFS pointer; fetch the file itself with git lfs pull")
	}
	return ErrUnknownFormat
}

// openRegular opens a file whose length can be checked against its header. It
// looks before it opens, because opening a pipe can wait for ever.
func openRegular(path string) (*os.File, int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, 0, withoutPath(err)
	}
	if info.IsDir() {
		return nil, 0, errors.New("it is a folder, not a file")
	}
	if !info.Mode().IsRegular() {
		return nil, 0, errors.New("it is a pipe or a device, not a regular file")
	}
	file, err := os.Open(path)
	return file, info.Size(), withoutPath(err)
}

func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func hasSuffixFold(name, suffix string) bool {
	return len(name) >= len(suffix) && strings.EqualFold(name[len(name)-len(suffix):], suffix)
}
