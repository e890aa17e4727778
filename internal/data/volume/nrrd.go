package volume

// The format is defined at https://teem.sourceforge.net/nrrd/format.html.

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"rules_spline/internal/spec/declaration"
)

const (
	maxNRRDAxes  = 16
	maxDataFiles = 1 << 16
	// latticeKey holds the lattice's name, or its generators as a JSON list.
	latticeKey = "spline_lattice"
)

var (
	nrrdEncodings = map[string]encoding{
		"raw": rawEncoding, "txt": textEncoding, "text": textEncoding, "ascii": textEncoding, "hex": hexEncoding,
		"gz": gzipEncoding, "gzip": gzipEncoding, "bz2": bzip2Encoding, "bzip2": bzip2Encoding,
	}
	// numberedFiles matches "slice%03d.raw first last step", and an optional slab dimension.
	numberedFiles = regexp.MustCompile(`^((?:[^%]|%%)*%\d{0,2}(?:\.\d{1,2})?d(?:[^%]|%%)*?)\s+(-?\d{1,9})\s+(-?\d{1,9})\s+(-?\d{1,9})(?:\s+\d+)?$`)
)

func readNRRDHeader(path string, content io.Reader, o ReadOptions) (*header, error) {
	f, err := readNRRDFields(content)
	if err != nil {
		return nil, err
	}
	for _, name := range []string{"type", "dimension", "sizes", "encoding"} {
		if !f.has(name) {
			return nil, fmt.Errorf("the NRRD header has no %q field; it is incomplete or truncated", name)
		}
	}
	h := &header{}
	if slices.Contains(f.keys.names(), latticeKey) {
		if h.lattice, err = parseLattice(f.keys.get(latticeKey)); err != nil {
			return nil, err
		}
	}
	sizes := f.sizes()
	if f.err != nil {
		return nil, f.err
	}
	h.storage = f.storage(path, sizes)
	f.geometry(h, sizes, o)
	h.metadata = f.metadata(h)
	return h, f.err
}

// readWideNRRDHeader reads a header in UTF-16, which is what PowerShell saves.
func readWideNRRDHeader(path string, content io.Reader, o ReadOptions) (*header, error) {
	h, err := readNRRDHeader(path, unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Reader(content), o)
	if err == nil && !h.storage.detached {
		return nil, errors.New("the file is in UTF-16, which only a detached header may be; save it as ASCII or UTF-8")
	}
	return h, err
}

func parseLattice(text string) (declaration.Lattice, error) {
	lattice := declaration.Lattice{Name: strings.ToLower(text)}
	if text == "" || text[0] == '[' {
		lattice.Name = ""
		if json.Unmarshal([]byte(text), &lattice.Generators) != nil || len(lattice.Generators) == 0 {
			return lattice, fmt.Errorf("%s is %.40q; it must be a name, or a list of generating vectors", latticeKey, text)
		}
	}
	if _, err := lattice.Layout(); err != nil {
		return lattice, fmt.Errorf("%s: %w", latticeKey, err)
	}
	return lattice, nil
}

func latticeText(lattice declaration.Lattice) string {
	if lattice.Name != "" {
		return lattice.Name
	}
	return strings.ReplaceAll(fmt.Sprint(lattice.Generators), " ", ",")
}

func (f *nrrdFields) sizes() []int {
	dimension := f.integer("dimension", 1)
	if dimension > maxNRRDAxes {
		f.fail("dimension", "%d is past the limit of %d", dimension, maxNRRDAxes)
		return nil
	}
	var sizes []int
	for _, word := range f.words("sizes", int(dimension)) {
		size, err := strconv.Atoi(word)
		if err != nil || size < 1 {
			f.fail("sizes", "%.40q is not a whole number from 1 to the limit of %d", word, MaxSamples)
		}
		sizes = append(sizes, size)
	}
	if _, err := countSamples(sizes); err != nil {
		f.fail("sizes", "%v", err)
	}
	return sizes
}

// storage reads all that concerns the samples' bytes.
func (f *nrrdFields) storage(path string, sizes []int) storage {
	s := storage{files: []string{path}, offset: f.length, encoding: nrrdEncodings[strings.ToLower(f.text("encoding"))]}
	var err error
	if s.sampleType, err = ParseType(f.text("type")); err != nil {
		f.fail("type", "%v", err)
	}
	if s.encoding == "" {
		f.fail("encoding", "%.40q is not raw, text, hex, gzip or bzip2", f.text("encoding"))
	}
	switch endian := strings.ToLower(f.text("endian")); {
	case endian == "big":
		s.bigEndian = true
	case endian == "little":
	case f.has("endian"):
		f.fail("endian", "%.40q is not little or big", endian)
	case s.sampleType.Size() > 1 && s.encoding != textEncoding:
		f.fail("type", `%s needs a byte order; add "endian: little" or "endian: big"`, s.sampleType)
	}
	// Some versions of pynrrd write the skips as keys.
	for _, name := range []string{"line skip", "byte skip"} {
		if text := f.keys.get(name); text != "" && !f.has(name) {
			f.fields[fieldKey(name)] = nrrdField{text, f.fields["encoding"].line}
		}
	}
	s.lineSkip, s.byteSkip = f.integer("line skip", 0), f.integer("byte skip", skipToEnd)
	if s.byteSkip == skipToEnd && (s.encoding == textEncoding || s.encoding == hexEncoding) {
		f.fail("byte skip", "-1 has no meaning for %s data", s.encoding)
	}
	if f.has("data file") {
		s.files, s.offset, s.detached = nil, 0, true
		for _, name := range f.dataFileNames(sizes) {
			s.files = append(s.files, besideHeader(path, name))
		}
	}
	return s
}

func (f *nrrdFields) dataFileNames(sizes []int) []string {
	names := []string{f.text("data file")}
	if f.listsFiles() {
		names = f.list
	} else if match := numberedFiles.FindStringSubmatch(names[0]); match != nil {
		// The pattern admits only numbers that convert.
		first, _ := strconv.Atoi(match[2])
		last, _ := strconv.Atoi(match[3])
		step, _ := strconv.Atoi(match[4])
		names = nil
		for i := first; step != 0 && (last-i)*step >= 0 && len(names) <= maxDataFiles && len(names)*len(match[1]) <= maxHeaderBytes; i += step {
			names = append(names, fmt.Sprintf(match[1], i))
		}
	}
	switch {
	case len(names) == 0 || names[0] == "":
		f.fail("data file", "no file is named")
	case len(names) > maxDataFiles || len(names)*len(names[0]) > maxHeaderBytes/2:
		f.fail("data file", "the names are past the limit of %d files or %d MiB", maxDataFiles, maxHeaderBytes>>21)
	case !splitsEvenly(sizes, len(names)):
		f.fail("data file", "the sizes %v do not split into %d files", sizes, len(names))
	default:
		return names
	}
	return nil
}

// splitsEvenly reports whether each file can hold an equal run of whole slices.
func splitsEvenly(sizes []int, files int) bool {
	slices := 1
	for i := len(sizes) - 1; i >= 0 && slices < files; i-- {
		slices *= sizes[i]
	}
	return slices == files || sizes[len(sizes)-1]%files == 0
}

// besideHeader resolves a data file's name, which Windows may have written.
func besideHeader(header, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	// Joining would resolve ".." as text, which is wrong in a linked folder.
	folder, _ := filepath.Split(header)
	path := folder + strings.TrimPrefix(name, "./")
	if slashed := folder + strings.ReplaceAll(name, `\`, "/"); strings.Contains(name, `\`) && !exists(path) && exists(slashed) {
		return slashed
	}
	return path
}
