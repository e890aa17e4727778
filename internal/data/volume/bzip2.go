package volume

import (
	"compress/bzip2"
	"encoding/binary"
	"io"
)

// newBzip2Reader ignores a few bytes after the last stream, as bunzip2 does and the standard reader does not.
func newBzip2Reader(packed *io.SectionReader) io.Reader {
	// A stream ends with these 48 bits and a checksum of 32, at any bit of a byte.
	const endMark, markBits, checksumBits = 0x177245385090, 48, 32
	tail := make([]byte, min(packed.Size(), 4096))
	start := packed.Size() - int64(len(tail))
	n, _ := packed.ReadAt(tail, start) // A fault shows again when the stream is read.
	for bit := 8*n - markBits - checksumBits; bit >= 0; bit-- {
		if binary.BigEndian.Uint64(tail[bit/8:])<<(bit%8)>>(64-markBits) == endMark {
			return bzip2.NewReader(io.NewSectionReader(packed, 0, start+int64(bit+markBits+checksumBits+7)/8))
		}
	}
	return bzip2.NewReader(packed)
}
