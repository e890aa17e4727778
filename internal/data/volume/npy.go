package volume

// NPY's header is parsed here because npyio, which the tests use as a second
// reader, panics on damaged headers, lacks version 3, and writes no array of
// more than two axes.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/url"
	"reflect"
	"regexp"
	"strconv"
	"strings"
)

const (
	npyMagic = "\x93NUMPY"
	// npyWorldMark opens a Python comment after the header's dictionary. The
	// format has no place for geometry, and NumPy ignores the comment.
	npyWorldMark = "# world "
)

var (
	npyType  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([^'"]*)['"]`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^()]*)\)`)
)

func isNPY(start []byte) bool { return bytes.HasPrefix(start, []byte(npyMagic)) }

// readNPYHeader takes the array's first index as x, in either memory order.
func readNPYHeader(path string, content io.Reader, wrapping encoding) (*header, error) {
	text, length, err := readNPYText(content)
	if err != nil {
		return nil, err
	}
	dictionary, comment, hasWorld := strings.Cut(text, npyWorldMark)
	descr, order, shape := npyType.FindStringSubmatch(dictionary), npyOrder.FindStringSubmatch(dictionary), npyShape.FindStringSubmatch(dictionary)
	if order == nil || shape == nil || !strings.Contains(dictionary, "descr") {
		return nil, errors.New("the NPY header lacks descr, fortran_order or shape")
	}
	if descr == nil {
		return nil, errors.New("the array holds records, not numbers; save one field of it")
	}
	t := findType(func(t Type) bool { return types[t].npy == descr[2] })
	if descr[2] == "b1" {
		t = Uint8
	}
	if t == 0 {
		return nil, fmt.Errorf("the array's dtype is %.40q, but samples must be real numbers of at most 64 bits", descr[1]+descr[2])
	}
	var sizes []int
	for word := range strings.FieldsSeq(strings.ReplaceAll(shape[1], ",", " ")) {
		size, err := strconv.Atoi(strings.TrimSuffix(word, "L")) // Python 2 marks long integers.
		if err != nil {
			return nil, fmt.Errorf("the NPY shape holds %.40q, which is not a size", word)
		}
		sizes = append(sizes, size)
	}
	h := &header{storage: storage{
		files: []string{path}, encoding: wrapping, byteSkip: length,
		sampleType: t, bigEndian: descr[1] == ">", axes: domainAxes(sizes),
	}}
	h.storage.reversed = order[1] == "False"
	if hasWorld {
		h.world, err = parseNPYWorld(strings.TrimSpace(comment))
	}
	return h, err
}

// readNPYText returns the header's text, and the number of bytes before the samples.
func readNPYText(content io.Reader) (string, int64, error) {
	truncated := errors.New("the file is truncated within its NPY header")
	var prefix [len(npyMagic) + 2]byte
	if _, err := io.ReadFull(content, prefix[:]); err != nil {
		return "", 0, truncated
	}
	version := prefix[len(npyMagic)]
	if version < 1 || version > 3 {
		return "", 0, fmt.Errorf("NPY version %d is not known; versions 1 to 3 are", version)
	}
	var field [4]byte
	width := 4
	if version == 1 {
		width = 2
	}
	if _, err := io.ReadFull(content, field[:width]); err != nil {
		return "", 0, truncated
	}
	length := int64(binary.LittleEndian.Uint32(field[:]))
	if length > maxHeaderBytes {
		return "", 0, errLongHeader
	}
	var text strings.Builder
	if _, err := io.CopyN(&text, content, length); err != nil {
		return "", 0, truncated
	}
	return text.String(), int64(len(prefix)+width) + length, nil
}

func parseNPYWorld(comment string) (*World, error) {
	bad := errors.New("the world comment in the NPY header is damaged")
	values, err := url.ParseQuery(comment)
	if err != nil {
		return nil, bad
	}
	w := &World{Space: values.Get("space"), Units: values["unit"]}
	if w.Frame, err = strconv.Atoi(values.Get("frame")); err != nil {
		return nil, bad
	}
	if w.Origin, err = parseNumbers(strings.Fields(values.Get("origin"))); err != nil {
		return nil, bad
	}
	for _, text := range values["axis"] {
		axis, err := parseNumbers(strings.Fields(text))
		if err != nil {
			return nil, bad
		}
		w.Axes = append(w.Axes, axis)
	}
	return w, nil
}

func npyHeaderBytes(v *Volume, t Type, a arrangement) []byte {
	sizes := a.sizes(v.Shape)
	order, shape := "<", joinNumbers(sizes, ", ")
	if t.Size() == 1 {
		order = "|"
	}
	if len(sizes) == 1 {
		shape += ","
	}
	text := fmt.Sprintf("{'descr': '%s%s', 'fortran_order': True, 'shape': (%s), }", order, types[t].npy, shape)
	if w := v.World; !reflect.DeepEqual(w, Identity(v.Dimension())) {
		values := url.Values{"origin": {joinNumbers(w.Origin, " ")}, "space": {w.Space}, "frame": {strconv.Itoa(w.Frame)}}
		for _, axis := range w.Axes {
			values.Add("axis", joinNumbers(axis, " "))
		}
		for _, unit := range w.Units {
			values.Add("unit", plainUnit(unit))
		}
		text += " " + npyWorldMark + values.Encode()
	}
	const prefixLength, alignment = len(npyMagic) + 4, 64
	text += strings.Repeat(" ", alignment-1-(prefixLength+len(text))%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(text))), text...)
}
