// Package table reads tables of numbers as people and their programs save them: initial data
// on an even mesh, and the points of a piecewise-linear law. What is ambiguous or wrong is
// refused with the line and the cause.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ReadText reads a file of at most limit bytes, and decodes it with [DecodeText].
func ReadText(path string, limit int64) (string, error) {
	data, err := readFile(path, limit)
	if err != nil {
		return "", inFile(path, err)
	}
	text, err := DecodeText(data)
	return text, inFile(path, err)
}

// DecodeText turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, into UTF-8 with
// lines that end in "\n". Other text is read as Windows-1252, which keeps all ASCII as it is.
func DecodeText(data []byte) (string, error) {
	if err := checkFormat(data); err != nil {
		return "", err
	}
	if found := detectEncoding(data); found != nil {
		var err error
		if data, err = found.NewDecoder().Bytes(data); err != nil {
			return "", errors.New("is not text in UTF-8, UTF-16, UTF-32 or Windows-1252")
		}
	}
	// DOS ends a file with Ctrl-Z.
	text := strings.TrimSuffix(strings.TrimLeft(string(data), "\ufeff"), "\x1a")
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	if before, _, found := strings.Cut(text, "\x00"); found {
		return "", fmt.Errorf("line %d: has a zero byte, so the file is damaged or not text", 1+strings.Count(before, "\n"))
	}
	return text, nil
}

// detectEncoding returns nil for UTF-8.
func detectEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Without a mark, wide text shows in the zero bytes of its ASCII characters.
	var zeros [4]int
	head := data[:min(len(data), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%4]++
		}
	}
	mostly := func(i int) bool { return 8*zeros[i] > len(head) }
	switch {
	case starts("\xff\xfe\x00\x00"), !mostly(0) && mostly(1) && mostly(2) && mostly(3):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"), mostly(0) && mostly(1) && mostly(2) && !mostly(3):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), !mostly(0) && mostly(1) && mostly(3):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), mostly(0) && !mostly(1) && mostly(2):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8BOM
	case utf8.Valid(data):
		return nil
	}
	return charmap.Windows1252
}

func open(path string) (*os.File, fs.FileInfo, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, nil, err
	}
	file, err := os.Open(path)
	return file, info, err
}

func readFile(path string, limit int64) ([]byte, error) {
	file, info, err := open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It is only read.
	if info.Size() > limit {
		return nil, tooLarge(limit)
	}
	return readAll(file, info.Size(), limit)
}

// readAll reads a file of the given size. A pipe has no size until it has been read.
func readAll(file io.Reader, size, limit int64) ([]byte, error) {
	data := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	if n, err := data.ReadFrom(io.LimitReader(file, limit+1)); err != nil {
		return nil, err
	} else if n > limit {
		return nil, tooLarge(limit)
	}
	return data.Bytes(), nil
}

func tooLarge(limit int64) error {
	return fmt.Errorf("is larger than the limit of %g MiB", float64(limit)/(1<<20))
}

func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
