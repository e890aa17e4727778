package volume

// What a NIfTI header says of its values: the intent, the descriptive fields, and the extensions.

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

const (
	labelIntent        = 1002
	neuroNameIntent    = 1003
	displacementIntent = 1006
	vectorIntent       = 1007
)

// componentIntent is an intent that says what the fifth axis lists, and the same in NRRD's words.
type componentIntent struct {
	code, size int
	kind       string
	// p1 and p2 are the size of a matrix.
	p1, p2 float64
}

// componentIntents has a size of zero for any size. The first entry that matches counts.
var componentIntents = []componentIntent{
	{1004, 4, "2D-matrix", 2, 2}, {1004, 9, "3D-matrix", 3, 3},
	{1005, 3, "2D-symmetric-matrix", 2, 0}, {1005, 6, symmetricKind, 3, 0},
	{vectorIntent, 0, "vector", 0, 0}, {displacementIntent, 0, "vector", 0, 0},
	{1008, 0, "point", 0, 0}, {1010, 4, "quaternion", 0, 0},
	{2003, 3, "RGB-color", 0, 0}, {2004, 4, "RGBA-color", 0, 0},
}

// niftiColours are the datatypes that hold a byte for each part of a colour.
var niftiColours = []componentIntent{{code: 128, size: 3, kind: "RGB-color"}, {code: 2304, size: 4, kind: "RGBA-color"}}

func findIntent(intents []componentIntent, matches func(componentIntent) bool) componentIntent {
	if i := slices.IndexFunc(intents, matches); i >= 0 {
		return intents[i]
	}
	return componentIntent{}
}

func (i componentIntent) describes(axis channelAxis) bool {
	return strings.EqualFold(i.kind, axis.kind) && (i.size == 0 || i.size == axis.size)
}

// niftiKey is a descriptive field, which is a number or a text.
type niftiKey struct {
	name   string
	number *float64
	text   []byte
}

func (f *niftiFields) keys() []niftiKey {
	return []niftiKey{
		{"intent_code", &f.intent[0], nil}, {"intent_name", nil, f.intentName[:]},
		{"intent_p1", &f.intentParameters[0], nil}, {"intent_p2", &f.intentParameters[1], nil}, {"intent_p3", &f.intentParameters[2], nil},
		{"descrip", nil, f.description[:]}, {"aux_file", nil, f.auxiliaryFile[:]},
		{"cal_max", &f.window[0], nil}, {"cal_min", &f.window[1], nil}, {"dim_info", &f.dimInfo[0], nil},
		{"slice_code", &f.sliceCode[0], nil}, {"slice_duration", &f.sliceDuration[0], nil},
		{"slice_start", &f.sliceStart[0], nil}, {"slice_end", &f.sliceEnd[0], nil},
	}
}

var (
	escapeValue   = strings.NewReplacer(`\`, `\\`, "\n", `\n`)
	unescapeValue = strings.NewReplacer(`\\`, `\`, `\n`, "\n")
)

// readKeys lists the descriptive fields that are set.
func (f *niftiFields) readKeys() (keys keyValues) {
	for _, k := range f.keys() {
		text, _, _ := strings.Cut(string(k.text), "\x00")
		if k.number != nil && *k.number != 0 && isFinite(*k.number) {
			text = strconv.FormatFloat(*k.number, 'g', -1, 32)
		}
		if text = strings.TrimSpace(text); text != "" {
			keys = append(keys, keyValue{k.name, escapeValue.Replace(text)})
		}
	}
	return keys
}

// setKey reports whether the header has a place for the whole value.
func (f *niftiFields) setKey(key, value string) bool {
	for _, k := range f.keys() {
		switch {
		case k.name != key:
		case k.number != nil:
			x, ok := parseNumber(value, 64)
			*k.number = x
			return ok
		default:
			value = unescapeValue.Replace(value)
			clear(k.text)
			return copy(k.text, value) == len(value)
		}
	}
	return value == ""
}

// niftiExtension is a block of another program's data after the header.
type niftiExtension struct {
	code    uint32
	content []byte
}

// gridExtensions are those that refer to the samples' indices or places.
var gridExtensions = map[uint32]string{0: "dcmstack", 4: "AFNI", 14: "FreeSurfer", 32: "CIFTI"}

func (e niftiExtension) describesGrid() bool { return gridExtensions[e.code] != "" }

func (e niftiExtension) String() string {
	return fmt.Sprintf("a NIfTI extension of code %d", e.code)
}

// readExtensions reads what follows a header, from the four bytes that flag
// extensions up to the samples. It reports false if it had to leave some out.
func readExtensions(content io.Reader, order binary.ByteOrder) (extensions []niftiExtension, whole bool) {
	var flag [4]byte
	if _, err := io.ReadFull(content, flag[:]); err != nil || flag[0] == 0 {
		return nil, true
	}
	rest, _ := io.ReadAll(io.LimitReader(content, maxHeaderBytes)) // A fault shows again when the samples are read.
	for len(rest) >= 8 && order.Uint32(rest) != 0 {
		size := int(order.Uint32(rest))
		if size < 8 || size > len(rest) {
			return extensions, false
		}
		extensions, rest = append(extensions, niftiExtension{order.Uint32(rest[4:]), rest[8:size]}), rest[size:]
	}
	return extensions, true
}

func appendExtensions(head []byte, extensions []niftiExtension) []byte {
	const alignment = 16
	head = append(head, byte(min(len(extensions), 1)), 0, 0, 0)
	for _, e := range extensions {
		padding := -(8 + len(e.content)) & (alignment - 1)
		head = binary.LittleEndian.AppendUint32(head, uint32(8+len(e.content)+padding))
		head = binary.LittleEndian.AppendUint32(head, e.code)
		head = append(append(head, e.content...), make([]byte, padding)...)
	}
	return head
}
