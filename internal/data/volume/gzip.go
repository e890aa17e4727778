package volume

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"os"
	"runtime"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/pgzip"
)

var gzipMagic = []byte{0x1f, 0x8b}

// gzipReader joins the members of a gzip file. Like gunzip, and unlike the
// standard reader, it ignores whatever follows the last of them.
type gzipReader struct {
	packed *bufio.Reader
	member *gzip.Reader
}

func newGzipReader(packed io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(packed, 1<<16)
	member, err := gzip.NewReader(buffered)
	return gzipReader{buffered, member}, err
}

func (r gzipReader) Read(p []byte) (int, error) {
	r.member.Multistream(false)
	n, err := r.member.Read(p)
	if err == io.EOF {
		if next, _ := r.packed.Peek(len(gzipMagic)); bytes.Equal(next, gzipMagic) {
			err = r.member.Reset(r.packed)
		}
	}
	return n, err
}

// gzipLevel tries two ways on a few parts of the samples. Looking for repeats pays where there is an even
// background, but in noise it takes longer and gives a larger file. Higher levels gain little on either.
func gzipLevel(samples []byte) int {
	const parts, partBytes = 16, 16 << 10
	if len(samples) < 16*parts*partBytes {
		return gzip.BestSpeed
	}
	size := func(level int) int {
		var packed bytes.Buffer
		w, _ := gzip.NewWriterLevel(&packed, level) // The level is valid, and a buffer takes any write.
		for part := range parts {
			_, _ = w.Write(samples[(2*part+1)*len(samples)/(2*parts)&^7:][:partBytes])
			_ = w.Flush()
		}
		return packed.Len()
	}
	if size(gzip.HuffmanOnly) < size(gzip.BestSpeed) {
		return gzip.HuffmanOnly
	}
	return gzip.BestSpeed
}

// gzipped compresses on every core. The result is one member, which any reader of gzip takes.
func gzipped(level int, fill func(io.Writer) error) func(io.Writer) error {
	const blockBytes = 256 << 10
	return func(w io.Writer) error {
		zipped, err := pgzip.NewWriterLevel(w, level)
		if err != nil {
			return err
		}
		if err := zipped.SetConcurrency(blockBytes, 2*runtime.GOMAXPROCS(0)); err != nil {
			return err
		}
		if err := fill(zipped); err != nil {
			_ = zipped.Close() // This only ends its goroutines.
			return err
		}
		return zipped.Close()
	}
}

// gzipTrailerAgrees reports whether a stream ends by stating the given length,
// and is long enough to hold it.
func gzipTrailerAgrees(file *os.File, start, end, length int64) bool {
	const bestRatio = 1032 // of the deflate format
	var trailer [4]byte
	_, err := file.ReadAt(trailer[:], end-4)
	return err == nil && binary.LittleEndian.Uint32(trailer[:]) == uint32(length) && length/bestRatio <= end-start
}
