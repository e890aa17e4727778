package volume

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// maxLineEnd bytes of CR and LF may follow the samples, since editors and
// scripts add them.
const maxLineEnd = 2

// decoder turns one file's data into numbers.
type decoder interface {
	decode(samples []float64) error
	// finish checks that the data ends with the last sample.
	finish() error
}

func (s *storage) newDecoder(data io.Reader, samples int) decoder {
	switch s.encoding {
	case textEncoding:
		words := bufio.NewScanner(data)
		words.Split(scanSamples)
		return &textDecoder{storage: s, words: words, need: samples}
	case hexEncoding:
		data = hex.NewDecoder(spaceFilter{data})
	}
	return &binaryDecoder{storage: s, data: data, need: s.bytes(samples), buffer: make([]byte, s.bytes(min(samples, chunkSamples)))}
}

type binaryDecoder struct {
	*storage
	data       io.Reader
	buffer     []byte
	have, need int64
}

func (d *binaryDecoder) decode(samples []float64) error {
	stored := d.buffer[:d.bytes(len(samples))]
	if err := d.read(stored); err != nil {
		return err
	}
	decodeLittleEndian(samples, stored, d.sampleType)
	return nil
}

// read gives the next samples' bytes in little-endian order, which is that of every machine we run on.
func (d *binaryDecoder) read(stored []byte) error {
	n, err := io.ReadFull(d.data, stored)
	d.have += int64(n)
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return d.wrongLength(d.need, d.have)
	} else if err != nil {
		return damaged(d.encoding, err)
	}
	if d.bigEndian {
		swapBytes(stored, d.sampleType.Size())
	}
	return nil
}

// finish reads to the end, which is also what verifies a checksum.
func (d *binaryDecoder) finish() error {
	countLimit := d.need + 16<<20
	tail, err := io.ReadAll(io.LimitReader(d.data, maxLineEnd+1))
	var more int64
	if err == nil {
		more, err = io.Copy(io.Discard, io.LimitReader(d.data, countLimit))
	}
	extra := int64(len(tail)) + more
	switch {
	case err != nil:
		return damaged(d.encoding, err)
	case extra == 0, string(tail) == "\n", string(tail) == "\r\n":
		return nil
	case d.allows(extra, d.need):
		d.ignored += extra
		return nil
	case extra > countLimit:
		return fmt.Errorf("the sizes disagree with the data: %s take %d bytes, but there are far more", d.contents(), d.need)
	}
	return d.wrongLength(d.need, d.need+extra)
}

func swapBytes(stored []byte, size int) {
	switch size {
	case 2:
		for b := stored; len(b) >= 2; b = b[2:] {
			b[0], b[1] = b[1], b[0]
		}
	case 4:
		for b := stored; len(b) >= 4; b = b[4:] {
			binary.LittleEndian.PutUint32(b, binary.BigEndian.Uint32(b))
		}
	case 8:
		for b := stored; len(b) >= 8; b = b[8:] {
			binary.LittleEndian.PutUint64(b, binary.BigEndian.Uint64(b))
		}
	}
}

// decodeLittleEndian keeps the choice of type outside the loops, which is what
// makes large files quick.
func decodeLittleEndian(to []float64, from []byte, t Type) {
	le := binary.LittleEndian
	switch t {
	case Int8:
		fill(to, func(i int) float64 { return float64(int8(from[i])) })
	case Uint8:
		fill(to, func(i int) float64 { return float64(from[i]) })
	case Int16:
		fill(to, func(i int) float64 { return float64(int16(le.Uint16(from[2*i:]))) })
	case Uint16:
		fill(to, func(i int) float64 { return float64(le.Uint16(from[2*i:])) })
	case Int32:
		fill(to, func(i int) float64 { return float64(int32(le.Uint32(from[4*i:]))) })
	case Uint32:
		fill(to, func(i int) float64 { return float64(le.Uint32(from[4*i:])) })
	case Int64:
		fill(to, func(i int) float64 { return float64(int64(le.Uint64(from[8*i:]))) })
	case Uint64:
		fill(to, func(i int) float64 { return float64(le.Uint64(from[8*i:])) })
	case Float16:
		fill(to, func(i int) float64 { return halfValue(le.Uint16(from[2*i:])) })
	case Float32:
		fill(to, func(i int) float64 { return float64(math.Float32frombits(le.Uint32(from[4*i:]))) })
	case Float64:
		fill(to, func(i int) float64 { return math.Float64frombits(le.Uint64(from[8*i:])) })
	}
}

func fill(to []float64, value func(int) float64) {
	for i := range to {
		to[i] = value(i)
	}
}

// halfValue is the value of an IEEE 754 binary16 number.
func halfValue(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}

// spaceFilter drops the white space that may break up hexadecimal digits.
type spaceFilter struct{ text io.Reader }

func (f spaceFilter) Read(p []byte) (int, error) {
	n, err := f.text.Read(p)
	kept := 0
	for _, c := range p[:n] {
		if !isSpace(c) {
			p[kept] = c
			kept++
		}
	}
	return kept, err
}

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }

type textDecoder struct {
	*storage
	words      *bufio.Scanner
	have, need int
}

// scanSamples splits at white space and commas.
func scanSamples(text []byte, atEOF bool) (advance int, word []byte, err error) {
	const separators = " \t\n\v\f\r,"
	rest := bytes.TrimLeft(text, separators)
	start := len(text) - len(rest)
	if end := bytes.IndexAny(rest, separators); end >= 0 {
		return start + end, rest[:end], nil
	}
	if atEOF && len(rest) > 0 {
		return len(text), rest, nil
	}
	return start, nil, nil
}

func (d *textDecoder) decode(samples []float64) error {
	for i := range samples {
		if !d.words.Scan() {
			if err := d.words.Err(); err != nil {
				return damaged(d.encoding, err)
			}
			return fmt.Errorf("the data is truncated, or the sizes are wrong: %s need %d numbers, but there are only %d", d.contents(), d.need, d.have)
		}
		d.have++
		word := strings.TrimPrefix(d.words.Text(), byteOrderMark)
		x, ok := parseSample(word, d.sampleType)
		if !ok {
			return fmt.Errorf("number %d of the data is %.40q, which is not a value of type %s", d.have, word, d.sampleType)
		}
		samples[i] = x
	}
	return nil
}

func (d *textDecoder) finish() error {
	if d.words.Scan() || d.words.Err() != nil {
		return fmt.Errorf("the sizes disagree with the data: %s need %d numbers, but there are more", d.contents(), d.need)
	}
	return nil
}

func parseSample(word string, t Type) (float64, bool) {
	bits := 64
	if t == Float32 {
		bits = 32
	}
	x, ok := parseNumber(word, bits)
	if t.IsInteger() {
		low, high := t.limits()
		ok = ok && x == math.Trunc(x) && low <= x && x <= high
	}
	return x, ok
}

// parseNumber follows NRRD, where any word that holds "nan" or "inf" is that
// value, so as to read what every C library prints.
func parseNumber(word string, bits int) (float64, bool) {
	x, err := strconv.ParseFloat(word, bits)
	if err == nil {
		return x, !strings.Contains(word, "_")
	}
	switch word = strings.ToLower(word); {
	case strings.Contains(word, "nan"):
		return math.NaN(), true
	case strings.Contains(word, "inf") && word[0] == '-':
		return math.Inf(-1), true
	case strings.Contains(word, "inf"):
		return math.Inf(1), true
	}
	return 0, false
}
