package table

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const npyMagic = "\x93NUMPY"

var (
	npyType    = regexp.MustCompile(`'descr':\s*'([<>])([fi][48])'`)
	npyShape   = regexp.MustCompile(`'shape':\s*\(\s*(\d{1,9})L?\s*,\s*(\d{1,9})L?\s*,?\s*\)`)
	npyFortran = regexp.MustCompile(`'fortran_order':\s*True`)
)

// parseNumPy reads a two-dimensional .npy array whose columns, or else rows, are the named ones.
// It does not use npyio, which panics on a damaged header and allocates whatever that claims.
func parseNumPy(data []byte, r request) (*columns, error) {
	names := r.names
	header, body, err := cutNumPyHeader(data)
	if err != nil {
		return nil, err
	}
	kind, shape := npyType.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if kind == nil {
		return nil, errors.New("is not a plain array of float64, float32, int64 or int32")
	}
	need := fmt.Sprintf("the shape (n, %d), with the columns %s", len(names), strings.Join(names, ", "))
	if shape == nil {
		return nil, errors.New("is not a two-dimensional array; it needs " + need)
	}
	rows, _ := strconv.Atoi(shape[1])
	width, _ := strconv.Atoi(shape[2])
	rowStride, columnStride := width, 1
	if npyFortran.MatchString(header) {
		rowStride, columnStride = 1, rows
	}
	if r.Columns == nil && width != len(names) && rows == len(names) || r.Columns != nil && rows < width {
		rows, width, rowStride, columnStride = width, rows, columnStride, rowStride
	}
	size, decode := numPyDecoder(kind[1], kind[2])
	switch {
	case width != len(names) && r.Columns == nil:
		return nil, fmt.Errorf("has the shape (%d, %d), but needs %s; or %s", rows, width, need, r.hint())
	case rows > r.maxRows():
		return nil, r.tooLong()
	case len(body) != rows*width*size:
		return nil, fmt.Errorf("is damaged: its shape needs %d bytes of data, but it has %d", rows*width*size, len(body))
	}
	indices := firstIndices(len(names))
	if r.Columns != nil {
		if indices, err = r.choose(nil, width); err != nil {
			return nil, err
		}
	}
	c := &columns{values: make([][]float64, len(names)), unit: "row", places: countFrom(1, rows)}
	for i := range rows {
		for k, name := range names {
			value := decode(body[(i*rowStride+indices[k]*columnStride)*size:])
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return nil, c.errorAt(i, "%s = %g %v", name, value, errNotFinite)
			}
			c.values[k] = append(c.values[k], value)
		}
	}
	return c, nil
}

func cutNumPyHeader(data []byte) (header string, body []byte, err error) {
	const lengthAt = len(npyMagic) + 2
	damaged := errors.New("is damaged: its .npy header is cut short")
	if len(data) < lengthAt+4 {
		return "", nil, damaged
	}
	var length uint32
	switch version := data[len(npyMagic)]; version {
	case 1:
		length, data = uint32(binary.LittleEndian.Uint16(data[lengthAt:])), data[lengthAt+2:]
	case 2, 3:
		length, data = binary.LittleEndian.Uint32(data[lengthAt:]), data[lengthAt+4:]
	default:
		return "", nil, fmt.Errorf("has the unknown .npy version %d", version)
	}
	if length > MaxLineBytes || int(length) > len(data) {
		return "", nil, damaged
	}
	return string(data[:length]), data[length:], nil
}

func numPyDecoder(endian, kind string) (size int, decode func([]byte) float64) {
	var order binary.ByteOrder = binary.LittleEndian
	if endian == ">" {
		order = binary.BigEndian
	}
	switch kind {
	case "f8":
		return 8, func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }
	case "f4":
		return 4, func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }
	case "i8":
		return 8, func(b []byte) float64 { return float64(int64(order.Uint64(b))) }
	default:
		return 4, func(b []byte) float64 { return float64(int32(order.Uint32(b))) }
	}
}
