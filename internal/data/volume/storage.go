package volume

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
)

// encoding is how the samples' bytes are wrapped, by its name in NRRD.
type encoding string

const (
	rawEncoding   encoding = "raw"
	textEncoding  encoding = "text"
	hexEncoding   encoding = "hex"
	gzipEncoding  encoding = "gzip"
	bzip2Encoding encoding = "bzip2"
)

func (e encoding) isCompressed() bool { return e == gzipEncoding || e == bzip2Encoding }

const (
	// skipToEnd as a byte skip says that the samples end the file.
	skipToEnd = -1
	// trustedBytes is the most that is allocated on a header's word alone.
	trustedBytes = 64 << 20
	// chunkSamples are converted at a time, which keeps them in the cache.
	chunkSamples = 1 << 13
)

// surplus says how many bytes may follow the samples, besides a line end.
type surplus int

const (
	// oddSurplus is any number that a wrong size or type would not explain.
	oddSurplus surplus = iota
	// noSurplus is for a file whose sizes the user gave.
	noSurplus
	// anySurplus is for NPY, whose header is not typed by hand, and which may hold more arrays.
	anySurplus
)

// allows reports whether extra bytes may follow a file's samples.
func (s *storage) allows(extra, need int64) bool {
	wholeSlices := func(size int) bool { return need%int64(size) == 0 && extra%(need/int64(size)) == 0 }
	// A NRRD's data file may be another format's, whose header would then be read as samples.
	const shortestHeader = 64
	if s.detached && s.companion == "" && s.byteSkip == 0 && extra >= shortestHeader {
		return false
	}
	return s.surplus == anySurplus || s.surplus == oddSurplus && extra < need && !slices.ContainsFunc(s.sizes(), wholeSlices)
}

// storage says where a file's samples lie. Each of the files holds an equal
// share: after offset bytes and lineSkip lines comes the encoded data, and
// after byteSkip bytes of that, counted once decompressed, come the samples.
type storage struct {
	files    []string
	detached bool
	// companion is the header's file, if the user may have named the data's.
	companion string
	offset    int64
	lineSkip  int64
	encoding  encoding
	byteSkip  int64
	surplus   surplus
	// ignored counts the bytes that followed the samples.
	ignored int64

	sampleType Type
	bigEndian  bool
	// axes are listed fastest first, or slowest first if reversed is set.
	axes     []fileAxis
	reversed bool
	// A slope other than zero takes a stored x to slope·x + intercept.
	slope, intercept float64
}

// extent is where the samples of one file were found.
type extent struct {
	path    string
	start   int64 // of the encoded data
	skip    int64 // from there to the samples
	samples int
}

// load checks every file's length, and only then allocates and fills v.
func (s *storage) load(v *Volume, native bool) error {
	total, err := countSamples(s.sizes())
	if err != nil {
		return err
	}
	held := v.Type.Float()
	if native {
		held = v.Type.Held()
	}
	large := v.Len()*v.Channels*held.Size() > trustedBytes
	extents := make([]extent, len(s.files))
	for i, path := range s.files {
		if extents[i], err = s.locate(path, total/len(s.files), large); err != nil {
			return s.blame(path, err)
		}
	}
	if v.Samples, err = NewSamples(held, v.Len()*v.Channels); err != nil {
		return err
	}
	axes := slices.Clone(s.axes)
	if s.reversed {
		slices.Reverse(axes)
	}
	wheels := newWheels(v, axes)
	place, chunk := v.slice().placer(wheels), make([]float64, min(total, chunkSamples))
	read := func(_ int, from decoder, count int) error { return s.convert(from, count, chunk, place) }
	if held == s.sampleType && s.slope == 0 && s.encoding != textEncoding && len(wheels) == 1 && wheels[0].stride == 1 {
		read = func(file int, from decoder, count int) error {
			return from.(*binaryDecoder).read(v.Bytes()[s.bytes(file*count):][:s.bytes(count)])
		}
	}
	for i, e := range extents {
		if err := s.stream(e, func(from decoder) error { return read(i, from, e.samples) }); err != nil {
			return s.blame(e.path, err)
		}
	}
	if s.ignored > 0 {
		v.Notes = append(v.Notes, fmt.Sprintf("the bytes that follow the samples are passed over: %d of them", s.ignored))
	}
	return nil
}

// valueType is the type of the samples once they are scaled.
func (s *storage) valueType() Type {
	slope := math.Abs(s.slope)
	switch {
	case slope == 0 && s.sampleType != Float16:
		return s.sampleType
	// Beside a large intercept, float32 would blur the steps between stored values.
	case slope != 0 && (math.Abs(s.intercept) > slope*0x1p17 || slope < 1e-30 || slope > 1e30):
		return Float64
	}
	return s.sampleType.Float()
}

