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

// gzipped compresses on every core. The result is one member, which any reader of gzip takes.
func gzipped(fill func(io.Writer) error) func(io.Writer) error {
	const blockBytes = 256 << 10
	return func(w io.Writer) error {
		// Higher levels take several times as long, and gain little on samples.
		zipped, err := pgzip.NewWriterLevel(w, pgzip.BestSpeed)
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
