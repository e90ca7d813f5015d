package table

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/base/memory"
)

// The limits on a table.
const (
	MaxBytes     = 1 << 30
	MaxLawBytes  = 1 << 26
	MaxRows      = 1 << 25
	MaxLineBytes = 1 << 16
)

// headBytes is the start of a file from which its format and layout are judged before it is loaded.
const headBytes = 2 * sampleBytes

func (r request) maxRows() int {
	if r.isLaw {
		return formula.MaxTablePoints
	}
	return MaxRows
}

func (r request) maxBytes() int64 {
	if r.isLaw {
		return MaxLawBytes
	}
	return MaxBytes
}

func (r request) tooLong() error {
	if r.isLaw {
		return fmt.Errorf("has more than the limit of %d points for a law; keep fewer rows", r.maxRows())
	}
	return fmt.Errorf("has more than the limit of %d rows", r.maxRows())
}

// load returns a file's bytes. It counts the rows first, without keeping them, so that a table that is too
// long for the limit or for the memory is refused at little cost.
func (r request) load(path string) ([]byte, error) {
	file, info, err := open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It is only read.
	if !info.Mode().IsRegular() {
		return r.loadStream(file)
	}
	if info.Size() > MaxBytes && !r.isLaw {
		return nil, tooLarge(MaxBytes)
	}
	head := make([]byte, min(info.Size(), headBytes))
	if _, err := io.ReadFull(file, head); err != nil {
		return nil, err
	}
	if strings.EqualFold(filepath.Ext(path), ".mat") && bytes.IndexByte(head, 0) >= 0 {
		return nil, errMATLAB // Version 4 of the format has no signature.
	}
	rows, err := r.countRows(head, io.NewSectionReader(file, 0, min(info.Size(), r.maxBytes())))
	if err != nil {
		return nil, err
	}
	if info.Size() > r.maxBytes() {
		return nil, tooLarge(r.maxBytes())
	}
	if need, limit := r.bytesToRead(info.Size(), rows), memory.Available(); need > limit.Bytes {
		return nil, fmt.Errorf("reading it needs %s of memory, and %v", memory.Size(need), limit)
	}
	return readAll(io.NewSectionReader(file, 0, info.Size()), info.Size(), r.maxBytes())
}

// bytesToRead covers the file, its decoded text, the columns as they grow, and the work on the first one.
func (r request) bytesToRead(size int64, rows int) float64 {
	return 3*float64(size) + float64(rows)*float64(24*len(r.names)+24)
}

// loadStream reads a pipe, which cannot be read twice, and stops when it is surely too long.
func (r request) loadStream(stream io.Reader) ([]byte, error) {
	var (
		data    bytes.Buffer
		counter rowCounter
	)
	for {
		start := data.Len()
		if _, err := io.CopyN(&data, stream, 1<<16); errors.Is(err, io.EOF) {
			return data.Bytes(), nil
		} else if err != nil {
			return nil, err
		}
		if !bytes.HasPrefix(data.Bytes(), []byte(npyMagic)) && !isNPZ(data.Bytes()) {
			counter.add(data.Bytes()[start:])
		}
		// The buffer doubles as it grows.
		switch limit := memory.Available(); {
		case counter.rows > r.maxRows()+sampleLines:
			return nil, r.tooLong()
		case int64(data.Len()) > r.maxBytes():
			return nil, tooLarge(r.maxBytes())
		case r.bytesToRead(int64(data.Cap()), counter.rows) > limit.Bytes:
			return nil, fmt.Errorf("reading it needs more memory than there is: %v", limit)
		}
	}
}

// countRows returns about how many rows a file has, or an error if they are surely too many.
// It leaves every other fault to the parser.
func (r request) countRows(head []byte, file *io.SectionReader) (rows int, err error) {
	switch {
	case bytes.HasPrefix(head, []byte(npyMagic)):
		rows = longestSide(head)
	case isNPZ(head):
		rows = r.archivedRows(file)
	default:
		if err := checkFormat(head); err != nil {
			return 0, err
		}
		var counter rowCounter
		for chunk := make([]byte, 1<<16); err == nil && counter.rows <= r.maxRows()+sampleLines; {
			var n int
			n, err = file.Read(chunk)
			counter.add(chunk[:n])
		}
		if rows = counter.rows; rows > r.maxRows() {
			rows -= r.numberedTitles(head)
		} else if rows < maxSeries {
			// JSON, or a row for each column.
			return min(counter.numbers/len(r.names), r.maxRows()), nil
		}
	}
	if rows > r.maxRows() {
		return 0, r.tooLong()
	}
	return rows, nil
}

// numberedTitles counts the lines above the first row that a [rowCounter] takes for rows.
func (r request) numberedTitles(head []byte) int {
	text, _ := DecodeText(head)
	layout, err := detectLayout(text[:strings.LastIndex(text, "\n")+1], r)
	if err != nil {
		return sampleLines
	}
	var counter rowCounter
	for _, title := range strings.SplitAfterN(text, "\n", layout.firstLine)[:layout.firstLine-1] {
		counter.add([]byte(title))
	}
	return counter.rows
}

// rowCounter counts the lines that have a digit and are not comments, and the runs of digits in
// them. It need not decode the text, since it passes over the zero bytes of the wide encodings.
type rowCounter struct {
	rows, numbers                   int
	begun, comment, counted, digits bool // of the line so far
}

func (c *rowCounter) add(text []byte) {
	for _, b := range text {
		switch {
		case b == '\n' || b == '\r':
			c.begun, c.comment, c.counted, c.digits = false, false, false, false
		case c.comment || b == 0 || b == '.':
		case b >= '0' && b <= '9':
			if !c.counted {
				c.rows++
			}
			if !c.digits {
				c.numbers++
			}
			c.begun, c.counted, c.digits = true, true, true
		case !c.begun && b > ' ' && b < 0x80 && b != '"' && b != '\'':
			c.begun, c.comment = true, b == '#' || b == '%' || b == '!' || b == '/'
		default:
			c.digits = false
		}
	}
}

// longestSide returns the largest dimension in the header of a .npy array, or 0.
func longestSide(head []byte) (longest int) {
	header, _, _ := cutNumPyHeader(head)
	for _, side := range append(npyShape.FindStringSubmatch(header), npyLength.FindStringSubmatch(header)...) {
		length, _ := strconv.Atoi(side)
		longest = max(longest, length)
	}
	return longest
}

// archivedRows returns the length of the first wanted array in a .npz file, or 0.
func (r request) archivedRows(file *io.SectionReader) int {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return 0
	}
	member, err := archive.Open(r.arrayNames()[0] + ".npy")
	if err != nil {
		return 0
	}
	defer member.Close() //nolint:errcheck // It is only read.
	head, _ := bufio.NewReaderSize(member, MaxLineBytes).Peek(MaxLineBytes)
	return longestSide(head)
}