func (s *storage) blame(path string, err error) error {
	if s.detached {
		return fmt.Errorf("data file %q: %w", path, err)
	}
	return err
}

// locate finds the samples in a file, and checks that there is room for them.
func (s *storage) locate(path string, samples int, large bool) (extent, error) {
	e := extent{path: path, skip: s.byteSkip, samples: samples}
	file, size, err := openRegular(path)
	if err != nil {
		return e, err
	}
	defer file.Close()
	if e.start, err = skipLines(file, s.offset, size, s.lineSkip); err != nil {
		return e, err
	}
	have, need := size-e.start, s.bytes(samples)
	switch {
	case s.encoding == textEncoding && have-e.skip < 2*int64(samples)-1,
		s.encoding == hexEncoding && have-e.skip < 2*need:
		return e, fmt.Errorf("the data is truncated, or the sizes are wrong: %d bytes of %s cannot hold %s", max(have-e.skip, 0), s.encoding, s.contents())
	case s.encoding == textEncoding || s.encoding == hexEncoding:
		return e, nil
	case s.encoding.isCompressed():
		// Unpacking twice is slow, so it is only done where it must be.
		if e.skip != skipToEnd && (!large || s.encoding == gzipEncoding && gzipTrailerAgrees(file, e.start, size, e.skip+need)) {
			return e, nil
		}
		data, err := s.unpack(io.NewSectionReader(file, e.start, have))
		if err != nil {
			return e, err
		}
		if have, err = io.Copy(io.Discard, data); err != nil {
			return e, damaged(s.encoding, err)
		}
	}
	if e.skip == skipToEnd {
		e.skip = max(have-need, 0)
	}
	if have -= e.skip; have < need || have > need+maxLineEnd && !s.allows(have-need, need) {
		return e, s.wrongLength(need, max(have, 0))
	}
	return e, nil
}

// skipLines returns the position that lies some lines after start.
func skipLines(file *os.File, start, size, lines int64) (int64, error) {
	if lines == 0 {
		return start, nil
	}
	text := bufio.NewReader(io.NewSectionReader(file, start, size-start))
	for left := lines; left > 0; {
		line, err := text.ReadSlice('\n')
		start += int64(len(line))
		if err == nil {
			left--
		} else if err != bufio.ErrBufferFull {
			return 0, fmt.Errorf("the file is truncated: it ends within its line skip of %d", lines)
		}
	}
	return start, nil
}

func (s *storage) unpack(packed *io.SectionReader) (io.Reader, error) {
	switch s.encoding {
	case gzipEncoding:
		data, err := newGzipReader(packed)
		if err != nil {
			return nil, damaged(s.encoding, err)
		}
		return data, nil
	case bzip2Encoding:
		return newBzip2Reader(packed), nil
	}
	return packed, nil
}

// stream has one file's samples read, and checks that nothing follows them.
func (s *storage) stream(e extent, read func(decoder) error) error {
	file, size, err := openRegular(e.path)
	if err != nil {
		return err
	}
	defer file.Close()
	data, err := s.unpack(io.NewSectionReader(file, e.start, size-e.start))
	if err != nil {
		return err
	}
	if _, err := io.CopyN(io.Discard, data, e.skip); err != nil {
		return damaged(s.encoding, err)
	}
	samples := s.newDecoder(data, e.samples)
	if err := read(samples); err != nil {
		return err
	}
	return samples.finish()
}

// convert is the way for samples that cannot be read straight into place.
func (s *storage) convert(samples decoder, count int, chunk []float64, place placer) error {
	for left := count; left > 0; left -= len(chunk) {
		chunk = chunk[:min(left, len(chunk))]
		if err := samples.decode(chunk); err != nil {
			return err
		}
		if s.slope != 0 {
			for i, x := range chunk {
				chunk[i] = s.slope*x + s.intercept
			}
		}
		place.put(chunk)
	}
	return nil
}

func (s *storage) bytes(samples int) int64 { return int64(samples) * int64(s.sampleType.Size()) }

// contents describes what the header promises of one file.
func (s *storage) contents() string {
	text := fmt.Sprintf("%v samples of %s", s.sizes(), s.sampleType)
	if len(s.files) > 1 {
		return fmt.Sprintf("1/%d of %s", len(s.files), text)
	}
	return text
}

func (s *storage) wrongLength(need, have int64) error {
	if have < need {
		return fmt.Errorf("the data is truncated, or the sizes are wrong: %s take %d bytes, but there are only %d", s.contents(), need, have)
	}
	return fmt.Errorf("the sizes disagree with the data: %s take %d bytes, but there are %d; check the sizes, the type and any bytes to skip", s.contents(), need, have)
}

func damaged(e encoding, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the %s data is truncated", e)
	}
	return fmt.Errorf("the %s data is damaged: %w", e, withoutPath(err))
}
