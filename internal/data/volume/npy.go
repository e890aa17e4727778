package volume

// NPY's header is parsed here because npyio, which the tests use as a second
// reader, panics on damaged headers, lacks version 3, and writes no array of
// more than two axes.

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net/url"
	"regexp"
	"slices"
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
	t := npyTypeOf(descr[2])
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
		sampleType: t, bigEndian: descr[1] == ">", axes: domainAxes(sizes), surplus: anySurplus,
	}}
	h.storage.reversed = order[1] == "False"
	if hasWorld {
		err = h.readNPYComment(strings.TrimSpace(comment))
	}
	return h, err
}

// npyAliases are NumPy's other names for types, as on 64-bit Linux and macOS.
var npyAliases = map[Type]string{
	Int8: "b byte", Uint8: "B ubyte b1 ? bool bool_", Int16: "h short", Uint16: "H ushort", Int32: "i intc", Uint32: "I uintc",
	Int64: "l q p n int int_ intp long longlong", Uint64: "L Q P N uint uintp ulong ulonglong",
	Float16: "e half", Float32: "f single", Float64: "d double float",
}

func npyTypeOf(name string) Type {
	return findType(func(t Type) bool {
		return name == types[t].npy || name == types[t].name || slices.Contains(strings.Fields(npyAliases[t]), name)
	})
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

// readNPYComment reads what npyComment wrote.
func (h *header) readNPYComment(comment string) error {
	values, err := url.ParseQuery(comment)
	numbers := func(text string) []float64 {
		numbers, fault := parseNumbers(strings.Fields(text))
		err = errors.Join(err, fault)
		return numbers
	}
	whole := func(text string, limit int) int {
		n, fault := strconv.Atoi(text)
		if fault != nil || n < 0 || n >= limit {
			n, err = 0, strconv.ErrRange
		}
		return n
	}
	for _, axis := range values["channels"] {
		if i := whole(axis, len(h.storage.axes)); err == nil {
			h.reassign(i, timeRole)
		}
	}
	h.metadata.setLabels(values.Has("labels"))
	if values.Has("origin") {
		h.world = &World{Origin: numbers(values.Get("origin")), Space: values.Get("space"), Units: values["unit"],
			Frame: whole(values.Get("frame"), math.MaxInt32), From: Format(whole(cmp.Or(values.Get("from"), "0"), int(NIfTI)+1))}
		for _, axis := range values["axis"] {
			h.world.Axes = append(h.world.Axes, numbers(axis))
		}
	}
	if err != nil {
		return errors.New("the world comment in the NPY header is damaged")
	}
	return nil
}

// npyComment holds the world, which axes list channels, and whether the values are labels.
func (d *draft) npyComment() string {
	values, w := url.Values{}, d.World
	if w.Space != "" || w.Units != nil || !w.IsIndex() {
		values = url.Values{"origin": {joinNumbers(w.Origin, " ")}, "space": {w.Space}, "frame": {strconv.Itoa(w.Frame)}, "from": {strconv.Itoa(int(w.From))}}
		for _, axis := range w.Axes {
			values.Add("axis", joinNumbers(axis, " "))
		}
		for _, unit := range w.Units {
			values.Add("unit", plainText(unit))
		}
	}
	for i, isChannel := range arrange(d.arrangement, make([]bool, d.Dimension()), func(channelAxis) bool { return true }) {
		if isChannel {
			values.Add("channels", strconv.Itoa(i))
		}
	}
	if d.Labels {
		values.Set("labels", "1")
	}
	if len(values) == 0 {
		return ""
	}
	return " " + npyWorldMark + values.Encode()
}

func (d *draft) npyHeader() []byte {
	d.omitForNPY()
	sizes := d.sizes(d.Shape)
	order, shape := "<", joinNumbers(sizes, ", ")
	if d.stored.Size() == 1 {
		order = "|"
	}
	if len(sizes) == 1 {
		shape += ","
	}
	text := fmt.Sprintf("{'descr': '%s%s', 'fortran_order': True, 'shape': (%s), }", order, types[d.stored].npy, shape) + d.npyComment()
	const prefixLength, alignment = len(npyMagic) + 4, 64
	text += strings.Repeat(" ", alignment-1-(prefixLength+len(text))%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(text))), text...)
}

func (d *draft) omitForNPY() {
	d.omitNRRDText()
	d.omitNIfTIParts()
	for _, k := range d.metadata.keys {
		if k.key != "intent_code" || !d.metadata.hasLabelIntent() {
			d.omittedKeys = append(d.omittedKeys, k.key)
		}
	}
	for _, name := range d.metadata.fields.names() {
		d.omit("the field %q", name)
	}
	for _, axis := range d.channelAxes() {
		if axis.step != 0 {
			d.omit("the series' step of %s", strings.TrimSpace(fmt.Sprintf("%.6g %s", axis.step, axis.unit)))
		}
		if axis.class() != Series {
			d.omit("the kind %.40q", axis.kind)
		}
	}
}
