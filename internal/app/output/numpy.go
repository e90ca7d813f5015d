package output

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// array is a NumPy array whose items are made as they are written.
// npyio would need them all in memory, and has no text or record types.
type array struct {
	name   string
	dtype  string // as Python writes it
	shape  []int
	append func(data []byte, item int) []byte
}

func (c Column) array(shape ...int) array {
	a := array{name: c.Name, shape: shape}
	switch {
	case c.Number != nil:
		a.dtype = "'<f8'"
		a.append = func(data []byte, i int) []byte {
			return binary.LittleEndian.AppendUint64(data, math.Float64bits(c.Number(i)))
		}
	case c.Truth != nil:
		a.dtype = "'|b1'"
		a.append = func(data []byte, i int) []byte {
			if c.Truth(i) {
				return append(data, 1)
			}
			return append(data, 0)
		}
	default:
		width := 1
		for i := range a.size() {
			width = max(width, utf8.RuneCountInString(c.Text(i)))
		}
		a.dtype = fmt.Sprintf("'<U%d'", width)
		a.append = func(data []byte, i int) []byte {
			end := len(data) + 4*width
			for _, r := range c.Text(i) {
				data = binary.LittleEndian.AppendUint32(data, uint32(r))
			}
			return append(data, make([]byte, end-len(data))...)
		}
	}
	return a
}

// array returns a matrix if every column holds numbers, and otherwise an array of records.
func (t Table) array() array {
	if width := len(t.Columns); !slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Number == nil }) {
		return Column{Number: func(i int) float64 { return t.Columns[i%width].Number(i / width) }}.array(t.Rows, width)
	}
	fields := t.arrays("")
	var dtypes []string
	for _, field := range fields {
		dtypes = append(dtypes, fmt.Sprintf("('%s', %s)", field.name, field.dtype))
	}
	return array{dtype: "[" + strings.Join(dtypes, ", ") + "]", shape: []int{t.Rows}, append: func(data []byte, row int) []byte {
		for _, field := range fields {
			data = field.append(data, row)
		}
		return data
	}}
}

// arrays returns each column, with a prefix to its name.
func (t Table) arrays(prefix string) []array {
	var arrays []array
	for _, column := range t.Columns {
		column.Name = prefix + column.Name
		arrays = append(arrays, column.array(t.Rows))
	}
	return arrays
}

func (a array) size() int {
	size := 1
	for _, n := range a.shape {
		size *= n
	}
	return size
}

func (a array) writeNPY(w io.Writer) error {
	const (
		magic     = "\x93NUMPY\x01\x00"
		alignment = 64
		chunk     = 1 << 16
	)
	shape := ""
	for _, n := range a.shape {
		shape += fmt.Sprintf("%d, ", n)
	}
	if shape = strings.TrimSpace(shape); len(a.shape) > 1 {
		shape = strings.TrimSuffix(shape, ",")
	}
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': (%s), }", a.dtype, shape)
	header += strings.Repeat(" ", alignment-1-(len(magic)+2+len(header))%alignment) + "\n"
	data := append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(header))), header...)
	for item := range a.size() {
		if data = a.append(data, item); len(data) >= chunk {
			if _, err := w.Write(data); err != nil {
				return err
			}
			data = data[:0]
		}
	}
	_, err := w.Write(data)
	return err
}

func writeNPZ(w io.Writer, arrays []array) error {
	archive := zip.NewWriter(w)
	for _, a := range arrays {
		file, err := archive.CreateHeader(&zip.FileHeader{Name: a.name + ".npy", Method: zip.Store})
		if err != nil {
			return err
		}
		if err := a.writeNPY(file); err != nil {
			return err
		}
	}
	return archive.Close()
}
