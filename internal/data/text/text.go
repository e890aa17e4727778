// Package text reads small text files, however an editor or a spreadsheet saved them.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrBinary says that a file is not text.
var ErrBinary = errors.New("this is not a text file")

// ReadFile returns a file of at most limit bytes. Its errors leave out the path.
func ReadFile(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	if int64(len(content)) > limit {
		return nil, fmt.Errorf("the file is longer than the limit of %d MiB", limit>>20)
	}
	return content, nil
}

// Decode undoes UTF-16 and UTF-32. Any other encoding spells numbers as
// ASCII does, so it needs no decoding.
func Decode(content []byte) (string, error) {
	has := func(prefix string) bool { return bytes.HasPrefix(content, []byte(prefix)) }
	var wide encoding.Encoding
	switch {
	case has("PK\x03\x04"), has("\xd0\xcf\x11\xe0"):
		return "", errors.New("this is a workbook or an archive, not text; save the sheet as CSV")
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		wide = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"), len(content) > 1 && content[1] == 0:
		wide = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case has("\x00"):
		wide = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	if wide != nil {
		var err error
		if content, err = wide.NewDecoder().Bytes(content); err != nil {
			return "", fmt.Errorf("the text is damaged: %w", err)
		}
	}
	if bytes.IndexByte(content, 0) >= 0 {
		return "", ErrBinary
	}
	// DOS ends a file with Ctrl-Z.
	return strings.TrimSuffix(string(content), "\x1a"), nil
}

// Lines splits at LF, CRLF or CR.
func Lines(text string) iter.Seq[string] {
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	return func(yield func(string) bool) {
		for line := range strings.SplitSeq(text, "\n") {
			// Files that were joined have a byte-order mark at each seam.
			if !yield(strings.TrimLeft(line, "\ufeff")) {
				return
			}
		}
	}
}
