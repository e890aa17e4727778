package volume

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	maxHeaderBytes = 16 << 20
	byteOrderMark  = "\ufeff"
)

var (
	errLongHeader = fmt.Errorf("the header is longer than the limit of %d MiB", maxHeaderBytes>>20)

	nrrdMagic = regexp.MustCompile(`^NRRD(000[1-6]|00\.01)$`)
	// endsInCR matches a first line that ends as on an old Macintosh.
	endsInCR = regexp.MustCompile(`^[^\r\n]*\r[^\r\n]`)
	// nrrdFieldNames are those of the specification. Their spaces are optional.
	nrrdFieldNames = strings.Fields(`dimension type blocksize encoding endian content min max
		oldmin oldmax datafile lineskip byteskip number sampleunits sizes spacings thicknesses
		axismins axismaxs centers labels units kinds space spacedimension spaceunits spaceorigin
		spacedirections measurementframe`)
	nrrdVector = regexp.MustCompile(`(?i)\([^()]*\)|none|\S+`)
	nrrdString = regexp.MustCompile(`"(?:\\"|[^"])*"|\S+`)
)

// nrrdFields is a NRRD header's text, split up. The getters record the first
// fault in err and return nothing, so that their callers read straight through.
type nrrdFields struct {
	fields   map[string]nrrdField
	keys     keyValues
	comments []string
	// list holds the names that follow "data file: LIST".
	list []string
	// length is the number of bytes before any attached data.
	length int64
	err    error
}

type nrrdField struct {
	text string
	line int
}

func isNRRD(start []byte) bool {
	return bytes.HasPrefix(bytes.TrimPrefix(start, []byte(byteOrderMark)), []byte("NRRD"))
}

func isWideNRRD(start []byte) bool {
	return bytes.HasPrefix(start, []byte("\xff\xfeN\x00R\x00R\x00D\x00")) || bytes.HasPrefix(start, []byte("\xfe\xff\x00N\x00R\x00R\x00D"))
}

func fieldKey(name string) string {
	name = strings.ToLower(strings.Join(strings.Fields(name), ""))
	if name == "centerings" {
		return "centers"
	}
	return name
}

func readNRRDFields(content io.Reader) (*nrrdFields, error) {
	f := &nrrdFields{fields: map[string]nrrdField{}}
	text := bufio.NewReader(io.LimitReader(content, maxHeaderBytes+1))
	lineEnd := byte('\n')
	if start, _ := text.Peek(64); endsInCR.Match(start) {
		lineEnd = '\r'
	}
	for number := 1; ; number++ {
		line, err := text.ReadString(lineEnd)
		if f.length += int64(len(line)); f.length > maxHeaderBytes {
			return nil, errLongHeader
		}
		if err != nil && err != io.EOF {
			return nil, withoutPath(err)
		}
		line = strings.TrimSpace(strings.TrimPrefix(line, byteOrderMark))
		switch {
		case number == 1 && !nrrdMagic.MatchString(line):
			return nil, fmt.Errorf("the first line is %.20q; the NRRD versions are NRRD0001 to NRRD0006", line)
		case line == "":
			return f, nil
		case number == 1:
		case line[0] == '#':
			f.comments = append(f.comments, line)
		case f.listsFiles():
			f.list = append(f.list, line)
		default:
			if err := f.add(line, number); err != nil {
				return nil, fmt.Errorf("header line %d: %w", number, err)
			}
		}
	}
}

func (f *nrrdFields) add(line string, number int) error {
	name, text, hasColon := strings.Cut(line, ":")
	if key := fieldKey(name); hasColon && !strings.HasPrefix(text, "=") && slices.Contains(nrrdFieldNames, key) {
		if first, repeated := f.fields[key]; repeated {
			return fmt.Errorf("%q was already given on line %d", name, first.line)
		}
		f.fields[key] = nrrdField{strings.TrimSpace(text), number}
		return nil
	}
	if key, value, ok := strings.Cut(line, ":="); ok {
		f.keys = append(f.keys, keyValue{strings.TrimSpace(key), strings.TrimSpace(value)})
		return nil
	}
	if hasColon {
		return fmt.Errorf("%.40q is not a NRRD field; a key of your own is written key:=value", name)
	}
	return fmt.Errorf("%.40q is not a field, a key or a comment; the header may be truncated, or lack the empty line that ends it", line)
}

func (f *nrrdFields) listsFiles() bool {
	words := strings.Fields(f.text("data file"))
	return len(words) > 0 && len(words) <= 2 && words[0] == "LIST"
}

func (f *nrrdFields) has(name string) bool {
	_, ok := f.fields[fieldKey(name)]
	return ok
}

func (f *nrrdFields) text(name string) string { return f.fields[fieldKey(name)].text }

// fail records a fault in a field.
func (f *nrrdFields) fail(name, format string, arguments ...any) {
	if f.err == nil {
		f.err = fmt.Errorf("header line %d: %s: %s", f.fields[fieldKey(name)].line, name, fmt.Sprintf(format, arguments...))
	}
}

// integer returns a field that is at least low, or zero if it is absent.
func (f *nrrdFields) integer(name string, low int64) int64 {
	if !f.has(name) {
		return 0
	}
	n, err := strconv.ParseInt(f.text(name), 10, 64)
	if err != nil || n < low {
		f.fail(name, "%.40q is not a whole number of at least %d", f.text(name), low)
		return 0
	}
	return n
}

// entries returns the count parts of a field, or nil if it is absent.
func (f *nrrdFields) entries(name string, count int, entry *regexp.Regexp) []string {
	if !f.has(name) {
		return nil
	}
	parts := entry.FindAllString(f.text(name), maxNRRDAxes+1)
	if len(parts) != count {
		f.fail(name, "%d entries are needed, but %.80q has %d", count, f.text(name), len(parts))
		return nil
	}
	return parts
}

// words returns a field's words or quoted strings. If it is absent they are empty.
func (f *nrrdFields) words(name string, count int) []string {
	words := make([]string, count)
	for i, part := range f.entries(name, count, nrrdString) {
		words[i] = strings.ReplaceAll(strings.TrimSuffix(strings.TrimPrefix(part, `"`), `"`), `\"`, `"`)
	}
	return words
}

// numbers returns a field's numbers. If it is absent they are NaN, which is how
// NRRD writes an unknown.
func (f *nrrdFields) numbers(name string, count int) []float64 {
	unknown := slices.Repeat([]float64{math.NaN()}, count)
	parts := f.entries(name, count, nrrdString)
	if parts == nil {
		return unknown
	}
	numbers, err := parseNumbers(parts)
	if err != nil {
		f.fail(name, "%v", err)
		return unknown
	}
	return numbers
}

// vectors returns a field's vectors. Those that are absent or "none" are nil.
func (f *nrrdFields) vectors(name string, count int) [][]float64 {
	vectors := make([][]float64, count)
	for i, part := range f.entries(name, count, nrrdVector) {
		if strings.EqualFold(part, "none") {
			continue
		}
		vector, err := parseVector(part)
		if err != nil {
			f.fail(name, "%v", err)
		} else if slices.ContainsFunc(vector, isKnown) {
			vectors[i] = vector
		}
	}
	return vectors
}

func parseVector(text string) ([]float64, error) {
	if !strings.HasPrefix(text, "(") || !strings.HasSuffix(text, ")") {
		return nil, fmt.Errorf("%.40q is not a vector such as (1,0,0)", text)
	}
	if strings.Count(text, ",") >= maxWorldDimension {
		return nil, fmt.Errorf("a vector has more numbers than the limit of %d", maxWorldDimension)
	}
	return parseNumbers(strings.Split(text[1:len(text)-1], ","))
}

func parseNumbers(words []string) ([]float64, error) {
	numbers := make([]float64, len(words))
	for i, word := range words {
		var ok bool
		if numbers[i], ok = parseNumber(strings.TrimSpace(word), 64); !ok {
			return nil, fmt.Errorf("%.40q is not a number", word)
		}
	}
	return numbers, nil
}
